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
from simpol.studies.dynamics.summary import Summary


class ExtrapolatedPath(NamedTuple):
    """Each array is by (knot, statistic), on the finest level's dates."""

    curves: WithBars
    own_error: Array  # the part of each bar that finer levels would narrow
    jumps: WithBars  # by statistic: its move at time 0, as the steps that follow show it


def extrapolated_path(
    statistics: Statistics, three: Sequence[Summary], before: WithBars, after: WithBars
) -> ExtrapolatedPath:
    """The path of these statistics between two extrapolated steady states, from three levels."""
    finest, dates = three[-1], three[-1].dates
    distances = [distance_from_its_ends(level, dates) for level in three]
    distance, truncation = extrapolate_in_time(distances, allowances.ONE_COARSE_STEP)
    if finest.has_thresholds:
        first_change = abs(distances[1] - distances[0]).max(axis=0)
        truncation += allowances.OF_A_CHANGE_AT_A_THRESHOLD * first_change
    left_by_the_solvers = abs(distances[-1][-1]) + sum(level.unsettled for level in three)
    own_error = truncation + left_by_the_solvers + finest.from_targets

    value = distance + _blend(before.value, after.value, dates)
    of_the_ends = _blend(before.error, after.error, dates)
    noise = allowances.PATH_NOISE * abs(value).max(axis=0)
    error = (
        _with_allowances(value, own_error, list(statistics.values()), dates) + of_the_ends + noise
    )
    jumps = WithBars(value[0] - before.value, error[0].copy())

    for k, (name, statistic) in enumerate(statistics.items()):
        value[:, k] = value[:, k].clip(*statistic.bounds)
        if statistic.kind is Kind.STOCK:
            value[0, k], error[0, k] = before.value[k], before.error[k]
        is_constant = all((level.by_step[:, k] == after.value[k]).all() for level in three)
        if is_constant and not after.error[k]:  # it is given
            value[:, k], error[:, k] = after.value[k], 0.0
        if any(name in level.undefined for level in three):
            value[:, k] = error[:, k] = np.nan
    own_error[0] *= _at_the_news(list(statistics.values()))
    return ExtrapolatedPath(WithBars(value, error), own_error, jumps)


def distance_from_its_ends(level: Summary, dates: Dates) -> Array:
    """A level's distance from its own steady states, on the knots of these finer dates."""
    return level.dates.on_knots_of(dates, level.by_step) - _blend(level.first, level.final, dates)


def _blend(first: Array, final: Array, dates: Dates) -> Array:
    """By knot: a curve from the first values to the final ones. Any smooth one would do."""
    weight_of_first = np.exp(-25 * dates.knots / dates.horizon)[:, None]
    return final + weight_of_first * (first - final)


def _at_the_news(statistics: list[Statistic]) -> Array:
    """By statistic: the factor on its bar at time 0."""
    is_sure = [one.kind is Kind.STOCK or Role.HEADLINE in one.roles for one in statistics]
    return np.where(is_sure, 1.0, allowances.AT_THE_NEWS)


def _with_allowances(
    value: Array, error: Array, statistics: list[Statistic], dates: Dates
) -> Array:
    is_inequality = np.array([one.topic is Topic.INEQUALITY for one in statistics])
    can_jump = np.array([one.kind is not Kind.STOCK for one in statistics])

    bars = raised_to_nearby_bars(error)
    bars += allowances.OF_THE_WIDEST_ON_INEQUALITY * error.max(axis=0) * is_inequality
    bars += allowances.OF_THE_MOVE * np.ptp(value, axis=0)
    bars[0] *= _at_the_news(statistics)
    for before in np.flatnonzero(np.diff(dates.knots) == 0):  # the first knot of each corner
        jump = abs(value[before + 1] - value[before])
        small_jump = np.minimum(jump, allowances.SMALL_JUMP * abs(value[before]))
        bars[before : before + 2] = np.maximum(bars[before : before + 2], small_jump * can_jump)
    return bars
