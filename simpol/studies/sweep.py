"""Solve the points of a sweep, one after another, exactly as each would be solved alone."""

from typing import Any, TypedDict

from simpol.errors import SimpolError
from simpol.model.markets import market_of
from simpol.model.validity import checked_scenario
from simpol.studies.calibration.answer import calibrate
from simpol.studies.steady.accuracy import refine_scenario
from simpol.studies.steady.configured import as_configured, solve_and_check
from simpol.studies.steady.solution import statistics_of


class Point(TypedDict):
    values: dict[str, float]  # empty if the point failed
    errors: dict[str, float]
    reason: str  # why it failed, or why some statistics are undefined
    warnings: str


def solve_point(sections: dict[str, Any], refine: bool) -> Point:
    """A point that is ill-posed or fails is marked, and raises nothing."""
    try:
        scenario = checked_scenario(sections)
        calibrated = calibrate(scenario) if scenario.calibrate else None
        scenario = calibrated.scenario if calibrated else scenario
        market, numerics = market_of(scenario), scenario.numerics
        if refine:
            refined = refine_scenario(scenario)
            values = {name: one.limit for name, one in refined.estimates.items()}
            errors = {name: one.error for name, one in refined.estimates.items()}
            undefined = refined.undefined
            warnings = as_configured(refined, market, numerics).warnings + refined.shortfall
        else:
            found, warnings = solve_and_check(market, numerics)
            measured = statistics_of(found.people, market, found.prices)
            values, errors, undefined = measured.values, {}, measured.undefined
    except (SimpolError, ArithmeticError, ValueError) as error:
        return Point(values={}, errors={}, reason="; ".join(str(error).splitlines()), warnings="")
    if calibrated:
        values, errors = values | calibrated.values, errors | calibrated.errors
        warnings = list(dict.fromkeys(calibrated.warnings + warnings))
    reason = "; ".join(dict.fromkeys(undefined.values()))
    return Point(values=values, errors=errors, reason=reason, warnings="; ".join(warnings))
