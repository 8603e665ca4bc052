"""Dotted keys, such as ``economy.rho`` or ``types.patient.economy.rho``, and their values."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import cache, lru_cache
from typing import Annotated, Any, cast, get_args, get_origin

from pydantic import TypeAdapter, ValidationError

from simpol.config.calibrate import parameters_in, placeholder_for
from simpol.config.dotted import spelt_as_in, value_at, with_values
from simpol.config.fields import Section, Wealth, nearest, number, section_in
from simpol.config.formula import ASSETS
from simpol.config.household import Type
from simpol.config.illiquid import ILLIQUID, ILLIQUID_R, ILLIQUID_RATE
from simpol.config.life_cycle import LIFE_CYCLE, PENSION
from simpol.config.matrices import Level, LogLevel, Probability
from simpol.config.own import SECTIONS_OF_A_MODEL, Parameter
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.config.variables import Key, Kind, OwnParameter

ANY_TYPE, ANY_COMPONENT = "types.NAME", "income.components.N"
MATRICES = {"rates": Annotated[float, number(0, 1e6)], "probabilities": Probability}
# The lists that have an entry for each income state, as in income.levels.2.
ENTRIES = {"levels": Level, "log_levels": LogLevel, "newborn": Probability, "benefits": Wealth}
WITH_DEFAULTS = ("economy", "government", "parameters")  # a key may be set though they are absent
# The sections that hold formulas and words, and so have no key to vary.
WITHOUT_KEYS = ("household", "outcomes", "labels", *SECTIONS_OF_A_MODEL)


@cache
def _annotations() -> dict[str, Any]:
    return {
        key: annotation
        for key, annotation in _leaves(Scenario, "")
        if key.partition(".")[0] in set(MODEL_SECTIONS).difference(WITHOUT_KEYS)
        and not key.startswith(ASSETS)
    }


def _leaves(section: type[Section], path: str) -> Iterator[tuple[str, Any]]:
    for name, field in section.model_fields.items():
        if name == "parameters":
            yield f"{path}{name}.NAME", Parameter
        elif inner := section_in(field.annotation):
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
    """Return the type of a dotted key. Raise ValueError unless the statistics depend on it."""
    if (general := _general_form(key)) not in _annotations():
        if key.partition(".")[0] in WITHOUT_KEYS or key.startswith(ASSETS):
            raise ValueError("is a formula, and no number; give it a parameter, and name that")
        ending_so = [one for one in _annotations() if one.endswith(f".{general}")]
        suggestion = nearest(general, _annotations())
        if ending_so:
            suggestion = f"did you mean {ending_so[0]!r}?"
        if "." not in key:
            suggestion += f" A parameter of your own is written parameters.{key}"
        raise ValueError(f"is not a key that the statistics depend on; {suggestion}")
    return _annotations()[general]


def _general_form(key: str) -> str:
    """The key with NAME for a type or a parameter, and N for a place in a list."""
    general = re.sub(r"^types\.[^.]*", ANY_TYPE, key)
    general = re.sub(r"(^|\.)parameters\.[^.]+$", r"\1parameters.NAME", general)
    return re.sub(r"\.(0|[1-9][0-9]*)(?=\.|$)", ".N", general)


@lru_cache(maxsize=4096)
def is_real(key: str) -> bool:
    """Whether the key is a single real number, and so may be written as a formula."""

    def holds_a_float(annotation: Any) -> bool:
        is_a_container = get_origin(annotation) in (tuple, dict)
        inside = () if is_a_container else get_args(annotation)
        return annotation is float or any(map(holds_a_float, inside))

    return holds_a_float(_annotations().get(_general_form(key)))


def parameter_named_by(key: str) -> str:
    """Return the name of the parameter that a dotted key sets, or "" if it sets none.

    The key may set it for everyone, or for one type.
    """
    return key.rpartition(".")[2] if _general_form(key).endswith("parameters.NAME") else ""


def key_named(name: str, *scenarios: Scenario) -> str:
    """Return the dotted key that a name stands for, or "" if there is none.

    The last part of a key will do. If several sections have that part, ``economy`` comes first.
    """
    if any(name in one.parameter_names for one in scenarios):
        return f"parameters.{name}"
    if name == ILLIQUID_R:
        return ILLIQUID_RATE
    sections = [*(section for section in MODEL_SECTIONS if section != "parameters"), PENSION]
    keys = [name, *(f"{section}.{name}" for section in sections)]
    return next((key for key in keys if _general_form(key) in _annotations()), "")


def declaration_of(key: str) -> Key | None:
    """Return the schema's declaration of a dotted key, or None if it has none.

    A type's own key is declared by the scenario's, a component's by that of the whole income
    process, and an entry of a list by the list.
    """
    if name := parameter_named_by(key):
        return OwnParameter(name)
    general = re.sub(r"^types\.[^.]*\.|components\.\d+\.|(\.\d+)+$", "", key)
    return declared_keys().get(general) or Type.declared().get(general)


def is_a_stock(key: str) -> bool:
    """Whether the key can follow a path, but cannot jump."""
    declaration = declaration_of(key)
    return declaration is not None and declaration.kind is Kind.STOCK


def is_on_a_diagonal(key: str) -> bool:
    """Whether the key is on the diagonal of a matrix of income, which the solvers never read."""
    return bool(re.search(r"\.(\d+)\.\1$", key))


def is_a_list(key: str) -> bool:
    """Whether the key has an entry for each income state."""
    return key.rpartition(".")[2] in ENTRIES


@cache
def declared_keys() -> dict[str, Key]:
    """Every declaration in the schema, by dotted key."""
    return dict(_declarations_under(Scenario, ""))


def _declarations_under(outer: type[Section], path: str) -> Iterator[tuple[str, Key]]:
    for name, field in outer.model_fields.items():
        if section := section_in(field.annotation):
            yield from ((f"{path}{name}.{key}", one) for key, one in section.declared().items())
            if name == LIFE_CYCLE:  # a type's keys and a component's are declared elsewhere
                yield from _declarations_under(section, f"{name}.")


def typed(key: str, values: list[Any]) -> list[Any]:
    """Return the values as the key's section would read them, or raise ValueError."""
    try:
        return _reader(key).validate_python(values)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


