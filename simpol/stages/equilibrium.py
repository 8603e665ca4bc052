"""Find the prices that clear the market and the policy at them, and trace asset supply nearby."""

from simpol.artifacts.household import hjb_variables
from simpol.artifacts.variables import grid_coordinates, statistic_variables, variable
from simpol.model.market import market_of
from simpol.pipeline.job import Task
from simpol.solvers.equilibrium import supply_curve
from simpol.solvers.solution import solve_economy
from simpol.stages.exchange import numerics_of, save, scenario_of


def run(task: Task) -> None:
    scenario = scenario_of(task)
    market, numerics = market_of(scenario), numerics_of(task)
    found = solve_economy(market, numerics)
    state = found.state
    excess = market.excess_assets(found.prices, state.distribution.totals())
    variables = {
        **hjb_variables(state.hjb, found.prices),
        **statistic_variables(market.outcomes(found.prices), {}),
        "excess_supply": variable("Mean wealth less the assets on offer", excess),
    }
    curve = supply_curve(found, market, numerics)
    for name, trials in (("search", found.trials), ("curve", curve)):
        rates, supply, demand = zip(*trials, strict=True)
        variables |= {
            f"{name}_r": variable("Interest rate", rates, name),
            f"{name}_supply": variable("Mean wealth", supply, name),
            f"{name}_demand": variable("Assets on offer", demand, name),
        }
    save(task, variables, grid_coordinates(state.problem), a_max=state.wealth[-1])
