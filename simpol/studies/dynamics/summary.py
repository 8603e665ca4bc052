"""What is kept of a path on one level, once its policies are no longer needed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from simpol.bars.allowances import OF_NEWTONS_NEXT_STEP, OF_THE_WIDEST_BY_MIDPOINTS
from simpol.config.variables import Kind
from simpol.equilibrium.path import Cleared
from simpol.equilibrium.solution import Trial
from simpol.households.one_asset.groups import ByGroup
from simpol.households.population import Population
from simpol.households.statistics import Measured, Statistics, measure, statistics_in
from simpol.households.welfare import Totals
from simpol.model.generations import pension_budget
from simpol.model.government import budget
from simpol.model.model import Model
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.reported import reported_on_a_path, stocks_among

SNAPSHOTS = (1, 5, 20, 50)  # about the dates at which the distribution is kept


class Snapshots(NamedTuple):
    """The distribution at a few dates, of which the first is 0 and the last is the horizon."""

    times: Array
    mass: Array  # (time, type, income, wealth)
    wealth: Array  # the nodes at time 0
    limits: Array  # the borrowing limit, with which the nodes move


@dataclass(frozen=True)
class Summary:
    """A path's statistics on one level. They are along the last axis of each array."""

    dates: Dates
    points: int
    by_step: Array
    over_steps: Array  # the mean over each step: for a stock, that of its two ends
    first: Array  # in the first steady state, on this level's grid
    final: Array
    unsettled: Array  # how far the search for prices may have left each
    wealth_left: float  # the widest gap that it left between the supply of assets and demand
    from_targets: Array  # the error from the mass at a target wealth, which finer grids may hide
    undefined: dict[str, str]
    snapshots: Snapshots
    imbalances: dict[str, float]  # the largest gaps in the goods market and in the budgets
    check_gaps: Array  # of the user's checks, by (step, check)
    check_sizes: Array
    fell_back: bool
    gains: Totals | None = None
    groups: ByGroup | None = None
    revaluation: float = 1.0  # the factor on all wealth at time 0
    has_thresholds: bool = False
    of_the_widest: float = 0.0  # the share of a statistic's widest bar that it has at every date


def summary_along(
    cleared: Cleared[Any],
    experiment: Experiment,
    by_step: Iterable[Population],
    investment: Array,
    snapshots: Snapshots,
) -> Summary:
    """Return the part of a path's summary that all blocks share.

    Each block then adds its own. ``investment`` is the growth of the market's assets in each step.
    """
    path, (first_model, model) = cleared.path, experiment.models
    statistics, keys, new = reported_on_a_path(experiment)
    names = list(statistics)

    def on(
        people: Population, outcomes: dict[str, float], names: list[str], declared: Statistics
    ) -> Measured:
        of_keys = {name: people.inputs[key] for name, key in keys.items() if name in names}
        return measure(names, people, dict.fromkeys(names, 0.0) | of_keys | outcomes, declared)

    of_the_final = {**statistics, **statistics_in(experiment.first, experiment.final)}
    stocks, measured, trials = stocks_among(list(model.outcome_names), model), [], []
    for people, invested in zip(by_step, investment.tolist(), strict=True):
        growing = people.inputs.with_growth(dict.fromkeys(stocks, invested))
        outcomes = model.outcomes_on_a_path(growing, people.means)
        measured.append(on(people, outcomes, names, of_the_final))
        trials.append(Trial(people.inputs, people.means))
    at_last = model.outcomes_on_a_path(path.final.inputs, path.final.means)
    measured.append(on(path.final, at_last, names, of_the_final))

    # What has no value before the news is counted from its final one.
    old = [name for name in names if name not in new]
    at_first = first_model.outcomes_on_a_path(path.first.inputs, path.first.means)
    of_the_first = {**statistics, **statistics_in(experiment.final, experiment.first)}
    measured.insert(0, measured[-1].joined(on(path.first, at_first, old, of_the_first)))
    values = np.array([list(one.values.values()) for one in measured])
    return Summary(
        dates=path.dates,
        points=snapshots.wealth.size,
        by_step=values[1:-1],
        over_steps=values[1:-1],
        first=values[0],
        final=values[-1],
        unsettled=OF_NEWTONS_NEXT_STEP * cleared.share_left * np.ptp(values[:-1], axis=0),
        wealth_left=cleared.wealth_left,
        from_targets=np.zeros(len(names)),
        undefined={name: why for one in measured for name, why in one.undefined.items()},
        snapshots=snapshots,
        imbalances=_imbalances(trials, investment, model, path.final.inputs.typical_income),
        check_gaps=np.empty((len(trials), 0)),
        check_sizes=np.empty(0),
        fell_back=path.fell_back,
        of_the_widest=OF_THE_WIDEST_BY_MIDPOINTS if path.dates.order == 2 else 0.0,
    )


def summary_of_implicit_steps(
    cleared: Cleared[Any], experiment: Experiment, snapshots: Snapshots
) -> Summary:
    """Return the summary of a path that keeps the population at the end of each step."""
    path, market = cleared.path, experiment.models[1].market
    assets = [market.all_assets(one.inputs, one.means) for one in (path.first, *path.people)]
    investment = np.diff(assets) / path.dates.lengths
    summary = summary_along(cleared, experiment, path.people, investment, snapshots)

    statistics = reported_on_a_path(experiment).statistics
    is_a_stock = [one.kind is Kind.STOCK for one in statistics.values()]
    at_the_starts = np.vstack([summary.first, summary.by_step[:-1]])
    checks = cleared.model.checks
    moments = [cleared.model.at(people.inputs, people.means) for people in path.people]
    return replace(
        summary,
        over_steps=np.where(is_a_stock, (at_the_starts + summary.by_step) / 2, summary.by_step),
        check_gaps=np.array([[one.gap_in(k) for k in checks] for one in moments]),
        check_sizes=np.array([moments[-1].size_of(check) for check in checks]),
        revaluation=path.revaluation,
        has_thresholds=path.final.has_thresholds,
    )


def steps_of_the_snapshots(dates: Dates) -> list[int]:
    """The steps in which the distribution is kept."""
    return sorted({int(abs(dates.ends - date).argmin()) for date in (*SNAPSHOTS, dates.horizon)})


def populations_shown(path: Any) -> tuple[Array, list[Any]]:
    """Return the dates of a path's snapshots, from time 0 on, and the households at each."""
    steps = steps_of_the_snapshots(path.dates)
    return np.append(0.0, path.dates.ends[steps]), [path.first, *(path.people[n] for n in steps)]


def _imbalances(
    trials: Sequence[Trial], investment: Array, model: Model, income: float
) -> dict[str, float]:
    """The largest gap in the goods market and in each budget, at any date, relative to income."""
    pairs, life, gaps = (
        zip(trials, investment.tolist(), strict=True),
        model.given.keys.life_cycle,
        {},
    )
    if model.knows_its_goods:
        gaps["goods"] = [model.goods_market(*trial, invested) for trial, invested in pairs]
    if model.knows_its_budget:
        gaps["budget"] = [budget(*trial) for trial in trials]
    if life and life.pension:
        gaps["pension"] = [pension_budget(trial.means) for trial in trials]
    return {
        name: float(np.abs([gap.excess for gap in by_step]).max()) / income
        for name, by_step in gaps.items()
    }
