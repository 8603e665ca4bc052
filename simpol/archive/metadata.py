"""What an archive says about itself: to Zenodo, to citation tools, and to pip."""

import html
import json
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from simpol import __version__
from simpol.config.project import Creator, Project
from simpol.pipeline.sources import imported

PAPER_TITLE = "SIMPOL Model for Solving Continuous-Time Heterogeneous Agent Problems"
PAPER_CODE_DOI = "10.5281/zenodo.17216748"
PAPER = f"R. A. Fernández Salguero, {PAPER_TITLE} (code record: doi:{PAPER_CODE_DOI})"


def relation_to_paper(project: Project) -> str:
    return "The work reproduced" if project.paper else "The work whose method is reproduced"


def description(project: Project) -> str:
    return project.archive.description or (
        f"Results, reports and code for these scenarios: {', '.join(project.scenarios)}. They were "
        f"computed with simpol {__version__}, a pipeline for continuous-time heterogeneous-agent "
        "models. Typing make in the unzipped folder regenerates them."
    )


def zenodo(project: Project) -> str:
    """The deposit's metadata, but for its date, which the upload adds."""
    archive = project.archive
    paragraphs = (description(project), f"{relation_to_paper(project)}: {PAPER}.")
    record = {
        "upload_type": "software",
        "title": archive.title,
        "creators": [creator.model_dump(exclude_none=True) for creator in archive.creators],
        "description": "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs),
        "access_right": "open",
        "license": archive.license,
        "related_identifiers": [{"identifier": PAPER_CODE_DOI, "relation": "cites"}],
        "references": [PAPER],
    }
    return json.dumps(record, indent=2, ensure_ascii=False) + "\n"


def citation(project: Project) -> str:
    archive = project.archive
    people = dict.fromkeys(archive.creators)
    paper = {
        "type": "article",
        "title": PAPER_TITLE,
        "authors": [{"family-names": "Fernández Salguero", "given-names": "Ricardo Alonzo"}],
        "identifiers": [{"type": "doi", "value": PAPER_CODE_DOI, "description": "Its code record"}],
        "scope": relation_to_paper(project),
    }
    record = {
        "cff-version": "1.2.0",
        "message": "Please cite this package, and the paper under references.",
        "type": "software",
        "title": archive.title,
        "abstract": description(project),
        # The format requires an author, and this is its word for none.
        "authors": [*map(_person, people)] or [{"name": "anonymous"}],
        "license": archive.license,
        "references": [paper],
    }
    return yaml.safe_dump(record, allow_unicode=True, sort_keys=False)


def _person(creator: Creator) -> dict[str, Any]:
    family, _, given = creator.name.partition(",")
    fields = {
        "family-names": family.strip(),
        "given-names": given.strip(),
        "orcid": creator.orcid and f"https://orcid.org/{creator.orcid}",
        "affiliation": creator.affiliation,
    }
    return {key: value for key, value in fields.items() if value}


def packages_imported_by(files: list[Path]) -> set[str]:
    providers = metadata.packages_distributions()
    found = {one for file in files for name in imported(file) for one in providers.get(name[0], ())}
    return {str(canonicalize_name(one)) for one in found} - {"simpol"}


def pinned_versions(also: set[str]) -> dict[str, str]:
    """All that simpol and these packages need, as installed: that may not be the lock file's."""
    pins = {name: metadata.version(name) for name in also}
    seen, frontier = set[tuple[str, str]](), [(name, "") for name in ("simpol", *also)]
    while frontier:
        package, extra = frontier.pop()
        for needed in map(Requirement, metadata.requires(package) or ()):
            if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                name = canonicalize_name(needed.name)
                new = {(str(name), one) for one in ("", *needed.extras)} - seen
                pins[name] = metadata.version(name)
                seen |= new
                frontier += new
    return dict(sorted(pins.items()))
