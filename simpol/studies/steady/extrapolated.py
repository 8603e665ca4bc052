"""What extrapolating a steady state gives, whichever block of households it has."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

from simpol.bars.refinement import STEADY_TARGET
from simpol.bars.richardson import Estimate, WithBars
from simpol.config.numerics import Numerics
from simpol.equilibrium.protocol import Households
from simpol.equilibrium.solution import SteadyState
from simpol.errors import OF_ACCURACY
from simpol.households.population import Population
from simpol.households.statistics import STATISTICS, Measured, statistics_of
from simpol.model.model import Model
from simpol.studies.sampling import Sampling
from simpol.studies.steady.resolution import Worst, worst_headline

OwnStatistics = Callable[[Any, Model], Measured]  # of a block's steady state, by the user's Python


class Block(Households[Any, Any], Protocol):
    """A block of households on one grid, which can give others like itself."""

    @property
    def model(self) -> Model:
        """The economy for which the nodes are placed."""

    @property
    def numerics(self) -> Numerics:
        """The settings by which it solves."""

    @property
    def a_max(self) -> float:
        """The top of the grid."""

    @property
    def points(self) -> int:
        """The number of its nodes."""

    def ticking(self, tick: Callable[[], None]) -> Self:
        """Return a copy of the block that calls ``tick`` at each step of its work."""

    def on(self, points: int) -> Self:
        """Return this block with so many nodes."""

    def for_a_search(self, points: int) -> Self:
        """The block for a search, such as a calibration, that asks for so many points."""

    def for_neighbour(self, model: Model) -> Self:
        """Much the same nodes, for an economy that differs a little from this one."""


@dataclass(frozen=True)
class Accuracy:
    """An economy's extrapolated statistics, and the three solutions behind them."""

    estimates: dict[str, Estimate]
    undefined: dict[str, str]  # the reason for each estimate that is NaN
    solutions: list[SteadyState[Any]]  # the coarsest first
    measured: list[Measured]  # the statistics of each
    points: list[int]  # the size of each grid
    households: Block  # the finest one's grid, whose top may lie past the configured one
    configured: tuple[Block, SteadyState[Any] | None]  # that grid, and any coarse solution
    profiles: dict[str, WithBars] = field(default_factory=dict)  # by age, in a life cycle
    sampling: Sampling = field(default_factory=Sampling)  # on the statistics and the profiles
    shortfall: list[str] = field(default_factory=list)  # a warning, if the bars stay too wide

    @property
    def values(self) -> dict[str, float]:
        """Each statistic's extrapolated value."""
        return {name: estimate.value for name, estimate in self.estimates.items()}

    @property
    def errors(self) -> dict[str, float]:
        """Each statistic's error bar."""
        return {name: estimate.error for name, estimate in self.estimates.items()}

    @property
    def widest_bar(self) -> Worst:
        """The widest bar on a headline statistic, relative to its size."""
        return worst_headline(self.values, self.errors, self.households.model)

    def is_enough_for(self, numerics: Numerics) -> bool:
        """Whether no finer grid is called for.

        If only a coarser grid finds some statistic undefined, finer ones must decide.
        """
        if numerics.copies_a_grid:
            return True
        disputed = self.undefined.keys() - self.measured[-1].undefined.keys()
        is_agreed = all(name in STATISTICS and STATISTICS[name].is_from_prices for name in disputed)
        return is_agreed and self.widest_bar.error <= _target(numerics)

    def shortfall_for(self, numerics: Numerics, remedy: str) -> list[str]:
        """A warning with this remedy, if the widest bar is still above its target."""
        worst, target = self.widest_bar, _target(numerics)
        if worst.error <= target:
            return []
        return [
            f"{OF_ACCURACY}: refining stopped at {self.points[-1]:,} points, where the bar on "
            f"{worst.name} is {worst.error:.2g} of its size, above {target:g}; {remedy}"
        ]


def _target(numerics: Numerics) -> float:
    """The widest relative bar that will do. Any will, for a copy of a particular grid."""
    return math.inf if numerics.copies_a_grid else numerics.grid.tolerance or STEADY_TARGET


def measured_on(people: Population, model: Model, own: OwnStatistics | None) -> Measured:
    """Every statistic of one solution, the user's own among them."""
    measured = statistics_of(people, model)
    return measured.joined(own(people, model)) if own else measured


NO_FINER_GRID = "no finer grid is allowed, so quote the extrapolated value with its bar"
