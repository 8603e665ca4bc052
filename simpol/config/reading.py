"""From a scenario's sections, in which any real number may be a formula, to a Scenario.

The schema knows only numbers. So each key's formula is worked out first, in an order in which every
name already has its value, and the schema then checks that number as if it had been typed. The
scenario keeps its formulas, and gives them back in its settings.

A formula that names an unknown or a statistic has no value until the economy is solved. Its key
holds a stand-in until then.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from simpol.config.dotted import spelt_as_in, value_at, with_values
from simpol.config.fields import Section, as_number, folded, is_meant_as_a_number, validated
from simpol.config.formula import ASSETS, Formula, Formulas
from simpol.config.household import KEYS_OF_A_TYPE
from simpol.config.illiquid import ILLIQUID, LIQUID
from simpol.config.keys import is_on_a_diagonal, is_real, typed
from simpol.config.life_cycle import LIFE_CYCLE
from simpol.config.names import ABILITY, OF_THE_CHOICES, OF_THE_STATE, Names, further_states
from simpol.config.own import KINDS_OF_TERM, SECTIONS_OF_A_MODEL, with_labels_apart
from simpol.config.scenario import ECONOMY_SECTIONS, Scenario
from simpol.errors import ConfigError, NoValue
from simpol.formulas.parsing import on_one_line, parsed, parsed_equation
from simpol.formulas.tree import BEFORE, STEADY

STAND_IN = 0.05  # which every key that can move accepts
OF_A_HOUSEHOLD = {*OF_THE_STATE, *OF_THE_CHOICES, ABILITY}


def read_scenario(sections: object, path: str = "") -> Scenario:
    """Return the scenario that these sections describe, with their formulas worked out.

    Whether a name that is neither a key nor the user's own is a statistic is not judged here.
    Raises a ConfigError with a line for each problem, starting with the key's path.
    """
    if not (isinstance(sections, Mapping) and _may_have_formulas(sections)):
        return validated(Scenario, sections, path)
    try:
        reader = _Reader(with_labels_apart(folded(_as_plain_data(sections))))
    except ValueError as error:
        raise ConfigError(f"{path}: {error}".lstrip(": ")) from None
    numbers = reader.numbers()
    problems = [f"{path}.{line}".lstrip(".") for line in reader.problems]
    try:
        scenario = validated(Scenario, with_values(reader.sections, numbers, False), path)
    except ConfigError as error:
        # A formula with a fault has left a stand-in, which may well upset the rest of its section.
        upset = tuple(f"{path}.{key}".lstrip(".").rpartition(".")[0] for key in reader.faulty)
        problems += [line for line in str(error).splitlines() if not line.startswith(upset)]
    if problems:
        raise ConfigError("\n".join(dict.fromkeys(problems)))
    return scenario.with_formulas(reader.formulas())


def _may_have_formulas(sections: Mapping[Any, Any]) -> bool:
    names = {str(name).strip().lower() for name, one in sections.items() if one is not None}
    has_own_names = bool(names & {"parameters", "household", "outcomes", *SECTIONS_OF_A_MODEL})
    return (
        has_own_names
        or value_at({"market": _as_plain_data(value_at(sections, "market"))}, ASSETS) is not None
        or any(_formulas_of_keys(sections))
        or "parameters" in str(sections.get("types"))
    )


def _as_plain_data(value: Any) -> Any:
    """In Python a section may be an object, such as ``Economy(rho=0.05)``."""
    if isinstance(value, Section):
        return value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        return {name: _as_plain_data(one) for name, one in value.items()}
    return value


def _formulas_of_keys(sections: Mapping[Any, Any]) -> Iterator[tuple[str, str]]:
    """Each real number of the economy that is written as a formula: its dotted key and text."""
    for name, section in sections.items():
        if (name := str(name).strip().lower()) in ECONOMY_SECTIONS:
            yield from ((key, text) for key, text in _texts(section, name) if is_real(key))


def _texts(value: Any, key: str) -> Iterator[tuple[str, str]]:
    """Each text under this key that is not meant as a plain number."""
    if isinstance(value, str):
        if not is_meant_as_a_number(value):
            yield key, value
    elif isinstance(value, Mapping):
        keeps_case = key == "types" or key.endswith("parameters")
        for name, one in value.items():
            name = str(name).strip()
            yield from _texts(one, f"{key}.{name if keeps_case else name.lower()}")
    elif isinstance(value, list | tuple):
        for place, one in enumerate(value):
            if not isinstance(one, float):
                yield from _texts(one, f"{key}.{place}")


class _Reader:
    """It notes each problem, starting with the key's path, and carries on."""

    def __init__(self, sections: dict[str, Any]) -> None:
        self.sections, self.names = sections, Names(sections)
        self.problems: list[str] = []
        self.faulty: set[str] = set()  # the keys whose formulas give no value
        self.texts = dict(_formulas_of_keys(sections))
        self.terms = [
            term for kind in KINDS_OF_TERM for term in self._entries(f"household.{kind}").values()
        ]
        self.outcomes = self._entries("outcomes")
        self.guesses = dict(self._guesses())
        self.equations, self.checks = self._equations("equations"), self._equations("checks")
        self.in_steady_states = self.equations | self._equations("equations", "steady")
        of_both = {name.strip().lower(): one for name, one in self._entries(ASSETS).items()}
        of_one = self._entries("market").get(spelt_as_in(self.names.entries_at("market"), "assets"))
        self.assets, self.liquid_assets = of_both.get(ILLIQUID, of_one), of_both.get(LIQUID)
        self.of_the_market = [*filter(None, [self.liquid_assets, self.assets])]
        of_keys = {key: self._formula(key, key, text) for key, text in self.texts.items()}
        self.of_keys = {key: formula for key, formula in of_keys.items() if formula}
        self.faulty |= self.texts.keys() - self.of_keys.keys()
        for name in self.names.types:
            self._give_a_type_its_own(name)
        self.in_order = self._in_order(self.of_keys | self.outcomes)
        self.to_be_found = self._to_be_found()

    # Reading each formula

    def _entries(self, holder: str) -> dict[str, Formula]:
        """The schema reports an entry that is no formula."""
        formulas = {}
        for name, entry in sorted(self.names.entries_at(holder).items()):
            try:
                tree = parsed(str(entry)).renamed(self.names.reference)
            except ValueError:
                continue
            formulas[name] = Formula(name, f"{holder}.{name}", on_one_line(str(entry)), tree)
        return formulas

    def _equations(self, holder: str, form: str = "formula") -> dict[str, Formula]:
        """Likewise. An equation may be a section, which has its forms as keys."""
        formulas = {}
        for name, entry in sorted(self.names.entries_at(holder).items()):
            text = value_at(entry if isinstance(entry, Mapping) else {"formula": entry}, form)
            with suppress(ValueError):
                tree = parsed_equation(str(text)).renamed(self.names.reference)
                formulas[name] = Formula(name, f"{holder}.{name}", on_one_line(text), tree)
        return formulas

    def _guesses(self) -> Iterator[tuple[str, float]]:
        for name, entry in self.names.entries_at("unknowns").items():
            with suppress(ValueError):
                yield name, as_number(value_at(entry, "guess"))

    def _formula(self, name: str, place: str, text: str) -> Formula | None:
        try:
            tree = parsed(text).renamed(self.names.reference)
        except ValueError as error:
            self.problems.append(f"{place}: {error}")
            return None
        return Formula(name, place, on_one_line(text), tree)

    def _give_a_type_its_own(self, name: str) -> None:
        """Let a type's own parameters reach each of its keys that a formula gives.

        With ``rho: 1/beta - 1``, a type that has its own beta thus gets its own rho.
        """
        prefix = f"types.{name}."
        own = self.names.entries_at(f"{prefix}parameters")
        follows_a_parameter = {f"parameters.{one}" for one in own}
        for formula in self._in_order(self.of_keys, quietly=True):
            key = formula.name
            if key.startswith("types.") or value_at(self.sections, prefix + key) is not None:
                continue
            if not (named := follows_a_parameter.intersection(formula.tree.names)):
                continue
            if key in KEYS_OF_A_TYPE or key.startswith("parameters."):
                self.of_keys[prefix + key] = replace(formula, name=prefix + key)
                follows_a_parameter.add(key)
            else:
                self.problems.append(
                    f"{key}: the formula {formula.text!r} names {min(named)}, in which the type "
                    f"{name} differs, but all types share this key; use two parameters, or give "
                    "the type its own ability or a term under household"
                )

        def as_the_type_sees_it(key: str, reference: str) -> str:
            is_its_own = reference in follows_a_parameter and prefix + reference != key
            return prefix + reference if is_its_own else reference

        for key, formula in self.of_keys.items():
            if key.startswith(prefix):
                tree = formula.tree.renamed(partial(as_the_type_sees_it, key))
                self.of_keys[key] = replace(formula, tree=tree)

    # Putting them in order

    def _in_order(self, formulas: Mapping[str, Formula], quietly: bool = False) -> list[Formula]:
        """Each after those that it names. If they name each other in a circle, there are none."""
        needs = {
            name: [one for one in self._needs_of(formula) if one in formulas]
            for name, formula in sorted(formulas.items())
        }
        try:
            return [formulas[name] for name in TopologicalSorter(needs).static_order()]
        except CycleError as error:
            circle = [formulas[name] for name in reversed(error.args[1][1:])]
        if not quietly:
            steps = ", and ".join(f"{one.name} is {one.text!r}" for one in circle)
            remedy = "give one of them a number"
            if any(part.kind in (BEFORE, STEADY) for one in circle for part in one.tree.parts()):
                remedy += (
                    ". In a steady state before(x) and steady(x) are x itself, so they fix "
                    "nothing. To keep the value that another scenario found, use extends"
                )
            self.problems.append(f"{circle[0].place}: is defined in a circle: {steps}; {remedy}")
            self.faulty |= self.texts.keys()
        return []

    def _needs_of(self, formula: Formula) -> Iterator[str]:
        """The references in it, and for a type's key that of the scenario, which it may take."""
        for name in formula.tree.names:
            yield name
            if name.startswith("types.") and name not in self.of_keys:
                yield name.split(".", 2)[-1]

    def _to_be_found(self) -> set[str]:
        """The keys and outcomes that rest on an unknown or a statistic."""
        to_be_found = set(self.names.determined)
        for formula in self.in_order:
            needs = self._needs_of(formula)
            if any(one in to_be_found or self._is_a_statistic(one) for one in needs):
                to_be_found.add(formula.name)
        return to_be_found

    def _is_a_statistic(self, reference: str) -> bool:
        return "." not in reference and reference not in self.outcomes

    # Working them out

    def numbers(self) -> dict[str, float]:
        """The value of each key that a formula gives."""
        values: dict[str, float] = {}
        of_the_model = [
            *self.equations.values(),
            *self.in_steady_states.values(),
            *self.checks.values(),
        ]
        for formula in (*self.in_order, *self.terms, *of_the_model, *self.of_the_market):
            if not self._names_only_keys_that_exist(formula) and formula in self.in_order:
                self.faulty.add(formula.name)
        for formula in self.in_order:
            if formula.name in self.faulty or self.faulty.intersection(self._needs_of(formula)):
                self.faulty.add(formula.name)
            elif formula.name in self.to_be_found:
                values[formula.name] = self._stand_in(formula, values)
            elif (value := self._value(formula, values)) is not None:
                values[formula.name] = value
            else:
                self.faulty.add(formula.name)
        self.faulty &= self.texts.keys()
        return {key: values.get(key, STAND_IN) for key in [*self.texts, *self.of_keys]}

    def _names_only_keys_that_exist(self, formula: Formula) -> bool:
        for key in (name for name in formula.tree.names if "." in name):
            # A term sees its type's keys, and so may name one that only the types give.
            homes = [""] if formula not in self.terms else [f"types.{k}." for k in self.names.types]
            try:
                is_given = all(self._has_a_value(home + key) for home in homes or [""])
                is_given |= self._has_a_value(key)
            except ValueError:  # the schema reports what is wrong with its data file
                return False
            if not (is_real(key) and is_given):
                self.problems.append(
                    f"{formula.place}: the formula {formula.text!r} names {key}, which is not a "
                    "number that this scenario has; give it one, or mend the name"
                )
                return False
        return True

    def _has_a_value(self, key: str) -> bool:
        is_derived = key in self.names.determined or key in self.of_keys
        return is_derived or self.names.written_value(key) is not None

    def _value_of(self, reference: str, values: Mapping[str, float]) -> float:
        is_left_to_the_scenario = reference not in self.of_keys and reference.startswith("types.")
        if is_left_to_the_scenario and value_at(self.sections, reference) is None:
            shared = reference.split(".", 2)[-1]
            return 1.0 if shared == ABILITY else self._value_of(shared, values)
        if reference in values:
            return values[reference]
        return as_number(self.names.written_value(reference))

    def _value(self, formula: Formula, values: Mapping[str, float]) -> float | None:
        """Its value, if it has one that its key accepts."""
        try:
            value = formula.number(lambda name: self._value_of(name, values))
        except NoValue as error:
            self.problems.append(str(error))
            return None
        except ValueError:  # it names a key that is no number, as the schema will say
            return None
        if why := why_out_of_range(formula, value):
            self.problems.append(why)
            return None
        return value

    def _stand_in(self, formula: Formula, values: Mapping[str, float]) -> float:
        """Its value at the guesses and with each statistic at 1, unless its key refuses that."""

        def roughly(name: str) -> float:
            is_unknown = name in self.names.determined or self._is_a_statistic(name)
            return self.guesses.get(name, 1.0) if is_unknown else self._value_of(name, values)

        try:
            value = formula.number(roughly)
        except ValueError:
            return STAND_IN
        is_in_a_list = formula.name.rpartition(".")[2].isdecimal()  # whose sum may be checked
        return value if is_in_a_list and not why_out_of_range(formula, value) else STAND_IN

    def formulas(self) -> Formulas:
        """What the scenario keeps."""
        faced = [*self.of_keys.values(), *self.terms, *self.of_the_market]
        needed = {name for one in faced for name in one.tree.names}
        for formula in reversed(self.in_order):
            if formula.name in needed:
                needed.update(formula.tree.names)
        of_keys = [one for one in self.in_order if one.name in self.of_keys or one.name in needed]
        own = {name for name, _ in self.names.own}
        blocks = (bool(self.sections.get(section)) for section in (LIFE_CYCLE, ILLIQUID))
        of_a_household = OF_A_HOUSEHOLD.union(further_states(*blocks))
        needed -= (of_a_household - own) | self.guesses.keys()
        return Formulas(
            of_keys=tuple(of_keys),
            terms=tuple(self.terms),
            outcomes=tuple(one for one in self.in_order if one.name in self.outcomes),
            equations=tuple(self.equations.values()),
            in_steady_states=tuple(self.in_steady_states.values()),
            checks=tuple(self.checks.values()),
            assets=self.assets,
            liquid_assets=self.liquid_assets,
            found_keys=tuple(sorted(self.to_be_found & self.of_keys.keys())),
            aggregates=tuple(sorted(filter(self._is_a_statistic, needed))),
            names_on_offer=tuple(self.names.on_offer()),
        )


def why_out_of_range(formula: Formula, value: float) -> str:
    """Return why the formula's key cannot have this value, or "" if it can.

    The message starts with the formula's place in the config.
    """
    try:
        if "." in formula.name and not is_on_a_diagonal(formula.name):
            typed(formula.name, [value])
    except ValueError as error:
        return f"{formula.place}: the formula {formula.text!r} is out of range: {error}"
    return ""
