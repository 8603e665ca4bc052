"""Whether one grid is fine enough for its headline statistics, and how many points would be."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Grid, Numerics, most_points
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.model.market import Market
from simpol.solvers.domain import wealth_nodes
from simpol.solvers.equilibrium import Equilibrium
from simpol.solvers.hjb import fell_back
from simpol.solvers.policy import Policy
from simpol.solvers.search import equilibrium_on
from simpol.solvers.statistics import measure

USE_THE_DEFAULTS = "leave out solver.scheme, grid.spacing and grid.power, for the default numerics"
HEADLINES = ("r", "mean_wealth", "std_wealth", "gini")
DOUBTFUL = 0.005  # an estimated relative error that draws a warning: half of the 1% promised
CLOSE_ENOUGH = 1e-6  # relative excess supply, for a solution that is only compared


class Worst(NamedTuple):
    error: float  # relative
    name: str


def worst_headline(
    values: Mapping[str, float], errors: Mapping[str, float], market: Market
) -> Worst:
    """The largest relative error. That of r is relative to ρ, and zeros and NaNs are left out."""
    sizes = {name: abs(values[name]) for name in HEADLINES} | {"r": market.rho}
    if sizes["mean_wealth"] < 1e-6 * np.fmax(
        sizes["std_wealth"], -market.household.a_min
    ):  # as with bonds in zero net supply
        del sizes["mean_wealth"]
    relative = (Worst(errors[name] / size, name) for name, size in sizes.items() if size > 0)
    return max((one for one in relative if not math.isnan(one.error)), default=Worst(0.0, "r"))


def default_numerics(numerics: Numerics) -> Numerics:
    """The default grid and solver, for the same economy."""
    return replace(numerics.with_default_solver("second_order"), grid=Grid())


def has_default_kind(numerics: Numerics) -> bool:
    """Whether the spacing and the scheme are the defaults."""
    return numerics.grid.spacing == "adapted" and numerics.solver.scheme == "second_order"


def order_of(policy: Policy, numerics: Numerics) -> int:
    """The power of the spacing with which the scheme's error falls."""
    is_central = (
        numerics.solver.scheme in ("hybrid", "second_order") and not policy.problem.has_atom
    )
    return 2 if policy.is_second_order or is_central else 1


def is_a_replica(numerics: Numerics) -> bool:
    """Whether the settings copy a particular grid, whose own numbers are then what is wanted."""
    grid = numerics.grid
    return grid.a_max is not None and grid.spacing == "power" and not grid.tolerance


def is_judged(numerics: Numerics) -> bool:
    """Whether a gap from the limit draws a warning. Post-processing opens one on purpose."""
    return not is_a_replica(numerics) and numerics.postprocess.when == "never"


def coarseness_warnings(found: Equilibrium, market: Market, numerics: Numerics) -> list[str]:
    """From the same economy on half as many points."""
    people, wealth = found.people, found.wealth
    if people.why_none or not people.problem.faces_risk or not is_judged(numerics):
        return []
    is_default = numerics.grid.model_dump() == Grid().model_dump() and has_default_kind(numerics)
    if is_default and people.problem.is_smooth:
        return []  # with one income, the default is right to several digits more
    half = wealth_nodes(market, numerics.grid, wealth[-1], wealth.size // 2 + 1, found)
    try:
        coarser = equilibrium_on(half, market, numerics.with_default_solver(), found, CLOSE_ENOUGH)
    except NotConverged:
        cause = "the error is unknown, since half as many find no solution"
        return [_warning(cause, _times_finer(wealth.size), wealth.size, market, numerics)]
    own, other = _headlines(found), _headlines(coarser)
    # Hybrid can be of first order where it counts.
    share = 1 / 3 if all(policy.is_second_order for policy in people.policies) else 1
    if people.has_tail:  # whose wide cells are slow to show the order
        share = max(share, 2 / 3)
    errors = {name: abs(own[name] - other[name]) * share for name in HEADLINES}
    return warnings_from(worst_headline(own, errors, market), people.policies, market, numerics)


def warnings_from(
    worst: Worst, policies: list[Policy], market: Market, numerics: Numerics
) -> list[str]:
    """From an estimate of the grid error of these policies, one for each type."""
    policy, points = policies[0], policies[0].wealth.size
    if any(fell_back(one, numerics.solver) for one in policies):
        cause = "the second-order scheme did not converge, so this is the first-order solution"
        return [_warning(cause, _times_finer(points), points, market, numerics)]
    if worst.error <= DOUBTFUL:
        return []
    times = (4 * worst.error / DOUBTFUL) ** (1 / 2 if policy.is_second_order else 1)
    cause = f"{worst.name} may be {worst.error:.1%} off"
    return [_warning(cause, times, points, market, numerics)]


def _times_finer(points: int) -> float:
    """With no estimate of the error to go by: four times, and no coarser than the default."""
    return max(4, (Grid().points - 1) / (points - 1))


def _headlines(found: Equilibrium) -> dict[str, float]:
    return measure(HEADLINES, found.people, {"r": found.prices.r}).values


def _warning(cause: str, times: float, points: int, market: Market, numerics: Numerics) -> str:
    grid = numerics.grid
    enough = (points - 1) * 2 ** math.ceil(math.log2(times)) + 1
    most = most_points(grid, len(market.household.chain.levels))
    if not has_default_kind(numerics):
        remedy = USE_THE_DEFAULTS
    elif enough > most:
        remedy = f"that needs more than the {most:,} points allowed, so use refine's limit and bar"
    elif grid.tolerance:
        remedy = f"use refine's limit, or replace grid.tolerance by points: {enough}"
    else:
        remedy = f"raise grid.points to {enough}"
    return f"{OF_ACCURACY}: on {points:,} points {cause}; {remedy}"
