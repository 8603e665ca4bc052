"""A steady state as users get it, with all its warnings: on one grid, or beside its limits."""

from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Numerics
from simpol.equilibrium.solution import Equilibrium
from simpol.households.one_asset.domain import choose_grid, wealth_nodes
from simpol.households.statistics import Measured
from simpol.model.markets import Market
from simpol.studies.steady.accuracy import Accuracy, OwnStatistics, measured_on, with_points
from simpol.studies.steady.resolution import on_enough_points
from simpol.studies.steady.solution import economy_warnings, settings_warnings, solve_from_pilot


class Configured(NamedTuple):
    """The statistics on the grid that `solve` would use, and the warnings that it would give."""

    statistics: Measured
    warnings: list[str]


def solve_as_configured(market: Market, numerics: Numerics) -> tuple[Equilibrium, list[str]]:
    """The solution on the configured or chosen points, and a warning if they are too few."""
    wealth, pilot = choose_grid(market, numerics)
    first_try = solve_from_pilot(wealth, market, numerics, pilot)
    return on_enough_points(first_try, market, numerics, pilot)


def solve_and_check(market: Market, numerics: Numerics) -> tuple[Equilibrium, list[str]]:
    """The solution on one grid, and what a user should hear before trusting it."""
    numerics, shortfall = with_points(market, numerics)
    solution, coarseness = solve_as_configured(market, numerics)
    warnings = economy_warnings(solution, market, numerics) + settings_warnings(solution, numerics)
    return solution, warnings + (shortfall or coarseness)


def as_configured(
    accuracy: Accuracy, market: Market, numerics: Numerics, own: OwnStatistics | None = None
) -> Configured:
    """What one grid gives, to set beside these limits. It is usually one of their three."""
    grid, pilot = numerics.grid, accuracy.pilot
    points = accuracy.points[-1] if grid.tolerance else grid.points
    wealth = wealth_nodes(market, grid, accuracy.configured_a_max, points, pilot)
    known = accuracy.solutions if accuracy.numerics == numerics else []
    same = (one for one in known if np.array_equal(one.wealth, wealth))
    solution = next(same, None) or solve_from_pilot(wealth, market, numerics, pilot)
    if numerics.chooses_points:
        solution, _ = on_enough_points(solution, market, numerics, pilot, known)

    pairs = zip(accuracy.solutions, accuracy.measured, strict=True)
    statistics = next((measured for one, measured in pairs if one is solution), None)
    warnings = economy_warnings(solution, market, numerics) + settings_warnings(solution, numerics)
    return Configured(statistics or measured_on(solution, market, own), warnings)
