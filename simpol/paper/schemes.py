"""The error of mean wealth against the number of points, under the paper's scheme and ours."""

from contextlib import suppress

import numpy as np

from simpol.artifacts.variables import Variables, variable
from simpol.config.numerics import Grid
from simpol.errors import NotConverged
from simpol.households.one_asset.block import OneAsset
from simpol.model.means import WEALTH
from simpol.studies.steady.accuracy import refine_model
from simpol.studies.steady.extrapolated import Accuracy

POINTS = (61, 121, 241, 481, 961, 1921)
SPACINGS = {"uniform": Grid(spacing="power", power=1), "graded": Grid(spacing="power", power=2)}


def scheme_variables(accuracy: Accuracy) -> Variables:
    """The absolute error of each scheme and spacing, for an economy of the paper's kind.

    It is counted from the extrapolated value under the default numerics. A failed solve is NaN.
    """
    finest = accuracy.households
    assert isinstance(finest, OneAsset)  # as the paper's model is
    model, numerics = finest.model, finest.numerics
    truth = refine_model(model, numerics.defaults()).values[WEALTH]
    schemes = ("upwind", "hybrid") if model.household.has_noise else ("upwind",)  # or else alike
    errors = {}
    for scheme in schemes:
        by_that_scheme = finest.with_numerics(numerics.with_default_solver(scheme))
        for spacing, grid in SPACINGS.items():
            households, means = by_that_scheme.with_grid(grid), np.full(len(POINTS), np.nan)
            for k, points in enumerate(POINTS):
                with suppress(NotConverged):
                    means[k] = households.on(points).steady(model.given).means[WEALTH]
            errors[f"{scheme}, {spacing}"] = abs(means - truth)
    by = ("scheme", "scheme_points")
    return {
        "scheme": variable("Scheme and grid", list(errors), "scheme"),
        "scheme_points": variable("Grid points", POINTS, "scheme_points"),
        "scheme_error": variable("Absolute error", list(errors.values()), *by, statistic=WEALTH),
    }
