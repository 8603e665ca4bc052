"""Consumption over one step, from the marginal value of wealth p at its end.

It is Carroll's method of endogenous points. For each node a′ at which the step may end, the
first-order condition of the problem in ``cells`` gives the choice,

    weight·u′(x)·cash′(a′) = (1 − kΔ/2)·p(a′) + W′(a′)·Δ/2,

and the budget gives the cash from which that choice leads there. The choice at each node a of the
start is read between those points. The envelope theorem then gives the marginal value,

    (1 + kΔ/2)·p(a) = weight·u′(x)·cash′(a) + W′(a)·Δ/2.

Whoever has less cash than the first point ends the step at the borrowing limit. Whoever lies
between the points of the two nodes at zero ends it there. Both are *held*, and spend what the
budget allows.
"""

import numpy as np

from simpol.households.life_cycle.cells import EVERY_ROW, Cells
from simpol.numerics.compiled import fused_kernel
from simpol.numerics.cubics import by_row, gap_of, stencil_at
from simpol.numerics.grid import Array, Mask

VAST = 1e12  # typical incomes: the choice where wealth is worth nothing, as at the last age


class Euler:
    """The two conditions for some cells, with all in them that does not depend on p."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.gamma = cells, cells.household.preferences.gamma
        weight, (start, end) = cells.household.weight_of_utility, cells.slopes
        kept, grown = 1 - cells.half_discount, 1 + cells.half_discount
        self.of_the_later_value = kept / (weight * end.of_cash)
        self.from_later_wealth = end.marginal_utility / (weight * end.of_cash)
        self.of_marginal_utility = weight * start.of_cash / grown
        self.from_wealth = start.marginal_utility / grown
        self.least = max(VAST**-self.gamma, 1e-300)  # marginal utility

    def at_the_last_age(self) -> Array:
        """The marginal value by (1, income, node), which is that of a bequest."""
        cells = self.cells
        marginal = cells.marginal_bequest(cells.end.wealth[-1:])
        return np.broadcast_to(marginal, (1, *cells.shape[1:]))

    def step_back(self, later: Array, rows: slice = EVERY_ROW) -> tuple[Array, Array]:
        """The choice and the marginal value at the start, from the marginal value at the end."""
        cells, unit = self.cells, self.cells.nodes.unit
        marginal = cells.expected(later, rows) * self.of_the_later_value[rows]
        marginal += self.from_later_wealth[rows]
        leading_there = unit * np.maximum(marginal, self.least) ** (-1 / self.gamma)

        x, is_held = _read_at_the_nodes(
            by_row(leading_there),
            by_row(cells.outlay(leading_there, rows)),
            by_row(cells.income[rows]),
            by_row(cells.start.cash[rows]),
            by_row(cells.end.cash[rows]),
            cells.cohorts.length,
            cells.nodes.kink,
        )
        x = x.reshape(later.shape)
        if (supply := cells.household.supply).responds:  # so far, the held have only their outlay
            cohort, state, node = held = np.nonzero(is_held.reshape(x.shape))
            if node.size:
                near = leading_there[cohort, state, 0]
                x[held] = supply[cohort + rows.start, state, 0].choice_for(x[held], near)
        np.maximum(x, cells.least_choice, out=x)

        marginal = (x / unit) ** -self.gamma * self.of_marginal_utility[rows]
        marginal += self.from_wealth[rows]
        return x, cells.expected(marginal, rows)


@fused_kernel
def _read_at_the_nodes(
    choices: Array,
    outlays: Array,
    income: Array,
    cash_before: Array,
    cash_after: Array,
    length: float,
    kink: int,
) -> tuple[Array, Mask]:
    """The choice at each node, or the outlay of those who are held; and who they are."""
    rows, size = choices.shape
    x, is_held, points = np.empty((rows, size)), np.zeros((rows, size), np.bool_), np.empty(size)
    for row in range(rows):
        before = cash_before[row * len(cash_before) // rows]
        after, own, highest = cash_after[row * len(cash_after) // rows], choices[row], -np.inf
        for i in range(size):  # rounding, or a trial with a convex budget, must not fold them back
            highest = max(highest, after[i] + length * (outlays[row, i] - income[row, 0]))
            points[i] = highest
        gap = 0
        for i in range(size):
            gap = gap_of(points, before[i], gap)
            is_at_the_limit = before[i] <= points[0]
            if is_at_the_limit or (kink > 0 and gap == kink):
                ending = after[0] if is_at_the_limit else after[kink]
                x[row, i], is_held[row, i] = (before[i] - ending) / length + income[row, 0], True
                continue
            k, w0, w1, w2, w3 = stencil_at(points, gap, before[i], kink)
            x[row, i] = w0 * own[k] + w1 * own[k + 1] + w2 * own[k + 2] + w3 * own[k + 3]
            if gap < size - 2:  # a cubic may overshoot beside a kink in the policy
                low, high = min(own[gap], own[gap + 1]), max(own[gap], own[gap + 1])
                x[row, i] = min(max(x[row, i], low), high)
    return x, is_held
