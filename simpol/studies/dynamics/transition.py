"""A transition between two steady states, extrapolated to no error in wealth or in time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from simpol.bars import refinement
from simpol.bars.allowances import LEFT_OF_AN_UNKNOWN, OF_THE_LARGEST_RESPONSE, PATH_NOISE
from simpol.bars.refinement import WELFARE_TARGET, refine
from simpol.bars.richardson import WithBars, extrapolate_in_time
from simpol.config.dynamics import KeyPath
from simpol.config.scenario import Scenario
from simpol.equilibrium.determinacy import check_determinacy
from simpol.equilibrium.path import Cleared
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.households.one_asset.path import Path
from simpol.households.statistics import statistics_in
from simpol.model.government import SPENDING
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array, resampled
from simpol.progress import Progress
from simpol.studies.carried import carried_errors
from simpol.studies.dynamics.convergence import (
    check_convergence,
    check_stocks,
    shares_of_wide_bars,
    stocks_that_jump,
)
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.key_paths import ExogenousPath
from simpol.studies.dynamics.levels import PathLevels
from simpol.studies.dynamics.own_checks import ON_A_PATH, Verdict, verdicts
from simpol.studies.dynamics.path_bars import distance_from_its_ends, extrapolated_path
from simpol.studies.dynamics.summary import Summary, names_along, new_in_the_final, summary_of
from simpol.studies.dynamics.validity import check_experiment, check_pace
from simpol.studies.dynamics.welfare import extrapolated_welfare, no_welfare
from simpol.studies.steady.accuracy import Accuracy, refine_scenario
from simpol.studies.steady.cautions import economy_warnings, is_a_deficit, unfunded

BALANCED = 1e-5  # the gap in the goods market or the budget, over income, that fails the check


@dataclass(frozen=True)
class Transition:
    """The extrapolated path of each statistic, and the welfare of that path."""

    experiment: Experiment
    names: list[str]
    curves: WithBars  # by (knot, statistic)
    before: WithBars  # by statistic
    after: WithBars
    welfare: dict[str, WithBars]
    undefined: dict[str, str]
    levels: list[Summary]  # all that were solved, of which the last three are extrapolated
    shortfalls: list[str]  # in words: each bar that is wider than its target
    revaluation: WithBars  # the relative change in all wealth at time 0
    warnings: list[str] = field(default_factory=list)
    shares_of_moves: dict[str, float] = field(default_factory=dict)  # of the bars that fall short
    jumping_stocks: list[str] = field(default_factory=list)  # which no sound model has

    @property
    def dates(self) -> Dates:
        """The finest level's dates."""
        return self.levels[-1].dates

    def at(self, times: Array) -> WithBars:
        """The path by (time, statistic). At a jump, the later value holds."""
        value = self.dates.at(times, self.curves.value)
        for k, path in _exogenous(self.experiment, self.names):
            value[:, k] = path.at(times)
        return WithBars(value, self.dates.bound_at(times, self.curves.error))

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


def prepared(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], progress: Progress
) -> tuple[list[Accuracy], PathLevels]:
    """The two steady states, extrapolated, and the levels on which to solve the path between.

    It raises ConfigError or NotConverged for an experiment that has no one path.
    """
    check_experiment(first, final, paths)
    progress.begin("the steady states")
    ends = [_steady_state(first, "first")]
    ends.append(ends[0] if final is first else _steady_state(final, "final"))
    experiment = Experiment.of(first, final, paths).between(ends[0].values, ends[1].values)
    check_pace(experiment, *(end.solutions[-1].inputs for end in ends))

    models = experiment.models[1:] if final is first else experiment.models
    asked_for = max(first.grid.points, final.grid.points)
    needed = max(end.points[-1] for end in ends)
    grids = Grids.holding(models, final.numerics, asked_for, needed, experiment.has_kink)
    check_determinacy(models[-1], (one.linear_economy for one in grids))
    return ends, PathLevels(experiment, grids, progress)


