"""Solve the household's problem, or take the solution that cleared the market."""

from simpol.artifacts.household import hjb_in, hjb_variables
from simpol.artifacts.variables import grid_coordinates
from simpol.households.one_asset.cautions import boundary_warnings
from simpol.model.markets import market_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import numerics_of, read, save, scenario_of
from simpol.studies.steady.configured import solve_as_configured
from simpol.studies.steady.solution import economy_warnings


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
