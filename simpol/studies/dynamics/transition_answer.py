"""A transition's answer: three levels extrapolated to no error in wealth or time, and judged."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from simpol.bars.allowances import LEFT_OF_AN_UNKNOWN, OF_THE_LARGEST_RESPONSE, PATH_NOISE
from simpol.bars.refinement import RAMP_PERIOD, RAMP_TARGET, WELFARE_TARGET, usual_tolerance
from simpol.bars.richardson import WithBars, extrapolate_in_time
from simpol.config import dynamics
from simpol.config.followers import with_the_follower
from simpol.config.formula import Formula
from simpol.config.scenario import Scenario
from simpol.model.means import CONSUMPTION
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.convergence import (
    shares_of_wide_bars,
    stocks_that_jump,
)
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.key_paths import ExogenousPath
from simpol.studies.dynamics.outcomes import Paths, blend, exactly, outcomes_of
from simpol.studies.dynamics.own_checks import ON_A_PATH, Verdict, verdicts
from simpol.studies.dynamics.path_bars import (
    ExtrapolatedPath,
    distances_by_step,
    extrapolated_groups,
)
from simpol.studies.dynamics.reported import Reported, reported_on_a_path
from simpol.studies.dynamics.response_bars import read_at
from simpol.studies.dynamics.results import REVALUATION, numbers_of_a_path
from simpol.studies.dynamics.summary import Summary
from simpol.studies.dynamics.welfare import extrapolated_welfare, no_welfare
from simpol.studies.sampling import Sampling
from simpol.studies.steady.extrapolated import Accuracy

BALANCED = 1e-5  # the gap in the goods market or the budget, over income, that fails the check


@dataclass(frozen=True)
class Transition:
    """The extrapolated path of each statistic, and the welfare of that path."""

    experiment: Experiment
    reported: Reported
    period: float | None
    path: ExtrapolatedPath
    before: WithBars  # by statistic; NaN for what only the final economy has
    carried: Array  # by (knot, statistic): the errors from calibrated values
    welfare: dict[str, WithBars]
    undefined: dict[str, str]
    levels: list[Summary]  # all that were solved, of which the last three are extrapolated
    revaluation: WithBars  # the relative change in all wealth at time 0
    outcomes: dict[str, WithBars] = field(default_factory=dict)
    sampling: Sampling = field(default_factory=Sampling)  # the effects of any data's errors
    shortfalls: list[str] = field(default_factory=list)  # in words: each bar that is too wide
    warnings: list[str] = field(default_factory=list)
    shares_of_moves: dict[str, float] = field(default_factory=dict)  # of the bars that fall short
    jumping_stocks: list[str] = field(default_factory=list)  # which no sound model has

    @property
    def names(self) -> list[str]:
        """The names of the statistics."""
        return self.reported.names

    @property
    def dates(self) -> Dates:
        """The steps in time of the finest level, on whose knots the curves are given."""
        return self.path.dates

    @property
    def numbers(self) -> dict[str, WithBars]:
        """Its welfare, any revaluation, and its outcomes, by name."""
        known = self.welfare | {REVALUATION: self.revaluation}
        return {k: known[k] for k in numbers_of_a_path(self.experiment.final)} | self.outcomes

    @property
    def after(self) -> WithBars:
        """The final steady state, by statistic."""
        return self.path.after

    @cached_property
    def curves(self) -> WithBars:
        """The whole path by (knot, statistic). A corner has its earlier value first."""
        knots, is_an_end = self.dates.knots, self.dates.is_an_end
        if self.period:
            return self.at(knots)
        value, error = self.path.curves()
        for k, path in _exogenous(self.experiment, self.reported):
            value[:, k] = np.where(is_an_end, path.at(knots, "left"), path.at(knots))
            error[:, k] = self._error_of_a_key(k)
        return WithBars(value, error + self.carried)

    def at(self, times: Array) -> WithBars:
        """Return the path by (time, statistic), or its means over any period.

        At the date of a jump, the value is that just after it.
        """
        dates, period = self.dates, self.period
        if period:
            value, error = self.path.means_from(times, period)
            error += np.maximum(*(dates.bound_at(times + k, self.carried) for k in (0, period)))
        else:
            value = dates.at(times, self.curves.value)
            error = dates.bound_at(times, self.curves.error)
        for k, path in _exogenous(self.experiment, self.reported):
            value[:, k] = path.means_from(times, period) if period else path.at(times)
            error[:, k] = self._error_of_a_key(k) + dates.bound_at(times, self.carried[:, k])
        return WithBars(value, error)

    def effects_at(self, times: Array) -> dict[str, Array]:
        """Return what sampling errors do to the values that ``at`` gives for these times.

        Each statistic has an array by (source, time).
        """
        dates, effects = self.dates, self.sampling.effects
        by_source = []
        each = zip(effects["before"], effects["after"], effects["curve"], strict=True)
        for before, after, distance in each:
            curves = exactly(distance + blend(before, after, dates.knots, dates.horizon))
            by_source.append(read_at(times, dates, curves, self.period).value)
        return dict(zip(self.names, np.transpose(by_source, (2, 0, 1)), strict=True))

    def _error_of_a_key(self, k: int) -> float:
        """A key with a path has none, unless its value at an end was found."""
        return max(self.path.before.error[k], self.after.error[k])

    def groups_at(self, times: Array) -> tuple[WithBars, WithBars]:
        """Return consumption by (time, group), and its change from the path with no news."""
        three, k = self.levels[-3:], self.names.index(CONSUMPTION)
        mean, bar = (part[:, [k]] for part in self.at(times))
        consumption, change = (
            extrapolated_groups(
                [(level.dates, level.groups[kind]) for level in three if level.groups],
                *(times, self.period, three[-1].has_thresholds, self.experiment.has_kink),
            )
            for kind in range(2)
        )
        before, bar_before = (part[k] for part in self.before)
        return (
            WithBars(mean + consumption.value, bar + consumption.error),
            WithBars(mean - before + change.value, bar + bar_before + change.error),
        )

    @cached_property
    def checks(self) -> list[Verdict]:
        """The verdict on each of the user's checks."""
        gaps = [(level.dates, level.check_gaps) for level in self.levels[-3:]]
        tolerances = ON_A_PATH * self.levels[-1].check_sizes
        return verdicts(self.experiment.final.formulas.checks, gaps, tolerances)

    @property
    def failures(self) -> list[str]:
        """A line for each account that does not close, and each of the user's checks that fails."""
        return [one.failure for one in self.checks if not one.passed] + [
            f"the check of the accounts failed: the {name} gap reaches {gap:.2g} of income, above "
            f"{BALANCED:g}; raise grid.points"
            for name, gap in self.levels[-1].imbalances.items()
            if math.isnan(gap) or gap > BALANCED
        ]


