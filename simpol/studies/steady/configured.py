"""A steady state on one grid, as ``solve`` gives it and the report's first column shows it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from simpol.config.numerics import Numerics
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.one_asset.block import OneAsset, Solution
from simpol.households.one_asset.domain import ROUGHLY, choose_grid
from simpol.households.statistics import Measured
from simpol.model.model import Model
from simpol.progress import Progress
from simpol.studies.steady.accuracy import refine_model, with_points
from simpol.studies.steady.cautions import economy_warnings, settings_warnings
from simpol.studies.steady.extrapolated import Accuracy, OwnStatistics, measured_on
from simpol.studies.steady.resolution import on_enough_points


class Configured(NamedTuple):
    """The statistics on the grid that `solve` would use, and the warnings that it would give."""

    statistics: Measured
    warnings: list[str]


def solve_on(households: OneAsset, coarse: Solution | None) -> Solution:
    """The steady state on just this grid, with the help of a coarse one."""
    model, near = households.model, coarse
    # Where V is not concave, Howard's method moves a watershed by one node a step.
    if not (model.unknowns or model.household.terms_in_wealth):
        return steady_state(model, households)  # from no guess, for the method's own trace
    # Most of the search is done on grids 4, 16, … times coarser, where it is cheap.
    plain = households.with_numerics(households.numerics.with_default_solver())
    for halvings in range(14, 0, -2):
        points = households.points // 2**halvings
        if near and points > 2 * near.people.wealth.size:
            with suppress(NotConverged):
                near = steady_state(model, plain.on(points), near, ROUGHLY)
    return steady_state(model, households, near)


def solve_as_configured(model: Model, numerics: Numerics) -> tuple[Solution, list[str]]:
    """The solution on the configured or chosen points, and a warning if they are too few."""
    households, coarse = choose_grid(model, numerics)
    return on_enough_points(solve_on(households, coarse), households)


def solve_and_check(
    model: Model, numerics: Numerics, progress: Progress | None = None
) -> tuple[Solution, list[str]]:
    """The solution on one grid, and all that a user should hear before trusting it."""
    if model.given.keys.has_own_method:  # its coarser grids cost little, and show its error
        accuracy = refine_model(model, numerics, progress=progress)
        return accuracy.solutions[-1], as_configured(accuracy).warnings + accuracy.shortfall
    numerics, shortfall = with_points(model, numerics)
    solution, coarseness = solve_as_configured(model, numerics)
    warnings = economy_warnings(solution, model, numerics) + settings_warnings(solution, numerics)
    return solution, warnings + (shortfall or coarseness)


def as_configured(accuracy: Accuracy, own: OwnStatistics | None = None) -> Configured:
    """Return the statistics and warnings of the configured grid, to set beside extrapolated ones.

    That grid is often one of the three behind them, and is then not solved again.
    """
    households, coarse = accuracy.configured
    model, numerics = households.model, households.numerics
    if not isinstance(households, OneAsset):  # then it is the finest of the three
        warnings = economy_warnings(accuracy.solutions[-1], model, numerics)
        return Configured(accuracy.measured[-1], warnings)
    if numerics.grid.tolerance:
        households = households.on(accuracy.points[-1])
    has_their_method = numerics.has_method_of(accuracy.households.numerics)
    known = accuracy.solutions if has_their_method else []
    same = (one for one in known if np.array_equal(one.people.wealth, households.wealth))
    solution = next(same, None) or solve_on(households, coarse)
    if numerics.chooses_points:
        solution, _ = on_enough_points(solution, households, known)

    pairs = zip(accuracy.solutions, accuracy.measured, strict=True)
    statistics = next((measured for one, measured in pairs if one is solution), None)
    warnings = economy_warnings(solution, model, numerics) + settings_warnings(solution, numerics)
    return Configured(statistics or measured_on(solution.people, model, own), warnings)
