"""Read the sections that study a scenario: transitions, cycles, and the paper's checks."""

import re
from typing import Any

from simpol.config.dynamics import Cycle, EstimatedCycle, Transition
from simpol.config.fields import BLANK, S, validated
from simpol.load.entries import Problems, find_name
from simpol.load.scenarios import Scenarios
from simpol.paper.cases import is_papers_model, merton_cases
from simpol.studies.dynamics.movable import problems_of_a_cycle
from simpol.studies.dynamics.validity import problems_of_a_transition


def read_transitions(
    written: dict[str, Any], scenarios: Scenarios, problems: Problems
) -> dict[str, Transition]:
    """Return the transitions, having checked that a path can join the two ends of each."""
    transitions = studies_of(Transition, "transitions", written, scenarios, problems)
    for name, transition in list(transitions.items()):
        first, final = (scenarios.valid[end] for end in transition.ends)
        inherited = {key for end in transition.ends for key in scenarios.pending.get(end, ())}
        faults = list(problems_of_a_transition(first, final, transition, inherited))
        problems.add(f"transitions.{name}", *faults)
        if faults:
            del transitions[name]
        if (stem := re.sub(r"(?i)\.(nc|csv)$", "", name)) != name:
            problems.add(f"transitions.{name}", f": is a file's name; call it {stem}")
    return transitions


def read_cycles(
    written: dict[str, Any], scenarios: Scenarios, problems: Problems
) -> dict[str, Cycle]:
    """Return the cycles, having checked their shocks against their scenarios."""
    estimated = {
        k: one for k, one in written.items() if isinstance(one, dict) and "estimate" in one
    }
    others = {name: entry for name, entry in written.items() if name not in estimated}
    cycles = studies_of(Cycle, "cycles", others, scenarios, problems)
    cycles |= studies_of(EstimatedCycle, "cycles", estimated, scenarios, problems)
    for name, cycle in list(cycles.items()):
        faults = problems_of_a_cycle(scenarios.valid[cycle.scenario], cycle)
        problems.add(f"cycles.{name}", *faults)
        if faults:
            del cycles[name]
    return dict(sorted(cycles.items()))


def papers_scenario(section: str, entry: object, scenarios: Scenarios, problems: Problems) -> str:
    """Return the scenario that ``merton`` or ``paper`` names, which must be the paper's model."""
    name = _scenario_named(section, entry, "scenario", scenarios, problems)
    if scenario := scenarios.valid.get(name):
        with problems.noting(f"{section}.scenario"):
            if not is_papers_model(scenario):
                raise ValueError(
                    f"{name!r} must be the paper's model: one income, no market, r below rho, "
                    f"and nothing added; name another scenario, or remove the {section} section"
                )
            if scenario.calibrate or name in scenarios.pending:
                raise ValueError(f"{name!r} is calibrated; name a scenario that gives its values")
            if section == "paper" and scenario.skipped_checks:
                raise ValueError(
                    f"{name!r} skips {scenario.skipped_checks[0]}, by which one of the paper's "
                    "claims is judged; turn it on"
                )
            merton_cases(scenario)  # refuses an economy that has no closed forms
    return name


def studies_of(
    kind: type[S], section: str, written: dict[str, Any], scenarios: Scenarios, problems: Problems
) -> dict[str, S]:
    """Return the entries of a section that are valid and have valid scenarios.

    The names of those scenarios are spelt as they are defined. Faults are noted in ``problems``.
    """
    studies = {}
    for name, entry in sorted(written.items()):
        path = f"{section}.{name}"
        references = {"scenario": _scenario_named(path, entry, "scenario", scenarios, problems)}
        with problems.noting():
            study = validated(kind, {} if entry is BLANK else entry, path)
            if getattr(study, "to", None):
                references["to"] = _scenario_named(path, entry, "to", scenarios, problems)
            if all(scenario in scenarios.valid for scenario in references.values()):
                studies[name] = study.model_copy(update=references)
    return studies


def _scenario_named(
    path: str, entry: object, key: str, scenarios: Scenarios, problems: Problems
) -> str:
    """Return the scenario under an entry's key. Its schema reports a missing or malformed name."""
    keys = entry if isinstance(entry, dict) else {}
    name = next((value for written, value in keys.items() if written.lower() == key), None)
    with problems.noting(f"{path}.{key}"):
        if isinstance(name, str):
            return find_name(name, scenarios.written)
    return ""
