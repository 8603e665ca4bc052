"""Whether one grid is fine enough for its headline statistics, and a finer one if it is not."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Grid, Numerics, most_points
from simpol.equilibrium.solution import Equilibrium
from simpol.equilibrium.steady import CLEARED, equilibrium_on
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.households.one_asset.cautions import is_plainly_coarse
from simpol.households.one_asset.domain import wealth_nodes
from simpol.households.one_asset.hjb import fell_back
from simpol.households.one_asset.policy import Policy
from simpol.households.statistics import measure
from simpol.model.markets import Market
from simpol.numerics.grid import resampled

USE_THE_DEFAULTS = "leave out solver.scheme, grid.spacing and grid.power, for the default numerics"
HEADLINES = ("r", "mean_wealth", "std_wealth", "gini")
DOUBTFUL = 0.005  # an estimated relative error that draws a warning: half of the 1% promised
FINE_ENOUGH = 5e-4  # and one that will do on chosen points: a quarter of the 0.2% promised
MOST_CHOSEN = 61_441  # points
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


def on_enough_points(
    found: Equilibrium,
    market: Market,
    numerics: Numerics,
    pilot: Equilibrium | None,
    known: Iterable[Equilibrium] = (),
) -> tuple[Equilibrium, list[str]]:
    """From the solution on the configured points: the one to report, and a warning if it is coarse.

    Its error is judged from the same economy on half as many points. Where the user has left the
    number to us, it is doubled until that error is small. ``known`` solutions are not found again.
    """
    people = found.people
    has_nothing_to_judge = not (market.is_unbounded or people.problem.faces_risk)
    grid = numerics.grid
    is_default = numerics.has_default_kind and grid.a_max is None and grid.points >= Grid().points
    # With one income, the default grid is right to several digits more than is promised.
    is_surely_fine = is_default and people.problem.is_smooth and not market.is_unbounded
    if has_nothing_to_judge or not is_judged(numerics):
        return found, []
    if is_surely_fine and not is_plainly_coarse(people):
        return found, []

    def solved_on(points: int, tolerance: float) -> Equilibrium:
        wealth = wealth_nodes(market, numerics.grid, found.wealth[-1], points, pilot)
        for other in known:
            if np.array_equal(other.wealth, wealth):
                return other
        settings = numerics if points > found.wealth.size else numerics.with_default_solver()
        return equilibrium_on(wealth, market, settings, found, tolerance)

    try:
        worst = _error_of(found, solved_on(found.wealth.size // 2 + 1, CLOSE_ENOUGH), market)
    except NotConverged:
        worst = Worst(math.inf, "")
    most = min(MOST_CHOSEN, most_points(numerics.grid, len(people.problem.cash_flow)))
    while numerics.chooses_points and (points := 2 * found.wealth.size - 1) <= most:
        is_sound = not (found.fell_back(numerics.solver) or is_plainly_coarse(found.people))
        if worst.error <= FINE_ENOUGH and is_sound:
            break
        try:
            coarser, found = found, solved_on(points, CLEARED)
        except NotConverged:
            break
        worst = _error_of(found, coarser, market)
    return found, warnings_from(worst, found.people.policies, market, numerics)


def _error_of(found: Equilibrium, coarser: Equilibrium, market: Market) -> Worst:
    """The largest relative error of a headline statistic, or else of the policy."""
    people = found.people
    if people.why_none:
        return _error_of_the_policy(found, coarser)
    own, other = _headlines(found), _headlines(coarser)
    # Hybrid can be of first order where it counts.
    share = 1 / 3 if all(policy.is_second_order for policy in people.policies) else 1
    if people.has_tail:  # whose wide cells are slow to show the order
        share = max(share, 2 / 3)
    errors = {name: abs(own[name] - other[name]) * share for name in HEADLINES}
    return worst_headline(own, errors, market)


def _error_of_the_policy(found: Equilibrium, coarser: Equilibrium) -> Worst:
    """The whole change counts, since the slopes at both ends of the grid are of first order."""
    by_row = found.people.consumption.reshape(-1, found.wealth.size)
    own = resampled(by_row, found.wealth, coarser.wealth)
    change = abs(own - coarser.people.consumption.reshape(own.shape))
    # Those with no income consume nothing at the limit, so no relative error has a meaning there.
    size = np.maximum(own, 0.01 * found.people.problem.unit)
    return Worst(float((change / size).max()), "consumption")


def warnings_from(
    worst: Worst, policies: list[Policy], market: Market, numerics: Numerics
) -> list[str]:
    """From an estimate of the grid error of these policies, one for each type."""
    policy, points = policies[0], policies[0].wealth.size
    if any(fell_back(one, numerics.solver) for one in policies):
        cause = "the second-order scheme did not converge, so this is the first-order solution"
        return [_warning(cause, _times_finer(points), points, market, numerics)]
    if worst.error == math.inf:
        cause = "the error is unknown, since half as many find no solution"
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
    if not numerics.has_default_kind:
        remedy = USE_THE_DEFAULTS
    elif enough > most:
        remedy = f"that needs more than the {most:,} points allowed, so use refine's limit and bar"
    elif grid.tolerance:
        remedy = f"use refine's limit, or replace grid.tolerance by points: {enough}"
    else:
        remedy = f"raise grid.points to {enough}"
    return f"{OF_ACCURACY}: on {points:,} points {cause}; {remedy}"
