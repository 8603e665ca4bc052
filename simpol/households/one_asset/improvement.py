"""Policy improvement: the c that maximises the discrete Hamiltonian u(c) + (AV)(c) at each node.

AV is piecewise linear in the drift μ. Its slope is the forward difference of V for μ above
σ²/h⁺, the backward difference for μ below −σ²/h⁻, and the centred one in between; under the
upwind scheme both kinks are at zero. Each piece has its own first-order condition.

At the first node the household can only save.
"""

from typing import NamedTuple

import numpy as np

from simpol.households.one_asset.arrays import Arrays
from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.watersheds import leaning
from simpol.model.preferences import consumption_at, gain, marginal_utility
from simpol.numerics.compiled import kernel
from simpol.numerics.generator import three_node_slopes
from simpol.numerics.grid import Array


class Pieces(NamedTuple):
    """By node: the slope of one linear piece of AV, and the best c on it."""

    slope: Array
    c: Array


class Improvement:
    """The step from a value function to the best policy for it, under one scheme.

    The ceiling on c stands in where an early iterate has no positive slope.
    """

    def __init__(
        self, problem: Problem, arrays: Arrays, scheme: str, ceiling: float, may_dissave: bool
    ) -> None:
        self.problem, self.arrays, self.scheme = problem, arrays, scheme
        self.ceiling, self.may_dissave = ceiling, may_dissave
        self.has_centre = scheme == "hybrid" and problem.has_noise
        self.least_centred = self.most_centred = problem.cash_flow  # the c at the two kinks
        if self.has_centre:
            drifts = _drifts_at_the_kinks(problem.wealth, problem.variance)
            self.least_centred, self.most_centred = map(problem.choice_for, drifts)

    def best_consumption(self, slope: Array) -> Array:
        """The best c, given the slope of V from each node to the next, the ghost node included."""
        arrays, ceiling = self.arrays, self.ceiling
        if self.scheme == "second_order":
            c, rival = _from_three_nodes(arrays, slope, ceiling, self.may_dissave)
            if self.problem.has_terms_in_wealth and (is_torn := rival[:, 1:] > 0).any():
                saves = leaning(self.problem, slope, arrays.is_smooth) > 0
                both = np.sort([c[:, 1:], rival[:, 1:]], axis=0)
                np.copyto(c[:, 1:], np.where(saves, *both), where=is_torn)
            return c
        kinks = self.least_centred, self.most_centred
        flags = self.has_centre, self.scheme == "as_printed", self.may_dissave
        c, is_concave, pieces = _peak(arrays, slope, *kinks, ceiling, *flags)
        if not is_concave:
            _take_the_highest_peak(c, self.problem, *pieces, *kinks, self.has_centre)
        return c


@kernel
def _first_order(slope: float, gamma: float, ceiling: float) -> float:
    return min(consumption_at(slope, gamma), ceiling) if slope > 0 else ceiling


@kernel
def _gaps_around(wealth: Array, i: int) -> tuple[float, float]:
    """The gaps below and above a node. The ghost node is as far away as the last real one."""
    below = wealth[i] - wealth[i - 1]
    return below, wealth[i + 1] - wealth[i] if i + 1 < wealth.size else below


@kernel
def _drifts_at_the_kinks(wealth: Array, variance: Array) -> tuple[Array, Array]:
    highest, lowest = np.zeros(variance.shape), np.zeros(variance.shape)
    for j in range(len(variance)):
        for i in range(1, wealth.size):
            below, above = _gaps_around(wealth, i)
            highest[j, i], lowest[j, i] = variance[j, i] / above, -variance[j, i] / below
    return highest, lowest


