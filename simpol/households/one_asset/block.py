"""The households on one grid of wealth, as the block that the equilibrium solvers ask for."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from simpol.config.numerics import Grid, Numerics
from simpol.equilibrium.failures import DomainTooSmall, NotTheGrid
from simpol.equilibrium.solution import SteadyState
from simpol.errors import NotConverged
from simpol.households.one_asset.cautions import is_cut_short, remedy_for_a_cut
from simpol.households.one_asset.linear import Linearised
from simpol.households.one_asset.path import Path, solve_path
from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.steady import Steady, solve_steady, stationary_problems
from simpol.households.one_asset.thresholds import Nodes, thresholds_in, with_thresholds
from simpol.model.inputs import Inputs
from simpol.model.model import Model
from simpol.numerics.adapted import adapted_nodes
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array, Bulk, a_third_of, crowded_at_both_ends, nodes, resampled

Solution = SteadyState[Steady]  # an economy's steady state, with these households
NEARLY_ONE = 1.01  # a tail exponent below which a vanishing few own much of the wealth


@dataclass(frozen=True)
class OneAsset:
    """A grid of wealth and a method. Blocks that differ only in ``points`` have nested nodes."""

    model: Model  # the economy for which the nodes are placed
    numerics: Numerics
    a_max: float
    points: int
    bulk: Bulk | None = None  # where adapted nodes gather, if that is known
    keeps_zero: bool = False  # as a node, because another date of a path has a kink there
    thresholds: tuple[float, ...] = ()  # the wealths at which the user's terms should bend or jump
    follows_thresholds: bool = True  # as the inputs move them; but two economies may share a grid
    tick: Callable[[], None] = lambda: None  # called at each step of a path, to show progress

    # The grid

    @property
    def a_min(self) -> float:
        """The first node."""
        return self.model.household.a_min

    @property
    def has_kink(self) -> bool:
        """Whether zero is a node, around which others crowd as they do at the borrowing limit."""
        return self.keeps_zero or self.model.first_inputs.has_kink

    @property
    def is_adapted(self) -> bool:
        """Whether the nodes follow the distribution.

        In the paper's model they need not: the mass lies next to the borrowing limit, and a power
        of 2 suits it best.
        """
        is_papers_kind = self.model.is_papers_kind and not self.keeps_zero
        return self.numerics.grid.spacing == "adapted" and not is_papers_kind

    @cached_property
    def nodes(self) -> Nodes:
        """The nodes, from the borrowing limit to a_max, with one at each threshold."""
        if not self.thresholds:
            return self._plain
        return with_thresholds(self._plain, self.a_min, self.thresholds, self.thresholds)

    @property
    def wealth(self) -> Array:
        """The wealth at each of them."""
        return self.nodes.wealth

    def nodes_at(self, inputs: Inputs) -> Nodes:
        """The nodes, moved with the borrowing limit and the thresholds that these inputs have."""
        a_min = inputs.household.a_min
        thresholds = thresholds_in(inputs) if self.follows_thresholds else self.thresholds
        if (a_min, thresholds) == (self.a_min, self.thresholds):
            return self.nodes
        return with_thresholds(self._plain, a_min, thresholds, self.thresholds)

    @cached_property
    def _plain(self) -> Nodes:
        return Nodes.of(self._plain_wealth(), self.has_kink)

    def _plain_wealth(self) -> Array:
        low, points, power = self.a_min, self.points, self.numerics.grid.power
        in_debt: Array = np.empty(0)
        if self.has_kink and self.a_max > 0:
            gaps = a_third_of(points - 1)
            in_debt = crowded_at_both_ends(low, gaps + 1, 3 if self.is_adapted else power)[:-1]
            low, points = 0.0, points - gaps
        if not self.is_adapted:
            return np.append(in_debt, nodes(low, self.a_max, points, power))
        bulk = self.bulk
        if self.model.is_unbounded:
            # Wealth flows out at the top, where the last slopes are of first order.
            bulk = Bulk(self.a_max, (self.a_max - self.a_min) / 10)
        above = adapted_nodes(low, self.a_max, points, self.model.typical_income, bulk)
        return np.append(in_debt, above)

    def on(self, points: int) -> Self:
        """Return this block with so many nodes."""
        return self if points == self.points else replace(self, points=points)

    def ticking(self, tick: Callable[[], None]) -> Self:
        """Return a copy of the block that calls ``tick`` at each step of its work."""
        return replace(self, tick=tick)

    def finer(self) -> Self:
        """Return this block on a grid with half the spacing."""
        return self.on(2 * self.points - 1)

    def coarser(self) -> Self:
        """Return this block on a grid with twice the spacing."""
        return self.on(self.points // 2 + 1)

    def for_a_search(self, points: int) -> Self:
        """The block for a search that asks for so many points."""
        return self.on(points)

    def with_numerics(self, numerics: Numerics) -> Self:
        """Return this block with other settings, and the same domain and number of points."""
        return replace(self, numerics=numerics)

    def with_grid(self, grid: Grid) -> Self:
        """Return this block with another spacing, and the same domain, points and solver."""
        return self.with_numerics(replace(self.numerics, grid=grid))

    def for_neighbour(self, model: Model) -> Self:
        """Much the same nodes, for an economy that differs a little from this one."""
        rise_in_the_limit = max(model.household.a_min - self.a_min, 0)
        return replace(self, model=model, a_max=self.a_max + rise_in_the_limit)

    def is_next_finer_than(self, other: Steady) -> bool:
        """Whether this grid has half the spacing of the one on which that was solved."""
        has_the_span = math.isclose(other.wealth[-1] - other.wealth[0], self.a_max - self.a_min)
        return has_the_span and self.points == 2 * other.wealth.size - 1

    # Solving

    def problems(self, inputs: Inputs) -> list[Problem]:
        """Each type's stationary problem."""
        return stationary_problems(inputs, self.nodes_at(inputs), self.model.is_unbounded)

    def steady(self, inputs: Inputs, guess: Array | None = None) -> Steady:
        """Return the households' steady state at these inputs.

        A ``guess`` is a drift, by (type, income, wealth).
        """
        return solve_steady(self.problems(inputs), inputs, self.numerics, guess)

    def guess_from(self, near: Steady) -> Array:
        """Return the drift in a nearby steady state on this block's nodes, as a guess."""
        drifts = [hjb.policy.drift for hjb in near.hjbs]
        wealth = self.nodes_at(near.inputs).wealth  # as they would lie at its inputs
        if near.wealth is wealth:
            return np.array(drifts)
        return np.array([resampled(drift, near.wealth, wealth) for drift in drifts])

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
        return solve_path(inputs, dates, first, final, self.numerics, guess, self.tick, revaluation)

    def linear(self, steady: Steady) -> Linearised:
        """Return the households' behaviour to first order around this steady state."""
        return Linearised(steady)

    # Why a search may have failed

    def why_no_more_wealth(self, steady: Steady, needed: float) -> NotConverged | None:
        """Return an error that says why the households hold less wealth than is ``needed``.

        Its message has a remedy. The result is None if no cause is known.
        """
        top, income = steady.wealth[-1], steady.problem.unit
        has_vast_tail = steady.tail_exponent < NEARLY_ONE
        if has_vast_tail and top > 1e5 * income:
            return NotTheGrid(
                "and at any higher rate mean wealth is infinite, so a vanishing few would own the "
                "rest; lower economy.return_sd, or raise economy.death or the risk to income"
            )
        if has_vast_tail or is_cut_short(steady) or needed >= top:
            remedy = remedy_for_a_cut(self.numerics.grid, top)
            return DomainTooSmall(f"but the grid stops at {top:g}; {remedy}")
        if self.numerics.postprocess.when != "never":
            return NotConverged(
                "and the slope band keeps them from saving more; turn post-processing off"
            )
        if steady.wealth[0] < 0 and steady.inputs.left_at_limit < 1e-6 * income:
            return NotConverged(
                "and any higher rate puts economy.a_min past the natural limit; raise a_min"
            )
        if not steady.is_papers_kind and self.numerics.solver.scheme != "second_order":
            return NotConverged(
                "but this scheme's error may hide it; set solver.scheme to second_order"
            )
        return None

    def why_supply_may_jump(self) -> str:
        """Return a likely cause, with a remedy, of a jump in households' wealth at some price."""
        if self.thresholds:
            return (
                "those who rest at a threshold of a term under household may all leave it at that "
                "rate; taper the term, or add economy.sigma, so that they leave by degrees"
            )
        return "raise grid.points, tighten solver.tol_foc, or turn post-processing off"

    def why_prices_may_not_settle(self, final: Steady) -> str:
        """Return a likely cause, with a remedy, of a failed search for a path, or else "".

        The cause is a Pareto tail that holds much of all wealth, since prices move little of that.
        """
        if final.beyond(1).amount <= 0.1 * final.gross_wealth:
            return ""
        return (
            f"the tail's exponent is {final.tail_exponent:.3g}, so a vanishing few own much of the "
            "wealth, and prices do not settle; lower economy.return_sd, or raise economy.death"
        )
