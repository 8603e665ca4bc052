"""One solution as the Dataset of ``solve``."""

from collections.abc import Iterable
from types import ModuleType
from typing import Any

import xarray as xr

from simpol.artifacts import life_cycle, two_assets
from simpol.artifacts.distribution import distribution_variables
from simpol.artifacts.household import hjb_variables, policy_variables
from simpol.artifacts.variables import dataset, grid_coordinates
from simpol.checks.conservation import conservation
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.model.model import Model


def variables_of(scenario: Scenario) -> ModuleType:
    """Return the module that makes the variables of this scenario's life cycle or two assets.

    Both such modules have ``coordinates``, ``value_variables``, ``policy_variables`` and
    ``distribution_variables``.
    """
    return two_assets if scenario.illiquid else life_cycle


def solution_dataset(
    people: Any, model: Model, scenario: Scenario, warnings: Iterable[str] = ()
) -> xr.Dataset:
    """The value, the final policy, the distribution and the statistics of any block."""
    settings = scenario.settings(*MODEL_SECTIONS)
    if scenario.has_own_method:
        block = variables_of(scenario)
        variables = block.value_variables(people, model) | block.policy_variables(people, model)
        variables |= block.distribution_variables(people, model)
        return dataset(
            variables, block.coordinates(people), settings, warnings, a_max=people.nodes.a_max
        )
    variables = hjb_variables(model, people.inputs, people.hjbs)
    if scenario.postprocess.when == "after":
        variables |= policy_variables(model, people.inputs, people.policies)
    variables |= distribution_variables(people, model, conservation(people, model))
    coordinates = grid_coordinates(people.inputs, people.wealth)
    return dataset(variables, coordinates, settings, warnings, a_max=people.wealth[-1])
