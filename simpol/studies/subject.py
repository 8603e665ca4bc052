"""The single numbers of a scenario, a transition or a cycle, with some of its keys changed.

A change gives just what the user would get by typing it into the config. So the scenarios that
extend the first one follow it, and the values that they inherit from its results are found again.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from simpol.bars.richardson import WithBars
from simpol.config.dotted import value_at, with_values
from simpol.config.dynamics import Cycle, Transition
from simpol.config.fields import validated
from simpol.config.origin import SAMPLING, SHIFTS
from simpol.config.own import statistic_as_defined
from simpol.config.scenario import Scenario
from simpol.config.study_keys import TARGETS, TO, under, with_moves_changed
from simpol.config.sweep import changed
from simpol.households.statistics import statistics_of
from simpol.model.model import model_of
from simpol.model.outcomes import name_as_a_statistic
from simpol.progress import Progress
from simpol.studies.calibration.answer import calibrate
from simpol.studies.dynamics.cycle import solve_cycle
from simpol.studies.dynamics.long_run import long_run_welfare
from simpol.studies.dynamics.results import numbers_of_a_path
from simpol.studies.dynamics.transition import (
    rough_numbers,
    solve_transition,
    steady_states_of,
    warnings_of_the_ends,
)
from simpol.studies.steady.accuracy import refine_scenario
from simpol.studies.steady.configured import as_configured, solve_and_check
from simpol.studies.steady.extrapolated import Accuracy
from simpol.studies.validity import checked_scenario

Change = Mapping[str, Any]  # by the keys of config/study_keys


class Numbers(NamedTuple):
    """The single numbers of one solved subject, by name, with their bars and its warnings."""

    values: dict[str, float]
    errors: dict[str, float]
    undefined: dict[str, str]  # the reason for each NaN
    warnings: list[str]

    def with_more(self, more: Mapping[str, WithBars]) -> "Numbers":
        """Return these numbers with more added after them."""
        values = self.values | {name: float(one.value) for name, one in more.items()}
        errors = self.errors | {name: float(one.error) for name, one in more.items()}
        return self._replace(values=values, errors=errors)


class _Economy:
    """One scenario, at the values that meet any targets that it has."""

    def __init__(self, text: str) -> None:
        self.sections = json.loads(text)
        self.scenario = checked_scenario(with_values(self.sections, {SAMPLING: None}))
        self.calibration = calibrate(self.scenario) if self.scenario.calibrate else None
        if self.calibration:
            # A sweep or an optimum reports no standard errors, and so does not pay for them.
            self.scenario = self.calibration.scenario.but(origin={"sampling": {}})
            values = self.calibration.values | {SHIFTS: self.scenario.origin.shifts}
            self.sections = with_values(self.sections, values)
            del self.sections["calibrate"]

    @cached_property
    def accuracy(self) -> Accuracy:
        return refine_scenario(self.scenario)

    def handed_down(self, key: str, sections: Mapping[str, Any]) -> Mapping[str, Any]:
        """An heir's sections, with the value that is found here for one of its keys."""
        if self.calibration and key in self.calibration.values:
            value, shifts = self.calibration.values[key], list(self.scenario.origin.shifts)
        elif key in self.scenario.keys_found:
            value, error, *_ = self.accuracy.estimates[name_as_a_statistic(key)]
            shifts = [{key: (value, value + error)}]
        else:
            return sections
        earlier = value_at(sections, SHIFTS) or ()
        return with_values(sections, {key: value, SHIFTS: [*earlier, *shifts]})


