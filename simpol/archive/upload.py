"""Put an archive into a Zenodo draft. Publishing cannot be undone, so that is left to the user.

A request whose answer is lost may still have been carried out. So each step first reads the draft
and does only what is left to do, and it is the whole step that is tried again.
"""

import datetime
import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import yaml
from tqdm import tqdm

from simpol.archive.deposits import Deposit, checksums_in, latest_published, md5_of
from simpol.archive.drafts import draft_of_the_next_version, noted_or_new_draft
from simpol.archive.messages import printable, warn
from simpol.archive.metadata import problems_on_zenodo
from simpol.archive.note import Note
from simpol.archive.record_fields import (
    FROM_THE_CONFIG,
    Fields,
    Merged,
    from_zenodo_json,
    merge,
    with_bare_terms,
)
from simpol.archive.verify import opened, verify
from simpol.archive.zenodo import NotFound, Zenodo, objections_in, retried
from simpol.errors import ConfigError, SimpolError

ZENODO, SANDBOX = "https://zenodo.org", "https://sandbox.zenodo.org"
TEST_DOI = "10.5072/"  # the prefix of every DOI on the sandbox
NOTHING_WAS_SENT = "Nothing was sent. Mend the config, and type `simpol archive` again."


def upload(path: Path, url: str, new_version: str | None = None) -> None:
    """Send the archive to a draft on this server, and print the draft's address.

    ``new_version`` names a published record to follow. If it is empty, the one last noted is meant.
    """
    verify(path)
    ours = _metadata(path)
    server = Zenodo(url, os.environ.get("ZENODO_TOKEN", "").strip())
    _check_licence(server, ours)
    note = Note(path, server)
    if new_version is None:
        draft = noted_or_new_draft(server, note)
    else:
        draft = draft_of_the_next_version(server, note, new_version)
    try:
        follows = note.entry.get("follows")
        old_version = latest_published(server, follows) if follows else None
        if old_version and not note.entry.get("is_cleared"):
            _remove_copies(server, draft, old_version)
            note.update(is_cleared=True)
        _send_file(server, draft, path, note)
        old_fields = old_version.metadata if old_version else {}
        _send_metadata(server, draft, ours, old_fields, note)
    except SimpolError as error:
        raise SimpolError(
            f"{error}\nThe same command continues the draft at {draft.page}"
        ) from None
    with suppress(SimpolError):  # the draft is whole, and publishing gives it a DOI in any case
        _reserve_doi(server, draft)
    print(f"The draft is not published. Review it, and publish it yourself, at:\n{draft.page}")


def _metadata(path: Path) -> Fields:
    """Return the archive's metadata as the server takes it, or refuse before anything is sent."""
    with opened(path) as package:
        citation, deposit = package.read("CITATION.cff"), package.read(".zenodo.json")
    try:
        # Only CITATION.cff tells an institution, which has a `name`, from a person.
        institutions = {author.get("name") for author in yaml.safe_load(citation)["authors"]}
        given = dict(json.loads(deposit))
        problems = list(problems_on_zenodo(given))
        fields = from_zenodo_json(given, institutions)
    except (ValueError, TypeError, AttributeError, KeyError, yaml.YAMLError):
        raise SimpolError("altered: .zenodo.json or CITATION.cff is not valid") from None
    if not given.get("creators"):
        raise ConfigError(
            "archive.creators: Zenodo needs at least one, and this archive names none. Add\n"
            '  archive: {creators: [{name: "Family name, Given name"}]}\n'
            "to the config, and type `simpol archive` again."
        )
    if problems:
        raise ConfigError("\n".join([*map(printable, problems), NOTHING_WAS_SENT]))
    return fields | {"publication_date": datetime.date.today().isoformat()}


def _check_licence(server: Zenodo, ours: Fields) -> None:
    """The server would refuse a licence that it does not know, but only after taking the file."""
    for licence in ours.get("rights", ()):
        name = quote(licence["id"], safe="")
        try:
            server.send("GET", f"{server.api}/vocabularies/licenses/{name}")
        except NotFound:
            raise ConfigError(
                f"archive.license: {server.api} does not take {name}; choose another, such as "
                f"CC-BY-4.0, CC0-1.0 or MIT\n{NOTHING_WAS_SENT}"
            ) from None


def _remove_copies(server: Zenodo, draft: Deposit, old_version: Deposit) -> None:
    """A draft that was begun elsewhere may hold copies of the old version's files."""
    old_files = checksums_in(server.send("GET", f"{old_version.address}/files"))
    for name, checksum in checksums_in(server.send("GET", f"{draft.address}/files")).items():
        if old_files.get(name) == checksum:
            with suppress(NotFound):  # an earlier try removed it
                server.send("DELETE", draft.file_address(name))
            print(f"The old version keeps {server.safe(name)}; the draft's copy is removed.")


