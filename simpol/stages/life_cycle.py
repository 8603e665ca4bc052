"""Solve a life cycle: its prices, its value, its policy and its distribution, in one job."""

from typing import Any

import numpy as np

from simpol.artifacts import life_cycle
from simpol.artifacts.distribution import check_variables
from simpol.artifacts.equilibrium import equilibrium_variables
from simpol.artifacts.household import price_variables
from simpol.checks.conservation import conservation_with_ages
from simpol.model.model import model_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import save, scenario_of
from simpol.studies.steady.accuracy import refine_model
from simpol.studies.steady.configured import as_configured

EQUILIBRIUM, HJB, POLICY, FPK = range(4)  # the rule's outputs


def run(task: Task) -> None:
    scenario = scenario_of(task)
    model = model_of(scenario)
    accuracy = refine_model(model, scenario.numerics)
    solution, households = accuracy.solutions[-1], accuracy.households
    people, coordinates = solution.people, life_cycle.coordinates_with_ages(solution.people)
    grid: dict[str, Any] = {"a_max": households.a_max, "points": np.int32(accuracy.points[-1])}

    prices = equilibrium_variables(solution, model, lambda inputs, _: households.steady(inputs))
    prices |= price_variables(model, people.inputs)
    save(task, prices, {}, as_configured(accuracy).warnings, output=EQUILIBRIUM, **grid)
    save(task, life_cycle.value_variables(people, model), coordinates, output=HJB, **grid)
    save(task, life_cycle.policy_variables(people, model), coordinates, output=POLICY)
    checks = conservation_with_ages(people, model)
    variables = life_cycle.distribution_variables(people, model) | check_variables(checks, "")
    save(task, variables, coordinates, failures=checks.failures, output=FPK)
