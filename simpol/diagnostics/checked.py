"""One solution with all its warnings, for `solve` and for a point of a sweep."""

from simpol.config.scenario import Numerics
from simpol.diagnostics.accuracy import with_points
from simpol.diagnostics.resolution import coarseness_warnings
from simpol.model.market import Market
from simpol.solvers.equilibrium import Equilibrium
from simpol.solvers.solution import solution_warnings, solve_economy


def solve_and_check(market: Market, numerics: Numerics) -> tuple[Equilibrium, list[str]]:
    """The solution on the configured grid, and what a user should hear before trusting it."""
    numerics, shortfall = with_points(market, numerics)
    found = solve_economy(market, numerics)
    doubts = shortfall or coarseness_warnings(found, market, numerics)
    return found, solution_warnings(found, market, numerics) + doubts
