"""The summary of a path of households with one asset and no ages."""

from dataclasses import replace

import numpy as np

from simpol.config.numerics import Numerics
from simpol.config.variables import Kind, Topic
from simpol.equilibrium.path import Cleared
from simpol.households.one_asset.estimates import error_from_targets, misplaced_wealth
from simpol.households.one_asset.gains import gains_on
from simpol.households.one_asset.groups import consumption_on
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.population import Population
from simpol.households.statistics import Statistics
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.reported import reported_on_a_path
from simpol.studies.dynamics.summary import (
    Snapshots,
    Summary,
    steps_of_the_snapshots,
    summary_along,
)
from simpol.studies.dynamics.welfare import why_undefined


def summary_of(
    cleared: Cleared[Path], experiment: Experiment, numerics: Numerics, by_group: bool = False
) -> Summary:
    """Measure the statistics along the path. ``numerics`` are those of its steady states."""
    path, market = cleared.path, experiment.models[1].market
    assets = [market.assets(one.inputs, one.means) for one in (path.first, *path.people)]
    investment = np.diff(assets) / path.dates.lengths
    summary = summary_along(cleared, experiment, path.people, investment, _snapshots(path))

    statistics = reported_on_a_path(experiment).statistics
    is_a_stock = [one.kind is Kind.STOCK for one in statistics.values()]
    at_the_starts = np.vstack([summary.first, summary.by_step[:-1]])
    checks = cleared.model.checks
    moments = [cleared.model.at(people.inputs, people.means) for people in path.people]
    return replace(
        summary,
        over_steps=np.where(is_a_stock, (at_the_starts + summary.by_step) / 2, summary.by_step),
        from_targets=np.maximum(*(_from_targets(statistics, k) for k in (path.first, path.final))),
        gains=None if why_undefined(experiment) else gains_on(path, numerics),
        groups=consumption_on(path) if by_group else None,
        check_gaps=np.array([[one.gap_in(k) for k in checks] for one in moments]),
        check_sizes=np.array([moments[-1].size_of(check) for check in checks]),
        revaluation=path.revaluation,
        has_thresholds=bool(path.final.problem.thresholds),
    )


def _from_targets(statistics: Statistics, people: Population) -> Array:
    """It counts for inequality alone. Where a target wealth falls changes from date to date."""
    errors = np.zeros(len(statistics))
    if people.is_second_order and people.mean_wealth:
        misplaced = misplaced_wealth(people)
        for k, statistic in enumerate(statistics.values()):
            if statistic.topic is Topic.INEQUALITY:
                errors[k] = error_from_targets(statistic, misplaced, people)
    return errors


def _snapshots(path: Path) -> Snapshots:
    steps = steps_of_the_snapshots(path.dates)
    times = np.append(0.0, path.dates.ends[steps])
    shown = [path.first, *(path.people[n] for n in steps)]
    mass, limits = np.array([one.joint_mass for one in shown]), [one.wealth[0] for one in shown]
    return Snapshots(times, mass, path.first.wealth, np.array(limits))
