"""Households with a life cycle on one grid, as the block that the equilibrium solvers ask for."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from simpol.config.numerics import Numerics
from simpol.equilibrium.solution import SteadyState
from simpol.errors import NotConverged
from simpol.households.life_cycle.nodes import Nodes
from simpol.households.life_cycle.path import Path, solve_path
from simpol.households.life_cycle.steady import Steady, solve_steady
from simpol.model.inputs import Inputs
from simpol.model.life_size import FIRST_POINTS, first_steps_in_a_year
from simpol.model.model import Model
from simpol.model.thresholds import thresholds_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

Solution = SteadyState[Steady]  # an economy's steady state, with these households
NO_GUESS = np.empty(0)  # a life is solved in one pass, so no guess would help


@dataclass(frozen=True)
class WithAges:
    """A grid of age and wealth. With twice the gaps in wealth, it has twice the steps in age."""

    model: Model  # the economy for which the nodes are placed
    numerics: Numerics
    a_max: float
    points: int
    unit: float  # a typical income
    first_steps: int  # in a year, on the first level
    first_points: int = FIRST_POINTS
    keeps_zero: bool = False  # as a node, because another date of a path has a kink there
    tick: Callable[[], None] = lambda: None  # called at each step of a path, to show progress

    @classmethod
    def first_level(cls, model: Model, numerics: Numerics, a_max: float) -> Self:
        """Return the block on the coarsest grid for this economy, with its top at ``a_max``."""
        steps = first_steps_in_a_year(model.first_inputs)
        return cls(model, numerics, a_max, FIRST_POINTS, model.typical_income, steps)

    # The grid

    @property
    def steps_in_a_year(self) -> int:
        """The number of steps in a year of age, or of time."""
        return self.first_steps * max((self.points - 1) // (self.first_points - 1), 1)

    @cached_property
    def nodes(self) -> Nodes:
        """The nodes of wealth. They have a kink if anything in the budget may bend at zero."""
        inputs = self.model.first_inputs
        has_a_bend = inputs.has_two_rates or any(map(thresholds_of, inputs.households))
        has_kink = self.keeps_zero or (inputs.household.a_min < 0 and has_a_bend)
        return Nodes(self.a_max, self.points - 1, has_kink, self.unit)

    def on(self, points: int) -> Self:
        """Return this block with so many nodes, not counting those that a kink adds."""
        return self if points == self.points else replace(self, points=points)

    def ticking(self, tick: Callable[[], None]) -> Self:
        """Return a copy of the block that calls ``tick`` at each step of its work."""
        return replace(self, tick=tick)

    def finer(self) -> Self:
        """Return this block on a grid with half the spacing, in wealth and in age."""
        return self.on(2 * self.points - 1)

    def with_few_nodes(self, points: int) -> Self:
        """Return this block with only so many nodes of wealth, and the same steps in age."""
        return replace(self, points=points, first_points=points, first_steps=self.steps_in_a_year)

    def for_a_search(self, points: int) -> Self:
        """Return the block for a search that asks for so many points.

        It has half as many, which are as accurate in a life cycle.
        """
        return self.on(points // 2 + 1)

    def for_neighbour(self, model: Model) -> Self:
        """Much the same nodes, for an economy that differs a little from this one."""
        return replace(self, model=model)

    def is_next_finer_than(self, other: Steady) -> bool:
        """Whether this grid has half the spacing of the one on which that was solved."""
        return (
            math.isclose(other.nodes.a_max, self.a_max) and self.nodes.gaps == 2 * other.nodes.gaps
        )

    # Solving

    def steady(self, inputs: Inputs, guess: Array | None = None) -> Steady:
        """Return the households' steady state at these inputs. No guess is used."""
        return solve_steady(inputs, self.nodes, self.steps_in_a_year)

    def guess_from(self, near: Steady) -> Array:
        """Return an empty guess, since a life cycle is solved backward with no iteration."""
        return NO_GUESS

    def path(
        self,
        inputs: Sequence[Inputs],
        dates: Dates,
        first: Steady,
        final: Steady,
        guess: Sequence[Array] | None = None,
        revaluation: float = 1.0,
    ) -> Path:
        """Return the households' path from the first steady state to the final one.

        Both steady states must be on this grid.
        """
        return solve_path(inputs, dates, first, final, self.model.fixes_mean_wealth, self.tick)

    # Why a search may have failed

    def why_no_more_wealth(self, steady: Steady, needed: float) -> NotConverged | None:
        """Return the error for households who hold too little wealth at the highest rate tried.

        Lives are too short for them to save without bound, whatever the rate.
        """
        return NotConverged(
            "and no higher rate is tried; lower the assets on offer, economy.rho or the pension"
        )

    def why_supply_may_jump(self) -> str:
        """Return a likely cause, with a remedy, of a jump in households' wealth at some price."""
        return "a term under household may make the budget convex in wealth; smooth it"

    def why_prices_may_not_settle(self, final: Steady) -> str:
        """Return "", since a life cycle adds no known cause of a failed search for a path."""
        return ""
