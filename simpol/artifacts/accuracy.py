"""Limits and error estimates as a Dataset."""

from functools import lru_cache

import xarray as xr

from simpol.artifacts.variables import dataset, variable
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.diagnostics.accuracy import Accuracy


def accuracy_dataset(found: Accuracy, scenario: Scenario) -> xr.Dataset:
    names = list(found.estimates)
    limit, error, order, erratic = zip(*found.estimates.values(), strict=True)
    why = "\n".join(f"{name}: {reason}" for name, reason in found.undefined.items())
    by = "statistic"
    variables = {
        "as_configured": variable(
            "On the configured grid", [found.as_configured[k] for k in names], by, reason=why
        ),
        "limit": variable("Extrapolated to no grid error", limit, by, reason=why),
        "error": variable("Estimated distance of the limit from the truth", error, by, reason=why),
        "order": variable(
            "Measured order of convergence",
            order,
            by,
            reason="NaN where successive differences change sign or are only round-off",
        ),
        "erratic": variable("Whether the order was erratic, and the error widened", erratic, by),
        "by_points": variable(
            "On each grid behind the limit", [found.by_points[k] for k in names], by, "points"
        ),
    }
    coordinates = _coordinates(tuple(names), tuple(found.points))
    settings = scenario.settings(*MODEL_SECTIONS)
    return dataset(
        variables, coordinates, settings, [*found.warnings, *found.shortfall], a_max=found.a_max
    )


@lru_cache(maxsize=16)  # their indexes are slow to build
def _coordinates(names: tuple[str, ...], points: tuple[int, ...]) -> xr.Coordinates:
    return xr.Coordinates(
        {
            "statistic": variable("Statistic", names, "statistic"),
            "points": variable("Grid points", points, "points"),
        }
    )
