"""One solution as the Dataset of ``solve``."""

from collections.abc import Iterable

import xarray as xr

from simpol.artifacts import life_cycle
from simpol.artifacts.distribution import distribution_variables
from simpol.artifacts.household import hjb_variables, policy_variables
from simpol.artifacts.variables import dataset, grid_coordinates
from simpol.checks.conservation import conservation
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.households.life_cycle.steady import Steady as WithAges
from simpol.households.one_asset.steady import Steady
from simpol.model.model import Model


def solution_dataset(
    people: Steady | WithAges, model: Model, scenario: Scenario, warnings: Iterable[str] = ()
) -> xr.Dataset:
    """The value, the final policy, the distribution and the statistics."""
    settings = scenario.settings(*MODEL_SECTIONS)
    if isinstance(people, WithAges):
        variables = life_cycle.value_variables(people, model)
        variables |= life_cycle.policy_variables(people, model)
        variables |= life_cycle.distribution_variables(people, model)
        coordinates = life_cycle.coordinates_with_ages(people)
        return dataset(variables, coordinates, settings, warnings, a_max=people.wealth[-1])
    variables = hjb_variables(model, people.inputs, people.hjbs)
    if scenario.postprocess.when == "after":
        variables |= policy_variables(model, people.inputs, people.policies)
    variables |= distribution_variables(people, model, conservation(people, model))
    coordinates = grid_coordinates(people.inputs, people.wealth)
    return dataset(variables, coordinates, settings, warnings, a_max=people.wealth[-1])
