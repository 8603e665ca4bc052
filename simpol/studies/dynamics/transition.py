"""A transition's limit on no grid and with no time step, and the error of each of its numbers.

What is extrapolated is the distance from the steady states of the same grid. Their own limits are
then added, so a path starts and ends at the numbers that its scenarios report.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from simpol.bars.allowances import with_allowances
from simpol.bars.richardson import Limits, extrapolate_paths
from simpol.config.dynamics import KeyPath
from simpol.config.scenario import Scenario
from simpol.equilibrium.determinacy import check_determinacy
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.households.statistics import STATISTICS
from simpol.model.markets import Market, market_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array, resampled
from simpol.progress import Progress
from simpol.studies.carried import carried_errors, shifts_in
from simpol.studies.dynamics import series, welfare
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.key_paths import Course
from simpol.studies.dynamics.levels import Ladder
from simpol.studies.dynamics.summary import Level, level_of
from simpol.studies.dynamics.validity import check_experiment, check_pace
from simpol.studies.steady.accuracy import Accuracy, refine_scenario
from simpol.studies.steady.solution import economy_warnings, is_a_deficit, unfunded

OF_THE_MOVE = 0.01  # finer levels are tried while a bar on r or wealth is a larger share of it
ON_WELFARE = 1e-4  # or that on welfare is wider than this
MOST_LEVELS = 5
NOISE = 1e-8  # relative
BALANCED = 1e-5  # the gap in the goods market or the budget that fails the check


@dataclass(frozen=True)
class Transition:
    experiment: Experiment
    names: list[str]
    dates: Dates
    curves: Limits  # by (knot, statistic)
    before: Limits
    after: Limits
    welfare: dict[str, Limits]
    undefined: dict[str, str]
    finest: Level
    warnings: list[str] = field(default_factory=list)

    def at(self, times: Array) -> Limits:
        """By (time, statistic). At a jump, the later value holds."""
        limit = self.dates.at(times, self.curves.limit)
        error = self.dates.bound_at(times, self.curves.error)
        for k, course in _given(self.experiment, self.names):
            limit[:, k] = course.at(times)
        return Limits(limit, error)

    @property
    def failures(self) -> list[str]:
        """Of the checks that the accounts close."""
        return [
            f"the check of the accounts failed: the {name} gap reaches {gap:.2g} of income, above "
            f"{BALANCED:g}; raise grid.points"
            for name, gap in self.finest.imbalances.items()
            if math.isnan(gap) or gap > BALANCED
        ]


def _given(experiment: Experiment, names: list[str]) -> Iterator[tuple[int, Course]]:
    """The statistics that have a path of their own, and so are known exactly."""
    for k, name in enumerate(names):
        if course := experiment.courses.get("economy.r" if name == "r" else f"government.{name}"):
            yield k, course


def prepared(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], progress: Progress
) -> tuple[Experiment, list[Accuracy], Ladder]:
    """The experiment, the limits of its two steady states, and the levels to solve it on."""
    check_experiment(first, final, paths)
    progress.begin("the steady states")
    ends = [_steady_state(first, "first")]
    ends.append(ends[0] if final is first else _steady_state(final, "final"))
    experiment = Experiment.of(first, final, paths, _limits_of(ends[0]))
    check_pace(experiment, [end.estimates for end in ends])
    markets = experiment.ends[1:] if final is first else experiment.ends
    points = max(one.numerics.grid.points for one in (first, final))
    grids = Grids.holding(markets, final.numerics, points, max(end.points[-1] for end in ends))
    check_determinacy(markets[-1], (pair[-1] for pair in grids.steady_states()))
    return experiment, ends, Ladder(experiment, grids, progress)


def solve_transition(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], progress: Progress
) -> Transition:
    """From the first three levels that give narrow enough bars, or else the finest three."""
    experiment, ends, ladder = prepared(first, final, paths, progress)
    names, levels = series.names_along(experiment), list[Level]()
    for number, cleared in ladder:
        levels = [*levels[:number], level_of(cleared, experiment, names)]
        del cleared
        if len(levels) >= 3:
            found, shortfalls = _limits(experiment, names, levels[-3:], ends)
            if not shortfalls or len(levels) == MOST_LEVELS:
                break
    warnings = _warnings_of_the_ends(first, final, ends)
    warnings += [*_warnings(shortfalls, levels[-3:]), *_unfunded(found)]
    found = replace(found, warnings=warnings)
    if not shifts_in([first, final]):
        return found

    def results_of_a_neighbour(nearby_first: Scenario, nearby_final: Scenario) -> dict[str, Array]:
        nearby = Experiment.of(nearby_first, nearby_final, paths, _limits_of(ends[0]))
        cleared = ladder.first_level_of(nearby, levels[0].snapshots.wealth.size)
        return _results_on_the_nodes_of(levels[-1], level_of(cleared, nearby, names))

    return _widened(found, carried_errors([first, final], results_of_a_neighbour), levels[-3:])


def _limits_of(steady: Accuracy) -> dict[str, float]:
    return {name: estimate.limit for name, estimate in steady.estimates.items()}


def _results_on_the_nodes_of(finest: Level, coarse: Level) -> dict[str, Array]:
    """A coarse level's distance from its steady states, and its welfare, shaped as the finest's."""
    results = {"curves": _distance(coarse, finest.dates)}
    if coarse.gains and finest.gains:
        by_state, shape = coarse.gains.by_state, finest.gains.by_state.shape
        own, wanted = (np.linspace(0, 1, size) for size in (by_state.shape[-1], shape[-1]))
        by_state = resampled(by_state.reshape(-1, own.size), own, wanted).reshape(shape)
        results |= coarse.gains.groups | {"welfare_by_state": by_state}
    return results


def _widened(path: Transition, errors: dict[str, Array], levels: Sequence[Level]) -> Transition:
    """With the errors that calibrated and inherited values carry into it."""
    curves = Limits(path.curves.limit, path.curves.error + errors["curves"])
    gains = [one.gains for one in levels if one.gains]
    wider = welfare.widened(path.welfare, errors, gains) if gains else path.welfare
    return replace(path, curves=curves, welfare=wider)


def _warnings_of_the_ends(first: Scenario, final: Scenario, ends: list[Accuracy]) -> list[str]:
    """What each scenario would say alone. The final one's are marked as its own."""

    def of(scenario: Scenario, steady: Accuracy) -> list[str]:
        finest, market = steady.solutions[-1], market_of(scenario)
        return economy_warnings(finest, market, scenario.numerics) + steady.shortfall

    of_the_first = of(first, ends[0])
    of_the_final = [] if final is first else of(final, ends[1])
    return of_the_first + [f"to: {line}" for line in of_the_final if line not in of_the_first]


