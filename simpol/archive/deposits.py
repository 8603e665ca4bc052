"""A deposit as Zenodo describes it, and our note of which deposit an archive went to."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import quote

from simpol.archive.zenodo import Zenodo
from simpol.errors import SimpolError
from simpol.pipeline.files import read_json, write_json


@dataclass(frozen=True)
class Deposit:
    """A draft, or a published record."""

    number: str
    address: str  # in the API
    page: str  # for the user
    bucket: str
    latest_draft: str
    is_published: bool
    doi: str  # as reserved
    metadata: dict[str, Any]
    files: dict[str, str]  # the id of each, by its name
    checksums: dict[str, str]  # likewise; empty where the server gives none
    FROM_THE_CONFIG: ClassVar = ("title", "creators", "description", "license")

    @classmethod
    def fetch(cls, server: Zenodo, number: str) -> "Deposit":
        """As it is on the server now, or NotFound."""
        return cls.of(server, server.send("GET", f"{server.api}/deposit/depositions/{number}"))

    @classmethod
    def of(cls, server: Zenodo, answer: dict[str, Any]) -> "Deposit":
        """From the server's answer."""
        try:
            number, links = quote(str(answer["id"]), safe=""), answer["links"]
            address = f"{server.api}/deposit/depositions/{number}"
            is_published = bool(answer.get("submitted") or answer.get("state") == "done")
            metadata = dict(answer.get("metadata") or {})
            files = {str(one["filename"]): one for one in answer.get("files") or ()}
            reserved = metadata.pop("prereserve_doi", None)
            page = links.get("html") or f"{server.api.removesuffix('/api')}/deposit/{number}"
            return cls(
                number=number,
                address=address,
                page=server.safe(page),
                bucket="" if is_published else str(links["bucket"]),
                latest_draft=str(links.get("latest_draft") or address),
                is_published=is_published,
                doi=server.safe(reserved.get("doi", "")) if isinstance(reserved, dict) else "",
                metadata=metadata,
                files={name: str(one["id"]) for name, one in files.items()},
                checksums={name: str(one.get("checksum") or "") for name, one in files.items()},
            )
        except (KeyError, TypeError, AttributeError, ValueError):
            raise SimpolError(
                "the server's answer names no draft and bucket; is it Zenodo?"
            ) from None


def merged(on_the_site: dict[str, Any], ours: dict[str, Any]) -> dict[str, Any]:
    """The config's own fields are ours. Lists are joined. For the rest, such as restricted access,
    ours are only defaults."""
    metadata = ours | {key: value for key, value in on_the_site.items() if value}
    for key, value in ours.items():
        if key in Deposit.FROM_THE_CONFIG:
            metadata[key] = value
        elif isinstance(value, list) and isinstance(metadata[key], list):
            known = [_identity(item) for item in metadata[key]]
            metadata[key] = metadata[key] + [item for item in value if _identity(item) not in known]
    return on_the_site | metadata


def _identity(item: Any) -> Any:
    """The server adds keys to a related identifier."""
    return item.get("identifier", item) if isinstance(item, dict) else item


class Note:
    """FILE.draft.json, which has an entry for each server."""

    def __init__(self, archive: Path, server: Zenodo) -> None:
        self.path, self.api = archive.with_name(f"{archive.name}.draft.json"), server.api
        found = read_json(self.path)
        self.entries = found if isinstance(found, dict) else {}
        self.is_writable = True

    @property
    def entry(self) -> dict[str, Any]:
        return self.entries.get(self.api, {})

    def begin(self, draft: Deposit, **facts: Any) -> None:
        """Note a new draft. What was saved from the site stays saved."""
        self.entries[self.api] = {"replaced": self.entry.get("replaced", [])}
        self.update(id=draft.number, page=draft.page, **facts)

    def update(self, **facts: Any) -> None:
        self.entry.update(facts)
        try:
            write_json(self.path, self.entries)
        except OSError:
            if self.is_writable:
                warning = f"{self.path} cannot be written, so a rerun starts a new draft"
                print(f"warning: {warning}", file=sys.stderr)
            self.is_writable = False
