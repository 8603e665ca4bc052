"""Which draft an upload goes to. Asking again, after any failure, gives the same draft."""

import re

from simpol.archive.deposits import Deposit, latest_published
from simpol.archive.note import Note
from simpol.archive.zenodo import NotFound, Zenodo
from simpol.errors import ConfigError, SimpolError

EMPTY_DRAFT = {
    "access": {"record": "public", "files": "public"},
    "files": {"enabled": True},
    "metadata": {},
}


def noted_or_new_draft(server: Zenodo, note: Note) -> Deposit:
    """Return the noted draft, or else that of a new record."""
    if note.entry:
        try:
            draft = Deposit.fetch(server, note.entry["id"])
        except NotFound:
            if note.entry.get("follows"):  # a revision must not become an unrelated record
                print(f"That draft is gone (it was noted in {note.path}).")
                return draft_of_the_next_version(server, note, "")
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
    draft = Deposit.of(server, server.create_record(EMPTY_DRAFT))
    note.begin(draft)
    return draft


def draft_of_the_next_version(server: Zenodo, note: Note, record: str) -> Deposit:
    """Return the draft that follows a record, named by any version, or by the note if empty."""
    noted = note.entry.get("follows") or note.entry.get("id")
    number = _number_in(record) if record else noted
    if number is None:
        raise ConfigError(
            f"--new-version: {note.path} notes no record on this server; give the published "
            "record's number or DOI, as in --new-version 1234567"
        )
    latest = _version_to_follow(server, number)
    # Zenodo keeps one such draft for a record, and answers with it if it is already there.
    draft = Deposit.of(server, server.send("POST", f"{latest.address}/versions"))
    if draft.is_published:
        raise SimpolError(f"the server made no new draft of the record {number}; try on the site")
    if draft.number == note.entry.get("id"):
        print(f"Continuing the draft of the next version, noted in {note.path}.")
    else:
        last_left = note.last_left if note.entry.get("id") == latest.number else {}
        note.begin(draft, follows=latest.number, last_left=last_left)
        print(f"The draft {draft.number} is the version that follows the record {latest.number}.")
    return draft


def _version_to_follow(server: Zenodo, number: str) -> Deposit:
    try:
        named = Deposit.fetch(server, number)
    except NotFound:
        raise ConfigError(
            f"--new-version: this server has no record {number}; check the number, and add "
            "--sandbox for a record on the test site"
        ) from None
    try:
        return latest_published(server, named.number if named.is_published else named.all_versions)
    except NotFound:
        raise ConfigError(
            f"--new-version: the record {number} is still a draft, at {named.page}; "
            "to replace its file, upload without --new-version"
        ) from None


def _number_in(record: str) -> str:
    match = re.fullmatch(
        r"(?:.*(?:zenodo\.|/(?:records?|deposit|uploads)/))?(\d+)/?", record.strip()
    )
    if not match:
        raise ConfigError(
            f"--new-version: {record!r} is not a record's number, DOI or address, such as 1234567 "
            "or 10.5281/zenodo.1234567"
        )
    return match[1]
