"""Solve the household's problem, or take the solution that cleared the market."""

from simpol.artifacts.household import hjb_in, hjb_variables
from simpol.artifacts.variables import grid_coordinates
from simpol.diagnostics.checked import solve_as_configured
from simpol.model.market import market_of
from simpol.pipeline.job import Task
from simpol.solvers.cautions import boundary_warnings
from simpol.solvers.solution import economy_warnings
from simpol.stages.exchange import numerics_of, read, save, scenario_of


def run(task: Task) -> None:
    scenario = scenario_of(task)
    market = market_of(scenario)
    if market.unknowns:
        equilibrium = read(task, "equilibrium")
        solutions, prices = hjb_in(equilibrium)
        warnings = equilibrium.attrs["warnings"].splitlines()
    else:
        numerics = numerics_of(task)
        solution, coarseness = solve_as_configured(market, numerics)
        solutions, prices = [state.hjb for state in solution.states], solution.prices
        warnings = economy_warnings(solution, market, numerics)
        if market.is_unbounded:  # it has no statistics, by which `accuracy` would judge the grid
            warnings += coarseness
    problem = solutions[0].policy.problem
    variables = hjb_variables(solutions, market, prices)
    warnings += boundary_warnings(problem, scenario.solver)
    coordinates = grid_coordinates(market, problem.wealth)
    save(task, variables, coordinates, warnings, a_max=problem.wealth[-1])
