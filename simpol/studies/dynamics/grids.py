"""The steady states at the two ends of a path, on one shared grid that is ever finer.

Each is a steady state of the path's own scheme and nodes, or the economy would drift with no shock.
The numerics are the defaults, since the extrapolated path is the economy's, and not its settings'.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

from simpol.bars import refinement
from simpol.config.numerics import Numerics
from simpol.equilibrium.failures import DomainTooSmall
from simpol.equilibrium.linear import LinearEconomy
from simpol.equilibrium.path import Cleared
from simpol.equilibrium.protocol import Linear
from simpol.equilibrium.solution import SteadyState
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.welfare import Totals
from simpol.model.model import Model
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.summary import Summary

Solution = SteadyState[Any]
MOST_PASSED_OVER = 3


@dataclass(frozen=True)
class Ends:
    """A grid, and the two steady states on it. With one economy, they are the same."""

    households: Any  # the block
    first: Solution
    final: Solution
    model: Model  # the final economy, through time
    linear: Linear | None = None  # the final households to first order, if they are known already

    @cached_property
    def linear_economy(self) -> LinearEconomy:
        """The final economy to first order."""
        people = self.final.people
        return LinearEconomy(self.model, people, self.linear or self.households.linear(people))


@dataclass(frozen=True)
class Grids(ABC):
    """The nested grids for one economy, or for two. Each block of households has its own kind."""

    models: Sequence[Model]
    coarse: Sequence[Solution | None]  # for each: a solution to start from
    coarsest: Any  # the block
    halvings_asked_for: int  # of the first level's steps, by a grid.points above the default
    finest_start: ClassVar[int]  # points of the first level, if coarser ones find no path
    growth: ClassVar[int]  # the factor on a path's states × dates, from one level to the next

    @classmethod
    @abstractmethod
    def holding(
        cls,
        models: Sequence[Model],
        numerics: Numerics,
        asked_for: int,
        needed: int = 0,
        keeps_zero: bool = False,
    ) -> Self:
        """Return grids that hold the distributions of these economies.

        ``asked_for`` is the number of points in the config, and ``needed`` is that which a steady
        state took.
        """

    @abstractmethod
    def for_neighbours(self, models: Sequence[Model], points: int) -> Self:
        """Return these nodes, from so many points up, for economies that differ a little."""

    @abstractmethod
    def wider(self) -> Self:
        """Return the same grids with a higher top, for a path on which wealth has reached it."""

    @abstractmethod
    def summary_of(self, cleared: Cleared[Any], experiment: Experiment, by_group: bool) -> Summary:
        """The statistics and the gains along a path on one of these grids."""

    @abstractmethod
    def long_run_gains(self, ends: Ends) -> Totals:
        """Return the welfare gain between the two steady states on one of these grids."""

    def is_sound(self, people: Any) -> bool:
        """Whether this steady state was found by the scheme that a path will use."""
        return True

    def most_linear_levels(self) -> int:
        """Return the most levels that a linear model may take.

        Raises ConfigError if even three would be too large.
        """
        return refinement.MOST_LEVELS_IN_TIME

    def finer(self) -> Self:
        """Return these grids without the coarsest one."""
        return replace(self, coarsest=self.coarsest.finer())

    def __iter__(self) -> Iterator[Ends]:
        """The steady states on each grid in turn."""
        ends = self.first_ends
        while True:
            yield ends
            ends = self._solved(ends.households.finer(), self._solutions_in(ends))

    @cached_property
    def first_ends(self) -> Ends:
        """The steady states on the first grid that will do. They are solved only once.

        A few grids may be passed over, if they have no solution or the second-order scheme fails.
        """
        households, near = self.coarsest, self.coarse
        for _ in range(MOST_PASSED_OVER):
            try:
                ends = self._solved(households, near)
            except DomainTooSmall:
                raise
            except NotConverged:
                pass
            else:
                near = self._solutions_in(ends)
                if self.is_sound(ends.first.people) and self.is_sound(ends.final.people):
                    return ends
            households = households.finer()
        return self._solved(households, near)

    def _solutions_in(self, ends: Ends) -> list[Solution]:
        """Return one steady state for each of the models."""
        return [ends.first, ends.final][-len(self.models) :]

    def _solved(self, households: Any, near: Sequence[Solution | None]) -> Ends:
        solutions = []
        for model, start in zip(self.models, near, strict=True):
            solutions.append(steady_state(model, households, start))
            if why := solutions[-1].people.why_none:
                raise DomainTooSmall(why)
        first, final = (self.models[k].at(*solutions[k].trial) for k in (0, -1))
        return Ends(households, solutions[0], solutions[-1], self.models[-1].around(first, final))
