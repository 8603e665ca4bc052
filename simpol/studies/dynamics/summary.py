"""What is kept of a path on one level, once its policies are no longer needed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.bars.allowances import OF_NEWTONS_NEXT_STEP
from simpol.config.government import balancing_keys
from simpol.config.numerics import Numerics
from simpol.config.variables import Kind, Role, Topic
from simpol.equilibrium.path import Cleared
from simpol.households.one_asset.estimates import error_from_targets, misplaced_wealth
from simpol.households.one_asset.gains import Gains, gains_on
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.population import Population
from simpol.households.statistics import STATISTICS, having, in_a_papers_order, measure
from simpol.model.government import budget
from simpol.model.household import BORROWING_LIMIT
from simpol.model.means import LABOUR
from simpol.model.model import Model
from simpol.model.outcomes import KEY_OF
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import Experiment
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
    first: Array  # in the first steady state, on this level's grid
    final: Array
    unsettled: Array  # how far the search for prices may have left each
    from_targets: Array  # the error from the mass at a target wealth, which finer grids may hide
    undefined: dict[str, str]
    gains: Gains | None
    snapshots: Snapshots
    imbalances: dict[str, float]  # the largest gaps in the goods market and in the budget
    fell_back: bool


def of_households_on_paths() -> list[str]:
    """The statistics of the households that are followed through time, with inequality last."""
    return in_a_papers_order(having(Role.ON_PATHS))


def stocks_among(outcomes: list[str]) -> list[str]:
    """Those of the outcomes whose growth may enter others, as that of capital does investment."""
    return [name for name in outcomes if STATISTICS[name].kind is Kind.STOCK and name not in KEY_OF]


def names_along(experiment: Experiment) -> list[str]:
    """The statistics of a path: those of either economy, and what changes between the two."""
    first, final = experiment.models
    names = [*final.outcome_names, *first.outcome_names]
    if experiment.first.income != experiment.final.income:
        names.append(LABOUR)
    if final.given.has_government:
        names += balancing_keys()
    names += [name for name, key in KEY_OF.items() if experiment.changes(key)]
    return list(dict.fromkeys([*names, *of_households_on_paths()]))


def summary_of(
    cleared: Cleared[Path], experiment: Experiment, numerics: Numerics, names: list[str]
) -> Summary:
    """Measure these statistics along the path. ``numerics`` are those of its steady states."""
    path, (first_model, model) = cleared.path, experiment.models
    at_first = first_model.outcomes_on_a_path(path.first.inputs, path.first.means)
    at_last = model.outcomes_on_a_path(path.final.inputs, path.final.means)
    outcomes = [at_first, *_outcomes_by_step(path, model, at_first), at_last]
    pairs = zip([path.first, *path.people, path.final], outcomes, strict=True)
    measured = [measure(names, people, of_the_date) for people, of_the_date in pairs]
    values = np.array([list(one.values.values()) for one in measured])
    return Summary(
        dates=path.dates,
        by_step=values[1:-1],
        first=values[0],
        final=values[-1],
        unsettled=OF_NEWTONS_NEXT_STEP * cleared.share_left * np.ptp(values[:-1], axis=0),
        from_targets=np.maximum(_from_targets(names, path.first), _from_targets(names, path.final)),
        undefined={name: why for one in measured for name, why in one.undefined.items()},
        gains=None if why_undefined(experiment) else gains_on(path, numerics),
        snapshots=_snapshots(path, experiment),
        imbalances=_imbalances(path, model),
        fell_back=path.fell_back,
    )


def _outcomes_by_step(path: Path, model: Model, before: dict[str, float]) -> list[dict[str, float]]:
    """The outcomes of each step, in which each stock has grown from that of the step before."""
    stocks, by_step = stocks_among(list(before)), []
    for people, length in zip(path.people, path.dates.lengths.tolist(), strict=True):
        outcomes = model.outcomes_on_a_path(people.inputs, people.means)
        if growth := {name: (outcomes[name] - before[name]) / length for name in stocks}:
            outcomes = model.outcomes_on_a_path(people.inputs.with_growth(growth), people.means)
        by_step.append(before := outcomes)
    return by_step


def _from_targets(names: list[str], people: Population) -> Array:
    """It counts for inequality alone. Where a target wealth falls changes from date to date."""
    errors = np.zeros(len(names))
    if people.policies[0].is_second_order and people.mean_wealth:
        misplaced = misplaced_wealth(people)
        for k, name in enumerate(names):
            if STATISTICS[name].topic is Topic.INEQUALITY:
                errors[k] = error_from_targets(STATISTICS[name], misplaced, people)
    return errors


def _snapshots(path: Path, experiment: Experiment) -> Snapshots:
    dates = path.dates
    steps = np.unique([abs(dates.ends - date).argmin() for date in (*SNAPSHOTS, dates.horizon)])
    times = np.append(0.0, dates.ends[steps])
    mass = np.array([path.first.joint_mass, *(path.people[n].joint_mass for n in steps)])
    return Snapshots(times, mass, path.first.wealth, experiment.values_of(BORROWING_LIMIT, times))


def _imbalances(path: Path, model: Model) -> dict[str, float]:
    """The largest gap in the goods market and in the budget, at any date, relative to income."""
    assets = [model.market.assets(one.inputs, one.means) for one in (path.first, *path.people)]
    investment = np.diff(assets) / path.dates.lengths
    pairs = zip(path.people, investment.tolist(), strict=True)
    gaps = {
        "goods": [model.goods_market(one.inputs, one.means, invested) for one, invested in pairs],
        "budget": [budget(one.inputs, one.means) for one in path.people],
    }
    return {
        name: float(np.abs([gap.excess for gap in by_step]).max()) / path.final.problem.unit
        for name, by_step in gaps.items()
    }
