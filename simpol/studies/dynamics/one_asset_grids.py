"""The grids of a path or a cycle with one asset and no ages, and the summary of such a path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from simpol.config.numerics import Numerics
from simpol.config.variables import Topic
from simpol.equilibrium.path import Cleared
from simpol.households.one_asset.block import Solution
from simpol.households.one_asset.domain import bulk_of, holding_domain
from simpol.households.one_asset.estimates import error_from_targets, misplaced_wealth
from simpol.households.one_asset.gains import gains_on, long_run_gains
from simpol.households.one_asset.groups import consumption_on
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.steady import Steady
from simpol.households.one_asset.thresholds import distinct, thresholds_in
from simpol.households.statistics import Statistics
from simpol.households.welfare import Totals
from simpol.model.model import Model
from simpol.numerics.anchors import GAPS_FOR_EACH
from simpol.numerics.grid import Array, Bulk
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.grids import Ends, Grids
from simpol.studies.dynamics.reported import reported_on_a_path
from simpol.studies.dynamics.size import GROWTH, coarsest_points, halvings_for
from simpol.studies.dynamics.summary import (
    Snapshots,
    Summary,
    populations_shown,
    summary_of_implicit_steps,
)
from simpol.studies.dynamics.welfare import why_undefined


@dataclass(frozen=True)
class OneAssetGrids(Grids):
    """The nested grids of one asset. Each has twice as many gaps in wealth as the last."""

    finest_start, growth = 241, GROWTH

    @classmethod
    def holding(
        cls,
        models: Sequence[Model],
        numerics: Numerics,
        asked_for: int,
        needed: int = 0,
        keeps_zero: bool = False,
    ) -> Self:
        """Return grids that hold the distributions of these economies.

        The coarsest has a sixteenth of the points that were asked for, or that a steady state
        needed. It has at least half as many as it took to find where the distributions lie.
        """
        starts = [holding_domain(model, numerics.defaults(), keeps_zero) for model in models]
        coarse = [start.coarse for start in starts]
        halves = [one.people.wealth.size / 2 for one in coarse if one]
        span = max(own.a_max - own.a_min for own, _ in starts)
        shared = max((start.households for start in starts), key=lambda own: own.is_adapted)
        thresholds = _thresholds_of_all(models, coarse)
        for_thresholds = GAPS_FOR_EACH * len(thresholds)
        shared = replace(
            shared,
            thresholds=thresholds,
            follows_thresholds=len(models) == 1,
            a_max=shared.a_min + span,
            points=coarsest_points(max(asked_for / 16, needed / 16, for_thresholds, *halves)),
            bulk=_bulk_of_all(coarse, shared.a_min),
        )
        return cls(models, coarse, shared, halvings_for(asked_for))

    def for_neighbours(self, models: Sequence[Model], points: int) -> Self:
        """Return these nodes, from so many points up, for economies that differ a little."""
        pairs = zip(models, self.models, strict=True)
        twin = next(nearby for nearby, own in pairs if own is self.coarsest.model)
        coarsest = self.coarsest.for_neighbour(twin).on(points)
        if not coarsest.follows_thresholds:
            coarsest = replace(coarsest, thresholds=_thresholds_of_all(models, self.coarse))
        return replace(self, models=models, coarsest=coarsest)

    def wider(self) -> Self:
        """Grids with four times the span."""
        a_min, a_max = self.coarsest.a_min, self.coarsest.a_max
        return replace(self, coarsest=replace(self.coarsest, a_max=a_min + 4 * (a_max - a_min)))

    def is_sound(self, people: Steady) -> bool:
        return not people.fell_back(self.coarsest.numerics.solver)

    def summary_of(self, cleared: Cleared[Path], experiment: Experiment, by_group: bool) -> Summary:
        path, statistics = cleared.path, reported_on_a_path(experiment).statistics
        return replace(
            summary_of_implicit_steps(cleared, experiment, _snapshots(path)),
            from_targets=np.maximum(
                *(_from_targets(statistics, k) for k in (path.first, path.final))
            ),
            gains=None if why_undefined(experiment) else gains_on(path, self.coarsest.numerics),
            groups=consumption_on(path) if by_group else None,
        )

    def long_run_gains(self, ends: Ends) -> Totals:
        return long_run_gains(ends.first.people, ends.final.people, self.coarsest.numerics)


def _thresholds_of_all(
    models: Sequence[Model], coarse: Sequence[Solution | None]
) -> tuple[float, ...]:
    """The thresholds of these economies together, at the unknowns of their coarse solutions."""
    wealths: list[float] = []
    for model, near in zip(models, coarse, strict=True):
        if model.household.own_terms:
            values = [near.inputs[one.key] if near else one.first_guess for one in model.unknowns]
            wealths += thresholds_in(model.inputs_at(values))
    return distinct(wealths)


def _bulk_of_all(solutions: Sequence[Solution | None], a_min: float) -> Bulk | None:
    """The bulk of the distributions together, each counted from its own borrowing limit."""
    means, spreads = [], []
    for solution in solutions:
        if solution and (bulk := bulk_of(solution)):
            means.append(bulk.mean - solution.people.wealth[0])
            spreads.append(bulk.spread)
    if not means:
        return None
    variance = np.var(means) + np.mean(np.square(spreads))
    return Bulk(a_min + float(np.mean(means)), math.sqrt(variance))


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
    times, shown = populations_shown(path)
    mass, limits = np.array([one.joint_mass for one in shown]), [one.wealth[0] for one in shown]
    return Snapshots(times, mass, path.first.wealth, np.array(limits))
