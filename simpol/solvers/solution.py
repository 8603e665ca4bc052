"""A whole economy, as configured: choose the domain, find the prices, and say what is doubtful."""

from contextlib import suppress

from simpol.config.scenario import Numerics, Solver
from simpol.errors import NotConverged
from simpol.model.market import Market
from simpol.model.problem import Problem
from simpol.numerics.grid import Array
from simpol.solvers.domain import ROUGHLY, choose_grid, wealth_nodes
from simpol.solvers.equilibrium import Equilibrium, equilibrium_on
from simpol.solvers.fpk import distribution_warnings
from simpol.solvers.population import Population
from simpol.solvers.regularity import regularity
from simpol.solvers.statistics import Measured, measure_all
from simpol.solvers.steady_state import SteadyState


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
        if near and points > 2 * near.state.wealth.size:
            coarse = wealth_nodes(market, numerics.grid, wealth[-1], points, pilot)
            with suppress(NotConverged):
                near = equilibrium_on(coarse, market, numerics.with_default_solver(), near, ROUGHLY)
    return equilibrium_on(wealth, market, numerics, near)


def statistics_of(found: Equilibrium, market: Market) -> Measured:
    """Every statistic of a solution."""
    return measure_all(Population(found.state.distribution), market.outcomes(found.prices))


def solution_warnings(state: SteadyState, numerics: Numerics) -> list[str]:
    """Everything a user should hear before trusting this solution."""
    found = boundary_warnings(state.problem, numerics.solver)
    found += distribution_warnings(state.distribution, numerics.grid)
    if numerics.postprocess.when != "never":
        found += regularity(state.hjb.policy, state.distribution.policy, numerics).warnings
    return found


def boundary_warnings(problem: Problem, solver: Solver) -> list[str]:
    """What is wrong with the condition at the borrowing limit, if anything."""
    if solver.boundary == "reflecting" and not problem.has_atom:
        return [
            "solver.boundary: reflecting makes wealth free at the limit, so the policy has no "
            "limit as the grid is refined; remove the key"
        ]
    if problem.has_noise and len(problem.cash_flow) > 1:
        return [
            "with sigma > 0 and income risk, the boundary distorts consumption and the MPC near "
            "the borrowing limit: there every income consumes as the lowest does, and reflection "
            "absorbs part of a windfall; for MPCs, set economy.sigma to 0"
        ]
    return []
