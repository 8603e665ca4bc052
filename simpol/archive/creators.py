"""The creators of a deposit: whether each is a person, and whether an ORCID can be real."""

import re
from typing import Any

from simpol.config.project import Creator

INSTITUTION = re.compile(
    r"\b(univers\w+|institut\w*|istituto|college|school|department|faculty|cent(er|re|ro)|bank|"
    r"banque|banco|banca|\w+bank|reserve|ministry|bureau|office|agency|board|council|commission|"
    r"fund|foundation|association|society|organi[sz]ation|laboratory|lab|group|team|project|"
    r"network|consortium|research|inc|ltd|llc|gmbh|the|of|for|and)\b|[&\d]",
    re.IGNORECASE,
)
PARTICLES = {"da", "de", "del", "della", "den", "der", "di", "dos", "du", "la", "le", "van", "von"}


def family_and_given(creator: Creator) -> tuple[str, str] | None:
    """None for an institution, and for a name that cannot be split with any confidence."""
    name = creator.name
    if creator.kind == "institution" or (creator.kind is None and _looks_institutional(creator)):
        return None
    family, comma, given = (part.strip() for part in name.partition(","))
    if comma:
        return family, given
    words = name.split()
    # "Jane Doe", "Jane Q. Doe" and "Jan van Dam" are plain. "Ana Silva Costa" is not.
    start = next((k for k, word in enumerate(words) if k and word in PARTICLES), len(words) - 1)
    has_only_initials_between = all(word.endswith(".") or len(word) == 1 for word in words[1:start])
    if start > 0 and (has_only_initials_between or words[start] in PARTICLES):
        return " ".join(words[start:]), " ".join(words[:start])
    return (name, "") if creator.kind == "person" and len(words) == 1 else None


def _looks_institutional(creator: Creator) -> bool:
    """ "Bank, Anna" is a person, and so is whoever has an ORCID."""
    if creator.orcid or re.fullmatch(r"\S+, \S+( \w\.)*", creator.name):
        return False
    return INSTITUTION.search(creator.name) is not None


def is_institution(creator: Creator) -> bool:
    """As the config says, or else as the name suggests."""
    return creator.kind == "institution" if creator.kind else _looks_institutional(creator)


def for_citation(creator: Creator) -> dict[str, Any]:
    """A person or an entity, in CITATION.cff's terms."""
    fields: dict[str, Any] = {"name": creator.name}
    if names := family_and_given(creator):
        family, given = names
        fields = {"family-names": family, "given-names": given, "affiliation": creator.affiliation}
    fields["orcid"] = creator.orcid and f"https://orcid.org/{creator.orcid}"
    return {key: value for key, value in fields.items() if value}


def for_zenodo(creator: Creator) -> dict[str, Any]:
    """Zenodo asks for "Family name, Given name"."""
    fields = creator.model_dump(exclude_none=True, exclude={"kind"})
    if names := family_and_given(creator):
        fields["name"] = ", ".join(filter(None, names))
    return fields


def how_it_was_read(creator: Creator) -> str:
    """For a name whose reading is a guess: the guess, and how to settle it."""
    names = family_and_given(creator)
    if creator.kind == "institution" or (names and ("," in creator.name or not names[1])):
        return ""
    reading = f"a person whose family name is {names[0]!r}" if names else "one name, not split"
    return (
        f"{creator.name!r} is cited as {reading}; to settle it, write a person as "
        '"Family name, Given name" with kind: person, and give an institution kind: institution'
    )


def has_valid_check_digit(orcid: str) -> bool:
    """The last character of an ORCID is the ISO 7064 (mod 11-2) check of the digits before it."""
    *digits, check = list(orcid.replace("-", ""))
    total = 0
    for digit in digits:
        total = (total + int(digit)) * 2
    return check == "0123456789X"[(12 - total % 11) % 11]