@cache
def _reader(key: str) -> TypeAdapter[Any]:
    return TypeAdapter(cast(Any, list)[annotation_of(key)])


def why_it_cannot_change(key: str, scenario: Scenario) -> str:
    """Return why another value of this key would be ignored or meaningless, or else ""."""
    section, name = key.split(".")[:2]
    base = scenario.settings(*MODEL_SECTIONS)
    for formula in (one for one in scenario.formulas.of_keys if one.name == key):
        if key in scenario.formulas.found_keys:
            return (
                f"is an outcome, since its formula {formula.text!r} names an unknown or a "
                "statistic, so it cannot be varied; vary a parameter in that formula"
            )
    if key in scenario.determined_keys:
        sources = {"economy": "market", ILLIQUID: "market", LIFE_CYCLE: "pension"}
        source = sources.get(section, "budget")
        return f"is an outcome of the scenario's {source}, so it cannot be varied"
    if key == "government.balance":
        return "changes which key is an outcome, so it cannot be varied; write a scenario for each"
    if key == "government.spending" and not scenario.government:
        return "is what is left over, unless government.balance names another key"
    if key == "labour.kind":
        return (
            "changes which keys have a meaning, so it cannot be varied; write a scenario for each"
        )
    if (parameter := parameter_named_by(key)) and (why := _why_no_effect(parameter, scenario)):
        return why
    if is_on_a_diagonal(key):
        return "is on the diagonal, which follows from the rest of its row; change one of those"
    if section == "types":
        if not scenario.types or value_at(base, f"types.{name}") is None:
            return f"the scenario has no type {name!r}; {nearest(name, scenario.types or ())}"
        if ".labour." in key and not scenario.labour:
            return "has no effect while hours are fixed; add a labour section"
        if ".labour." in key and not _is_in_use(key.split(".", 2)[2], base):
            return "has no meaning with the scenario's labour.kind, so it cannot be varied"
        if why := _why_it_misses_a_formula(key, scenario):
            return why
    elif not _is_in_use(key, base):
        return "the scenario does not use this key, so it cannot be varied"
    is_shared = not key.startswith("types.")
    if (
        is_shared
        and scenario.types
        and all(value_at(one, key) is not None for one in base["types"].values())
    ):
        return f"has no effect, since every type gives its own; change {ANY_TYPE}.{key}"
    return ""


