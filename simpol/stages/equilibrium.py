"""Find the prices that clear the market and the policy at them, and trace asset supply nearby."""

from simpol.artifacts.household import hjb_variables
from simpol.artifacts.variables import Variables, grid_coordinates, statistic_variables, variable
from simpol.equilibrium.clearing import supply_curve, trial_of
from simpol.equilibrium.solution import Trial
from simpol.model.markets import market_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import numerics_of, save, scenario_of
from simpol.studies.steady.configured import solve_as_configured
from simpol.studies.steady.solution import economy_warnings


def run(task: Task) -> None:
    scenario = scenario_of(task)
    market, numerics = market_of(scenario), numerics_of(task)
    found, _ = solve_as_configured(market, numerics)  # `accuracy` warns of too few points
    hjb = [state.hjb for state in found.states]
    _, supply, demand = trial_of(found, market)
    variables = {
        **hjb_variables(hjb, market, found.prices),
        **statistic_variables(market.outcomes(found.prices, found.totals), {}),
        "excess_supply": variable("Mean wealth less the assets on offer", supply - demand),
        **_trial_variables("search", found.search.trials),
    }
    if market.rate:
        variables |= _trial_variables("curve", supply_curve(found, market, numerics))
    if market.instrument:
        values, surpluses = zip(*found.search.budgets, strict=True)
        variables["search_instrument"] = variable(market.instrument.name, values, "search")
        variables["search_surplus"] = variable("Budget surplus", surpluses, "search")
    coordinates = grid_coordinates(market, found.wealth)
    warnings = economy_warnings(found, market, numerics)
    save(task, variables, coordinates, warnings, a_max=found.wealth[-1])


def _trial_variables(name: str, trials: list[Trial]) -> Variables:
    rates, supply, demand = zip(*trials, strict=True)
    return {
        f"{name}_r": variable("Interest rate", rates, name),
        f"{name}_supply": variable("Mean wealth", supply, name),
        f"{name}_demand": variable("Assets on offer", demand, name),
    }
