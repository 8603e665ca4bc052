"""The steady states at the two ends of a path, on one shared grid that is ever finer.

Each is a steady state of the path's own scheme and nodes, or the economy would drift with no shock.
The numerics are the defaults, since the extrapolated path is the economy's, and not its settings'.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from simpol.config.numerics import Numerics
from simpol.equilibrium.failures import DomainTooSmall
from simpol.equilibrium.linear import LinearEconomy
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.one_asset.block import OneAsset, Solution
from simpol.households.one_asset.domain import bulk_of, holding_domain
from simpol.households.one_asset.thresholds import distinct, thresholds_in
from simpol.model.model import Model
from simpol.numerics.anchors import GAPS_FOR_EACH
from simpol.numerics.grid import Bulk
from simpol.studies.dynamics.size import coarsest_points, halvings_for

MOST_PASSED_OVER = 3


@dataclass(frozen=True)
class Ends:
    """A grid, and the two steady states on it. With one economy, they are the same."""

    households: OneAsset
    first: Solution
    final: Solution
    model: Model  # the final economy, through time

    @cached_property
    def linear_economy(self) -> LinearEconomy:
        """The final economy to first order."""
        people = self.final.people
        return LinearEconomy(self.model, people, self.households.linear(people))


@dataclass(frozen=True)
class Grids:
    """The nested grids for one economy, or for two."""

    models: Sequence[Model]
    coarse: Sequence[Solution | None]  # for each: a solution to start from
    coarsest: OneAsset
    halvings_asked_for: int  # of the first level's steps, by a grid.points above the default

    @classmethod
    def holding(
        cls,
        models: Sequence[Model],
        numerics: Numerics,
        asked_for: int,
        needed: int = 0,
        keeps_zero: bool = False,
    ) -> Self:
        """Grids that hold the distributions of these economies.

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
        """The same nodes, from so many points up, for economies that differ a little from these."""
        pairs = zip(models, self.models, strict=True)
        twin = next(nearby for nearby, own in pairs if own is self.coarsest.model)
        coarsest = self.coarsest.for_neighbour(twin).on(points)
        if not coarsest.follows_thresholds:
            coarsest = replace(coarsest, thresholds=_thresholds_of_all(models, self.coarse))
        return replace(self, models=models, coarsest=coarsest)

    def finer(self) -> Self:
        """The same grids, but for the coarsest."""
        return replace(self, coarsest=self.coarsest.finer())

    def wider(self) -> Self:
        """Grids with four times the span."""
        a_min, a_max = self.coarsest.a_min, self.coarsest.a_max
        return replace(self, coarsest=replace(self.coarsest, a_max=a_min + 4 * (a_max - a_min)))

    def __iter__(self) -> Iterator[Ends]:
        """The steady states on each grid in turn.

        The first few grids are passed over if they have no solution, or if the second-order scheme
        fails on them.
        """
        households, near, may_pass_over = self.coarsest, list(self.coarse), MOST_PASSED_OVER
        while True:
            try:
                solutions = self._solved(households, near)
            except NotConverged as failure:
                if isinstance(failure, DomainTooSmall) or not may_pass_over:
                    raise
                is_sound = False
            else:
                near, solver = list(solutions), households.numerics.solver
                is_sound = not any(one.people.fell_back(solver) for one in solutions)
            if is_sound or not may_pass_over:
                may_pass_over = 0
                first, final = (self.models[k].at(*solutions[k].trial) for k in (0, -1))
                model = self.models[-1].around(first, final)
                yield Ends(households, solutions[0], solutions[-1], model)
            else:
                may_pass_over -= 1
            households = households.finer()

    def _solved(self, households: OneAsset, near: list[Solution | None]) -> list[Solution]:
        solutions = []
        for model, start in zip(self.models, near, strict=True):
            solutions.append(steady_state(model, households, start))
            if why := solutions[-1].people.why_none:
                raise DomainTooSmall(why)
        return solutions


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
