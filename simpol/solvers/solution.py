"""A whole economy, as configured: choose the domain, find the prices, and say what is doubtful."""

from contextlib import suppress

from simpol.config.scenario import Numerics, Solver
from simpol.errors import NotConverged
from simpol.model.market import Market
from simpol.model.problem import Problem
from simpol.numerics.grid import Array, nodes
from simpol.solvers.domain import ROUGHLY, choose_grid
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
    for halvings in range(14, 0, -2):
        points = wealth.size // 2**halvings
        if pilot and points > 2 * pilot.state.wealth.size:
            coarse = nodes(wealth[0], wealth[-1], points, numerics.grid.power)
            with suppress(NotConverged):
                pilot = equilibrium_on(
                    coarse, market, numerics.with_default_solver(), pilot, ROUGHLY
                )
    return equilibrium_on(wealth, market, numerics, pilot)


def statistics_of(found: Equilibrium, market: Market) -> Measured:
    """Every statistic of a solution."""
    return measure_all(Population(found.state.distribution), market.outcomes(found.prices))


def solution_warnings(state: SteadyState, numerics: Numerics) -> list[str]:
    """Everything a user should hear before trusting this solution."""
    found = boundary_warnings(state.problem, numerics.solver)
    found += distribution_warnings(state.distribution)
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
    return []