def _unfunded(found: Transition) -> Iterator[str]:
    """Nobody values spending, so whatever it pays for counts as a gift."""
    if "government.spending" not in found.experiment.final.outcomes:
        return
    limit, error = (part[:, found.names.index("spending")] for part in found.curves)
    market = found.experiment.ends[1]
    is_said_of_the_end = is_a_deficit(limit[-1], market)
    if is_a_deficit((limit + error).min(), market) and not is_said_of_the_end:
        yield unfunded(f"falls to {limit.min():.2g}")


def _steady_state(scenario: Scenario, which: str) -> Accuracy:
    try:
        found = refine_scenario(scenario)
    except NotConverged as failure:
        raise NotConverged(f"the {which} economy has no steady state: {failure}") from None
    if why := found.undefined.get("mean_wealth"):
        raise NotConverged(f"the {which} economy has no steady state: {why}")
    return found


def _limits(
    experiment: Experiment, names: list[str], levels: Sequence[Level], ends: list[Accuracy]
) -> tuple[Transition, list[str]]:
    """And what is still too wide."""
    finest, dates = levels[-1], levels[-1].dates
    before = _steady_limits(names, experiment.first, ends[0], finest.first)
    after = _steady_limits(names, experiment.final, ends[1], finest.final)
    (limit, error), own_error = _curves(names, levels, before, after)
    undefined = {name: why for one in levels for name, why in one.undefined.items()}
    for k, name in enumerate(names):
        limit[:, k] = limit[:, k].clip(*STATISTICS[name].bounds)
        if name in series.CANNOT_JUMP:
            limit[0, k], error[0, k] = before.limit[k], before.error[k]
        is_constant = all((one.by_step[:, k] == after.limit[k]).all() for one in levels)
        if is_constant and not after.error[k]:  # it is given
            limit[:, k], error[:, k] = after.limit[k], 0.0
        if name in undefined:
            limit[:, k] = error[:, k] = np.nan
    for k, course in _given(experiment, names):
        earlier, later = course.at(dates.knots, "left"), course.at(dates.knots)
        limit[:, k] = np.where(dates.is_an_end, earlier, later)
        error[:, k] = max(before.error[k], after.error[k])  # none, unless an end was found

    gains, why_no_gains = _welfare(experiment, levels)
    curves, undefined = Limits(limit, error), undefined | why_no_gains
    found = Transition(experiment, names, dates, curves, before, after, gains, undefined, finest)
    return found, list(_shortfalls(found, own_error))


