"""Solve the points of a sweep, one after another, exactly as each would be solved alone."""

from typing import Any, TypedDict

from simpol.errors import SimpolError
from simpol.households.statistics import statistics_of
from simpol.model.model import model_of
from simpol.studies.calibration.answer import calibrate
from simpol.studies.steady.accuracy import refine_scenario
from simpol.studies.steady.configured import as_configured, solve_and_check
from simpol.studies.validity import checked_scenario


class Point(TypedDict):
    """The statistics of one point, as plain data."""

    values: dict[str, float]  # empty if the point failed
    errors: dict[str, float]
    reason: str  # why it failed, or why some statistics are undefined
    warnings: str


def solve_point(sections: dict[str, Any], refine: bool) -> Point:
    """Solve one point. If it is ill-posed or fails, it is marked so, and nothing is raised."""
    try:
        scenario = checked_scenario(sections)
        calibrated = calibrate(scenario) if scenario.calibrate else None
        scenario = calibrated.scenario if calibrated else scenario
        model, numerics = model_of(scenario), scenario.numerics
        if refine:
            refined = refine_scenario(scenario)
            values, errors, undefined = refined.values, refined.errors, refined.undefined
            warnings = as_configured(refined).warnings + refined.shortfall
        else:
            solution, warnings = solve_and_check(model, numerics)
            measured = statistics_of(solution.people, model)
            values, errors, undefined = measured.values, {}, measured.undefined
    except (SimpolError, ArithmeticError, ValueError) as error:
        return Point(values={}, errors={}, reason="; ".join(str(error).splitlines()), warnings="")
    if calibrated:
        values, errors = values | calibrated.values, errors | calibrated.errors
        warnings = list(dict.fromkeys(calibrated.warnings + warnings))
    reason = "; ".join(dict.fromkeys(undefined.values()))
    return Point(values=values, errors=errors, reason=reason, warnings="; ".join(warnings))