def extrapolated_transition(
    experiment: Experiment,
    section: dynamics.Transition,
    ends: list[Accuracy],
    levels: list[Summary],
    carried: Mapping[str, Array],
) -> Transition:
    """Return the transition that is extrapolated from the last three levels.

    ``carried`` has the errors from calibrated values, which are added to the bars.
    """
    reported, three, finest = reported_on_a_path(experiment), levels[-3:], levels[-1]
    names, period = reported.names, section.period
    order = finest.dates.order
    at_first = extrapolate_in_time([level.first for level in three], order=order)
    at_last = extrapolate_in_time([level.final for level in three], order=order)
    before = _steady_values(reported, experiment.first, ends[0], at_first)
    before = WithBars(*np.where(np.isin(names, reported.new), np.nan, before))
    after = _steady_values(reported, experiment.final, ends[1], at_last)
    # What has no value before the news is counted from its final one.
    start = WithBars(*np.where(np.isin(names, reported.new), after, before))
    path = ExtrapolatedPath(reported.statistics, three, start, after)
    of_the_curves = carried.get("curve", np.zeros((finest.dates.knots.size, len(names))))

    if gains := [level.gains for level in three if level.gains]:
        welfare = extrapolated_welfare(gains, experiment, carried)
    else:
        welfare = no_welfare(experiment, finest.snapshots.mass.shape[1:], finest.dates.horizon)
    undefined = {name: why for level in three for name, why in level.undefined.items()}
    undefined |= welfare.undefined
    value, error = extrapolate_in_time([np.array(level.revaluation - 1) for level in three])
    error += OF_THE_LARGEST_RESPONSE * abs(value) + carried.get("revaluation", 0.0)
    revaluation = WithBars(value, error + PATH_NOISE)
    transition = Transition(
        *(experiment, reported, period, path, before, of_the_curves),
        *(welfare.results, undefined, levels, revaluation),
    )
    has_a_ramp = finest.dates.is_brief.any()
    usual = RAMP_TARGET if has_a_ramp else usual_tolerance(bool(experiment.final.illiquid))
    tolerance = section.tolerance or usual
    wide = wide_bars(transition, period or (RAMP_PERIOD if has_a_ramp else None), tolerance)
    shortfalls = [bar_in_words(name, *where) for name, where in wide.items()]
    if (width := welfare.results["welfare"].error) > WELFARE_TARGET * tolerance:
        shortfalls.append(f"the bar on welfare is {width:.1e}")
    shares = {name: share for name, (share, _) in wide.items()}
    jumping = stocks_that_jump(names, *path.jumps, experiment.models[1])
    return replace(
        transition, shortfalls=shortfalls, shares_of_moves=shares, jumping_stocks=jumping
    )