def _curves(
    names: list[str], levels: Sequence[Level], before: Limits, after: Limits
) -> tuple[Limits, Array]:
    """By (knot, statistic); and the part of the error that finer levels would narrow."""
    finest, dates = levels[-1], levels[-1].dates
    distances = [_distance(level, dates) for level in levels]
    distance, error = extrapolate_paths(distances, reach=4)  # one step of the coarsest level
    left_at_the_horizon = abs(distances[-1][-1])
    error += left_at_the_horizon + sum(one.unsettled for one in levels)
    error += finest.from_piles

    limit = distance + _blend(before.limit, after.limit, dates)
    of_the_ends = _blend(before.error, after.error, dates) + NOISE * abs(limit).max(axis=0)
    return Limits(limit, with_allowances(limit, error, names, dates) + of_the_ends), error


def _blend(first: Array, final: Array, dates: Dates) -> Array:
    """By knot. Any smooth blend will do, if it starts at the first values and ends at the final."""
    of_first = np.exp(-25 * dates.knots / dates.horizon)[:, None]
    return final + of_first * (first - final)


def _distance(level: Level, dates: Dates) -> Array:
    """A level's distance from its own steady states, on the knots of these finer dates."""
    return level.dates.on_knots_of(dates, level.by_step) - _blend(level.first, level.final, dates)


def _steady_limits(
    names: list[str], scenario: Scenario, steady: Accuracy, on_the_grid: Array
) -> Limits:
    """What the scenario does not report is one of its keys, and exact unless it was found."""
    pairs = [
        steady.estimates[name][:2]
        if name in steady.estimates
        else (value, scenario.origin.error_of(f"government.{name}", value))
        for name, value in zip(names, on_the_grid, strict=True)
    ]
    return Limits(*np.array(pairs).T)


def _welfare(
    experiment: Experiment, levels: Sequence[Level]
) -> tuple[dict[str, Limits], dict[str, str]]:
    """Each result about welfare, and the reason for each that is undefined."""
    gains = [one.gains for one in levels if one.gains]
    if not gains:
        shape = levels[-1].snapshots.mass.shape[1:]
        shapes = dict(zip(welfare.OF_THE_WHOLE, [(), (), shape[1:2], (5,)], strict=True))
        shapes |= {"welfare_by_type": shape[:1], "welfare_by_state": shape, "share_gaining": ()}
        shapes |= dict.fromkeys(welfare.OF_SPENDING, ())
        found = {name: Limits(*np.full((2, *one), np.nan)) for name, one in shapes.items()}
        return found, dict.fromkeys(found, welfare.why_undefined(experiment))
    found, undefined = welfare.welfare_from(gains), dict(gains[-1].infinite)
    if why := welfare.why_no_sum(experiment):
        undefined |= dict.fromkeys(welfare.OF_THE_WHOLE, why)
    for name in undefined:
        found[name] = Limits(*np.full((2, *np.shape(found[name].limit)), np.nan))
    return found, undefined


def judged_in(market: Market) -> list[str]:
    """The statistics whose bars decide how fine the levels must be."""
    return {"wealth": ["mean_wealth"], "bonds": ["r"], "capital": ["r", "capital"]}[market.asset]


def _shortfalls(found: Transition, own_error: Array) -> Iterator[str]:
    """The steady states' own bars do not count, since no finer level would narrow them."""
    for name in judged_in(found.experiment.ends[1]):
        k = found.names.index(name)
        width, move = (
            own_error[:, k].max(),
            np.ptp([*found.curves.limit[:, k], found.before.limit[k]]),
        )
        is_negligible = width <= found.after.error[k] + NOISE * abs(found.after.limit[k])
        if width > OF_THE_MOVE * move and not is_negligible:
            year = found.dates.knots[own_error[:, k].argmax()]
            yield f"the bar on {name} is {width / move:.1%} of its largest move in year {year:.3g}"
    if (width := np.nanmax([found.welfare["welfare"].error, 0.0])) > ON_WELFARE:
        yield f"the bar on welfare is {width:.1e}"


def _warnings(shortfalls: list[str], levels: Sequence[Level]) -> Iterator[str]:
    finest = levels[-1]
    if shortfalls:
        yield (
            f"{OF_ACCURACY}: refining stopped at {finest.snapshots.wealth.size:,} points and "
            f"{finest.dates.ends.size:,} dates, where {', and '.join(shortfalls)}; raise "
            "grid.points for narrower bars"
        )
    if any(one.fell_back for one in levels):
        yield "the second-order scheme did not converge at some date, where the monotone one stands"
