"""The sections in which users name their own things: ``parameters``, ``household``, ``outcomes``.

An entry is a number or a formula. It may also be written {formula: …, title: …, rate: true}. The
title and ``rate`` are then moved to the section ``labels``, so that a dotted key always leads to a
plain value, and a scenario that overrides the value keeps the title.
"""

import re
import unicodedata
from collections.abc import Callable, Container, Mapping
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator

from simpol.config.fields import BLANK, Flag, Section, Text, as_key, folded, number, shown
from simpol.formulas.parsing import A_NAME, on_one_line, parsed, parsed_outcome
from simpol.formulas.tree import Node

MAX_ENTRIES = 200  # in one section
MAX_NAME_LENGTH = 50
KINDS_OF_TERM = ("taxes", "benefits", "gains", "utility", "means")
# The keys under which the user's names stand. Those names keep their letter case.
SECTIONS_OF_A_MODEL = ("unknowns", "equations", "checks")
HOLDERS_OF_NAMES = frozenset(
    {"parameters", "outcomes", "labels", *KINDS_OF_TERM, *SECTIONS_OF_A_MODEL}
)


def entries_by_name(given: Any, form: str, most: int, noun: str) -> dict[str, Any]:
    """Return a section's entries that are not empty, by their names; or raise a ValueError.

    The messages tell the user to write it in this ``form``, and with at ``most`` so many ``noun``.
    """
    if not isinstance(given, Mapping):
        raise ValueError(f"{shown(given)} is not a section; write {form}")
    entries = {name_as_read(name): entry for name, entry in given.items() if entry is not None}
    if len(entries) > most:
        raise ValueError(f"has {len(entries):,} {noun}, above the limit of {most}")
    return entries


def _by_name(given: Any) -> dict[str, Any]:
    """In alphabetical order, so that the order in the file changes no result."""
    entries = entries_by_name(given, "each entry as name: formula", MAX_ENTRIES, "entries")
    for name in entries:
        if not re.fullmatch(A_NAME, name) or len(name) > MAX_NAME_LENGTH:
            raise ValueError(
                f"{shown(name)} cannot be a name in a formula; use up to {MAX_NAME_LENGTH} "
                "letters, digits and underscores, with no digit first, and give any other words "
                "as its title"
            )
    return dict(sorted(entries.items()))


def name_as_read(name: object) -> str:
    """One of the user's names, with its letters composed as they are in a formula."""
    return unicodedata.normalize("NFC", str(name).strip())


def statistic_as_defined(name: str, own_names: Container[str]) -> str:
    """The user's names keep their letter case, and ours ignore it."""
    return name if name in own_names else as_key(name)


def own_names_in(terms: "Terms | None", *others: Any) -> set[str]:
    """Every name in these sections of a scenario, each of which may be None."""
    of_terms = [entries for _, entries in terms or ()]
    return {name for entries in (*of_terms, *others) for name in entries or ()}


def _formula(given: Any, parser: Callable[[str], Node] = parsed) -> str:
    """A number is a formula too."""
    _refuse_other_keys(given)
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise ValueError(f"needs a formula, such as 0.02*max(a - 8, 0), and not {shown(given)}")
    parser(str(given))
    return on_one_line(str(given))


def _refuse_other_keys(given: Any) -> Any:
    """An entry that is still a section was not in the form that ``with_labels_apart`` reads."""
    if isinstance(given, Mapping):
        raise ValueError(
            f"has the keys {', '.join(map(str, given))}; write a number or a formula, or else "
            "{formula: …, title: …, rate: true}, with value in place of formula for a parameter"
        )
    return given


BY_NAME = BeforeValidator(_by_name)
Parameter = Annotated[float, number(-1e100, 1e100), BeforeValidator(_refuse_other_keys)]
Parameters = Annotated[dict[str, Parameter], BY_NAME]
FormulaText = Annotated[str, BeforeValidator(_formula)]
NamedFormulas = Annotated[dict[str, FormulaText], BY_NAME]
OfAPath = Annotated[str, BeforeValidator(lambda given: _formula(given, parsed_outcome))]
OutcomesOfAPath = Annotated[dict[str, OfAPath], BY_NAME]


class Terms(Section):
    """The user's terms in the household's problem. Each is a formula in its wealth and income."""

    taxes: NamedFormulas | None = None  # paid to the government
    benefits: NamedFormulas | None = None  # paid by it
    gains: NamedFormulas | None = None  # from outside the firm and the budget; a cost is negative
    utility: NamedFormulas | None = None  # added to the utility of consumption
    means: NamedFormulas | None = None  # only averaged


class Label(Section):
    """How one of the user's names is shown."""

    title: Text | None = None
    rate: Flag = False  # it is printed in percent


Labels = Annotated[dict[str, Label], BeforeValidator(lambda given: dict(given))]


Entry = tuple[Any, dict[str, Any]]  # without its label, and that label


def with_labels_apart(sections: Mapping[str, Any]) -> dict[str, Any]:
    """Return the sections with each entry as its plain value, and its label moved to ``labels``.

    The keys of the sections must be in lower case already.
    """
    given = sections.get("labels")
    labels = dict(given) if isinstance(given, Mapping) else {}

    def bare(holder: Any, split: Callable[[Any], Entry] = _value_and_label) -> Any:
        if not isinstance(holder, Mapping):
            return holder
        entries = {}
        for written, entry in holder.items():
            name = name_as_read(written)
            entries[name], label = split(entry)
            if label:
                labels[name] = label
        return entries

    result = {
        name: bare(section) if name in ("parameters", "outcomes") else section
        for name, section in sections.items()
    }
    if "unknowns" in sections:
        result["unknowns"] = bare(sections["unknowns"], _unknown_and_label)
    if isinstance(terms := sections.get("household"), Mapping):
        result["household"] = {kind: bare(holder) for kind, holder in folded(terms).items()}
    if isinstance(types := sections.get("types"), Mapping):
        result["types"] = {
            name: {k: bare(one) if k == "parameters" else one for k, one in folded(keys).items()}
            if isinstance(keys, Mapping)
            else keys
            for name, keys in types.items()
        }
    return result | {"labels": labels} if labels else result


def _unknown_and_label(entry: Any) -> Entry:
    """A bare number is its guess. So a scenario that overrides the guess keeps the kind."""
    if entry is None or entry is BLANK:
        return entry, {}
    unknown = folded(entry) if isinstance(entry, Mapping) else {"guess": entry}
    return unknown, {key: unknown.pop(key) for key in Label.model_fields if key in unknown}


def _value_and_label(entry: Any) -> Entry:
    """An entry with any other keys is left as it is, for the schema to report."""
    label = folded(entry) if isinstance(entry, Mapping) else {}
    values = [label.pop(key) for key in ("formula", "value") if key in label]
    if len(values) != 1 or values[0] is BLANK or label.keys() - Label.model_fields.keys():
        return entry, {}
    return values[0], label
