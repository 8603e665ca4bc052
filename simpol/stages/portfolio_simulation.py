"""Check a steady state with two assets against agents who follow its stored policy."""

import numpy as np

from simpol.artifacts.two_assets import simulation_variables
from simpol.artifacts.variables import for_each_type
from simpol.checks.portfolios import Table, check_portfolios
from simpol.model.illiquid import ILLIQUID_WEALTH, LIQUID_WEALTH
from simpol.model.model import model_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    scenario, policy = scenario_of(task), read(task, "policy")
    assert scenario.monte_carlo
    model = model_of(scenario)
    inputs = model.inputs_at([float(policy[unknown.name]) for unknown in model.unknowns])
    holdings, liquid = (np.array(policy[name].values) for name in ("illiquid", "wealth"))
    consumption, deposit = for_each_type(policy["consumption"]), for_each_type(policy["deposit"])
    hours = for_each_type(policy["hours"]) if scenario.labour else np.ones(len(deposit))
    tables = [
        Table(
            household,
            holdings,
            liquid,
            household.supply.choice_of(consumption[k], hours[k]),
            deposit[k],
        )
        for k, household in enumerate(inputs.households)
    ]

    accuracy = read(task, "accuracy").sel(statistic=[LIQUID_WEALTH, ILLIQUID_WEALTH])
    errors = (abs(accuracy["as_configured"] - accuracy["limit"]) + accuracy["error"]).values
    masses, agents = for_each_type(read(task, "fpk")["mass"]), scenario.monte_carlo.agents
    check = check_portfolios(tables, masses, errors, agents, task.settings["seed"])
    save(task, *simulation_variables(check, "The solution's mean"), failures=[check.failure])
