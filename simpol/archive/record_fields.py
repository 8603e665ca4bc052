"""The fields of a record in Zenodo's records API, and which of them an upload may write.

The config gives four: the title, the description, the creators and the licence. An upload writes
one only if the site still has what an upload last left there, or has nothing. So whatever the user
enters on the site stays.
"""

import html
import re
import unicodedata
from collections.abc import Container, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

from simpol.archive.creators import family_and_given
from simpol.archive.licences import zenodo_id

Fields = dict[str, Any]
FROM_THE_CONFIG = {  # each with our word for it
    "title": "title",
    "description": "description",
    "creators": "creators",
    "rights": "licence",
}
_STRAIGHT_QUOTES = str.maketrans("‘’‚‛ʼ“”„‟", "'''''\"\"\"\"", "\u200b")


def from_zenodo_json(given: Fields, institutions: Container[str] = ()) -> Fields:
    """Translate metadata from the form of .zenodo.json. That form takes everyone for a person."""
    fields = {
        "title": given.get("title"),
        "description": given.get("description"),
        "creators": [_creator(one, institutions) for one in given.get("creators", ())],
        "rights": [{"id": zenodo_id(given["license"])}] if given.get("license") else None,
        "resource_type": {"id": given.get("upload_type", "software")},
        "publisher": "Zenodo",
        "references": [{"reference": text} for text in given.get("references", ())],
        "related_identifiers": [
            {
                "identifier": one["identifier"],
                "scheme": "doi",
                "relation_type": {"id": one["relation"].lower()},
            }
            for one in given.get("related_identifiers", ())
        ],
    }
    return {key: value for key, value in fields.items() if value}


def _creator(given: Fields, institutions: Container[str]) -> Fields:
    name = given["name"]
    who: Fields = {"type": "organizational", "name": name}
    if name not in institutions:
        family, first = family_and_given(name)
        who = {"type": "personal", "family_name": family}
        if first:
            who["given_name"] = first
    if given.get("orcid"):
        who["identifiers"] = [{"scheme": "orcid", "identifier": given["orcid"]}]
    creator: Fields = {"person_or_org": who}
    if given.get("affiliation"):
        creator["affiliations"] = [{"name": given["affiliation"]}]
    return creator


def with_bare_terms(value: Any) -> Any:
    """Reduce each term of one of Zenodo's vocabularies to its id, as the site's own form does.

    The server shows a licence, a funder or an affiliation with its name and more, and objects if
    those are sent back.
    """
    if isinstance(value, list):
        return [with_bare_terms(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "id" in value:
        return {"id": value["id"]}
    return {key: with_bare_terms(item) for key, item in value.items()}


@dataclass
class Merged:
    """The metadata to send, and where each of the config's fields in it came from."""

    metadata: Fields
    from_the_config: list[str] = field(default_factory=list)
    superseded: list[str] = field(default_factory=list)  # those of them that the old version had
    extended: list[str] = field(default_factory=list)  # the site has what the config says, and more
    contradicted: list[str] = field(default_factory=list)  # the site has something else


def merge(site: Fields, ours: Fields, last_left: Fields, old_version: Fields) -> Merged:
    """Add our fields to the site's.

    ``last_left`` has what an upload last wrote. Where that is not known, a field that the draft
    only copied from ``old_version`` may be written too, since that version keeps its own.
    """
    merged = Merged(ours | {key: value for key, value in site.items() if value})
    for key, identity in (("related_identifiers", "identifier"), ("references", "reference")):
        known = {_plain(item.get(identity, "")) for item in site.get(key, ())}
        new = [item for item in ours.get(key, ()) if _plain(item[identity]) not in known]
        merged.metadata[key] = [*site.get(key, ()), *new]

    for key in FROM_THE_CONFIG:
        on_the_site, in_the_config = _facts(key, site), _facts(key, ours)
        if on_the_site in (set(), in_the_config, _facts(key, last_left)):
            merged.from_the_config.append(key)
        elif on_the_site > in_the_config:
            merged.extended.append(key)
        elif key not in last_left and on_the_site == _facts(key, old_version):
            merged.from_the_config.append(key)
            merged.superseded.append(key)
        else:
            merged.contradicted.append(key)
    merged.metadata |= {key: ours[key] for key in merged.from_the_config if key in ours}
    return merged


def _facts(key: str, fields: Fields) -> set[Hashable]:
    """Return all that a field says, in a form that does not depend on how the server spells it."""
    value = fields.get(key)
    if not value:
        return set()
    if key == "creators":
        return {(k, *fact) for k, creator in enumerate(value) for fact in _of_a_creator(creator)}
    if key == "rights":  # a licence that was typed on the site has no id
        return {licence.get("id") or str(licence) for licence in value}
    return {_plain(value)}


def _of_a_creator(creator: Fields) -> Iterator[tuple[str, str]]:
    who = creator.get("person_or_org", {})
    for part in ("family_name", "given_name") if who.get("type") == "personal" else ("name",):
        yield part, _plain(who.get(part, ""))
    for identifier in who.get("identifiers", ()):
        yield "identifier", identifier.get("identifier", "")
    for affiliation in creator.get("affiliations", ()):
        for part in affiliation.keys() & {"name", "id"}:
            yield f"affiliation's {part}", _plain(affiliation[part])
    if role := creator.get("role"):
        yield "role", role.get("id", "")


def _plain(text: str) -> str:
    """Undo what the server and the site's editor do to entities, quotes and spaces."""
    text = unicodedata.normalize("NFKC", html.unescape(text)).translate(_STRAIGHT_QUOTES)
    return re.sub(r"(?<=</p>) ", "", " ".join(text.split()))


def is_too_short(title: str) -> bool:
    """Say whether Zenodo would drop this title, while it answers that all is well."""
    return len(_plain(title)) < 3
