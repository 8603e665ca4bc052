"""The creators of a deposit. A name is split at its comma, and never anywhere else."""

from collections.abc import Iterator, Sequence
from typing import Any

from simpol.config.project import Creator


def family_and_given(name: str) -> tuple[str, str]:
    """Return the two parts of a person's name. With no comma, all of it is the family name."""
    family, _, given = name.partition(",")
    return family.strip(), given.strip()


def authors(creators: Sequence[Creator]) -> list[dict[str, Any]]:
    """Return the creators as CITATION.cff lists them. That format forbids a repeat."""
    places = sorted(set(_first_places(creators)))
    return [_author(creators[k]) for k in places]


def warnings_of_creators(creators: Sequence[Creator]) -> Iterator[str]:
    """Yield a warning for each name that may be misread, and for each repeat."""
    first_places = _first_places(creators)
    for k, creator in enumerate(creators):
        name = creator.name
        has_only_one_name = creator.kind == "person" and " " not in name
        if not ("," in name or creator.kind == "institution" or has_only_one_name):
            reading = "a person's family name" if _is_person(creator) else "an institution's name"
            yield (
                f"archive.creators[{k}].name: {name!r} is cited whole, as {reading}; write a "
                'person as "Family name, Given name", and give an institution kind: institution'
            )
        if first_places[k] < k:
            yield (
                f"archive.creators[{k}]: repeats archive.creators[{first_places[k]}], so "
                f"CITATION.cff names {name!r} once; remove one, or give two persons of one name "
                "their ORCIDs"
            )


def has_valid_check_digit(orcid: str) -> bool:
    """Say whether the last character is the ISO 7064 (mod 11-2) check of the digits before it."""
    *digits, check = list(orcid.replace("-", ""))
    total = 0
    for digit in digits:
        total = (total + int(digit)) * 2
    return check == "0123456789X"[(12 - total % 11) % 11]


def _is_person(creator: Creator) -> bool:
    if creator.kind:
        return creator.kind == "person"
    return "," in creator.name or creator.orcid is not None


def _author(creator: Creator) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": creator.name}
    if _is_person(creator):
        family, given = family_and_given(creator.name)
        fields = {"family-names": family, "given-names": given, "affiliation": creator.affiliation}
    fields["orcid"] = creator.orcid and f"https://orcid.org/{creator.orcid}"
    return {key: value for key, value in fields.items() if value}


def _first_places(creators: Sequence[Creator]) -> list[int]:
    """Return where each creator is first listed. "Doe, Jane" and "Jane Doe" are one creator."""
    identities = []
    for creator in creators:
        family, given = family_and_given(creator.name)
        as_spoken = f"{given} {family}".strip()
        identities.append((as_spoken, creator.orcid, _author(creator).get("affiliation")))
    return [identities.index(identity) for identity in identities]
