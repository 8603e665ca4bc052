"""What is kept of a path on one level, once its policies are no longer needed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.bars.allowances import OF_NEWTONS_NEXT_STEP
from simpol.config.numerics import Numerics
from simpol.config.variables import Kind, Topic
from simpol.equilibrium.path import Cleared
from simpol.households.one_asset.estimates import error_from_targets, misplaced_wealth
from simpol.households.one_asset.gains import Gains, gains_on
from simpol.households.one_asset.groups import ByGroup, consumption_on
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.population import Population
from simpol.households.statistics import (
    Measured,
    Statistics,
    measure,
    statistics_in,
)
from simpol.model.government import budget
from simpol.model.model import Model
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.reported import reported_on_a_path, stocks_among
from simpol.studies.dynamics.welfare import why_undefined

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
    by_step: Array
    over_steps: Array  # the mean over each step: for a stock, that of its two ends
    first: Array  # in the first steady state, on this level's grid
    final: Array
    unsettled: Array  # how far the search for prices may have left each
    from_targets: Array  # the error from the mass at a target wealth, which finer grids may hide
    undefined: dict[str, str]
    gains: Gains | None
    groups: ByGroup | None
    snapshots: Snapshots
    imbalances: dict[str, float]  # the largest gaps in the goods market and in the budget
    check_gaps: Array  # of the user's checks, by (step, check)
    check_sizes: Array
    revaluation: float  # the factor on all wealth at time 0
    has_thresholds: bool
    fell_back: bool


def summary_of(
    cleared: Cleared[Path], experiment: Experiment, numerics: Numerics, by_group: bool = False
) -> Summary:
    """Measure the statistics along the path. ``numerics`` are those of its steady states."""
    path, (first_model, model) = cleared.path, experiment.models
    statistics, keys, new = reported_on_a_path(experiment)
    names = list(statistics)

    def on(
        people: Population, outcomes: dict[str, float], names: list[str], declared: Statistics
    ) -> Measured:
        of_keys = {name: people.inputs[key] for name, key in keys.items() if name in names}
        return measure(names, people, dict.fromkeys(names, 0.0) | of_keys | outcomes, declared)

    at_first = first_model.outcomes_on_a_path(path.first.inputs, path.first.means)
    at_last = model.outcomes_on_a_path(path.final.inputs, path.final.means)
    pairs = zip(
        [*path.people, path.final], [*_by_step(path, model, at_first), at_last], strict=True
    )
    of_the_final = {**statistics, **statistics_in(experiment.first, experiment.final)}
    measured = [on(people, outcomes, names, of_the_final) for people, outcomes in pairs]

    # What has no value before the news is counted from its final one.
    old = [name for name in names if name not in new]
    of_the_first = {**statistics, **statistics_in(experiment.final, experiment.first)}
    measured.insert(0, measured[-1].joined(on(path.first, at_first, old, of_the_first)))
    values = np.array([list(one.values.values()) for one in measured])
    is_a_stock = [one.kind is Kind.STOCK for one in statistics.values()]
    checks = cleared.model.checks
    moments = [cleared.model.at(people.inputs, people.means) for people in path.people]
    return Summary(
        dates=path.dates,
        by_step=values[1:-1],
        over_steps=np.where(is_a_stock, (values[:-2] + values[1:-1]) / 2, values[1:-1]),
        first=values[0],
        final=values[-1],
        unsettled=OF_NEWTONS_NEXT_STEP * cleared.share_left * np.ptp(values[:-1], axis=0),
        from_targets=np.maximum(
            *(_from_targets(names, statistics, k) for k in (path.first, path.final))
        ),
        undefined={name: why for one in measured for name, why in one.undefined.items()},
        gains=None if why_undefined(experiment) else gains_on(path, numerics),
        groups=consumption_on(path) if by_group else None,
        snapshots=_snapshots(path),
        imbalances=_imbalances(path, model),
        check_gaps=np.array([[one.gap_in(k) for k in checks] for one in moments]),
        check_sizes=np.array([moments[-1].size_of(check) for check in checks]),
        revaluation=path.revaluation,
        has_thresholds=bool(path.final.problem.thresholds),
        fell_back=path.fell_back,
    )


def _by_step(path: Path, model: Model, before: dict[str, float]) -> list[dict[str, float]]:
    """The outcomes of each step, in which each stock has grown from that of the step before."""
    stocks, by_step = (
        stocks_among([name for name in model.outcome_names if name in before], model),
        [],
    )
    for people, length in zip(path.people, path.dates.lengths.tolist(), strict=True):
        outcomes = model.outcomes_on_a_path(people.inputs, people.means)
        if growth := {name: (outcomes[name] - before[name]) / length for name in stocks}:
            outcomes = model.outcomes_on_a_path(people.inputs.with_growth(growth), people.means)
        by_step.append(before := outcomes)
    return by_step


def _from_targets(names: list[str], statistics: Statistics, people: Population) -> Array:
    """It counts for inequality alone. Where a target wealth falls changes from date to date."""
    errors = np.zeros(len(names))
    if people.is_second_order and people.mean_wealth:
        misplaced = misplaced_wealth(people)
        for k, name in enumerate(names):
            if statistics[name].topic is Topic.INEQUALITY:
                errors[k] = error_from_targets(statistics[name], misplaced, people)
    return errors


def _snapshots(path: Path) -> Snapshots:
    dates = path.dates
    steps = np.unique([abs(dates.ends - date).argmin() for date in (*SNAPSHOTS, dates.horizon)])
    times = np.append(0.0, dates.ends[steps])
    shown = [path.first, *(path.people[n] for n in steps)]
    mass, limits = np.array([one.joint_mass for one in shown]), [one.wealth[0] for one in shown]
    return Snapshots(times, mass, path.first.wealth, np.array(limits))


def _imbalances(path: Path, model: Model) -> dict[str, float]:
    """The largest gap in the goods market and in the budget, at any date, relative to income."""
    assets = [model.market.assets(one.inputs, one.means) for one in (path.first, *path.people)]
    investment = np.diff(assets) / path.dates.lengths
    pairs = zip(path.people, investment.tolist(), strict=True)
    gaps = {
        "goods": [model.goods_market(one.inputs, one.means, invested) for one, invested in pairs],
        "budget": [budget(one.inputs, one.means) for one in path.people],
    }
    is_known = {"goods": model.knows_its_goods, "budget": model.knows_its_budget}
    return {
        name: float(np.abs([gap.excess for gap in by_step]).max()) / path.final.problem.unit
        for name, by_step in gaps.items()
        if is_known[name]
    }
