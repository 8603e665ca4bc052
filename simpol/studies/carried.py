"""How the errors of calibrated and inherited values reach every later result.

Each independent source of error in those values θ is a shift dθ, from the values found to the end
of that source's bar. To first order it moves a result S by S′(θ)·dθ, so the bar on S gains

    Σ |S′(θ)·dθ|,      summed over the shifts.

Each term takes one more solve, on a coarse grid whose nodes stay where they are. A shift is often
so small that the solver's tolerances would hide its effect, so it is magnified first.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from simpol.config.dotted import value_at, with_values
from simpol.config.origin import Shift
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.errors import NotConverged, SimpolError
from simpol.studies.validity import checked_scenario

VISIBLE = 1e-3  # the relative change in a value to which a smaller shift is magnified
LEAST_SIZE = 1e-3  # a value that is nearer to zero is counted as this large
Name = TypeVar("Name")


def shifts_in(scenarios: Sequence[Scenario]) -> list[Shift]:
    """The shifts that still apply to some of the scenarios. One that they share is there once."""
    shifts: list[Shift] = []
    for shift in (shift for scenario in scenarios for shift in scenario.origin.shifts):
        if shift not in shifts and any(_keys_moved(shift, one) for one in scenarios):
            shifts.append(shift)
    return shifts


def carried_errors(
    scenarios: Sequence[Scenario], results_of: Callable[..., dict[Name, Any]]
) -> dict[Name, Any]:
    """What to add to the bar on each result. It is empty if no value was found.

    ``results_of`` takes the scenarios as its arguments, and gives numbers or arrays by name.
    """
    shifts = shifts_in(scenarios)
    if not shifts:
        return {}
    at_the_values = results_of(*scenarios)
    errors: dict[Name, Any] = dict.fromkeys(at_the_values, 0.0)
    for shift in shifts:
        results = _results_after(shift, scenarios, results_of)
        for name, value in at_the_values.items():
            slopes = [np.abs((one.get(name, value) - value) / times) for times, one in results]
            # A result that is undefined on this coarse grid has no slope to carry.
            errors[name] = errors[name] + np.nan_to_num(slopes, posinf=0.0).max(axis=0)
    return errors


def _results_after(
    shift: Shift, scenarios: Sequence[Scenario], results_of: Callable[..., dict[Name, Any]]
) -> list[tuple[float, dict[Name, Any]]]:
    """Each multiple of the shift that was taken, with the results there.

    A small shift is taken one way. A wide one is taken both ways, since a result may turn inside
    it. A value may lie next to those with no solution, and then a shorter step is tried.
    """
    size = max(abs(moved - found) / max(abs(found), LEAST_SIZE) for found, moved in shift.values())
    results = []
    for change in (max(VISIBLE, min(size, 100 * VISIBLE)), VISIBLE / 30):
        for times in (change / size, -change / size):
            try:
                shifted = (_shifted(one, shift, times) for one in scenarios)
                results.append((times, results_of(*shifted)))
            except SimpolError as failure:
                obstacle = failure
            if results and size <= VISIBLE:
                break
        if results:
            return results
    raise NotConverged(
        f"the values found for {' and '.join(shift)} are at the edge of those with a solution, so "
        f"no error bar can be given: next to them, {obstacle}"
    )


def _keys_moved(shift: Shift, scenario: Scenario) -> list[str]:
    """A key that was overridden, swept or edited no longer has the error of the value found."""
    sections = scenario.settings(*MODEL_SECTIONS)
    changed = {key: found for key, (found, moved) in shift.items() if moved != found}
    return [key for key, found in changed.items() if value_at(sections, key) == found]


def _shifted(scenario: Scenario, shift: Shift, times: float) -> Scenario:
    values = {}
    for key in _keys_moved(shift, scenario):
        found, moved = shift[key]
        values[key] = found + times * (moved - found)
    return checked_scenario(with_values(scenario.settings(*MODEL_SECTIONS), values))