@dataclass
class SubjectSolver:
    """The solver of one subject, whose settings are laid out as in ``config/subject``."""

    settings: Mapping[str, Any]
    progress: Progress = field(default_factory=Progress)

    def __post_init__(self) -> None:
        self._economy = lru_cache(maxsize=4)(_Economy)  # the first is often the same throughout

    def numbers(self, change: Change, refine: bool = True, with_a_path: bool = True) -> Numbers:
        """Return the subject's numbers and any calibrated keys, after this change to its keys.

        A transition's numbers are the statistics of its final steady state, its welfare and its
        outcomes. Without its path, they are only those that compare the two steady states. Raises
        SimpolError if the subject cannot be solved.
        """
        line = self._line(change)
        if "cycle" in self.settings:
            numbers = self._of_a_cycle(line[0].scenario, change)
        elif "transition" not in self.settings:
            numbers = _of_a_steady_state(line[0], refine)
        elif with_a_path:
            numbers = self._of_a_transition(line[0], line[-1], change)
        else:
            numbers = _of_the_long_run(line[0], line[-1], self._transition(change).tolerance)
        return _with_calibrated_keys(numbers, line)

    def best_numbers(
        self, change: Change, search: Callable[["SubjectSolver", Change], Numbers]
    ) -> Numbers:
        """Return the numbers that a search finds after this change, and any calibrated keys.

        The targets are met once, before the search, which then holds the values that meet them.
        """
        line, heirs = self._line(change), self.settings.get("heirs", [])
        settings = {**self.settings, "base": line[0].sections}
        if heirs:
            between = zip(heirs[:-1], line[1:-1], strict=True)
            settings["between"] = {heir["name"]: economy.sections for heir, economy in between}
            settings["to"] = line[-1].sections
        held = {key: value for key, value in change.items() if not key.startswith(TARGETS)}
        return _with_calibrated_keys(search(SubjectSolver(settings, self.progress), held), line)

    def rough_numbers(self, change: Change) -> Numbers:
        """Return a transition's numbers after this change, on its coarsest level, with no bars."""
        line = self._line(change)
        first, final = line[0].scenario, line[-1].scenario
        values, undefined = rough_numbers(first, final, self._transition(change))
        return Numbers(values, dict.fromkeys(values, 0.0), undefined, [])

    def _line(self, change: Change) -> list[_Economy]:
        """The first economy, then each heir, of which the last is the final one."""
        settings, plain, of_the_final = self.settings, under("", change), under(TO, change)
        sections = changed(settings["base"], plain, settings["implied"])
        for name, value in under(TARGETS, change).items():
            targets = sections["calibrate"]["targets"]
            name = statistic_as_defined(name, targets)
            sections["calibrate"]["targets"] = targets | {name: targets[name] | {"value": value}}
        line = [self._economy(json.dumps(sections))]
        heirs = settings.get("heirs", [])
        for heir in heirs:
            inherited = settings["to"] if heir is heirs[-1] else settings["between"][heir["name"]]
            for key, source in heir["inherits"].items():
                inherited = line[source].handed_down(key, inherited)
            own = {key: plain[key] for key in heir["follows"] if key in plain}
            own |= of_the_final if heir is heirs[-1] else {}
            line.append(self._economy(json.dumps(changed(inherited, own, heir["implied"]))))
        if of_the_final and not heirs:
            copy = changed(line[0].sections, of_the_final, settings["implied"])
            line.append(self._economy(json.dumps(copy)))
        return line

    def _transition(self, change: Change) -> Transition:
        keys = with_moves_changed(self.settings["transition"], change)
        return validated(Transition, {"scenario": "base", **keys})

    def _of_a_transition(self, first: _Economy, final: _Economy, change: Change) -> Numbers:
        path = solve_transition(
            *(first.scenario, final.scenario, self._transition(change), self.progress),
            by_group=False,
            refined=lambda scenario: (first if scenario is first.scenario else final).accuracy,
        )
        numbers = dict(zip(path.names, map(WithBars, *path.after), strict=True)) | path.numbers
        undefined = {name: why for name, why in path.undefined.items() if name in numbers}
        for name, (value, error, *_) in final.accuracy.estimates.items():
            numbers.setdefault(name, WithBars(np.array(value), np.array(error)))
        undefined = final.accuracy.undefined | undefined
        return Numbers({}, {}, undefined, path.failures + path.warnings).with_more(numbers)

    def _of_a_cycle(self, scenario: Scenario, change: Change) -> Numbers:
        keys = with_moves_changed(self.settings["cycle"], change)
        section = validated(Cycle, {"scenario": "base", **keys})
        cycle = solve_cycle(scenario, section, self.progress, with_parts=False)
        failures = [one.failure for one in cycle.checks if not one.passed]
        return Numbers({}, {}, cycle.undefined, failures + cycle.warnings).with_more(cycle.numbers)


def _with_calibrated_keys(numbers: Numbers, line: list[_Economy]) -> Numbers:
    values, errors, warnings = dict(numbers.values), dict(numbers.errors), list(numbers.warnings)
    for prefix, economy in {TO: line[-1], "": line[0]}.items():
        if (calibration := economy.calibration) and (not prefix or len(line) > 1):
            values |= {prefix + key: value for key, value in calibration.values.items()}
            errors |= {prefix + key: error for key, error in calibration.errors.items()}
            warnings[:0] = calibration.warnings
    return Numbers(values, errors, numbers.undefined, list(dict.fromkeys(warnings)))


def _of_a_steady_state(economy: _Economy, refine: bool) -> Numbers:
    if refine:
        accuracy = economy.accuracy
        warnings = as_configured(accuracy).warnings + accuracy.shortfall
        return Numbers(accuracy.values, accuracy.errors, accuracy.undefined, warnings)
    model = model_of(economy.scenario)
    solution, warnings = solve_and_check(model, economy.scenario.numerics)
    measured = statistics_of(solution.people, model)
    return Numbers(measured.values, {}, measured.undefined, warnings)


def _of_the_long_run(first: _Economy, final: _Economy, tolerance: float | None) -> Numbers:
    def refined(scenario: Scenario) -> Accuracy:
        return (first if scenario is first.scenario else final).accuracy

    ends = steady_states_of(first.scenario, final.scenario, refined)
    results, undefined = long_run_welfare(first.scenario, final.scenario, ends, tolerance)
    offered = numbers_of_a_path(final.scenario)
    numbers = Numbers(
        ends[1].values, ends[1].errors, ends[1].undefined | undefined, warnings_of_the_ends(ends)
    )
    return numbers.with_more({name: one for name, one in results.items() if name in offered})