def solve_transition(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], progress: Progress
) -> Transition:
    """The path from the first three levels that give narrow bars, or else the finest three."""
    ends, levels = prepared(first, final, paths, progress)
    experiment, numerics = levels.experiment, levels.grids.coarsest.numerics
    names = names_along(experiment)

    def summarised(level: Cleared[Path] | None) -> Summary | None:
        return None if level is None else summary_of(level, experiment, numerics, names)

    transition = refine(
        map(summarised, levels),
        lambda so_far: _extrapolated(experiment, ends, so_far, carried={}),
        lambda transition: not transition.shortfalls,
        most=refinement.MOST_LEVELS_IN_TIME,
    )
    if experiment.models[1].own:
        check_convergence(transition.shares_of_moves, experiment.models[1])
        check_stocks(transition.jumping_stocks)
    coarsest, *_, finest = transition.levels

    def results_of_a_neighbour(nearby_first: Scenario, nearby_final: Scenario) -> dict[str, Array]:
        nearby = Experiment.of(nearby_first, nearby_final, paths)
        nearby = nearby.between(ends[0].values, ends[1].values)
        level = levels.first_level_of(nearby, coarsest.snapshots.wealth.size)
        return _shaped_like(finest, summary_of(level, nearby, numerics, names))

    warnings = [*_warnings_of_the_ends(ends), *_warnings(transition)]
    if carried := carried_errors([first, final], results_of_a_neighbour):
        transition = _extrapolated(experiment, ends, transition.levels, carried)
    return replace(transition, warnings=warnings)


def _steady_state(scenario: Scenario, which: str) -> Accuracy:
    try:
        accuracy = refine_scenario(scenario)
    except NotConverged as failure:
        raise NotConverged(f"the {which} economy has no steady state: {failure}") from None
    if why := accuracy.solutions[-1].people.why_none:
        raise NotConverged(f"the {which} economy has no steady state: {why}")
    return accuracy


def _extrapolated(
    experiment: Experiment,
    ends: list[Accuracy],
    levels: list[Summary],
    carried: Mapping[str, Array],
) -> Transition:
    """The transition from the last three levels. ``carried`` are errors from calibration."""
    names, three, finest = names_along(experiment), levels[-3:], levels[-1]
    new = new_in_the_final(names, experiment)
    before = _steady_values(names, experiment.first, ends[0], finest.first)
    after = _steady_values(names, experiment.final, ends[1], finest.final)
    declared, is_new = statistics_in(experiment.first, experiment.final), np.isin(names, new)
    start = WithBars(*np.where(is_new, after, before))
    statistics = {name: declared[name] for name in names}
    (value, error), own_error, jumps = extrapolated_path(statistics, three, start, after)
    knots, is_an_end = finest.dates.knots, finest.dates.is_an_end
    for k, path in _exogenous(experiment, names):
        value[:, k] = np.where(is_an_end, path.at(knots, "left"), path.at(knots))
        error[:, k] = max(start.error[k], after.error[k])  # none, unless an end was found
    curves = WithBars(value, error + carried.get("curves", 0.0))
    before = WithBars(*np.where(is_new, np.nan, before))

    if gains := [level.gains for level in three if level.gains]:
        welfare = extrapolated_welfare(gains, experiment, carried)
    else:
        welfare = no_welfare(experiment, finest.snapshots.mass.shape[1:])
    undefined = {name: why for level in three for name, why in level.undefined.items()}
    undefined |= welfare.undefined
    value, error = extrapolate_in_time([np.array(level.revaluation - 1) for level in three])
    error += OF_THE_LARGEST_RESPONSE * abs(value) + carried.get("revaluation", 0.0)
    revaluation = WithBars(value, error + PATH_NOISE)
    transition = Transition(
        experiment,
        names,
        curves,
        before,
        after,
        welfare.results,
        undefined,
        levels,
        [],
        revaluation,
    )
    shares = _wide_bars(transition, own_error)
    jumping = stocks_that_jump(names, *jumps, experiment.models[1])
    shortfalls = list(_shortfalls(transition, shares, own_error))
    return replace(
        transition, shortfalls=shortfalls, shares_of_moves=shares, jumping_stocks=jumping
    )


def _exogenous(experiment: Experiment, names: list[str]) -> Iterator[tuple[int, ExogenousPath]]:
    """Each statistic that is a key with a path, and so is known exactly: its place, and path."""
    keys = experiment.models[1].keys_reported
    for k, name in enumerate(names):
        if path := experiment.paths.get(keys.get(name, "")):
            yield k, path