def outcomes_with_bars(transition: Transition, formulas: list[Formula]) -> dict[str, WithBars]:
    """The user's outcomes. They read the values of an instant, whatever the period."""
    if not formulas:
        return {}
    experiment, dates, three = transition.experiment, transition.dates, transition.levels[-3:]
    before, after = transition.path.before, transition.after
    between = blend(before.value, after.value, dates.knots, dates.horizon)
    distance = WithBars(transition.path.curves().value - between, transition.path.distance.error)

    def distance_at(times: Array) -> WithBars:
        value, error = dates.at(times, distance.value), dates.bound_at(times, distance.error)
        ends = blend(before.value, after.value, times, dates.horizon)
        for k, path in _exogenous(experiment, transition.reported):
            value[:, k], error[:, k] = path.at(times) - ends[:, k], 0.0
        return WithBars(value, error)

    is_one = experiment.first == experiment.final
    scenarios = experiment.final if is_one else experiment.first, experiment.final
    distances = [(level.dates, distances_by_step(level)) for level in three]
    paths = Paths(
        transition.names, distances, distance_at, before, after, scenarios, transition.numbers
    )
    return outcomes_of(formulas, paths)


def _exogenous(experiment: Experiment, reported: Reported) -> Iterator[tuple[int, ExogenousPath]]:
    """Each statistic that is a key with a path, and so is known exactly: its place, and path."""
    for k, name in enumerate(reported.names):
        if path := experiment.paths.get(reported.keys.get(name, "")):
            yield k, path


def _steady_values(
    reported: Reported, scenario: Scenario, steady: Accuracy, on_the_levels: WithBars
) -> WithBars:
    """What the scenario reports; and any other statistic, as the path's own levels give it."""
    values, errors = np.array(on_the_levels)
    for k, name in enumerate(reported.names):
        if name in steady.estimates:
            values[k], errors[k] = steady.estimates[name].value, steady.estimates[name].error
        elif key := reported.keys.get(name):
            origin = with_the_follower(key, scenario, scenario.origin)
            errors[k] += origin.error_of(key, values[k])
    return WithBars(values, errors)


def wide_bars(
    transition: Transition, period: float | None, tolerance: float
) -> dict[str, tuple[float, float]]:
    """Return each bar that is too wide, as a share of its statistic's move, with its year.

    The steady states' own bars do not count here, since no finer level would narrow them.
    """
    path, model = transition.path, transition.experiment.models[1]
    times, curves, own_error = transition.dates.knots, path.curves(), path.own_error
    if period:
        means = path.period_means(period)
        times, own_error = means.usual_dates, path.own_error_of(means)
        curves = path.means_from(times, period)
    judged = [transition.names.index(name) for name in model.judged]
    after, after_error = (part[judged] for part in transition.after)
    values = np.vstack([curves.value, transition.before.value])[:, judged]
    moves = np.nanmax(values, axis=0) - np.nanmin(values, axis=0)
    # One of the user's unknowns may be zero throughout, but for what the search leaves.
    is_own = np.isin(model.judged, list(transition.experiment.final.unknowns or ()))
    noise = after_error + PATH_NOISE * abs(after) + LEFT_OF_AN_UNKNOWN * is_own
    sizes = np.maximum(abs(after), model.given.rho)
    shares = shares_of_wide_bars(own_error[:, judged].max(axis=0), moves, sizes, noise, tolerance)
    years = times[own_error[:, judged].argmax(axis=0)]
    each = zip(model.judged, shares.tolist(), years.tolist(), strict=True)
    return {name: (share, year) for name, share, year in each if share}


def bar_in_words(name: str, share: float, year: float) -> str:
    """One entry of ``wide_bars``, for a warning."""
    return f"the bar on {name} is {share:.1%} of its largest move in year {year:.3g}"
