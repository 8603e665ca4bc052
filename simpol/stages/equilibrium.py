"""Find the prices that clear the market, and trace asset supply around them."""

from simpol.artifacts.exchange import save, scenario_of
from simpol.artifacts.variables import statistic_variables, variable
from simpol.model.market import asset_demand, prices
from simpol.pipeline.job import Task
from simpol.solvers.equilibrium import supply_curve
from simpol.solvers.solution import solve_scenario


def run(task: Task) -> None:
    scenario = scenario_of(task)
    found = solve_scenario(scenario)
    state, r = found.state, found.state.household.r
    excess = state.distribution.mean(state.wealth) - asset_demand(scenario, r)
    variables = {
        **statistic_variables(prices(scenario, r), {}),
        "excess_supply": variable("Mean wealth less the assets on offer", excess),
    }
    for name, trials in (("search", found.trials), ("curve", supply_curve(scenario, state))):
        rates, supply, demand = zip(*trials, strict=True)
        variables |= {
            f"{name}_r": variable("Interest rate", rates, name),
            f"{name}_supply": variable("Mean wealth", supply, name),
            f"{name}_demand": variable("Assets on offer", demand, name),
        }
    coordinates = {"wealth": variable("Wealth", state.wealth, "wealth")}
    save(task, variables, coordinates, a_max=state.wealth[-1])
