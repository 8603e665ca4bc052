"""Solve the points of a sweep, one after another, exactly as each would be solved alone."""

from typing import Any, TypedDict

from simpol.config.fields import validated
from simpol.config.scenario import Scenario
from simpol.diagnostics import accuracy
from simpol.errors import SimpolError
from simpol.solvers.solution import doubts, solve_scenario
from simpol.solvers.statistics import statistics


class Point(TypedDict):
    values: dict[str, float]  # empty if the point failed
    errors: dict[str, float]
    reason: str  # why it failed, or why some statistics are undefined
    warnings: str


def solve_point(sections: dict[str, Any], refine: bool) -> Point:
    try:
        scenario = validated(Scenario, sections)
        if refine:
            refined = accuracy.refine(scenario)
            values = {name: one.limit for name, one in refined.estimates.items()}
            errors = {name: one.error for name, one in refined.estimates.items()}
            undefined, warnings = refined.undefined, refined.doubts
        else:
            state = solve_scenario(scenario).state
            found = statistics(state.distribution, scenario)
            values, errors = found.values, {}
            undefined, warnings = found.undefined, doubts(state, scenario)
    except (SimpolError, ArithmeticError, ValueError) as error:
        return Point(values={}, errors={}, reason="; ".join(str(error).splitlines()), warnings="")
    reason = "; ".join(dict.fromkeys(undefined.values()))
    return Point(values=values, errors=errors, reason=reason, warnings="; ".join(warnings))
