"""The error of one headline statistic against the number of points, for each scheme."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from simpol.config.scenario import Numerics
from simpol.diagnostics.accuracy import default_numerics, refine
from simpol.errors import NotConverged
from simpol.model.market import Market
from simpol.numerics.grid import Array, nodes
from simpol.solvers.equilibrium import Equilibrium, equilibrium_on

COMPARED_POINTS = (61, 121, 241, 481, 961, 1921)


@dataclass(frozen=True)
class SchemeErrors:
    statistic: str
    errors: dict[str, Array]  # absolute, at COMPARED_POINTS; NaN where the solve failed


def compare_schemes(market: Market, numerics: Numerics, a_max: float) -> SchemeErrors | None:
    """Errors from the limit under default numerics, or None if those find none."""
    name = "r" if market.unknowns else "mean_wealth"

    def headline(found: Equilibrium) -> float:
        return found.prices.r if market.unknowns else found.state.distribution.totals().wealth

    try:
        limit = refine(market, default_numerics(numerics)).estimates[name].limit
    except NotConverged:
        return None
    errors = {}
    for scheme in ("upwind", "hybrid") if market.household.has_noise else ("upwind",):
        plain = numerics.with_default_solver(scheme)
        for label, power in (("uniform", 1), ("graded", 2)):
            values, near = np.full(len(COMPARED_POINTS), np.nan), None
            for k, points in enumerate(COMPARED_POINTS):
                with suppress(NotConverged):
                    wealth = nodes(market.household.a_min, a_max, points, power)
                    near = equilibrium_on(wealth, market, plain, near)
                    values[k] = headline(near)
            errors[f"{scheme}, {label}"] = abs(values - limit)
    return SchemeErrors(name, errors)