@retried
def _send_file(server: Zenodo, draft: Deposit, path: Path, note: Note) -> None:
    """A file is announced, sent and committed, and none can be written over."""
    with path.open("rb") as file:
        ours = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
    address = draft.file_address(path.name)
    files = checksums_in(server.request("GET", f"{draft.address}/files"))
    theirs = files.get(path.name)
    if theirs != ours:
        if theirs is not None:
            options = server.request("GET", draft.address).get("files", {})
            if options.get("default_preview") == path.name:  # deleting the file undoes that choice
                note.update(preview=path.name)
            server.request("DELETE", address)
        server.request("POST", f"{draft.address}/files", [{"key": path.name}])
        size = path.stat().st_size
        with path.open("rb") as file, tqdm.wrapattr(file, "read", size, desc="Uploading") as stream:
            server.request("PUT", f"{address}/content", stream=stream)
        theirs = md5_of(server.request("POST", f"{address}/commit"))

    if not theirs:
        warn("no checksum came back, so the upload is unconfirmed")
    elif theirs != ours:
        raise SimpolError(f"the server's checksum is {server.safe(theirs)}, not {ours}")
    else:
        print("The server's checksum matches.")
    for name in sorted(files.keys() - {path.name}):
        print(f"The draft already holds {server.safe(name)}, which is left in it.")


@retried
def _send_metadata(
    server: Zenodo, draft: Deposit, ours: Fields, old_version: Fields, note: Note
) -> None:
    """A PUT replaces every field, so what is on the site is sent back with ours."""
    site = Deposit.of(server, server.request("GET", draft.address))
    merged = merge(site.metadata, ours, note.last_left, old_version)
    body: Fields = {key: site.content[key] for key in ("access", "pids") if key in site.content}
    body["metadata"] = with_bare_terms(merged.metadata)
    body["custom_fields"] = with_bare_terms(site.content.get("custom_fields", {}))
    options = site.content.get("files", {})
    body["files"] = {
        "enabled": True,
        "order": options.get("order", []),
        "default_preview": options.get("default_preview") or note.entry.get("preview"),
    }
    answer = server.request("PUT", draft.address, body)

    stored = answer.get("metadata") or merged.metadata
    written = {key: stored[key] for key in merged.from_the_config if key in stored}
    note.update(last_left=note.last_left | written, preview=None)
    _heed_objections(server, answer, site, merged, note)
    _say_what_was_kept(merged)


def _heed_objections(
    server: Zenodo, answer: Fields, site: Deposit, merged: Merged, note: Note
) -> None:
    """The server answers 200 even if it has dropped a value, and lists its objections."""
    refused = []
    for place, objection in objections_in(answer):
        section, key, *_ = (*place.split("."), "")
        words = server.safe(f"{place}: {objection}")
        if section == "metadata" and key in merged.from_the_config:
            refused.append(words)
            continue
        warn(f"before the draft can be published, Zenodo wants this mended on the site: {words}")
        if section in ("metadata", "custom_fields"):
            before, after = (one.get(section, {}).get(key) for one in (site.content, answer))
            if before and before != after:
                note.update(replaced=[*note.entry.get("replaced", []), {key: before}])
                warn(f"what the site had in that field is kept in {note.path}")
    if refused:
        remedy = "Mend the config's archive section, and type `simpol archive` again."
        raise SimpolError("\n".join(["Zenodo did not take these:", *refused, remedy]))


def _say_what_was_kept(merged: Merged) -> None:
    for key, word in FROM_THE_CONFIG.items():
        if key in merged.superseded:
            print(f"This version takes its {word} from the config; the old one keeps its own.")
        elif key in merged.extended:
            print(f"The site says more of the {word} than the config does, and that is kept.")
        elif key in merged.contradicted:
            warn(
                f"the site and the config differ on the {word}, and what the site has is kept. "
                "To use the config's, empty that field on the site, save, and upload again"
            )


@retried
def _reserve_doi(server: Zenodo, draft: Deposit) -> None:
    """Print the DOI only as the server has reserved it. The user may have entered another."""
    answer = server.request("GET", draft.address)
    if "doi" not in answer.get("pids", {}):
        answer = server.request("POST", f"{draft.address}/pids/doi")
    reserved = answer.get("pids", {}).get("doi", {})
    doi = server.safe(reserved.get("identifier", ""))
    if doi.startswith(TEST_DOI):
        print(f"Its reserved DOI is {doi}, which is only a test and will never resolve.")
    elif doi and reserved.get("provider") != "external":
        print(f"Its reserved DOI is {doi}, which will resolve once it is published.")
