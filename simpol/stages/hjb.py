"""Solve the household's problem, or take the solution that cleared the market."""

from simpol.artifacts.household import hjb_in, hjb_variables
from simpol.artifacts.variables import grid_coordinates
from simpol.model.market import market_of
from simpol.model.validity import doubtful_keys
from simpol.pipeline.job import Task
from simpol.solvers.cautions import boundary_warnings
from simpol.solvers.domain import choose_grid
from simpol.solvers.hjb import backward
from simpol.stages.exchange import numerics_of, read, save, scenario_of


def run(task: Task) -> None:
    scenario = scenario_of(task)
    market = market_of(scenario)
    if market.unknowns:
        solutions, prices = hjb_in(read(task, "equilibrium"))
    else:
        numerics, prices = numerics_of(task), market.prices(())
        wealth, _ = choose_grid(market, numerics)
        solutions = [backward(one.problem(prices, wealth), numerics) for one in market.households]
    problem = solutions[0].policy.problem
    variables = hjb_variables(solutions, market, prices)
    warnings = doubtful_keys(market) + boundary_warnings(problem, scenario.solver)
    coordinates = grid_coordinates(market, problem.wealth)
    save(task, variables, coordinates, warnings, a_max=problem.wealth[-1])
