"""Policy improvement: the c that maximises the discrete Hamiltonian u(c) + (AV)(c) at each node.

AV is piecewise linear in the drift μ. Its slope is the forward difference of V for μ above
σ²/h⁺, the backward difference for μ below −σ²/h⁻, and the centred one in between; under the
upwind scheme both kinks are at zero. Each piece has its own first-order condition.
"""

from typing import NamedTuple

import numpy as np

from simpol.model.problem import Problem
from simpol.numerics.compiled import kernel
from simpol.numerics.generator import three_node_slopes
from simpol.numerics.grid import Array


class Piece(NamedTuple):
    """One linear piece of AV: its slope in the drift, and the c at which u′(c) equals that."""

    slope: Array
    c: Array


class Improvement:
    """Arrays here cover every node but the first, where the household can only save."""

    def __init__(self, problem: Problem, scheme: str, ceiling: float, may_dissave: bool) -> None:
        self.preferences, self.ceiling, self.may_dissave = problem.preferences, ceiling, may_dissave
        self.is_as_printed = scheme == "as_printed"
        self.is_second_order, self.wealth = scheme == "second_order", problem.wealth
        self.has_centre = scheme == "hybrid" and problem.has_noise
        self.below = problem.wealth[1:] - problem.wealth[:-1]
        self.above = np.concatenate([self.below[1:], self.below[-1:]])
        self.problem, self.is_gentle = problem.above_the_limit(), problem.is_gentle
        self.cash_at_limit, self.cash = problem.cash_flow[:, 0], self.problem.cash_flow
        self.variance = self.problem.variance if self.has_centre else 0.0
        self.least_centred = self.most_centred = self.cash  # the consumption at the two kinks
        if self.has_centre:
            self.least_centred = self.problem.consumption_for(self.variance / self.above)
            self.most_centred = self.problem.consumption_for(-self.variance / self.below)

    def best_consumption(self, rise: Array, ghost_slope: Array) -> Array:
        """``rise`` is V's step to the next node, and ``ghost_slope`` its slope beyond the last."""
        slope = np.concatenate([rise / self.below, ghost_slope[:, None]], axis=1)
        if self.is_second_order:
            return self._from_three_nodes(slope)
        best = self._first_order(slope)
        forward, backward = Piece(slope[:, 1:], best[:, 1:]), Piece(slope[:, :-1], best[:, :-1])
        saving, spending = (backward, forward) if self.is_as_printed else (forward, backward)
        if self.may_dissave:
            best[:, 1:] = self._peak(saving, spending, self._centre(forward, backward))
        else:
            best[:, 1:] = np.minimum(saving.c, self.cash)
        best[:, 0] = np.minimum(best[:, 0], self.cash_at_limit)  # the state constraint, μ ≥ 0
        return best

    def _from_three_nodes(self, slope: Array) -> Array:
        """The two slopes nearly agree. Where they point apart, the larger drift gains more."""
        forward, backward = three_node_slopes(self.wealth, slope, self.is_gentle)
        # Far from the solution, or across a sharp bend, the third node can overshoot below zero.
        half = slope / 2
        forward, backward = np.maximum(forward, half[:, 1:]), np.maximum(backward, half[:, :-1])
        best = np.empty_like(slope)
        best[:, 0] = np.minimum(self._first_order(slope[:, 0]), self.cash_at_limit)
        saving, spending = self._first_order(forward), self._first_order(backward)
        _choose_direction(best[:, 1:], saving, spending, self.cash, self.may_dissave)
        return best

    def _first_order(self, slope: Array) -> Array:
        """The ceiling stands in where an early iterate has no positive slope."""
        return np.fmin(self.preferences.consumption_at(slope), self.ceiling)

    def _centre(self, forward: Piece, backward: Piece) -> Piece:
        """The best c between the two kinks."""
        if not self.has_centre:
            return Piece(forward.slope, self.cash)  # with no drift, the slope does not matter
        above, below = self.above, self.below
        slope = (below * forward.slope + above * backward.slope) / (above + below)
        c = np.maximum(self._first_order(slope), self.least_centred)
        return Piece(slope, np.minimum(c, self.most_centred))

    def _peak(self, saving: Piece, spending: Piece, centre: Piece) -> Array:
        # Where V is concave the Hamiltonian is too, so it has one peak.
        c = np.maximum(np.minimum(centre.c, saving.c), spending.c)
        is_concave = saving.slope <= spending.slope
        if is_concave.all():
            return c
        return np.where(is_concave, c, self._highest_peak(saving, spending, centre))

    def _highest_peak(self, saving: Piece, spending: Piece, centre: Piece) -> Array:
        """Elsewhere it may peak on every piece, so compare them."""
        base = np.where(centre.c > 0, centre.c, spending.c)

        def height(c: Array, slope: Array) -> Array:
            utility = self.preferences.gain(c, base) - self.problem.disutility(c)
            return utility + slope * self.problem.drift(c)

        diffusion = self.variance * (saving.slope - spending.slope) / (self.above + self.below)
        best, highest = centre.c, height(centre.c, centre.slope) + diffusion
        for rival, slope in (
            (np.minimum(saving.c, self.least_centred), saving.slope),
            (np.maximum(spending.c, self.most_centred), spending.slope),
        ):
            rival_height = height(rival, slope)
            is_higher = rival_height > highest
            best = np.where(is_higher, rival, best)
            highest = np.where(is_higher, rival_height, highest)
        return best


@kernel
def _choose_direction(
    best: Array, saving: Array, spending: Array, cash: Array, may_dissave: bool
) -> None:
    """Fill ``best`` with whichever c moves wealth faster in its own direction, or else the cash."""
    for j in range(cash.shape[0]):
        for i in range(cash.shape[1]):
            less, more = min(saving[j, i], cash[j, i]), max(spending[j, i], cash[j, i])
            spends = may_dissave and more - cash[j, i] > cash[j, i] - less
            best[j, i] = more if spends else less