@kernel
def _from_three_nodes(
    arrays: Arrays, slope: Array, ceiling: float, may_dissave: bool
) -> tuple[Array, Array]:
    """The best c under the scheme second_order; and a rival to it where there is one, or else 0.

    One slope may call for saving and the other for spending. Where V is concave they nearly agree,
    and the larger drift gains more. Otherwise the caller must compare the two.
    """
    forwards, backwards = three_node_slopes(arrays.wealth, slope, arrays.is_smooth)
    c, rival, gamma = np.empty(slope.shape), np.zeros(slope.shape), arrays.gamma
    for j in range(len(slope)):
        c[j, 0] = min(_first_order(slope[j, 0], gamma, ceiling), arrays.cash_flow[j, 0])
        for i in range(1, arrays.wealth.size):
            # Far from the solution, or across a sharp bend, the third node can overshoot zero.
            forward = max(forwards[j, i - 1], slope[j, i] / 2)
            backward = max(backwards[j, i - 1], slope[j, i - 1] / 2)
            less = more = cash = arrays.cash_flow[j, i]
            if may_dissave:
                more = max(_first_order(backward, gamma, ceiling), cash)
            if more == cash or forward > backward:  # or else saving cannot pay
                less = min(_first_order(forward, gamma, ceiling), cash)
            spends = more - cash > cash - less
            c[j, i] = more if spends else less
            if less < cash < more:
                rival[j, i] = less if spends else more
    return c, rival


@kernel
def _peak(
    arrays: Arrays,
    slope: Array,
    least_centred: Array,
    most_centred: Array,
    ceiling: float,
    has_centre: bool,
    is_as_printed: bool,
    may_dissave: bool,
) -> tuple[Array, bool, tuple[Pieces, Pieces, Pieces]]:
    """The best c under a monotone scheme; whether V is concave everywhere; and the three pieces.

    Where V is concave the Hamiltonian is too, so it has one peak.
    """
    shape, gamma, is_concave = slope.shape, arrays.gamma, True
    forward = Pieces(np.empty(shape), np.empty(shape))
    backward = Pieces(np.empty(shape), np.empty(shape))
    centre = Pieces(np.empty(shape), np.empty(shape))
    saving, spending = (backward, forward) if is_as_printed else (forward, backward)
    c = np.empty(shape)
    for j in range(shape[0]):
        for i in range(shape[1]):
            forward.slope[j, i] = slope[j, i]
            forward.c[j, i] = _first_order(slope[j, i], gamma, ceiling)
            backward.slope[j, i] = slope[j, max(i - 1, 0)]
            backward.c[j, i] = forward.c[j, max(i - 1, 0)]
            centre.slope[j, i], centre.c[j, i] = slope[j, i], arrays.cash_flow[j, i]
            if i == 0 or not may_dissave:
                c[j, i] = min(saving.c[j, i], arrays.cash_flow[j, i])
                continue
            if has_centre:  # or else it has no drift, and its slope does not matter
                below, above = _gaps_around(arrays.wealth, i)
                between = (below * slope[j, i] + above * slope[j, i - 1]) / (above + below)
                wanted = max(_first_order(between, gamma, ceiling), least_centred[j, i])
                centre.slope[j, i], centre.c[j, i] = between, min(wanted, most_centred[j, i])
            c[j, i] = max(min(centre.c[j, i], saving.c[j, i]), spending.c[j, i])
            is_concave &= saving.slope[j, i] <= spending.slope[j, i]
    return c, is_concave, (saving, spending, centre)


def _take_the_highest_peak(
    c: Array,
    problem: Problem,
    saving: Pieces,
    spending: Pieces,
    centre: Pieces,
    least_centred: Array,
    most_centred: Array,
    has_centre: bool,
) -> None:
    """Where V is not concave the Hamiltonian may peak on every piece, so compare them. Only early
    iterates come here, unless the user's terms make the return rise with wealth."""
    base, gamma = np.where(centre.c > 0, centre.c, spending.c), problem.preferences.gamma

    def height(c: Array, slope: Array) -> Array:
        with np.errstate(invalid="ignore"):  # a piece may call for a negative c
            utility = gain(c, base, gamma) - marginal_utility(c, gamma) * problem.supply.loss(c)
            return np.where(c > 0, utility + slope * problem.drift(c), -np.inf)

    best, highest = centre.c, height(centre.c, centre.slope)
    if has_centre:
        gaps = np.pad(np.diff(problem.wealth), 1, mode="edge")
        highest += problem.variance * (saving.slope - spending.slope) / (gaps[1:] + gaps[:-1])
    for rival, slope in (
        (np.minimum(saving.c, least_centred), saving.slope),
        (np.maximum(spending.c, most_centred), spending.slope),
    ):
        rival_height = height(rival, slope)
        is_higher = rival_height > highest
        best = np.where(is_higher, rival, best)
        highest = np.where(is_higher, rival_height, highest)
    np.copyto(c, best, where=saving.slope > spending.slope)
