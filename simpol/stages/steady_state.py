"""Solve a life cycle, or two assets: the prices, value, policy and distribution, in one job."""

from typing import Any

import numpy as np

from simpol.artifacts.distribution import check_variables
from simpol.artifacts.equilibrium import equilibrium_variables
from simpol.artifacts.household import price_variables
from simpol.artifacts.solution import variables_of
from simpol.checks.conservation import accounts_of
from simpol.model.model import model_of
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.stages.exchange import save, scenario_of
from simpol.studies.steady.accuracy import refine_model
from simpol.studies.steady.configured import as_configured

EQUILIBRIUM, HJB, POLICY, FPK = range(4)  # the rule's outputs


def run(task: Task) -> None:
    scenario = scenario_of(task)
    model, block = model_of(scenario), variables_of(scenario)
    accuracy = refine_model(model, scenario.numerics, progress=Progress(task.tell))
    solution, households = accuracy.solutions[-1], accuracy.households
    people, coordinates = solution.people, block.coordinates(solution.people)
    grid: dict[str, Any] = {"a_max": households.a_max, "points": np.int32(accuracy.points[-1])}

    # With two assets there are two markets, and a curve for either would be slow to find.
    solve = None if scenario.illiquid else lambda inputs, _: households.steady(inputs)
    prices = equilibrium_variables(solution, model, solve)
    prices |= price_variables(model, people.inputs)
    save(task, prices, {}, as_configured(accuracy).warnings, output=EQUILIBRIUM, **grid)
    save(task, block.value_variables(people, model), coordinates, output=HJB, **grid)
    save(task, block.policy_variables(people, model), coordinates, output=POLICY)
    checks = accounts_of(people, model)
    variables = block.distribution_variables(people, model) | check_variables(checks, "")
    save(task, variables, coordinates, failures=checks.failures, output=FPK)
