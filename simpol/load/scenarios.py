"""Read ``scenarios``: lay each one's keys over those of the scenario that it extends."""

from dataclasses import dataclass
from typing import Any

from simpol.config.fields import BLANK, shown
from simpol.config.inheritance import Resolved, tidied
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.load.entries import Problems, find_name
from simpol.studies.calibration.targets import check_calibration
from simpol.studies.validity import checked_scenario


@dataclass(frozen=True)
class Scenarios:
    """A config's scenarios, by name."""

    written: dict[str, Any]  # valid or not, so that one fault does not pass for a missing name
    valid: dict[str, Scenario]
    pending: dict[str, dict[str, str]]  # as in Project


def read_scenarios(written: dict[str, Any], problems: Problems) -> Scenarios:
    """Resolve and check each scenario. A fault that it inherits is noted only for its parent."""
    own_keys, parents = _keys_and_parents(written, problems)
    lineages = {name: _lineage(name, parents, own_keys, problems) for name in own_keys}
    valid, pending, faults = {}, {}, dict[str, list[str]]()
    for name, lineage in lineages.items():
        inherited = Resolved()
        for ancestor in reversed(lineage[1:]):
            inherited = inherited.extended(ancestor, own_keys[ancestor])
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
    return Scenarios(written, dict(sorted(valid.items())), pending)


def _keys_and_parents(
    written: dict[str, Any], problems: Problems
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
                    parents[name] = find_name(parent, written)
    return own_keys, parents


def _lineage(
    name: str, parents: dict[str, str], readable: dict[str, Any], problems: Problems
) -> list[str]:
    """Return the scenario, its parent, and so on up; or nothing, if that chain is broken."""
    chain, oldest = {name: None}, name  # a dict keeps its order, and is quick to search
    while (parent := parents.get(oldest)) is not None:
        if parent in chain:
            if parent == name == min(chain):  # so that each cycle is noted once
                cycle = " → ".join([*chain, name])
                problems.add(f"scenarios.{name}", f".extends: is a cycle: {cycle}")
            return []
        chain[parent], oldest = None, parent
    return list(chain) if all(ancestor in readable for ancestor in chain) else []
