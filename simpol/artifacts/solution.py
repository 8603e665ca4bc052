"""One solution as the Dataset of ``solve``."""

from collections.abc import Iterable

import xarray as xr

from simpol.artifacts.distribution import distribution_variables
from simpol.artifacts.household import hjb_variables, policy_variables
from simpol.artifacts.variables import dataset, grid_coordinates
from simpol.checks.conservation import conservation
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.equilibrium.solution import Equilibrium
from simpol.model.markets import Market


def solution_dataset(
    found: Equilibrium, market: Market, scenario: Scenario, warnings: Iterable[str] = ()
) -> xr.Dataset:
    """The value, the final policy, the distribution and the statistics."""
    people, prices = found.people, found.prices
    variables = hjb_variables([state.hjb for state in found.states], market, prices)
    if scenario.postprocess.when == "after":
        variables |= policy_variables(people.policies, market, prices)
    variables |= distribution_variables(
        people, market, prices, conservation(people, market, prices)
    )
    coordinates, settings = (
        grid_coordinates(market, found.wealth),
        scenario.settings(*MODEL_SECTIONS),
    )
    return dataset(variables, coordinates, settings, warnings, a_max=found.wealth[-1])
