"""A transition's limit on no grid and with no time step, and the error of each of its numbers.

What is extrapolated is the distance from the steady states of the same grid. Their own limits are
then added, so a path starts and ends at the numbers that its scenarios report.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simpol.config.dynamics import KeyPath
from simpol.config.scenario import Scenario
from simpol.diagnostics.accuracy import Accuracy, refine
from simpol.dynamics import series, welfare
from simpol.dynamics.experiment import LIMIT, Experiment
from simpol.dynamics.grids import Grids
from simpol.dynamics.levels import Levels
from simpol.dynamics.newton import Cleared
from simpol.dynamics.progress import Progress
from simpol.dynamics.validity import check_experiment, check_pace
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.model.market import Market, market_of
from simpol.numerics.dates import Dates
from simpol.numerics.extrapolation import Limits, extrapolate_paths
from simpol.numerics.grid import Array
from simpol.solvers.statistics import STATISTICS, Measured

OF_THE_MOVE = 0.01  # finer levels are tried while a bar on r or wealth is a larger share of it
ON_WELFARE = 1e-4  # or that on welfare is wider than this
MOST_LEVELS = 5
NOISE = 1e-8  # relative
SNAPSHOTS = (1, 5, 20, 50)  # about the dates at which the distribution is kept
BALANCED = 1e-5  # the gap in the goods market or the budget that fails the check


class Snapshots(NamedTuple):
    times: Array  # the last is the horizon
    mass: Array  # (time, type, income, wealth)
    wealth: Array  # the nodes at time 0
    limits: Array  # the borrowing limit, with which the nodes move


@dataclass(frozen=True)
class Level:
    """What is kept of a path on one grid. Statistics are along the last axis."""

    dates: Dates
    by_step: Array
    first: Array
    final: Array
    unsettled: Array  # by step: how far the search for prices may have left each
    undefined: dict[str, str]
    gains: welfare.Gains | None
    snapshots: Snapshots
    imbalances: dict[str, float]
    fell_back: bool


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
        for k, name in enumerate(self.names):
            if course := self.experiment.courses.get(_key_of(name)):
                limit[:, k], error[:, k] = course.at(times), 0.0
        return Limits(limit, error)

    @property
    def failures(self) -> list[str]:
        """Of the checks that the accounts close."""
        return [
            f"the check of the accounts failed: the {name} gap reaches {gap:.2g} of income, above "
            f"{BALANCED:g}; raise grid.points"
            for name, gap in self.finest.imbalances.items()
            if not gap <= BALANCED
        ]


def _key_of(name: str) -> str:
    return "economy.r" if name == "r" else f"government.{name}"


def prepared(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], progress: Progress
) -> tuple[Experiment, list[Accuracy], Levels]:
    """The experiment, the limits of its two steady states, and the levels to solve it on."""
    check_experiment(first, final, paths)
    progress.begin("the steady states")
    ends = [_steady_state(first, "first")]
    ends.append(ends[0] if final is first else _steady_state(final, "final"))
    outcomes = {name: one.limit for name, one in ends[0].estimates.items()}
    experiment = Experiment.of(first, final, paths, outcomes)
    check_pace(experiment, [end.estimates for end in ends])
    markets = experiment.ends[1:] if final is first else experiment.ends
    points = max(one.numerics.grid.points for one in (first, final))
    grids = Grids.holding(markets, final.numerics, points, max(end.points[-1] for end in ends))
    return experiment, ends, Levels(experiment, grids, progress)


def solve_transition(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], progress: Progress
) -> Transition:
    """From the first three levels that give narrow enough bars, or else the finest three."""
    experiment, ends, ladder = prepared(first, final, paths, progress)
    names, levels = series.names_along(experiment), list[Level]()
    for number, cleared in ladder:
        levels = [*levels[:number], _kept(cleared, experiment, names)]
        del cleared
        if len(levels) >= 3:
            found, shortfalls = _limits(experiment, names, levels[-3:], ends)
            if not shortfalls or len(levels) == MOST_LEVELS:
                break
    found.warnings.extend(_warnings(shortfalls, levels[-3:]))
    return found


def _steady_state(scenario: Scenario, which: str) -> Accuracy:
    try:
        found = refine(market_of(scenario), scenario.numerics)
    except NotConverged as failure:
        raise NotConverged(f"the {which} economy has no steady state: {failure}") from None
    if why := found.undefined.get("mean_wealth"):
        raise NotConverged(f"the {which} economy has no steady state: {why}")
    return found


def _kept(cleared: Cleared, experiment: Experiment, names: list[str]) -> Level:
    path, setting = cleared.path, cleared.path.setting
    dates, undefined = setting.dates, dict[str, str]()

    def values(measured: Measured) -> list[float]:
        undefined.update(measured.undefined)
        return list(measured.values.values())

    steps = zip(path.people, setting.markets, path.prices, path.totals, strict=True)
    by_step = np.array([values(series.measured_at(names, *step)) for step in steps])
    first, final = (
        np.array(values(series.measured_at(names, end.people, market, end.prices, end.totals)))
        for end, market in zip((setting.first, setting.final), experiment.ends, strict=True)
    )
    chosen = np.unique(
        [*(abs(dates.ends - date).argmin() for date in SNAPSHOTS), -1 % len(by_step)]
    )
    times = np.append(0.0, dates.ends[chosen])
    masses = [setting.first.people.joint_mass, *(path.people[n].joint_mass for n in chosen)]
    return Level(
        dates=dates,
        by_step=by_step,
        first=first,
        final=final,
        unsettled=2 * cleared.share_left * np.ptp([*by_step, first], axis=0),
        undefined=undefined,
        gains=None if welfare.why_undefined(experiment) else welfare.gains_on(path),
        snapshots=Snapshots(
            times, np.array(masses), setting.first.wealth, experiment.stock(LIMIT, times)
        ),
        imbalances=series.imbalances(path, experiment),
        fell_back=path.fell_back,
    )


def _limits(
    experiment: Experiment, names: list[str], levels: Sequence[Level], ends: list[Accuracy]
) -> tuple[Transition, list[str]]:
    """And what is still too wide."""
    finest, dates = levels[-1], levels[-1].dates
    before, after = (
        _steady_limits(names, end, own)
        for end, own in zip(ends, (finest.first, finest.final), strict=True)
    )

    def blend(times: Array, first: Array, final: Array) -> Array:
        return final + np.exp(-25 * times / dates.horizon)[:, None] * (first - final)

    distances = [
        one.dates.on_knots_of(dates, one.by_step - blend(one.dates.ends, one.first, one.final))
        for one in levels
    ]
    distance, own_error = extrapolate_paths(distances, reach=4)
    own_error += abs(distances[-1][-1]) + sum(one.unsettled for one in levels)
    limit = distance + blend(dates.knots, before.limit, after.limit)
    moves = np.ptp([*limit, before.limit], axis=0)
    noise = np.where(moves > 0, NOISE * np.maximum(abs(limit), moves), 0.0)
    error = own_error + blend(dates.knots, before.error, after.error) + noise
    for k, name in enumerate(names):
        if name in series.CANNOT_JUMP:
            limit[0, k], error[0, k] = before.limit[k], before.error[k]
        limit[:, k] = limit[:, k].clip(*STATISTICS[name].bounds)

    undefined = {name: why for one in levels for name, why in one.undefined.items()}
    is_undefined = [name in undefined for name in names]
    limit[:, is_undefined] = error[:, is_undefined] = np.nan
    gains, why_no_gains = _welfare(experiment, levels)
    found = Transition(
        experiment,
        names,
        dates,
        Limits(limit, error),
        before,
        after,
        gains,
        undefined | why_no_gains,
        finest,
    )
    rounding = 100 * NOISE * np.maximum(abs(after.limit), after.error / NOISE / 100)
    widths = np.where(own_error.max(axis=0) > rounding, own_error.max(axis=0), 0.0)
    return found, list(_shortfalls(found, widths, moves))


def _steady_limits(names: list[str], found: Accuracy, on_the_grid: Array) -> Limits:
    """What the scenario does not report is given, and so exact."""
    pairs = [
        found.estimates[name][:2] if name in found.estimates else (value, 0.0)
        for name, value in zip(names, on_the_grid, strict=True)
    ]
    return Limits(*np.array(pairs).T)


def _welfare(
    experiment: Experiment, levels: Sequence[Level]
) -> tuple[dict[str, Limits], dict[str, str]]:
    gains = [one.gains for one in levels if one.gains]
    if not gains:
        shape = levels[-1].snapshots.mass.shape[1:]
        shapes = dict(zip(welfare.OF_THE_WHOLE, [(), (), shape[1:2], (5,)], strict=True))
        shapes |= {"welfare_by_type": shape[:1], "welfare_by_state": shape, "share_gaining": ()}
        found = {name: Limits(*np.full((2, *one), np.nan)) for name, one in shapes.items()}
        return found, dict.fromkeys(found, welfare.why_undefined(experiment))
    found = welfare.welfare_from(gains)
    if not (why := welfare.why_no_sum(experiment)):
        return found, {}
    for name in welfare.OF_THE_WHOLE:
        found[name] = Limits(*np.full((2, *np.shape(found[name].limit)), np.nan))
    return found, dict.fromkeys(welfare.OF_THE_WHOLE, why)


def judged_in(market: Market) -> list[str]:
    """The statistics whose bars decide how fine the levels must be."""
    return {"wealth": ["mean_wealth"], "bonds": ["r"], "capital": ["r", "capital"]}[market.asset]


def _shortfalls(found: Transition, widths: Array, moves: Array) -> Iterator[str]:
    judged = judged_in(found.experiment.ends[1])
    for name, width, move in zip(found.names, widths, moves, strict=True):
        if name in judged and width > OF_THE_MOVE * move:
            year = found.dates.knots[found.curves.error[:, found.names.index(name)].argmax()]
            yield f"the bar on {name} is {width / move:.1%} of its largest move in year {year:.3g}"
    if (width := np.nanmax([found.welfare["welfare"].error, 0.0])) > ON_WELFARE:
        yield f"the bar on welfare is {width:.1e}"


def _warnings(shortfalls: list[str], levels: Sequence[Level]) -> Iterator[str]:
    finest = levels[-1]
    if shortfalls:
        yield (
            f"{OF_ACCURACY}: refining stopped at {finest.snapshots.wealth.size:,} points and "
            f"{finest.dates.ends.size:,} dates, where {', and '.join(shortfalls)}; quote them with "
            "their bars, or raise grid.points"
        )
    if any(one.fell_back for one in levels):
        yield "the second-order scheme did not converge at some date, where the monotone one stands"
