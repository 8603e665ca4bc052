"""A deposit as Zenodo's records API describes it."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from simpol.archive.zenodo import NotFound, Zenodo
from simpol.errors import SimpolError


@dataclass(frozen=True)
class Deposit:
    """One version of a record: a draft, or a published one."""

    number: str
    all_versions: str  # the number that stands for every version of the record
    address: str  # in the API
    page: str  # for the user
    is_published: bool
    content: dict[str, Any]  # the server's whole answer

    @property
    def metadata(self) -> dict[str, Any]:
        return self.content.get("metadata") or {}

    @classmethod
    def of(cls, server: Zenodo, answer: dict[str, Any]) -> "Deposit":
        """Read the server's answer."""
        try:
            number, is_published = str(answer["id"]), bool(answer["is_published"])
            return cls(
                number=server.safe(number),
                all_versions=str(answer["parent"]["id"]),
                address=_address_of(server, number) + ("" if is_published else "/draft"),
                page=server.safe(answer["links"]["self_html"]),
                is_published=is_published,
                content=answer,
            )
        except (KeyError, TypeError):
            raise SimpolError("the server's answer names no draft; is it Zenodo?") from None

    @classmethod
    def fetch(cls, server: Zenodo, number: str) -> "Deposit":
        """Return the version with this number as it is now, or raise NotFound."""
        try:
            return cls.of(server, server.send("GET", f"{_address_of(server, number)}/draft"))
        except NotFound:
            return cls.of(server, server.send("GET", _address_of(server, number)))

    def file_address(self, name: str) -> str:
        """Return the address, in the API, of this version's file of that name."""
        return f"{self.address}/files/{quote(name, safe='')}"


def latest_published(server: Zenodo, number: str) -> Deposit:
    """Return a record's newest version, given a published version's number or that of them all."""
    return Deposit.of(server, server.send("GET", f"{_address_of(server, number)}/versions/latest"))


def _address_of(server: Zenodo, number: str) -> str:
    return f"{server.api}/records/{quote(str(number), safe='')}"


def checksums_in(listing: dict[str, Any]) -> dict[str, str]:
    """Return the MD5 of each file in the server's list. It is empty for an unfinished upload."""
    return {str(file.get("key")): md5_of(file) for file in listing.get("entries") or ()}


def md5_of(file: dict[str, Any]) -> str:
    """Return the MD5 that the server gives for a file, or nothing if it is not committed."""
    checksum = file.get("checksum") if file.get("status") == "completed" else None
    return str(checksum or "").lower().removeprefix("md5:")
