"""Short ways into the private solvers."""

from simpol.model.markets import market_of
from simpol.model.validity import checked_scenario
from simpol.studies.steady.solution import solve_economy


def equilibrium(**sections):
    scenario = checked_scenario(sections)
    market = market_of(scenario)
    return scenario, market, solve_economy(market, scenario.numerics)


def solved(**sections):
    scenario, _, found = equilibrium(**sections)
    return scenario, found.states[0]


def problem_on(wealth, **sections):
    market = market_of(checked_scenario(sections))
    return market.household.problem(market.first_prices(), wealth)
