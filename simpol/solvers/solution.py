"""A whole economy, as configured: choose the domain, find the prices, and say what is doubtful."""

from collections.abc import Iterable
from contextlib import suppress

from simpol.config.scenario import Numerics
from simpol.errors import NotConverged
from simpol.model.accounts import incomes_of
from simpol.model.household import Prices
from simpol.model.market import Market
from simpol.model.validity import doubtful_keys
from simpol.numerics.grid import Array
from simpol.solvers.balancing import higher_tax
from simpol.solvers.cautions import boundary_warnings, distribution_warnings
from simpol.solvers.domain import ROUGHLY, choose_grid, wealth_nodes
from simpol.solvers.equilibrium import Equilibrium, totals
from simpol.solvers.population import Population
from simpol.solvers.regularity import regularity
from simpol.solvers.search import equilibrium_on
from simpol.solvers.statistics import Measured, measure, statistic_names


def solve_economy(market: Market, numerics: Numerics) -> Equilibrium:
    """The solution on the configured grid."""
    wealth, pilot = choose_grid(market, numerics)
    return solve_from_pilot(wealth, market, numerics, pilot)


def solve_from_pilot(
    wealth: Array, market: Market, numerics: Numerics, pilot: Equilibrium | None
) -> Equilibrium:
    """The rest of ``solve_economy``, once the grid is chosen."""
    if not market.unknowns:
        return equilibrium_on(wealth, market, numerics)  # from cold, for the method's own trace
    # Most of the search is done on grids 4, 16, … times coarser, where it is cheap.
    near = pilot
    for halvings in range(14, 0, -2):
        points = wealth.size // 2**halvings
        if near and points > 2 * near.wealth.size:
            coarse = wealth_nodes(market, numerics.grid, wealth[-1], points, pilot)
            with suppress(NotConverged):
                near = equilibrium_on(coarse, market, numerics.with_default_solver(), near, ROUGHLY)
    return equilibrium_on(wealth, market, numerics, near)


def statistics_of(
    people: Population, market: Market, prices: Prices, names: Iterable[str] | None = None
) -> Measured:
    """Every statistic of a solution, or those named."""
    outcomes = market.outcomes(prices, totals(people, market, prices))
    incomes = incomes_of(market.households, prices, people.wealth, people.consumption)
    return measure(names or statistic_names(market), people, outcomes, incomes)


def solution_warnings(found: Equilibrium, market: Market, numerics: Numerics) -> list[str]:
    """Everything a user should hear before trusting this solution."""
    warnings = doubtful_keys(market) + boundary_warnings(found.people.problem, numerics.solver)
    warnings += budget_warnings(found, market, numerics)
    warnings += distribution_warnings(found.people, numerics.grid)
    if numerics.postprocess.when != "never":
        (state,) = found.states
        warnings += regularity(state.hjb.policy, state.distribution.policy, numerics).warnings
    return warnings


def budget_warnings(found: Equilibrium, market: Market, numerics: Numerics) -> list[str]:
    """Whether another tax rate would balance the budget, as seen on a coarse grid."""
    if not market.instrument:
        return []
    coarse = wealth_nodes(market, numerics.grid, found.wealth[-1], 121, found)
    return higher_tax(found, coarse, market, numerics.with_default_solver())
