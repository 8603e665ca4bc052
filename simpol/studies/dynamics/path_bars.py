"""A path's statistics, extrapolated from three levels, with their error bars.

What is extrapolated is the distance from the steady states of the same grid. The extrapolated
steady states are then added, so a path starts and ends at the numbers that its scenarios report.

The bar on a statistic at a date is the sum of

    the truncation error    of that distance, in wealth and in time together
    what the solvers left   at the horizon, and in the search for prices
    the allowances          for target wealths, for errors that cancel, and for the dates of jumps
    the steady states' own bars.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simpol.bars import allowances
from simpol.bars.richardson import WithBars, extrapolate_in_time, raised_to_nearby_bars
from simpol.config.variables import Kind, Role, Topic
from simpol.households.statistics import Statistic, Statistics
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.outcomes import blend
from simpol.studies.dynamics.summary import Summary


class ExtrapolatedPath(NamedTuple):
    """Each array is by (knot, statistic), on the finest level's dates."""

    curves: WithBars
    own_error: Array  # the part of each bar that finer levels would narrow
    distance: WithBars  # from the blend of the two ends, whose bars it leaves out
    jumps: WithBars  # by statistic: its move at time 0, as the steps that follow show it


def extrapolated_path(
    statistics: Statistics,
    three: Sequence[Summary],
    before: WithBars,
    after: WithBars,
    period: float | None = None,
) -> ExtrapolatedPath:
    """The path of these statistics between two extrapolated steady states, from three levels.

    With a period, it is of their means over the period that starts at each knot. Those are taken on
    each level, since a mean converges even where a price has a spike with no limit.
    """
    finest, dates, declared = three[-1], three[-1].dates, list(statistics.values())
    distances = [distance_from_its_ends(level, dates, period) for level in three]
    distance, truncation = _extrapolated(distances, finest.has_thresholds)
    left_by_the_solvers = abs(distances[-1][-1]) + sum(level.unsettled for level in three)
    own_error = truncation + left_by_the_solvers + finest.from_targets

    value = distance + blend(before.value, after.value, dates.knots, dates.horizon)
    of_the_ends = blend(before.error, after.error, dates.knots, dates.horizon)
    bars = _with_allowances(value, own_error, declared)
    if not period:
        _widen_at_jumps(bars, value, declared, dates)
        own_error[0] *= _at_the_news(declared)
    error = bars + of_the_ends + allowances.PATH_NOISE * abs(value).max(axis=0)
    jumps = WithBars(value[0] - before.value, error[0].copy())

    for k, (name, statistic) in enumerate(statistics.items()):
        value[:, k] = value[:, k].clip(*statistic.bounds)
        if statistic.kind is Kind.STOCK and not period:
            value[0, k], error[0, k], bars[0, k] = before.value[k], before.error[k], 0.0
        is_constant = all((level.by_step[:, k] == after.value[k]).all() for level in three)
        if is_constant and not after.error[k]:  # it is given
            value[:, k], error[:, k], bars[:, k] = after.value[k], 0.0, 0.0
        if any(name in level.undefined for level in three):
            value[:, k] = error[:, k] = np.nan
    distance = value - blend(before.value, after.value, dates.knots, dates.horizon)
    return ExtrapolatedPath(WithBars(value, error), own_error, WithBars(distance, bars), jumps)


def distance_from_its_ends(level: Summary, dates: Dates, period: float | None = None) -> Array:
    """A level's distance from its own steady states, on the knots of these finer dates."""
    values = on_knots(level.dates, level.by_step, dates, period)
    return values - blend(level.first, level.final, dates.knots, dates.horizon)


def on_knots(own: Dates, by_step: Array, dates: Dates, period: float | None) -> Array:
    """A level's values at the knots of these finer dates, or their means over the period."""
    if period:
        return own.means_from(dates.knots, period, by_step)
    return own.on_knots_of(dates, by_step)


def extrapolated_means(
    three: Sequence[Summary], before: Array, after: Array, times: Array, period: float
) -> Array:
    """By (time, statistic): the means over periods that start between the knots.

    They are not read from the knots, since a mean bends a period before each corner.
    """
    horizon = three[-1].dates.horizon
    by_level = [
        level.dates.means_from(times, period, level.by_step)
        + blend(before - level.first, after - level.final, times, horizon)
        for level in three
    ]
    return extrapolate_in_time(by_level).value


def extrapolated_groups(
    three: Sequence[tuple[Dates, Array]], times: Array, period: float | None, has_thresholds: bool
) -> WithBars:
    """By (time, group): a number by group, from its values by step on three levels."""
    dates = three[-1][0]
    by_level = [on_knots(own, by_step, dates, period) for own, by_step in three]
    value, error = _extrapolated(by_level, has_thresholds)
    error = with_allowances_for_groups(value, error)
    if period:
        means = [own.means_from(times, period, by_step) for own, by_step in three]
        return WithBars(extrapolate_in_time(means).value, dates.bound_at(times, error))
    error[0] *= allowances.AT_THE_NEWS
    return WithBars(dates.at(times, value), dates.bound_at(times, error))


def with_allowances_for_groups(value: Array, error: Array) -> Array:
    """Bars by knot, and along the last axis by group. The groups share the causes of their errors."""
    bars = raised_to_nearby_bars(error) + allowances.OF_THE_MOVE * np.ptp(value, axis=0)
    return bars + allowances.OF_THE_WIDEST_GROUP * np.nanmedian(bars, axis=-1, keepdims=True)


def _extrapolated(by_level: Sequence[Array], has_thresholds: bool) -> WithBars:
    value, truncation = extrapolate_in_time(by_level, allowances.ONE_COARSE_STEP)
    if has_thresholds:
        first_change = abs(by_level[1] - by_level[0]).max(axis=0)
        truncation += allowances.OF_A_CHANGE_AT_A_THRESHOLD * first_change
    return WithBars(value, truncation)


def _at_the_news(statistics: list[Statistic]) -> Array:
    """By statistic: the factor on its bar at time 0."""
    is_sure = [one.kind is Kind.STOCK or Role.HEADLINE in one.roles for one in statistics]
    return np.where(is_sure, 1.0, allowances.AT_THE_NEWS)


def _with_allowances(value: Array, error: Array, statistics: list[Statistic]) -> Array:
    is_inequality = np.array([one.topic is Topic.INEQUALITY for one in statistics])
    bars = raised_to_nearby_bars(error)
    bars += allowances.OF_THE_WIDEST_ON_INEQUALITY * error.max(axis=0) * is_inequality
    return bars + allowances.OF_THE_MOVE * np.ptp(value, axis=0)


def _widen_at_jumps(bars: Array, value: Array, statistics: list[Statistic], dates: Dates) -> None:
    """Widen the bars on the values of an instant, at the news and at each corner."""
    can_jump = np.array([one.kind is not Kind.STOCK for one in statistics])
    bars[0] *= _at_the_news(statistics)
    for before in np.flatnonzero(np.diff(dates.knots) == 0):  # the first knot of each corner
        jump = abs(value[before + 1] - value[before])
        small_jump = np.minimum(jump, allowances.SMALL_JUMP * abs(value[before]))
        bars[before : before + 2] = np.maximum(bars[before : before + 2], small_jump * can_jump)
