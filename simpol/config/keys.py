"""Dotted keys, such as ``economy.rho`` or ``types.patient.economy.rho``, and their values."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import cache
from typing import Annotated, Any, cast

from pydantic import TypeAdapter, ValidationError

from simpol.config.calibrate import parameters_in, placeholder_for
from simpol.config.fields import Section, Wealth, nearest, number, section_in
from simpol.config.matrices import Level, LogLevel, Probability
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.config.variables import Key

ANY_TYPE, ANY_COMPONENT = "types.NAME", "income.components.N"
MATRICES = {"rates": Annotated[float, number(0, 1e6)], "probabilities": Probability}
ENTRIES = {"levels": Level, "log_levels": LogLevel, "benefits": Wealth}  # as in income.levels.2


@cache
def _annotations() -> dict[str, Any]:
    return {
        key: annotation
        for key, annotation in _leaves(Scenario, "")
        if key.partition(".")[0] in MODEL_SECTIONS
    }


def _leaves(section: type[Section], path: str) -> Iterator[tuple[str, Any]]:
    for name, field in section.model_fields.items():
        if inner := section_in(field.annotation):
            head = {"types": ANY_TYPE, "components": ANY_COMPONENT}.get(name, path + name)
            yield from _leaves(inner, f"{head}.")
        elif field.metadata:
            yield path + name, Annotated[(field.annotation, *field.metadata)]
        else:
            yield path + name, field.annotation
        if name in ENTRIES:
            yield f"{path}{name}.N", ENTRIES[name]
        elif name in MATRICES:
            yield f"{path}{name}.N.N", MATRICES[name]


def annotation_of(key: str) -> Any:
    """The type of a key that the statistics depend on; or a ValueError."""
    general = re.sub(r"^types\.[^.]*", ANY_TYPE, key)
    general = re.sub(r"\.(0|[1-9][0-9]*)(?=\.|$)", ".N", general)
    if general not in _annotations():
        suggestion = nearest(general, _annotations())
        raise ValueError(f"is not a key that the statistics depend on; {suggestion}")
    return _annotations()[general]


def declaration_of(key: str) -> Key | None:
    """What the schema says of a dotted key, if anything.

    A type's own key is declared by the scenario's, a component's by that of the whole income
    process, and an entry of a list by the list.
    """
    general = re.sub(r"^types\.[^.]*\.|components\.\d+\.|(\.\d+)+$", "", key)
    return declared_keys().get(general)


def is_a_list(key: str) -> bool:
    """Whether the key has an entry for each income state."""
    return key.rpartition(".")[2] in ENTRIES


@cache
def declared_keys() -> dict[str, Key]:
    """Every declaration in the schema, by dotted key."""
    sections = {name: section_in(field.annotation) for name, field in Scenario.model_fields.items()}
    return {
        f"{section_name}.{name}": key
        for section_name, section in sections.items()
        if section
        for name, key in section.declared().items()
    }


def typed(key: str, values: list[Any]) -> list[Any]:
    """The values as the key's section would read them; or a ValueError."""
    try:
        return _reader(key).validate_python(values)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


@cache
def _reader(key: str) -> TypeAdapter[Any]:
    return TypeAdapter(cast(Any, list)[annotation_of(key)])


def why_it_cannot_change(key: str, scenario: Scenario) -> str:
    """Why another value of this key would be ignored or meaningless; or nothing."""
    section, name = key.split(".")[:2]
    base = scenario.settings(*MODEL_SECTIONS)
    if key in scenario.outcomes:
        source = "market" if section == "economy" else "budget"
        return f"is an outcome of the scenario's {source}, so it cannot be varied"
    if key == "government.balance":
        return "changes which key is an outcome, so it cannot be varied; write a scenario for each"
    if key == "government.spending" and not scenario.government:
        return "is what is left over, unless government.balance names another key"
    if re.search(r"\.(\d+)\.\1$", key):
        return "is on the diagonal, which follows from the rest of its row; change one of those"
    if section == "types":
        if not scenario.types or value_at(base, f"types.{name}") is None:
            return f"the scenario has no type {name!r}; {nearest(name, scenario.types or ())}"
        if ".labour." in key and not scenario.labour:
            return "has no effect while hours are fixed; add a labour section"
    elif not _is_in_use(key, base):
        return "the scenario does not use this key, so it cannot be varied"
    if scenario.types and all(value_at(one, key) is not None for one in base["types"].values()):
        return f"has no effect, since every type gives its own; change {ANY_TYPE}.{key}"
    return ""


