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
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.bars import allowances
from simpol.bars.richardson import WithBars, extrapolate_in_time, raised_to_nearby_bars
from simpol.config.life_cycle import PENSION_RATES
from simpol.config.variables import Kind, Role, Topic, Unit
from simpol.households.one_asset.groups import QUINTILES
from simpol.households.statistics import Statistic, Statistics
from simpol.model.outcomes import name_as_a_statistic
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.outcomes import blend
from simpol.studies.dynamics.period_means import PeriodMeans
from simpol.studies.dynamics.summary import Summary


@dataclass(frozen=True)
class ExtrapolatedPath:
    """The path of some statistics between two extrapolated steady states, from three levels.

    Its arrays have the statistic as their last axis.
    """

    statistics: Statistics
    three: Sequence[Summary]
    before: WithBars
    after: WithBars

    @property
    def dates(self) -> Dates:
        """The steps in time of the finest level, on whose knots the path is given."""
        return self.three[-1].dates

    @cached_property
    def truncation(self) -> WithBars:
        """The extrapolated distance from the ``blend`` of the two steady states, by knot.

        Its error is only the part that finer levels would narrow.
        """
        distances = [distance_from_its_ends(level, self.dates) for level in self.three]
        distance, error = _extrapolated(distances, self.three[-1].has_thresholds, self.dates.order)
        return WithBars(distance, error + self._left_over)

    @cached_property
    def distance(self) -> WithBars:
        """The extrapolated distance from the ``blend`` of the two steady states, by knot.

        Its error is the whole bar, but for the errors of the steady states.
        """
        distance, error = self.truncation
        bars = raised_to_nearby_bars(error) + self._allowances(distance, error, self.dates.knots)
        value = distance + self._between(self.dates.knots).value
        _widen_at_jumps(bars, value, self.statistics, self.dates)
        return WithBars(distance, bars)

    @property
    def own_error(self) -> Array:
        """By knot: the part of each bar by which finer levels are called for."""
        error = self.truncation.error.copy()
        error[0] *= _at_the_news(list(self.statistics.values()))
        return error

    @property
    def jumps(self) -> WithBars:
        """Each statistic's move at time 0, as the steps that follow show it."""
        noise = allowances.PATH_NOISE * abs(self.before.value)
        return WithBars(self.distance.value[0], self.distance.error[0] + self.before.error + noise)

    def curves(self) -> WithBars:
        """The values of an instant, by knot."""
        value, error = self._with_the_ends(self.distance, self.dates.knots)
        for k, statistic in enumerate(self.statistics.values()):
            if statistic.kind is Kind.STOCK and not np.isnan(value[0, k]):
                value[0, k], error[0, k] = self.before.value[k], self.before.error[k]
        return WithBars(value, error)

    def period_means(self, period: float) -> PeriodMeans:
        """Return the means over a period of the distance from the two steady states' blend."""
        three = [(level.dates, distances_by_step(level)) for level in self.three]
        return PeriodMeans(three, period, self.three[-1].has_thresholds)

    def own_error_of(self, means: PeriodMeans) -> Array:
        """Return the part of each mean's bar that finer levels would narrow, at its usual dates."""
        return means.at(means.usual_dates).error + self._left_over

    def means_from(self, times: Array, period: float) -> WithBars:
        """The means over the period that starts at each of these times."""
        means = self.period_means(period)
        (distance, error), usual = means.at(times), means.at(means.usual_dates)
        error += self._left_over
        error += self._allowances(usual.value, usual.error + self._left_over, means.usual_dates)
        return self._with_the_ends(WithBars(distance, error), times, period)

    @cached_property
    def _left_over(self) -> Array:
        """What is left at the horizon and by the search for prices, and the error from targets."""
        finest = self.three[-1]
        at_the_horizon = abs(finest.by_step[-1] - finest.final)
        return at_the_horizon + sum(k.unsettled for k in self.three) + finest.from_targets

    def _between(self, times: Array, period: float = 0.0) -> WithBars:
        pairs = zip(self.before, self.after, strict=True)
        return WithBars(*(blend(*pair, times, self.dates.horizon, period) for pair in pairs))

    def _allowances(self, distance: Array, error: Array, times: Array) -> Array:
        """What every date's bar has, from the distances and errors at times that span the path."""
        is_inequality = [one.topic is Topic.INEQUALITY for one in self.statistics.values()]
        of_any = self.three[-1].of_the_widest
        of_the_widest = np.where(is_inequality, allowances.OF_THE_WIDEST_ON_INEQUALITY, of_any)
        move = np.ptp(distance + self._between(times).value, axis=0)
        return of_the_widest * error.max(axis=0) + allowances.OF_THE_MOVE * move + self._uncleared

    @cached_property
    def _uncleared(self) -> Array:
        """A mean of wealth is off by the gap in its market, even if it does not move in theory."""
        is_mean_wealth = [k.is_a_mean and k.unit is Unit.WEALTH for k in self.statistics.values()]
        gap = max(level.wealth_left for level in self.three)
        return allowances.OF_THE_GAP_IN_ASSETS * gap * np.array(is_mean_wealth)

    def _with_the_ends(self, distance: WithBars, times: Array, period: float = 0.0) -> WithBars:
        between, (after, bar_after) = self._between(times, period), self.after
        size = abs(self.truncation.value + self._between(self.dates.knots).value).max(axis=0)
        value = distance.value + between.value
        error = distance.error + between.error + allowances.PATH_NOISE * size
        for k, (name, statistic) in enumerate(self.statistics.items()):
            value[:, k] = value[:, k].clip(*statistic.bounds)
            is_constant = all((level.by_step[:, k] == after[k]).all() for level in self.three)
            if is_constant and not bar_after[k]:  # it is given
                value[:, k], error[:, k] = after[k], 0.0
            if any(name in level.undefined for level in self.three):
                value[:, k] = error[:, k] = np.nan
        return WithBars(value, error)


