"""A whole economy, as configured: choose the domain, find the prices, and say what is doubtful."""

from collections.abc import Iterable
from contextlib import suppress

from simpol.config.scenario import Numerics
from simpol.equilibrium.balancing import higher_tax
from simpol.equilibrium.solution import Equilibrium, totals
from simpol.equilibrium.steady import equilibrium_on
from simpol.errors import NotConverged
from simpol.households.one_asset.cautions import boundary_warnings, distribution_warnings
from simpol.households.one_asset.domain import ROUGHLY, choose_grid, wealth_nodes
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.regularity import regularity
from simpol.households.statistics import Measured, measure, statistic_names
from simpol.model.government import incomes_of
from simpol.model.household import Prices
from simpol.model.markets import Market
from simpol.model.validity import doubtful_keys
from simpol.numerics.grid import Array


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


def economy_warnings(found: Equilibrium, market: Market, numerics: Numerics) -> list[str]:
    """What a user should hear about the economy itself, whatever is then asked of it."""
    warnings = doubtful_keys(market)
    if found.people.why_none:
        return [*warnings, found.people.why_none]
    if market.instrument:  # another tax rate may balance the budget too
        coarse = wealth_nodes(market, numerics.grid, found.wealth[-1], 121, found)
        warnings += higher_tax(found, coarse, market, numerics.with_default_solver())
    spending = market.budget(found.prices, found.totals).spending
    if market.household.government.balance == "spending" and is_a_deficit(spending, market):
        warnings.append(unfunded(f"is {spending:.2g}"))
    return warnings


def is_a_deficit(spending: float, market: Market) -> bool:
    """Whether what is left for spending is below zero by more than a grid's error."""
    return spending < -1e-5 * market.typical_income


def unfunded(what_spending_does: str) -> str:
    """The warning for spending that balances the budget by going below zero."""
    return (
        f"spending balances the budget, and {what_spending_does}, so the households get goods "
        "from nowhere; to have them pay, name another government.balance"
    )


def settings_warnings(found: Equilibrium, numerics: Numerics) -> list[str]:
    """What the configured boundary, domain and post-processing do to this solution."""
    warnings = boundary_warnings(found.people.problem, numerics.solver)
    warnings += distribution_warnings(found.people, numerics.grid)
    if numerics.postprocess.when != "never":
        (state,) = found.states
        warnings += regularity(state.hjb.policy, state.distribution.policy, numerics).warnings
    return warnings
