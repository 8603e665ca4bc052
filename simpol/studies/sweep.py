"""Solve the points of a sweep, one after another, exactly as each would be solved alone."""

from typing import TypedDict

from simpol.errors import SimpolError
from simpol.studies.optima.answer import find_optimum
from simpol.studies.subject import Change, SubjectSolver


class Point(TypedDict):
    """The numbers of one point, as plain data."""

    values: dict[str, float]  # empty if the point failed
    errors: dict[str, float]
    reason: str  # why it failed, or why some statistics are undefined
    warnings: str


def solve_point(solver: SubjectSolver, change: Change, refine: bool) -> Point:
    """Solve one point. If it is ill-posed or fails, it is marked so, and nothing is raised."""
    try:
        if "optimum" in solver.settings:
            numbers = solver.best_numbers(change, lambda *held: find_optimum(*held).as_numbers())
        else:
            numbers = solver.numbers(change, refine)
    except (SimpolError, ArithmeticError, ValueError) as error:
        return Point(values={}, errors={}, reason="; ".join(str(error).splitlines()), warnings="")
    reason = "; ".join(dict.fromkeys(numbers.undefined.values()))
    warnings = "; ".join(numbers.warnings)
    return Point(values=numbers.values, errors=numbers.errors, reason=reason, warnings=warnings)
