"""The error of one headline statistic against the number of points, for each scheme."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from simpol.config.scenario import Grid, Numerics
from simpol.equilibrium.solution import Equilibrium
from simpol.equilibrium.steady import equilibrium_on
from simpol.errors import NotConverged
from simpol.households.one_asset.domain import choose_grid, is_adapted, wealth_nodes
from simpol.model.markets import Market
from simpol.numerics.grid import Array
from simpol.studies.steady.accuracy import refine
from simpol.studies.steady.resolution import default_numerics

COMPARED_POINTS = (61, 121, 241, 481, 961, 1921)


@dataclass(frozen=True)
class SchemeErrors:
    statistic: str
    errors: dict[str, Array]  # absolute, at COMPARED_POINTS; NaN where the solve failed


def compare_schemes(market: Market, numerics: Numerics, a_max: float) -> SchemeErrors | None:
    """Errors from the limit under default numerics, or None if those find none."""
    name = "r" if market.rate else "mean_wealth"

    def headline(found: Equilibrium) -> float:
        return found.prices.r if market.rate else found.totals.wealth

    try:
        limit = refine(market, default_numerics(numerics)).estimates[name].limit
    except NotConverged:
        return None
    if market.household.may_have_tail and not is_adapted(market, numerics.grid):
        return None
    has_noise, errors, pilot = market.household.has_noise, {}, None
    uniform, graded = (Grid(spacing="power", power=power) for power in (1, 2))
    compared = {
        f"{scheme}, {label}": (scheme, grid)
        for scheme in (("upwind", "hybrid") if has_noise else ("upwind",))
        for label, grid in (("uniform", uniform), ("graded", graded))
    }
    if market.household.may_have_tail:  # those nodes cannot span a Pareto tail
        compared = {"hybrid, adapted": ("hybrid", Grid())}
    if is_adapted(market, numerics.grid):
        compared["second_order, adapted"] = ("second_order", Grid())
        _, pilot = choose_grid(market, default_numerics(numerics))
    for label, (scheme, grid) in compared.items():
        plain = numerics.with_default_solver(scheme)
        values, near = np.full(len(COMPARED_POINTS), np.nan), None
        for k, points in enumerate(COMPARED_POINTS):
            with suppress(NotConverged):
                near = equilibrium_on(
                    wealth_nodes(market, grid, a_max, points, pilot), market, plain, near
                )
                values[k] = headline(near)
        errors[label] = abs(values - limit)
    return SchemeErrors(name, errors)
