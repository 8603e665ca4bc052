"""Solve the household's problem, or take the solution that cleared the market."""

from simpol.artifacts.household import hjb_in, hjb_variables
from simpol.artifacts.variables import grid_coordinates
from simpol.model.market import market_of
from simpol.pipeline.job import Task
from simpol.solvers.domain import choose_grid
from simpol.solvers.hjb import backward
from simpol.solvers.solution import boundary_warnings
from simpol.stages.exchange import numerics_of, read, save, scenario_of


def run(task: Task) -> None:
    scenario = scenario_of(task)
    if scenario.market:
        solution, prices = hjb_in(read(task, "equilibrium"))
    else:
        market, numerics = market_of(scenario), numerics_of(task)
        prices = market.prices(())
        wealth, _ = choose_grid(market, numerics)
        solution = backward(market.household.problem(prices, wealth), numerics)
    problem = solution.policy.problem
    variables, warnings = (
        hjb_variables(solution, prices),
        boundary_warnings(problem, scenario.solver),
    )
    save(task, variables, grid_coordinates(problem), warnings, a_max=problem.wealth[-1])
