"""Extrapolated statistics and their error bars as a Dataset."""

from functools import lru_cache

import numpy as np
import xarray as xr

from simpol.artifacts.sampling import sampling_variables, standard_errors_beside
from simpol.artifacts.settings import origin_attribute
from simpol.artifacts.variables import dataset, reasons_by_name, variable, with_error
from simpol.config.life_cycle import PROFILES
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.studies.steady.configured import Configured
from simpol.studies.steady.extrapolated import Accuracy


def accuracy_dataset(accuracy: Accuracy, configured: Configured, scenario: Scenario) -> xr.Dataset:
    """Each statistic on one grid, and its extrapolated value (``limit``) and error."""
    names, on_one_grid = list(accuracy.estimates), configured.statistics
    limit, error, order, erratic = zip(*accuracy.estimates.values(), strict=True)
    why, by = reasons_by_name(accuracy.undefined), "statistic"
    variables = {
        "as_configured": variable(
            "On the configured grid",
            [on_one_grid.values[name] for name in names],
            by,
            reason=reasons_by_name(on_one_grid.undefined),
        ),
        "limit": variable("Extrapolated to no grid error", limit, by, reason=why),
        "error": variable("Estimated distance of that value from the truth", error, by, reason=why),
        "order": variable(
            "Measured order of convergence",
            order,
            by,
            reason="NaN where successive differences change sign or are only round-off",
        ),
        "erratic": variable("Whether the order was erratic, and the error widened", erratic, by),
        "by_points": variable(
            "On each grid behind that value",
            [[one.values[name] for one in accuracy.measured] for name in names],
            by,
            "points",
        ),
    }
    coordinates = _coordinates(tuple(names), tuple(accuracy.points))
    if life := scenario.life_cycle:
        ages = np.arange(life.first_age, life.last_age)
        variables["age"] = variable("Age at the start of the year", ages, "age")
    for name, profile in accuracy.profiles.items():
        label = f"{PROFILES[name].label} of the survivors, over the year of age"
        variables |= with_error(name, label, profile, "age")
    if sampling := accuracy.sampling:
        unknown = np.full(len(sampling.sources), np.nan)
        effects = np.array([sampling.effects.get(name, unknown) for name in names])
        effects[np.isnan(limit)] = np.nan
        variables |= sampling_variables(sampling.sources, effects, by, reason=why)
        variables |= standard_errors_beside(variables, sampling.effects, accuracy.profiles)
    settings = scenario.settings(*MODEL_SECTIONS)
    warnings = configured.warnings + accuracy.shortfall
    return dataset(
        variables,
        coordinates,
        settings,
        warnings,
        a_max=accuracy.households.a_max,
        origin=origin_attribute(scenario.origin),
    )


@lru_cache(maxsize=16)  # their indexes are slow to build
def _coordinates(names: tuple[str, ...], points: tuple[int, ...]) -> xr.Coordinates:
    return xr.Coordinates(
        {
            "statistic": variable("Statistic", names, "statistic"),
            "points": variable("Grid points", points, "points"),
        }
    )
