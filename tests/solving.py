"""Short ways into the private solvers."""

from simpol.config.fields import validated
from simpol.config.scenario import Scenario
from simpol.solvers.solution import solve_scenario


def solved(**sections):
    scenario = validated(Scenario, sections)
    return scenario, solve_scenario(scenario).state
