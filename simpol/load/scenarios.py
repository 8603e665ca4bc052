"""Read ``scenarios``: lay each one's keys over those of the scenario that it extends."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from simpol.config.calibrate import parameters_in
from simpol.config.dotted import with_values
from simpol.config.fields import BLANK, shown
from simpol.config.inheritance import Resolved, sets, tidied
from simpol.config.scenario import Scenario
from simpol.config.study_keys import TO, under
from simpol.config.subject import AS_A_SOURCE
from simpol.errors import ConfigError
from simpol.load.entries import Problems, find_name
from simpol.studies.calibration.targets import check_calibration
from simpol.studies.validity import checked_scenario


class Chosen(NamedTuple):
    """What an optimum hands to a scenario that extends it."""

    first: str  # the scenarios of its subject
    final: str
    values: dict[str, float]  # for each key that it chooses, one that stands in until it is found


@dataclass(frozen=True)
class Family:
    """Who extends whom. An optimum stands among the scenarios, as a child of its final one."""

    own_keys: dict[str, Any]  # what each gives itself
    lineages: dict[str, list[str]]  # each, then its parent, and so on up; or nothing, if broken

    def after(self, first: str, final: str) -> list[str]:
        """Return the line of scenarios from a child of the first one down to the final one.

        Each extends the one before it. The list is empty if the final one does not extend the
        first.
        """
        lineage = self.lineages.get(final, [])
        return lineage[: lineage.index(first)][::-1] if first in lineage else []

    def hands_down(self, key: str, first: str, final: str) -> bool:
        """Whether the final scenario takes this key from the first."""
        between = self.after(first, final)
        return first == final or (
            bool(between) and not any(sets(self.own_keys[name], key) for name in between)
        )


@dataclass(frozen=True)
class Scenarios:
    """A config's scenarios, by name."""

    written: dict[str, Any]  # valid or not, so that one fault does not pass for a missing name
    valid: dict[str, Scenario]
    pending: dict[str, dict[str, str]]  # as in Project
    family: Family


def read_scenarios(
    written: dict[str, Any], optima: dict[str, Chosen | None], problems: Problems
) -> Scenarios:
    """Resolve and check each scenario. A fault that it inherits is noted only for its parent.

    An optimum that has a fault of its own is None.
    """
    own_keys, parents = _keys_and_parents(written, optima, problems)
    chosen = {AS_A_SOURCE + name: one for name, one in optima.items() if one}
    parents |= {name: one.final for name, one in chosen.items()}
    everyone: dict[str, Any] = own_keys | {name: {} for name in chosen}
    lineages = {name: _lineage(name, parents, everyone, problems) for name in own_keys}
    family = Family(everyone, lineages)
    valid, pending, faults = {}, {}, dict[str, list[str]]()
    for name, lineage in lineages.items():
        inherited = Resolved()
        for ancestor in reversed(lineage[1:]):
            inherited = inherited.extended(ancestor, everyone[ancestor])
            if ancestor in chosen:
                with problems.noting(f"scenarios.{name}.extends"):
                    inherited = _at_the_optimum(inherited, chosen[ancestor], family)
        problems.add(f"scenarios.{name}", *inherited.overruled(own_keys[name]))
        resolved = inherited.extended(name, own_keys[name])
        if resolved.pending:
            pending[name] = resolved.pending
        try:
            # The path "@" stands for any name, so that a parent's faults and a child's compare.
            scenario = checked_scenario(resolved.sections, "@", not resolved.pending)
            check_calibration(scenario, "@")
            valid[name] = scenario
        except ConfigError as error:
            lines = [line.removeprefix("@") for line in str(error).splitlines()]
            # What seems missing may be in the parent that could not be found.
            faults[name] = [line for line in lines if lineage or "is missing" not in line]
    for name, lines in faults.items():
        of_the_parent = faults.get(parents.get(name, ""), []) if lineages[name] else []
        problems.add(f"scenarios.{name}", *(line for line in lines if line not in of_the_parent))
    return Scenarios(written, dict(sorted(valid.items())), pending, family)


def _at_the_optimum(final: Resolved, chosen: Chosen, family: Family) -> Resolved:
    """The final scenario of an optimum's subject, waiting for the values that it chooses."""
    plain, line = under("", chosen.values), family.after(chosen.first, chosen.final)
    values = {k: plain[k] for k in plain if family.hands_down(k, chosen.first, chosen.final)}
    values |= under(TO, chosen.values)
    for key, source in final.pending.items() if plain and line else ():
        is_calibrated = key in parameters_in(family.own_keys[source].get("calibrate"))
        if source in (chosen.first, *line) and not is_calibrated:
            raise ValueError(
                f"{chosen.final} inherits {key} from the budget of {source}, which moves with the "
                f"keys that the optimum chooses; give {chosen.final} a value for it"
            )
    pending = final.pending | dict.fromkeys(values, final.name)
    return replace(final, sections=with_values(final.sections, values), pending=pending)


def _parent_named(
    parent: object, child: str, scenarios: Iterable[str], optima: Iterable[str]
) -> str:
    """A scenario, or else an optimum. A scenario may extend the optimum that has its own name."""
    names = {name: AS_A_SOURCE + name for name in optima}
    names |= {name: name for name in scenarios if name != child or name not in names}
    return names[find_name(parent, names)]


def _keys_and_parents(
    written: dict[str, Any], optima: Iterable[str], problems: Problems
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the keys that each scenario gives itself, and the parent of each that has one."""
    own_keys, parents = {}, {}
    for name, entry in written.items():
        with problems.noting(f"scenarios.{name}"):
            entry = {} if entry is BLANK or entry is None else entry
            if not isinstance(entry, dict):
                raise ValueError(f"{shown(entry)} is not a section; write it as {{key: value}}")
            keys = tidied(entry)
            parent = keys.pop("extends", None)
            keys.pop("origin", None)  # a scenario from load_scenario may be pasted in whole
            own_keys[name] = keys
            if parent is not None and parent is not BLANK:
                parents[name] = ""  # a broken link, unless the next line succeeds
                with problems.noting(f"scenarios.{name}.extends"):
                    parents[name] = _parent_named(parent, name, written, optima)
    return own_keys, parents


def _lineage(
    name: str, parents: dict[str, str], readable: dict[str, Any], problems: Problems
) -> list[str]:
    """Return the scenario, its parent, and so on up; or nothing, if that chain is broken."""
    chain, oldest = {name: None}, name  # a dict keeps its order, and is quick to search
    while (parent := parents.get(oldest)) is not None:
        if parent in chain:
            scenarios = (one for one in chain if not one.startswith(AS_A_SOURCE))
            if parent == name == min(scenarios):  # so that each cycle is noted once
                cycle = " → ".join([*chain, name])
                problems.add(f"scenarios.{name}", f".extends: is a cycle: {cycle}")
            return []
        chain[parent], oldest = None, parent
    return list(chain) if all(ancestor in readable for ancestor in chain) else []
