"""Read and set a dotted key, such as ``types.patient.economy.rho``, in sections of plain data."""

from collections.abc import Mapping
from typing import Any

from simpol.config.own import HOLDERS_OF_NAMES

ROW_SUMS = {"rates": 0, "probabilities": 1}  # of the matrices of income


def value_at(sections: Mapping[str, Any], key: str) -> Any:
    """Return the value of a dotted key in these sections, or None if it has none."""
    value: Any = sections
    holder = ""
    for part in key.split("."):
        if isinstance(value, list | tuple):
            value = value[int(part)] if part.isdecimal() and int(part) < len(value) else None
        elif isinstance(value, Mapping):
            value = value.get(spelt_as_in(value, part, holder))
        else:
            return None
        holder = part
    return value


def with_values(
    sections: Mapping[str, Any], values: Mapping[str, Any], mends_diagonal: bool = True
) -> dict[str, Any]:
    """A copy of the sections, with some dotted keys set.

    If an entry of a matrix changes, the diagonal makes up for it, unless the caller says not to.
    """
    result = dict(sections)
    for key, value in values.items():
        parts = key.split(".")
        result = _with_value(result, parts, value)
        if mends_diagonal and len(parts) > 3 and parts[-3] in ROW_SUMS:
            result = _with_value(result, [*parts[:-1], parts[-2]], _diagonal(sections, result, key))
    return result


def _with_value(around: Any, parts: list[str], value: Any, holder: str = "") -> Any:
    if not parts:
        return value
    first, *rest = parts
    if isinstance(around, list | tuple):
        return [
            _with_value(one, rest, value) if str(k) == first else one
            for k, one in enumerate(around)
        ]
    around = dict(around or {})
    name = spelt_as_in(around, first, holder)
    return around | {name: _with_value(around.get(name), rest, value, first)}


def _diagonal(before: Mapping[str, Any], after: Mapping[str, Any], key: str) -> float | str:
    """The diagonal at which the row of this entry keeps its sum. It is a formula if they are."""
    of_the_row = key.rpartition(".")[0]
    *_, matrix, place = of_the_row.split(".")
    largest = max(0 if isinstance(one, str) else one for one in value_at(before, of_the_row))
    total = ROW_SUMS[matrix] * (100 if largest > 1.01 else 1)  # probabilities may be in percent
    others = [one for k, one in enumerate(value_at(after, of_the_row)) if k != int(place)]
    rest = total - sum(one for one in others if not isinstance(one, str))
    formulas = [f"({one})" for one in others if isinstance(one, str)]
    return " - ".join([repr(rest), *formulas]) if formulas else rest


def spelt_as_in(section: Mapping[str, Any], name: str, holder: str = "") -> str:
    """Return a name as this section spells it.

    The section stands under the key ``holder``. Keys and the names of types ignore letter case. The
    names that formulas use do not.
    """
    if holder in HOLDERS_OF_NAMES:
        return name
    return next((key for key in section if str(key).strip().lower() == name.strip().lower()), name)
