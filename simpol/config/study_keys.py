"""The keys that a sweep varies, or an optimum chooses.

economy.gamma               a key of the subject's scenario, and so of whatever extends it
to.government.labour_tax    a key of a transition's final scenario alone
paths.market.tfp.change     a number in a transition's path: its change, persistence or a value
shocks.market.tfp.sd        a shock's sd or persistence
calibrate.targets.gini      a target, where each point is calibrated again
"""

import re
from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from typing import Annotated, Any, cast

from pydantic import TypeAdapter, ValidationError

from simpol.config.dynamics import Corner, Persistence, Size
from simpol.config.fields import number
from simpol.config.keys import annotation_of, typed

TO, PATHS, SHOCKS, TARGETS = PREFIXES = "to.", "paths.", "shocks.", "calibrate.targets."
ANY_NUMBER = Annotated[float, number()]
FIELDS = {
    PATHS: {
        "change": ANY_NUMBER,
        "persistence": Persistence,
        "times": Corner,
        "values": ANY_NUMBER,
    },
    SHOCKS: {"sd": Size, "persistence": Persistence},
}


def prefix_of(key: str) -> str:
    """Return the one of PREFIXES with which the key starts, or "" for a plain key."""
    return next(filter(key.startswith, PREFIXES), "")


def under(prefix: str, change: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that have this prefix, without it. With none, they are the plain keys."""
    return {k.removeprefix(prefix): one for k, one in change.items() if prefix_of(k) == prefix}


def parts_of(key: str) -> tuple[str, str, int | None]:
    """Split the key of a number in a path or a shock into three parts, or raise ValueError.

    They are the key that moves, the field such as ``sd``, and any place in that field's list.
    """
    prefix = prefix_of(key)
    pattern = r"(.+?)\.(?:(change|persistence|sd)|(times|values)\.(\d+))"
    match = re.fullmatch(pattern, key.removeprefix(prefix))
    if not match or (match[2] or match[3]) not in FIELDS[prefix]:
        forms = (
            "change, persistence, times.N or values.N" if prefix == PATHS else "sd or persistence"
        )
        raise ValueError(f"is no single number; write {prefix}KEY. and then {forms}")
    return match[1], match[2] or match[3], int(match[4]) if match[4] else None


def typed_in_a_study(key: str, values: list[Any]) -> list[Any]:
    """Return the values as the section of a study's key would read them.

    Raises ValueError for a bad value, and for a bad key too.
    """
    if (prefix := prefix_of(key)) in ("", TO):
        return typed(key.removeprefix(prefix), values)
    field = ""
    if prefix in FIELDS:
        moving, field, _ = parts_of(key)
        annotation_of(moving)
    try:
        return _reader(prefix, field).validate_python(values)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


@cache
def _reader(prefix: str, field: str) -> TypeAdapter[Any]:
    return TypeAdapter(cast(Any, list)[FIELDS[prefix][field] if field else ANY_NUMBER])


def number_in_a_move(key: str, dynamics: Mapping[str, Any]) -> float | None:
    """Return a number such as shocks.KEY.sd from an experiment's settings, if they have it."""
    try:
        moving, field, place = parts_of(key)
        value = dynamics[prefix_of(key).rstrip(".")][moving][field]
        return value if place is None else value[place]
    except (ValueError, LookupError):
        return None


def with_moves_changed(section: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of a transition or a cycle, with any numbers in its paths or shocks replaced."""
    changed = deepcopy(dict(section))
    for key in (key for key in change if prefix_of(key) in FIELDS):
        moving, field, place = parts_of(key)
        move = changed[prefix_of(key).rstrip(".")][moving]
        if place is None:
            move[field] = change[key]
        else:
            move[field][place] = change[key]
    return changed
