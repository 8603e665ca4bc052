"""How the numerical errors of calibrated and inherited values reach every later result.

Each independent source of error in those values θ is a shift dθ, from the values found to the end
of that source's bar. To first order it moves a result S by S′(θ)·dθ, so the bar on S gains

    Σ |S′(θ)·dθ|,      summed over the shifts.

Each term takes one more solve, on a coarse grid whose nodes stay where they are. A shift is often
so small that the solver's tolerances would hide its effect, so it is magnified first.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simpol.config.dotted import value_at, with_values
from simpol.config.origin import Shift, values_after
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.errors import NotConverged, SimpolError
from simpol.studies.validity import checked_scenario

VISIBLE = 1e-3  # the relative change in a value to which a smaller shift is magnified
LEAST_SIZE = 1e-3  # a value that is nearer to zero is counted as this large
Results = dict[str, Any]  # numbers or arrays, by name


@dataclass(frozen=True)
class Nearby:
    """Some results, as a function of the values that were found for their scenarios.

    ``results_of`` takes the scenarios as its arguments. If some found values are no keys of those,
    as an estimated shock's are not, it takes these ``others`` as one more.
    """

    scenarios: Sequence[Scenario]
    results_of: Callable[..., Results]
    others: Mapping[str, float] = field(default_factory=dict)

    def at_the_values(self) -> Results:
        """The results with nothing shifted."""
        return self.results_of(*self.scenarios, *filter(None, [self.others]))

    def after(self, shifts: Sequence[Shift], times: float) -> Results:
        """The results once each scenario has taken this multiple of its own shift."""
        pairs = zip(self.scenarios, shifts, strict=True)
        shifted = [_shifted(scenario, shift, times) for scenario, shift in pairs]
        others = {**self.others, **values_after(shifts[0], self.others.get, times)}
        return self.results_of(*shifted, *filter(None, [others]))

    def feels(self, shifts: Sequence[Shift]) -> bool:
        """Whether any of these shifts, one for each scenario, still moves a value."""
        pairs = zip(self.scenarios, shifts, strict=True)
        moves_a_key = any(values_after(shift, _values_in(scenario)) for scenario, shift in pairs)
        return moves_a_key or bool(values_after(shifts[0], self.others.get))

    def either_side(
        self, shifts: Sequence[Shift], change: float, needs_both: bool = True
    ) -> list[tuple[float, Results]]:
        """Return the multiples of the shifts that make this relative change, with their results.

        A value may lie next to those with no solution. Then one side will do, or a shorter step.
        Raises NotConverged if neither side has a solution.
        """
        size, results = relative_size(shifts), []
        for step in (change, VISIBLE / 30):
            for times in (step / size, -step / size):
                try:
                    results.append((times, self.after(shifts, times)))
                except SimpolError as failure:
                    obstacle = failure
                if results and not needs_both:
                    break
            if results:
                return results
        keys = " and ".join(dict.fromkeys(key for shift in shifts for key in shift))
        raise NotConverged(
            f"the values found for {keys} are at the edge of those with a solution, so no error "
            f"bar can be given: next to them, {obstacle}"
        )


def shifts_in(scenario: Scenario) -> list[Shift]:
    """The shifts that still apply to the scenario."""
    return [shift for shift in scenario.origin.shifts if values_after(shift, _values_in(scenario))]


def carried_errors(nearby: Nearby) -> Results:
    """What to add to the bar on each result. It is empty if no value was found."""
    distinct: list[Shift] = []
    for shift in (shift for one in nearby.scenarios for shift in one.origin.shifts):
        if shift not in distinct:
            distinct.append(shift)
    for_each_scenario = ([shift] * len(nearby.scenarios) for shift in distinct)
    if not (sources := list(filter(nearby.feels, for_each_scenario))):
        return {}
    at_the_values = nearby.at_the_values()
    errors: Results = dict.fromkeys(at_the_values, 0.0)
    for shifts in sources:
        # A wide shift is taken both ways, since a result may turn inside it.
        size = relative_size(shifts)
        change = max(VISIBLE, min(size, 100 * VISIBLE))
        results = nearby.either_side(shifts, change, needs_both=size > VISIBLE)
        for name, value in at_the_values.items():
            slopes = [np.abs((one.get(name, value) - value) / times) for times, one in results]
            # A result that is undefined on this coarse grid has no slope to carry.
            errors[name] = errors[name] + np.nan_to_num(slopes, posinf=0.0).max(axis=0)
    return errors


def relative_size(shifts: Iterable[Shift]) -> float:
    """Return the largest relative change that these shifts make in any value."""
    pairs = (pair for shift in shifts for pair in shift.values())
    return max(abs(moved - found) / max(abs(found), LEAST_SIZE) for found, moved in pairs)


def _values_in(scenario: Scenario) -> Callable[[str], Any]:
    sections = scenario.settings(*MODEL_SECTIONS)
    return lambda key: value_at(sections, key)


def _shifted(scenario: Scenario, shift: Shift, times: float) -> Scenario:
    values = values_after(shift, _values_in(scenario), times)
    return checked_scenario(with_values(scenario.settings(*MODEL_SECTIONS), values))