def _steady_values(
    names: list[str], scenario: Scenario, steady: Accuracy, on_the_grid: Array
) -> WithBars:
    """A statistic that the scenario does not report is one of its keys, or follows from them."""
    values, errors = np.array(on_the_grid), np.zeros(len(names))
    for k, name in enumerate(names):
        if name in steady.estimates:
            values[k], errors[k] = steady.estimates[name].value, steady.estimates[name].error
        elif key := steady.households.model.keys_reported.get(name):
            errors[k] = scenario.origin.error_of(key, values[k])
    return WithBars(values, errors)


def _wide_bars(transition: Transition, own_error: Array) -> dict[str, float]:
    """Each statistic whose bar is above its target, and that bar as a share of its move.

    The steady states' own bars do not count here, since no finer level would narrow them.
    """
    model = transition.experiment.models[1]
    judged = [transition.names.index(name) for name in model.judged]
    after, after_error = (part[judged] for part in transition.after)
    values = np.vstack([transition.curves.value, transition.before.value])[:, judged]
    moves = np.nanmax(values, axis=0) - np.nanmin(values, axis=0)
    # One of the user's unknowns may be zero throughout, but for what the search leaves.
    is_own = np.isin(model.judged, list(transition.experiment.final.unknowns or ()))
    noise = after_error + PATH_NOISE * abs(after) + LEFT_OF_AN_UNKNOWN * is_own
    sizes = np.maximum(abs(after), model.given.rho)
    shares = shares_of_wide_bars(own_error[:, judged].max(axis=0), moves, sizes, noise)
    return {name: float(k) for name, k in zip(model.judged, shares, strict=True) if k}


def _shortfalls(
    transition: Transition, shares: dict[str, float], own_error: Array
) -> Iterator[str]:
    for name, share in shares.items():
        year = transition.dates.knots[own_error[:, transition.names.index(name)].argmax()]
        yield f"the bar on {name} is {share:.1%} of its largest move in year {year:.3g}"
    if (width := transition.welfare["welfare"].error) > WELFARE_TARGET:
        yield f"the bar on welfare is {width:.1e}"


def _shaped_like(finest: Summary, coarse: Summary) -> dict[str, Array]:
    """A coarse level's distance from its ends, and its welfare, on the finest dates and nodes."""
    results = {"curves": distance_from_its_ends(coarse, finest.dates)}
    results["revaluation"] = np.array(coarse.revaluation)
    if coarse.gains and finest.gains:
        by_state, shape = coarse.gains.by_state, finest.gains.by_state.shape
        own, wanted = np.linspace(0, 1, by_state.shape[-1]), np.linspace(0, 1, shape[-1])
        by_state = resampled(by_state.reshape(-1, own.size), own, wanted).reshape(shape)
        results |= coarse.gains.results | {"welfare_by_state": by_state}
    return results


def _warnings_of_the_ends(ends: Sequence[Accuracy]) -> list[str]:
    """What each scenario would say alone. The final one's warnings are marked as its own."""

    def warnings_of(steady: Accuracy) -> list[str]:
        households = steady.configured.households
        finest, model = steady.solutions[-1], households.model
        return economy_warnings(finest, model, households.numerics) + steady.shortfall

    first, final = ends
    of_the_first = warnings_of(first)
    of_the_final = [] if final is first else warnings_of(final)
    return of_the_first + [f"to: {line}" for line in of_the_final if line not in of_the_first]


def _warnings(transition: Transition) -> Iterator[str]:
    experiment, finest = transition.experiment, transition.levels[-1]
    if transition.shortfalls:
        yield (
            f"{OF_ACCURACY}: refining stopped at {finest.snapshots.wealth.size:,} points and "
            f"{finest.dates.ends.size:,} dates, where {', and '.join(transition.shortfalls)}; "
            "raise grid.points for narrower bars"
        )
    if any(level.fell_back for level in transition.levels[-3:]):
        yield "the second-order scheme did not converge at some date, where the monotone one stands"
    if SPENDING in experiment.final.determined_keys:  # all that it pays for is then a gift
        k, model = transition.names.index("spending"), experiment.models[1]
        value, error = transition.curves.value[:, k], transition.curves.error[:, k]
        is_said_of_the_end = is_a_deficit(value[-1], model)
        if is_a_deficit((value + error).min(), model) and not is_said_of_the_end:
            yield unfunded(f"falls to {value.min():.2g}")
