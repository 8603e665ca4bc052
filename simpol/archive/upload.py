"""Put an archive into a Zenodo draft. Publishing cannot be undone, so that is left to the user."""

import datetime
import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tqdm import tqdm

from simpol.archive.deposits import Deposit, Note, merged
from simpol.archive.metadata import problems_on_zenodo
from simpol.archive.verify import opened, printable, verify
from simpol.archive.zenodo import NotFound, Zenodo
from simpol.errors import ConfigError, SimpolError

ZENODO, SANDBOX = "https://zenodo.org", "https://sandbox.zenodo.org"


def upload(path: Path, url: str, new_version: str | None = None) -> None:
    """``new_version`` names a published record to follow. If empty, that is the one last noted."""
    verify(path)
    metadata = _metadata(path)
    server = Zenodo(url, os.environ.get("ZENODO_TOKEN", "").strip())
    note = Note(path, server)
    if new_version is None:
        draft = _first_version(server, note)
    else:
        draft = _next_version(server, note, new_version)
    try:
        for file in note.entry.get("inherited", ()):
            with suppress(NotFound):  # an earlier try removed it
                server.send("DELETE", f"{draft.address}/files/{quote(file, safe='')}")
        note.update(inherited=[])
        _send_file(server, draft, path)
        _send_metadata(server, draft, metadata, note)
    except SimpolError as error:
        raise SimpolError(
            f"{error}\nThe same command continues the draft at {draft.page}"
        ) from None
    if draft.doi:
        print(f"Its reserved DOI is {draft.doi}, which will resolve once it is published.")
    print(f"The draft is not published. Review it, and publish it yourself, at:\n{draft.page}")


def _metadata(path: Path) -> dict[str, Any]:
    with opened(path) as package:
        try:
            metadata = dict(json.loads(package.read(".zenodo.json")))
            problems = list(problems_on_zenodo(metadata)) if metadata.get("creators") else []
        except (ValueError, TypeError, AttributeError, KeyError):
            raise SimpolError("altered: .zenodo.json is not valid") from None
    if not metadata.get("creators"):
        raise ConfigError(
            "archive.creators: Zenodo needs at least one, and this archive names none. Add\n"
            '  archive: {creators: [{name: "Family name, Given name"}]}\n'
            "to the config, and type `simpol archive` again."
        )
    if problems:
        remedy = "Nothing was sent. Mend the config, and type `simpol archive` again."
        raise ConfigError("\n".join([*map(printable, problems), remedy]))
    return metadata | {"publication_date": datetime.date.today().isoformat()}


def _first_version(server: Zenodo, note: Note) -> Deposit:
    """The noted draft, or else a new one."""
    if note.entry:
        try:
            draft = Deposit.fetch(server, note.entry["id"])
        except NotFound:
            print(f"That draft is gone (it was noted in {note.path}), so a new one is started.")
        else:
            if draft.is_published:
                raise SimpolError(
                    f"the record {draft.number} is published, at {draft.page}, so its files can no "
                    "longer change. For a revision, add --new-version to this command. For an "
                    f"unrelated record, delete {note.path}"
                )
            print(f"Continuing the draft noted in {note.path}; delete that file to start another.")
            return draft
    draft = Deposit.of(server, server.send("POST", f"{server.api}/deposit/depositions", json={}))
    note.begin(draft, as_left=draft.metadata)
    return draft


def _next_version(server: Zenodo, note: Note, record: str) -> Deposit:
    """A draft that follows a published record. Zenodo keeps only one, so this can be repeated."""
    follows = note.entry.get("follows")
    number = _record_number(record) if record else note.entry.get("id")
    if number is None:
        raise ConfigError(
            f"--new-version: {note.path} notes no record on this server; give the published "
            "record's number or DOI, as in --new-version 1234567"
        )
    if follows and (not record or number == follows):
        try:
            draft = Deposit.fetch(server, note.entry["id"])
        except NotFound:  # the user has discarded it
            number = follows
        else:
            if not draft.is_published:
                print(f"Continuing the draft of the next version, noted in {note.path}.")
                return draft
    try:
        published = Deposit.fetch(server, number)
    except NotFound:
        raise ConfigError(
            f"--new-version: this server has no record {number}. Give the number of one version, "
            "not the DOI of all versions, and --sandbox for a record on the test site"
        ) from None
    if not published.is_published:
        raise ConfigError(
            f"--new-version: the record {number} is still a draft, at {published.page}; "
            "to replace its file, upload without --new-version"
        )

    answer = server.send("POST", f"{published.address}/actions/newversion")
    draft = Deposit.of(server, server.send("GET", Deposit.of(server, answer).latest_draft))
    if draft.is_published:
        raise SimpolError(f"the server made no new draft of the record {number}; try on the site")
    # It starts with copies of the old version's files. Any other file is the user's.
    old = published.checksums or draft.checksums
    copies = [name for name, checksum in draft.checksums.items() if old.get(name) == checksum]
    note.begin(draft, follows=number, inherited=[draft.files[name] for name in copies])
    for name in draft.files:
        if name in copies:
            print(f"The old version keeps {server.safe(name)}; the draft's copy is removed.")
        else:
            print(f"The draft already holds {server.safe(name)}, which is left in it.")
    print(f"Made a draft of the version that follows the record {number}.")
    return draft


def _record_number(record: str) -> str:
    found = re.fullmatch(
        r"(?:.*(?:zenodo\.|/(?:records?|deposit|uploads)/))?(\d+)/?", record.strip()
    )
    if not found:
        raise ConfigError(
            f"--new-version: {record!r} is not a record's number, DOI or address, such as 1234567 "
            "or 10.5281/zenodo.1234567"
        )
    return found[1]


def _send_file(server: Zenodo, draft: Deposit, path: Path) -> None:
    @contextmanager
    def stream() -> Iterator[Any]:
        size = path.stat().st_size
        with (
            path.open("rb") as file,
            tqdm.wrapattr(file, "read", size, desc="Uploading") as counted,
        ):
            yield counted

    with path.open("rb") as file:
        ours = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
    answer = server.send("PUT", f"{draft.bucket}/{quote(path.name)}", body=stream)
    theirs = str(answer.get("checksum") or "").lower().removeprefix("md5:")
    if not theirs:
        print("warning: no checksum came back, so the upload is unconfirmed", file=sys.stderr)
    elif theirs != ours:
        raise SimpolError(f"the server's checksum is {server.safe(theirs)}, not {ours}")
    else:
        print("The server's checksum matches.")


def _send_metadata(server: Zenodo, draft: Deposit, ours: dict[str, Any], note: Note) -> None:
    """A PUT replaces every field, so what is on the site is sent back with ours."""
    theirs, as_left = dict(draft.metadata), note.entry.get("as_left", {})
    if note.entry.get("follows") and not as_left:  # it may carry the old version's date and DOI
        theirs.pop("publication_date", None)
        if theirs.get("doi") != draft.doi:
            theirs.pop("doi", None)
    metadata = merged(theirs, ours)
    edited = {
        key: theirs[key]
        for key in Deposit.FROM_THE_CONFIG
        if theirs.get(key) and theirs[key] not in (metadata.get(key), as_left.get(key))
    }
    if edited:
        note.update(replaced=[*note.entry.get("replaced", []), edited])
        print(
            f"The config sets these, so the site's are replaced: {', '.join(edited)}. "
            f"What the site had is kept in {note.path}."
        )
    answer = server.send("PUT", draft.address, {"metadata": metadata})
    note.update(as_left=answer.get("metadata") or metadata)