def _why_no_effect(name: str, scenario: Scenario) -> str:
    if name not in scenario.parameter_names:
        return f"the scenario has no parameter {name!r}; {nearest(name, scenario.parameter_names)}"
    formulas = (*scenario.formulas.of_keys, *scenario.formulas.everything)
    if not any(parameter_named_by(key) == name for one in formulas for key in one.tree.names):
        return f"has no effect, since no formula names {name}; use it in one"
    return ""


def _why_it_misses_a_formula(key: str, scenario: Scenario) -> str:
    """A key's formula is copied for a type only if the type has its own value of a name in it."""
    if not parameter_named_by(key) or scenario.value_of(key, own_only=True) is not None:
        return ""
    return "is not a parameter that this type has; give the type a value for it"


def _is_in_use(key: str, sections: Mapping[str, Any]) -> bool:
    parent, _, name = key.rpartition(".")
    around = value_at(sections, parent)
    if parent.startswith("income") and isinstance(around, Mapping):  # some defaults are implied
        implied = {"normalise": True, "method": "states" in around and "period" in around}
        implied["width"] = around.get("method") == "tauchen"
        return name in around or implied.get(name, False)
    has_defaults = parent in ("economy", "government", "grid", "solver", "postprocess")
    has_defaults |= parent in (LIFE_CYCLE, PENSION, ILLIQUID) and around is not None
    return has_defaults or value_at(sections, key) is not None


def with_numbers(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """Return a copy of the scenario with some dotted keys set.

    It is quick, as it checks nothing. No formula is worked out again. ``Inputs.with_keys`` does
    that.
    """
    return _with_numbers(scenario, values)


def _with_numbers(around: Any, values: Mapping[str, float]) -> Any:
    """Each section that holds some of the keys is copied once."""
    changed: dict[str, Any] = {}
    deeper: dict[str, dict[str, float]] = {}
    for key, value in values.items():
        first, _, rest = key.partition(".")
        if rest:
            deeper.setdefault(first, {})[rest] = value
        else:
            changed[first] = value
    if isinstance(around, tuple):
        changed |= {k: _with_numbers(around[int(k)], keys) for k, keys in deeper.items()}
        return tuple(changed.get(str(k), one) for k, one in enumerate(around))
    if isinstance(around, dict):  # of parameters, or of types, whose names ignore letter case
        inside = {spelt_as_in(around, name): keys for name, keys in deeper.items()}
        return around | changed | {k: _with_numbers(around[k], keys) for k, keys in inside.items()}
    changed |= {name: _with_numbers(getattr(around, name), keys) for name, keys in deeper.items()}
    return around.model_copy(update=changed)


def with_first_guesses(sections: Mapping[str, Any]) -> dict[str, Any]:
    """Return the sections with a placeholder for each key to be calibrated that has no value.

    The placeholder is the middle of the key's bounds. It reads the sections as written, and leaves
    any fault in them for the schema to report.
    """
    if value_at(sections, "calibrate") is None:
        return dict(sections)
    guessed = {name: _plain(section) for name, section in sections.items()}
    for key, bounds in parameters_in(value_at(guessed, "calibrate")).items():
        parts = key.split(".")
        owner = ".".join(parts[:2] if parts[0] == "types" else parts[:-1])
        can_be_set = isinstance(value_at(guessed, owner), Mapping) or owner in WITH_DEFAULTS
        is_an_entry = parts[-1].isdecimal()  # of a list, which {file: …} may stand for
        if can_be_set and not is_an_entry and value_at(guessed, key) is None:
            with suppress(ValueError, TypeError):
                guessed = with_values(guessed, {key: typed(key, [placeholder_for(bounds)])[0]})
    return guessed


def without_first_guesses(sections: Mapping[str, Any]) -> dict[str, Any]:
    """Return the sections without the placeholders that ``with_first_guesses`` puts in.

    So no placeholder can be taken for a calibrated value.
    """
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
