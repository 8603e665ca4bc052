"""The statistics of a stationary distribution."""

from dataclasses import dataclass

import numpy as np

from simpol.config.scenario import Scenario
from simpol.model.market import prices
from simpol.numerics import grid
from simpol.numerics.evolution import accumulate
from simpol.numerics.grid import Array
from simpol.numerics.interpolation import at_quantile
from simpol.solvers.fpk import Distribution

OF_THE_DISTRIBUTION = (
    "mean_wealth",
    "std_wealth",
    "median_wealth",
    "gini",
    "top_10_share",
    "mean_consumption",
    "mass_at_limit",
    "mpc_quarter",
    "mpc_year",
)
NO_SHARES = "mean wealth is not clearly positive, so shares of it have no meaning"


@dataclass(frozen=True)
class Statistics:
    values: dict[str, float]
    undefined: dict[str, str]  # the reason for each NaN


def statistics(distribution: Distribution, scenario: Scenario) -> Statistics:
    policy = distribution.policy
    values = dict.fromkeys(OF_THE_DISTRIBUTION, np.nan) | prices(scenario, policy.household.r)
    if distribution.why_none:
        return Statistics(values, dict.fromkeys(OF_THE_DISTRIBUTION, distribution.why_none))

    a, mass = policy.wealth, distribution.mass.sum(axis=0)
    held = mass * a
    mean, cdf, total = float(held.sum()), np.cumsum(mass), np.cumsum(held)
    has_atom = policy.household.sigma == 0
    quarter, year = propensities(distribution)
    values |= {
        "mean_wealth": mean,
        "std_wealth": float(np.sqrt((mass * (a - mean) ** 2).sum())),
        "median_wealth": _quantile(a, cdf, total, 0.5, has_atom)[0],
        "mean_consumption": distribution.mean(policy.consumption),
        "mass_at_limit": float(mass[0]) if has_atom else 0.0,
        "mpc_quarter": distribution.mean(quarter),
        "mpc_year": distribution.mean(year),
    }
    if mean <= 1e-4 * abs(held).sum():
        return Statistics(values, {"gini": NO_SHARES, "top_10_share": NO_SHARES})
    values["gini"] = float((cdf[:-1] * (1 - cdf[:-1]).clip(0) * np.diff(a)).sum() / mean)
    values["top_10_share"] = 1 - _quantile(a, cdf, total, 0.9, has_atom)[1] / mean
    return Statistics(values, {})


def propensities(distribution: Distribution) -> tuple[Array, Array]:
    """The MPC over a quarter and over a year, by (income, wealth).

    It is the slope in wealth of expected consumption summed over the horizon, dC/dτ = c + AC.
    """
    policy, generator = distribution.policy, distribution.generator
    # Only slopes matter, and near the limit they keep more digits once the level is removed.
    flow = policy.consumption - policy.consumption[:, 0].min()
    quarter = accumulate(generator, flow, np.zeros_like(flow), 0.25, steps=4)
    year = accumulate(generator, flow, quarter, 0.75, steps=3)
    return grid.slope(quarter, policy.wealth), grid.slope(year, policy.wealth)


def _quantile(
    a: Array, cdf: Array, total: Array, level: float, has_atom: bool
) -> tuple[float, float]:
    """The wealth below which a share ``level`` lies, and the wealth that this share holds."""
    if has_atom and level <= cdf[0]:
        return float(a[0]), float(level * a[0])
    edges = grid.edges(a)
    if has_atom:
        return at_quantile(edges[1:], cdf, total, level)
    return at_quantile(edges, np.append(0.0, cdf), np.append(0.0, total), level)
