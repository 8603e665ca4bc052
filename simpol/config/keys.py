"""Dotted keys, such as ``economy.rho`` or ``types.patient.economy.rho``, and their values."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any

from simpol.config.fields import Section, nearest, section_in
from simpol.config.scenario import MODEL_SECTIONS, Scenario

ANY_TYPE = "types.NAME"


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
            yield from _leaves(inner, f"{ANY_TYPE}." if name == "types" else f"{path}{name}.")
        elif field.metadata:
            yield path + name, Annotated[(field.annotation, *field.metadata)]
        else:
            yield path + name, field.annotation


def annotation_of(key: str) -> Any:
    """The type of a key that the statistics depend on; or a ValueError."""
    general = re.sub(r"^types\.[^.]*", ANY_TYPE, key)
    if general not in _annotations():
        suggestion = nearest(general, _annotations())
        raise ValueError(f"is not a key that the statistics depend on; {suggestion}")
    return _annotations()[general]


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
    if section == "types":
        if not scenario.types or value_at(base, f"types.{name}") is None:
            return f"the scenario has no type {name!r}; {nearest(name, scenario.types or ())}"
        if ".labour." in key and not scenario.labour:
            return "has no effect while hours are fixed; add a labour section"
    elif section in ("income", "market", "labour") and name not in base.get(section, ()):
        return "the scenario does not use this key, so it cannot be varied"
    if scenario.types and all(value_at(one, key) is not None for one in base["types"].values()):
        return f"has no effect, since every type gives its own; change {ANY_TYPE}.{key}"
    return ""


def value_at(sections: Mapping[str, Any], key: str) -> Any:
    """The key's value, or None."""
    value: Any = sections
    for part in key.split("."):
        value = value.get(spelt_as_in(value, part)) if isinstance(value, Mapping) else None
    return value


def with_values(sections: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the sections, with some dotted keys set."""
    result = dict(sections)
    for key, value in values.items():
        first, _, rest = key.partition(".")
        first = spelt_as_in(result, first)
        result[first] = with_values(result.get(first) or {}, {rest: value}) if rest else value
    return result


def spelt_as_in(section: Mapping[str, Any], name: str) -> str:
    """Keys ignore letter case, and the names of types keep theirs."""
    return next((key for key in section if key.strip().lower() == name.strip().lower()), name)
