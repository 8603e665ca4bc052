"""What an archive says about itself: to Zenodo, and to citation tools."""

import html
import json
from collections.abc import Iterator
from typing import Any

import yaml

from simpol import __version__
from simpol.archive import licences
from simpol.archive.creators import authors, has_valid_check_digit, warnings_of_creators
from simpol.archive.record_fields import is_too_short
from simpol.config.project import Project

PAPER_TITLE = "SIMPOL Model for Solving Continuous-Time Heterogeneous Agent Problems"
PAPER_CODE_DOI = "10.5281/zenodo.17216748"
PAPER = f"R. A. Fernández Salguero, {PAPER_TITLE} (code record: doi:{PAPER_CODE_DOI})"


def relation_to_paper(project: Project) -> str:
    """Return what the paper is to this project. Only one with a ``paper`` section reproduces it."""
    return "The work reproduced" if project.paper else "The source of the method"


def description(project: Project) -> str:
    """Return the config's description of the deposit, or else one that names the scenarios."""
    return project.archive.description or (
        f"Results, reports and code for these scenarios: {', '.join(project.scenarios)}. They were "
        f"computed with simpol {__version__}, a pipeline for continuous-time heterogeneous-agent "
        "models. Typing make in the unzipped folder regenerates them."
    )


def zenodo(project: Project) -> str:
    """Return the text of .zenodo.json. It has no date, which the upload adds."""
    archive = project.archive
    paragraphs = (description(project), f"{relation_to_paper(project)}: {PAPER}.")
    record = {
        "upload_type": "software",
        "title": archive.title,
        "creators": [
            creator.model_dump(exclude_none=True, exclude={"kind"}) for creator in archive.creators
        ],
        "description": "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs),
        "access_right": "open",
        "license": archive.license,
        "related_identifiers": [{"identifier": PAPER_CODE_DOI, "relation": "cites"}],
        "references": [PAPER],
    }
    return json.dumps(record, indent=2, ensure_ascii=False) + "\n"


def citation(project: Project) -> str:
    """Return the text of CITATION.cff."""
    archive = project.archive
    paper = {
        "type": "article",
        "title": PAPER_TITLE,
        "authors": [{"family-names": "Fernández Salguero", "given-names": "Ricardo Alonzo"}],
        "identifiers": [{"type": "doi", "value": PAPER_CODE_DOI, "description": "Its code record"}],
        "scope": relation_to_paper(project),
    }
    licence = {"license": archive.license}
    if archive.license not in licences.USUAL:  # the format may not know its name
        licence = {"license-url": f"https://spdx.org/licenses/{archive.license}.html"}
    record = {
        "cff-version": "1.2.0",
        "message": "Please cite this package, and the paper under references.",
        "type": "software",
        "title": archive.title,
        "abstract": description(project),
        # The format requires an author, and this is its word for none.
        "authors": authors(archive.creators) or [{"name": "anonymous"}],
        **licence,
        "references": [paper],
    }
    return yaml.safe_dump(record, allow_unicode=True, sort_keys=False)


def problems_on_zenodo(record: dict[str, Any]) -> Iterator[str]:
    """Yield each value of this .zenodo.json that Zenodo would drop without a word."""
    if is_too_short(title := record["title"]):
        yield f"archive.title: Zenodo would drop {title!r}; give at least three characters"
    for k, creator in enumerate(record["creators"]):
        if "orcid" in creator and not has_valid_check_digit(creator["orcid"]):
            yield (
                f"archive.creators[{k}].orcid: {creator['orcid']} fails its check digit, so it is "
                "mistyped, and Zenodo would drop it; copy it again from orcid.org"
            )


def deposit_warnings(project: Project) -> Iterator[str]:
    """Yield what the depositor should hear now, and not after sending the archive."""
    archive = project.archive
    yield from problems_on_zenodo(json.loads(zenodo(project)))
    if archive.license not in licences.USUAL:
        yield (
            f"archive.license: {archive.license} is not a usual licence, such as CC-BY-4.0 or MIT. "
            "CITATION.cff gives the address of its text instead of its name, and `simpol upload` "
            "stops if Zenodo does not take it"
        )
    yield from warnings_of_creators(archive.creators)
