"""The error of one headline statistic against the number of points, for each scheme."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from simpol.config.scenario import Scenario
from simpol.diagnostics.accuracy import refine, with_default_numerics
from simpol.errors import NotConverged
from simpol.numerics.grid import Array, nodes
from simpol.solvers.solution import solve_on, unadorned

COMPARED_POINTS = (61, 121, 241, 481, 961, 1921)


@dataclass(frozen=True)
class SchemeErrors:
    statistic: str
    errors: dict[str, Array]  # absolute, at COMPARED_POINTS; NaN where the solve failed


def compare_schemes(scenario: Scenario, a_max: float) -> SchemeErrors | None:
    """Errors from the limit under default numerics, or None if those find none."""
    name = "r" if scenario.market else "mean_wealth"
    try:
        best = refine(with_default_numerics(scenario))
    except NotConverged:
        return None
    errors = {}
    for scheme in ("upwind", "hybrid") if scenario.economy.sigma > 0 else ("upwind",):
        plain = unadorned(scenario, scheme)
        for label, power in (("uniform", 1), ("graded", 2)):
            found, near = np.full(len(COMPARED_POINTS), np.nan), None
            for k, points in enumerate(COMPARED_POINTS):
                with suppress(NotConverged):
                    wealth = nodes(scenario.economy.a_min, a_max, points, power)
                    near = solve_on(wealth, plain, near)
                    state = near.state
                    found[k] = state.household.r if name == "r" else state.distribution.mean(wealth)
            errors[f"{scheme}, {label}"] = abs(found - best.estimates[name].limit)
    return SchemeErrors(name, errors)