def distance_from_its_ends(level: Summary, dates: Dates) -> Array:
    """A level's distance from its own steady states, on the knots of these finer dates."""
    between = blend(level.first, level.final, dates.knots, dates.horizon)
    return level.dates.on_knots_of(dates, level.by_step) - between


def distances_by_step(level: Summary) -> Array:
    """Return the mean over each step of a level's distance from its own steady states' blend."""
    dates = level.dates
    return level.over_steps - blend(level.first, level.final, dates.middles, dates.horizon)


def extrapolated_groups(
    three: Sequence[tuple[Dates, Array]],
    times: Array,
    period: float | None,
    has_thresholds: bool,
    has_kink: bool,
) -> WithBars:
    """Extrapolate a number by group from its values by step on three levels.

    The result is by (time, group), with error bars.
    """
    dates = three[-1][0]
    by_level = [own.on_knots_of(dates, k) for own, k in three]
    value, error = _extrapolated(by_level, has_thresholds, dates.order)
    # The groups may still be mixing at the horizon, though the economy has arrived.
    allowance = np.outer(times > dates.horizon, abs(value[-1]))
    allowance += allowances.OF_THE_MOVE * np.ptp(value, axis=0)
    if period:
        value, error = PeriodMeans(three, period, has_thresholds).at(times)
    else:
        error = raised_to_nearby_bars(error)
        error[0] *= allowances.AT_THE_NEWS
        value, error = dates.at(times, value), dates.bound_at(times, error)
    return WithBars(value, with_allowance_for_groups(error, by_level, has_kink) + allowance)


def with_allowance_for_groups(bars: Array, by_level: Sequence[Array], has_kink: bool) -> Array:
    """Return these bars by time, widened by the allowances for groups.

    The group is the last axis, both of the bars and of each level's values. Groups share the causes
    of their errors. And a quintile ends between two nodes, at a place that changes erratically from
    grid to grid, so the last two levels may agree by accident.
    """
    bars = bars + allowances.OF_THE_WIDEST_GROUP * np.nanmedian(bars, axis=-1, keepdims=True)
    largest_change = abs(np.diff(by_level, axis=0)).max(axis=(0, 1))
    largest = abs(by_level[-1][..., :QUINTILES]).max(axis=(0, -1))[..., None]
    of_a_quintile = allowances.OF_A_CHANGE_IN_A_QUINTILE * largest_change
    of_a_quintile += allowances.OF_THE_QUINTILES_AT_A_KINK * largest * has_kink
    return bars + of_a_quintile * (np.arange(bars.shape[-1]) < QUINTILES)


def _extrapolated(by_level: Sequence[Array], has_thresholds: bool, order: int) -> WithBars:
    value, truncation = extrapolate_in_time(by_level, allowances.ONE_COARSE_STEP, order)
    if has_thresholds:
        first_change = abs(by_level[1] - by_level[0]).max(axis=0)
        truncation += allowances.OF_A_CHANGE_AT_A_THRESHOLD * first_change
    return WithBars(value, truncation)


def _at_the_news(statistics: list[Statistic]) -> Array:
    """By statistic: the factor on its bar at time 0."""
    is_sure = [one.kind is Kind.STOCK or Role.HEADLINE in one.roles for one in statistics]
    return np.where(is_sure, 1.0, allowances.AT_THE_NEWS)


def _widen_at_jumps(bars: Array, value: Array, statistics: Statistics, dates: Dates) -> None:
    """Widen the bars on the values of an instant, at the news and at each corner."""
    # A pension's rates follow from the numbers of the old and the young, and not from any choice.
    is_by_choice = [name not in map(name_as_a_statistic, PENSION_RATES) for name in statistics]
    can_jump = np.array([one.kind is not Kind.STOCK for one in statistics.values()]) & is_by_choice
    bars[0] *= _at_the_news(list(statistics.values()))
    for before in np.flatnonzero(np.diff(dates.knots) == 0):  # the first knot of each corner
        jump = abs(value[before + 1] - value[before])
        small_jump = np.minimum(jump, allowances.SMALL_JUMP * abs(value[before]))
        bars[before : before + 2] = np.maximum(bars[before : before + 2], small_jump * can_jump)
