"""Solve the household's problem, at the market's prices if there is a market."""

from simpol.artifacts.exchange import read, save, scenario_of
from simpol.artifacts.household import policy_variables, value_variables
from simpol.artifacts.variables import grid_coordinates
from simpol.model.market import household_at
from simpol.pipeline.job import Task
from simpol.solvers.hjb import solve_hjb
from simpol.solvers.solution import choose_grid, model_doubts


def run(task: Task) -> None:
    scenario = scenario_of(task)
    if scenario.market:
        market = read(task, "equilibrium")
        household, wealth = (
            household_at(scenario, float(market["r"])),
            market["wealth"].values.copy(),
        )
    else:
        household, wealth = household_at(scenario), choose_grid(scenario)[0]
    solved = solve_hjb(household, wealth, scenario)
    variables = value_variables(solved.policy, solved.value, solved.trace)
    variables |= policy_variables(solved.policy)
    coordinates = grid_coordinates(household, wealth)
    save(task, variables, coordinates, model_doubts(scenario), a_max=wealth[-1])