def _is_in_use(key: str, sections: Mapping[str, Any]) -> bool:
    parent, _, name = key.rpartition(".")
    around = value_at(sections, parent)
    if parent.startswith("income") and isinstance(around, Mapping):  # some defaults are implied
        implied = {"normalise": True, "method": "states" in around and "period" in around}
        implied["width"] = around.get("method") == "tauchen"
        return name in around or implied.get(name, False)
    has_defaults = parent in ("economy", "government", "grid", "solver", "postprocess")
    return has_defaults or value_at(sections, key) is not None


def value_at(sections: Mapping[str, Any], key: str) -> Any:
    """The key's value, or None."""
    value: Any = sections
    for part in key.split("."):
        if isinstance(value, list | tuple):
            value = value[int(part)] if part.isdecimal() and int(part) < len(value) else None
        else:
            value = value.get(spelt_as_in(value, part)) if isinstance(value, Mapping) else None
    return value


def with_values(sections: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the sections, with some dotted keys set."""
    result = dict(sections)
    for key, value in values.items():
        result = _with_value(result, key.split("."), value)
    return result


def _with_value(around: Any, parts: list[str], value: Any) -> Any:
    if not parts:
        return value
    first, *rest = parts
    if isinstance(around, list | tuple):
        return [
            _with_value(one, rest, value) if str(k) == first else one
            for k, one in enumerate(around)
        ]
    around = dict(around or {})
    first = spelt_as_in(around, first)
    changed = _with_value(around.get(first), rest, value)
    if first in MATRICES and rest:  # the diagonal makes up for the change
        j = int(rest[0])
        total = 0 if first == "rates" else 100 if sum(around[first][j]) > 10 else 1
        changed[j][j] = total - sum(x for k, x in enumerate(changed[j]) if k != j)
    return around | {first: changed}


def with_numbers(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """A copy with some dotted keys set. It is quick, since it checks nothing."""
    for key, value in values.items():
        scenario = _with_number(scenario, key.split("."), value)
    return scenario


def _with_number(around: Any, parts: list[str], value: float) -> Any:
    if not parts:
        return value
    first, *rest = parts
    if isinstance(around, tuple):
        return (*around[: int(first)], value, *around[int(first) + 1 :])
    if isinstance(around, dict):
        name = spelt_as_in(around, first)
        return around | {name: _with_number(around[name], rest, value)}
    return around.model_copy(update={first: _with_number(getattr(around, first), rest, value)})


def with_first_guesses(sections: Mapping[str, Any]) -> dict[str, Any]:
    """With the middle of its bounds for each key that is to be calibrated, and has no value.

    It reads the sections as written, and leaves any fault in them for the schema to report.
    """
    if value_at(sections, "calibrate") is None:
        return dict(sections)
    guessed = {name: _plain(section) for name, section in sections.items()}
    for key, bounds in parameters_in(value_at(guessed, "calibrate")).items():
        parts = key.split(".")
        owner = ".".join(parts[:2] if parts[0] == "types" else parts[:-1])
        can_be_set = isinstance(value_at(guessed, owner), Mapping) or owner in (
            "economy",
            "government",
        )
        is_an_entry = parts[-1].isdecimal()  # of a list, which {file: …} may stand for
        if can_be_set and not is_an_entry and value_at(guessed, key) is None:
            with suppress(ValueError, TypeError):
                guessed = with_values(guessed, {key: typed(key, [placeholder_for(bounds)])[0]})
    return guessed


def without_first_guesses(sections: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse, so that no placeholder can be taken for a calibrated value."""
    bare = deepcopy(dict(sections))
    for key in parameters_in(value_at(bare, "calibrate")):
        owner, _, name = key.rpartition(".")
        if isinstance(around := value_at(bare, owner), dict) and name in around:
            given = around.pop(name)
            if value_at(with_first_guesses(bare), key) != given:
                around[name] = given
    return bare


def _plain(section: Any) -> Any:
    return section.model_dump(exclude_unset=True) if isinstance(section, Section) else section


def spelt_as_in(section: Mapping[str, Any], name: str) -> str:
    """Keys ignore letter case, and the names of types keep theirs."""
    return next((key for key in section if str(key).strip().lower() == name.strip().lower()), name)
