"""Households with two assets on one grid, as the block that the equilibrium solvers ask for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from simpol.config.illiquid import ILLIQUID_RATE
from simpol.config.numerics import Numerics
from simpol.equilibrium.solution import SteadyState
from simpol.errors import NotConverged
from simpol.households.two_assets.linear import Linearised
from simpol.households.two_assets.nodes import Nodes
from simpol.households.two_assets.path import STEP_ALONE, STEP_IN_A_SEARCH, Path, solve_path
from simpol.households.two_assets.steady import Steady, solve_steady
from simpol.model.illiquid_validity import FEWEST_GAPS
from simpol.model.inputs import Inputs
from simpol.model.model import Model
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

Solution = SteadyState[Steady]  # an economy's steady state, with these households
# The HJB's relative residual. An error in a slope shows in it only as its square, and next to an
# atom the drifts are tiny. With a larger one, households there would rest on the wrong node.
TOLERANCE = 1e-10
NEARLY_ALL = 0.95  # of the households


@dataclass(frozen=True)
class TwoAssets:
    """A grid of both kinds of wealth. Its ``points`` are the nodes of liquid savings."""

    model: Model  # the economy for which the nodes are placed
    numerics: Numerics
    nodes: Nodes
    unit: float  # a typical income
    tolerance: float = TOLERANCE
    is_monotone: bool = False  # whether its distribution is of first order, for a sure start
    tick: Callable[[], None] = lambda: None  # called at each step, to show progress

    @property
    def points(self) -> int:
        """The number of nodes of liquid savings."""
        return self.nodes.gaps + 1

    @property
    def a_max(self) -> float:
        """The top of the grid, in illiquid wealth."""
        return self.nodes.a_max

    def on(self, points: int) -> Self:
        """Return this block with so many nodes of liquid savings."""
        return replace(self, nodes=self.nodes.with_gaps(points - 1))

    def ticking(self, tick: Callable[[], None]) -> Self:
        """Return a copy of the block that calls ``tick`` at each step of its work."""
        return replace(self, tick=tick)

    def finer(self) -> Self:
        """Return this block on a grid with half the spacing, in both kinds of wealth."""
        return self.on(2 * self.points - 1)

    def for_a_search(self, points: int) -> Self:
        """Return the block for a search that would ask for so many points with one asset.

        It has about an eighth as many nodes of liquid savings.
        """
        gaps = max((points - 1) // 8, FEWEST_GAPS // 2)
        return self.on(2 ** (gaps - 1).bit_length() + 1)

    def for_neighbour(self, model: Model) -> Self:
        """Much the same nodes, for an economy that differs a little from this one."""
        keys = model.given.keys
        assert keys.illiquid
        nodes = replace(self.nodes, a_min=keys.economy.a_min, floor=keys.illiquid.floor)
        return replace(self, model=model, nodes=nodes)

    def is_next_finer_than(self, other: Steady) -> bool:
        """Whether this grid has half the spacing of the one on which that was solved."""
        return self.nodes == other.nodes.with_gaps(2 * other.nodes.gaps)

    # Solving

    def steady(self, inputs: Inputs, guess: Array | None = None) -> Steady:
        """Return the households' steady state at these inputs, or raise NotConverged."""
        settings = self.tolerance, self.tick, self.is_monotone
        return solve_steady(inputs, self.nodes, self.unit, guess, *settings)

    def guess_from(self, near: Steady) -> Array:
        """A guess from a steady state at other inputs, or on another grid."""
        return near.as_a_guess(self.nodes)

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
        tolerance = STEP_IN_A_SEARCH if self.model.unknowns else STEP_ALONE
        return solve_path(inputs, dates, first, final, guess, revaluation, tolerance, self.tick)

    def linear(self, steady: Steady) -> Linearised:
        """Return the households' behaviour to first order around this steady state."""
        return Linearised(steady, self.tick)

    # Why a search may have failed

    def why_no_more_wealth(self, steady: Steady, needed: float) -> NotConverged | None:
        """Return the error for households who hold too little wealth at the highest return tried.

        At any higher return, the very rich would save without bound.
        """
        if steady.illiquid_mass[0] > NEARLY_ALL and ILLIQUID_RATE in self.model.found_keys:
            return NotConverged(
                "since hardly anybody pays the cost of a first deposit, and at a higher rate large "
                "fortunes would grow without bound; lower illiquid.linear_cost and "
                "illiquid.convex_cost"
            )
        return NotConverged(
            "and at a higher rate the very rich would pile up that asset; add risk, or lower the "
            "assets on offer"
        )

    def why_supply_may_jump(self) -> str:
        """Return a likely cause, with a remedy, of a jump in households' wealth at some price."""
        cause = "the poor may hardly ever deposit there, and the rich hardly ever become poor"
        if self.nodes.floor:
            return f"{cause}; lower the illiquid costs, or use illiquid.shift in place of floor"
        return f"{cause}; lower the illiquid costs, or add risk"

    def why_prices_may_not_settle(self, final: Steady) -> str:
        """Return "", since two assets add no known cause of a failed search for a path."""
        return ""
