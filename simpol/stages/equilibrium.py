"""Find the prices that clear the market and the policy at them, and trace asset supply nearby."""

import numpy as np

from simpol.artifacts.equilibrium import equilibrium_variables
from simpol.artifacts.household import hjb_variables
from simpol.artifacts.variables import grid_coordinates
from simpol.households.one_asset.steady import Steady, solve_steady, stationary_problems
from simpol.model.inputs import Inputs
from simpol.model.model import model_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import numerics_of, save, scenario_of
from simpol.studies.steady.cautions import economy_warnings
from simpol.studies.steady.configured import solve_as_configured


def run(task: Task) -> None:
    model, numerics = model_of(scenario_of(task)), numerics_of(task)
    solution, _ = solve_as_configured(model, numerics)  # `accuracy` warns of too few points
    people = solution.people

    def on_the_same_nodes(inputs: Inputs, near: Steady) -> Steady:
        problems = stationary_problems(inputs, near.problem.nodes, is_unbounded=False)
        drifts = np.array([hjb.policy.drift for hjb in near.hjbs])
        return solve_steady(problems, inputs, numerics, drifts)

    variables = equilibrium_variables(solution, model, on_the_same_nodes)
    variables |= hjb_variables(model, people.inputs, people.hjbs)
    coordinates = grid_coordinates(people.inputs, people.wealth)
    warnings = economy_warnings(solution, model, numerics)
    save(task, variables, coordinates, warnings, a_max=people.wealth[-1])
