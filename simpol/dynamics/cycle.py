"""Aggregate shocks to first order.

A shock is an Ornstein-Uhlenbeck process that fades at the rate θ. The response R(t) to a jump of
one standard deviation is the linearised transition, and the covariance at a lag τ is

    2θ·∫ R₁(t)·R₂(t + τ) dt,        summed over the shocks.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import tee
from typing import NamedTuple

import numpy as np

from simpol.config.dynamics import Shock
from simpol.config.scenario import Scenario
from simpol.dynamics.determinacy import check_determinacy
from simpol.dynamics.experiment import value_in, with_room_for
from simpol.dynamics.grids import Grids
from simpol.dynamics.inputs import typical_size
from simpol.dynamics.ladder import ARRIVED, first_horizon, longer
from simpol.dynamics.progress import Progress
from simpol.dynamics.responses import OF_WEALTH, Responses
from simpol.dynamics.series import CANNOT_JUMP
from simpol.dynamics.tails import doubt_from_the_tail
from simpol.dynamics.transition import MOST_LEVELS, OF_THE_MOVE, judged_in
from simpol.dynamics.validity import problems_of_shocks
from simpol.errors import OF_ACCURACY, ConfigError, NotConverged
from simpol.model.market import market_of
from simpol.numerics.dates import Dates
from simpol.numerics.extrapolation import Limits, extrapolate_paths
from simpol.numerics.grid import Array

LEAST_SHARE = 0.5  # of its widest bar, at any date, for inequality, which converges erratically
ON_A_MOMENT = 3e-4  # the least error: relative for a volatility, and absolute for a correlation
DOES_NOT_MOVE = "it does not move, to within its error, so it has no correlation"
ROUNDING = 1e-11  # a response that is zero in theory
DIVERGING = 0.5  # a bar of this share of the response, on the finest level


class Moments(NamedTuple):
    volatility: Limits
    autocorrelation: Limits
    correlation: Limits


@dataclass(frozen=True)
class Cycle:
    names: list[str]
    shocks: list[str]
    dates: Dates
    curves: Limits  # by (knot, shock, statistic)
    moments: Moments
    points: int
    undefined: dict[str, str]
    warnings: list[str]

    def at(self, times: Array) -> Limits:
        """By (time, shock, statistic)."""
        limit, error = self.curves
        return Limits(self.dates.at(times, limit), self.dates.bound_at(times, error))


def solve_cycle(scenario: Scenario, shocks: Mapping[str, Shock], progress: Progress) -> Cycle:
    """From the first three levels that give narrow enough bars, or else the finest three."""
    if problems := [line.lstrip(".") for line in problems_of_shocks(scenario, shocks)]:
        raise ConfigError("\n".join(problems))
    scenario = with_room_for(list(shocks), scenario)
    market, numerics = market_of(scenario), scenario.numerics
    rates = np.array([-math.log(shock.persistence) for shock in shocks.values()])
    grids = Grids.holding([market], numerics, numerics.grid.points)
    horizon = first_horizon(market.rho, rates.tolist())

    models: list[Responses] = []
    levels: list[tuple[Dates, Array]] = []
    steady_states, again = tee(grids.steady_states())
    check_determinacy(market, (steady for (steady,) in again))
    while True:
        number = len(levels)
        if number == len(models):
            (steady,) = next(steady_states)
            progress.begin(f"{steady.wealth.size:,} points")
            models.append(Responses(steady, scenario, shocks, number + grids.halvings_asked_for))
        dates = Dates.spanning(horizon, 1 / max(1, *rates))
        for _ in range(number + grids.halvings_asked_for):
            dates = dates.halved()
        by_step = models[number].on(dates)
        if not number and not _has_faded(by_step, models[0].names, judged_in(market)):
            horizon = longer(horizon)
            continue
        levels.append((dates, by_step))
        if number >= 2:
            responses = [own.on_knots_of(dates, values) for own, values in levels[-3:]]
            curves = _curves(responses, models[-1].names)
            shortfalls = dict(_shortfalls(curves, models[-1].names, judged_in(market)))
            if not shortfalls or len(levels) == MOST_LEVELS:
                break
    if max(shortfalls.values(), default=0) > DIVERGING:
        raise NotConverged(
            "the responses do not settle as the steps are refined, as where a price would have to "
            "spike, or a tail's exponent is near 1; balance the budget by transfer or spending, or "
            "lower economy.return_sd"
        )

    finest, doubt = models[-1], doubt_from_the_tail(steady.people)
    curves = Limits(curves.limit, curves.error + doubt.share * abs(curves.limit).max(axis=0))
    warnings = doubt.warnings + [
        f"{OF_ACCURACY}: refining stopped at {steady.wealth.size:,} points, where the bar on "
        f"{name} is {share:.1%} of its largest response; quote it with its bar, or raise "
        "grid.points"
        for name, share in shortfalls.items()
    ]
    warnings += _vast_shocks(scenario, shocks, steady.people.problem.unit)
    moments = _moments(responses, dates, rates, doubt.share)
    points = steady.wealth.size
    return Cycle(
        finest.names, list(shocks), dates, curves, moments, points, finest.undefined, warnings
    )


def _has_faded(by_step: Array, names: list[str], judged: list[str]) -> bool:
    """The other responses follow from these, and may be only rounding, which never fades."""
    sizes = abs(by_step[..., np.isin(names, [*judged, *OF_WEALTH])])
    return not (sizes[-1] > ARRIVED * sizes.max(axis=0) + ROUNDING).any()


def _curves(responses: Sequence[Array], names: list[str]) -> Limits:
    limit, error = extrapolate_paths(responses, reach=4)
    error += abs(responses[-1][-1]) + ARRIVED * abs(limit).max(axis=0)
    error[error > 0] += ROUNDING
    erratic = np.isin(names, OF_WEALTH)
    error[..., erratic] += LEAST_SHARE * error[..., erratic].max(axis=0)
    cannot_jump = [name in CANNOT_JUMP for name in names]
    for part in (limit, error):
        part[0][:, cannot_jump] *= 0  # and so what is undefined stays so
    return Limits(limit + 0.0, error)


def _shortfalls(curves: Limits, names: list[str], judged: list[str]) -> Iterator[tuple[str, float]]:
    """Each statistic whose bar is too large a share of its response, with that share."""
    for name in judged:
        limit, error = (abs(part[..., names.index(name)]).max(axis=0) for part in curves)
        if (is_wide := error > OF_THE_MOVE * limit + 2 * ROUNDING).any():
            yield name, float((error[is_wide] / (limit[is_wide] + ROUNDING)).max())


def _vast_shocks(scenario: Scenario, shocks: Mapping[str, Shock], income: float) -> Iterator[str]:
    for key, shock in shocks.items():
        if shock.sd >= typical_size(key, value_in(scenario, key), income):
            yield (
                f"shocks.{key}.sd is {shock.sd:g}, far too large for a first-order answer; it is "
                f"in the key's own units, so for {shock.sd:g}% write {shock.sd / 100:g}"
            )


def _moments(responses: Sequence[Array], dates: Dates, rates: Array, doubt: float) -> Moments:
    """On each level, and then their limits. Gauss's rule integrates over the log of time."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    scale = -dates.segments[0].after
    half = math.log1p(dates.horizon / scale) / 2
    times = scale * np.expm1(half * (nodes + 1))
    by_shock = np.outer(weights * half * (scale + times), 2 * rates)

    def on_a_level(response: Array) -> tuple[Array, Array, Array]:
        now, later = dates.at(times, response), dates.at(times + 1, response)
        covariance = np.einsum("tk,tki,tkj->ij", by_shock, now, now)
        volatility = np.sqrt(covariance.diagonal())
        with np.errstate(invalid="ignore"):  # 0/0, where a statistic does not move
            lagged = np.einsum("tk,tki,tki->i", by_shock, now, later) / volatility**2
            return volatility, lagged, covariance / np.outer(volatility, volatility)

    volatility, *shares = map(extrapolate_paths, zip(*map(on_a_level, responses), strict=True))
    least, size = ON_A_MOMENT + doubt, np.maximum(volatility.limit, 0)
    # The correlations of what is only rounding would look like any others.
    if_it_moves = np.where(size > 2 * volatility.error + ROUNDING, 1.0, np.nan)
    masks = if_it_moves, np.outer(if_it_moves, if_it_moves)
    return Moments(
        Limits(size, volatility.error + least * size + np.minimum(size, ROUNDING)),
        *(
            Limits(mask * limit.clip(-1, 1), mask * (error + least))
            for mask, (limit, error) in zip(masks, shares, strict=True)
        ),
    )
