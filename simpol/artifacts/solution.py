"""One solution as the Dataset of ``solve``, and the user's own statistics of it."""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import xarray as xr

from simpol.artifacts.distribution import distribution_variables
from simpol.artifacts.household import hjb_variables, policy_variables
from simpol.artifacts.variables import dataset, grid_coordinates
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.diagnostics.conservation import conservation
from simpol.diagnostics.estimates import time_error
from simpol.errors import ConfigError
from simpol.model.market import Market
from simpol.solvers.equilibrium import Equilibrium
from simpol.solvers.statistics import STATISTICS, Measured

Function = Callable[[xr.Dataset], float]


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


def check_functions(functions: object) -> None:
    """Refuse anything but new names, each with a function."""
    if not isinstance(functions, Mapping):
        raise ConfigError("statistics: write them as {'my_name': function}")
    for name, function in functions.items():
        if not isinstance(name, str) or name in STATISTICS or not name.isprintable():
            raise ConfigError(f"statistics: {name!r} is taken, or is not text; choose another name")
        if not callable(function):
            raise ConfigError(f"statistics.{name}: is not a function of the Dataset of `solve`")


def own_statistics(
    functions: Mapping[str, Function], market: Market, scenario: Scenario, found: Equilibrium
) -> Measured:
    """An MPC's error in time is the same on every grid, so its effect is found by adding it."""
    data = solution_dataset(found, market, scenario)
    nudged = [
        data.assign({name: data[name] * (1 + time_error(one, found.people))})
        for name, one in STATISTICS.items()
        if one.time_error
    ]
    measured = Measured({}, {})
    for name, function in functions.items():
        value = measured.values[name] = _value(name, function, data)
        if math.isfinite(value) and not found.people.why_none:
            measured.hidden[name] = sum(abs(_value(name, function, one) - value) for one in nudged)
        else:
            measured.values[name] = math.nan
            measured.undefined[name] = (
                found.people.why_none
                or f"the function gave {value} on {found.wealth.size:,} points"
            )
    return measured


def _value(name: str, function: Function, data: xr.Dataset) -> float:
    result = np.asarray(function(data.copy(deep=True)))  # it may write into what it is given
    if result.size != 1 or result.dtype.kind not in "fiub":
        raise ConfigError(
            f"statistics.{name}: must return one number, not {result.size} of type {result.dtype}"
        )
    return float(result.item())
