"""The budget and the discounting of one type's cohorts, over one step of length Δ.

A household goes from the wealth a to a′, and makes one choice x. Income jumps for half a step
before that, and for half a step after. With f the income that varies with wealth, the trapezoid
rule gives the budget

    a′ − f(a′)·Δ/2 = a + f(a)·Δ/2 + (all other income + earnings(x) − x)·Δ.

Its left side is the *cash* at the end, and a + f(a)·Δ/2 is that at the start. With k the rate of
discount and death, and W(a) the flow of utility from wealth and from the bequest, the value is

    (1 + kΔ/2)·V(a) = (U(x) + W(a)/2 + W(a′)/2)·Δ + (1 − kΔ/2)·V(a′).

Utility is counted with goods in units of a typical income, so that no power of them overflows.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.households.life_cycle.cohorts import Cohorts, life_of
from simpol.households.life_cycle.nodes import Nodes
from simpol.model.budget import Amount, each_receipt
from simpol.model.household import EVERY_ACCOUNT, Household
from simpol.numerics.grid import Array

EVERY_ROW = slice(0, None)
NUDGE = 1e-6  # of wealth, for the slope of a term


class Edge(NamedTuple):
    """The start of the step, or its end. The arrays are by (cohort, income or 1, node)."""

    wealth: Array
    cash: Array


class Slopes(NamedTuple):
    """The derivatives in wealth at the nodes of an edge, laid out as its arrays are."""

    of_cash: Array
    marginal_utility: Array  # W′·Δ/2


@dataclass(frozen=True)
class Cells:
    """One type's cohorts over a step. ``rows`` always picks some of those cohorts."""

    household: Household  # at the cohorts' ages
    cohorts: Cohorts
    nodes: Nodes
    limits_before: Array
    limits_after: Array

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a function of the state: (cohort, income, node)."""
        return self.cohorts.place.size, self.household.levels.size, self.nodes.size

    @cached_property
    def start(self) -> Edge:
        """The nodes on which the step starts."""
        return self._edge(self.limits_before, +1)

    @cached_property
    def end(self) -> Edge:
        """The nodes on which it ends."""
        return self._edge(self.limits_after, -1)

    @cached_property
    def income(self) -> Array:
        """By (cohort, income, 1): all that varies with neither wealth nor the choice."""
        supply, two_wealths = self.household.supply, np.zeros(2)
        income = np.zeros((*self.shape[:2], 1))
        income += 0.0 if supply.responds else supply.earnings(income)
        for amount in each_receipt(self.household, two_wealths, *EVERY_ACCOUNT):
            income += 0.0 if _varies_with_wealth(amount) else amount
        return income

    def outlay(self, x: Array, rows: slice = EVERY_ROW) -> Array:
        """What the choice x costs in a year, less what it earns if hours respond to it."""
        supply = self.household.supply
        return x - supply[rows].earnings(x) if supply.responds else x

    @cached_property
    def half_discount(self) -> Array:
        """kΔ/2, by (cohort, 1, 1)."""
        rate = self.household.discount + self.cohorts.mortality
        return (rate * self.cohorts.length / 2)[:, None, None]

    @cached_property
    def least_choice(self) -> float:
        """What stands for a choice of zero, whose marginal utility would overflow."""
        return self.nodes.unit * 10.0 ** -min(200 / self.household.preferences.gamma, 10)

    # The jumps of income

    def expected(self, values: Array, rows: slice = EVERY_ROW) -> Array:
        """The mean of a function of the state after half a step of jumps, by the state before."""
        return self._jumped(self._half_a_jump, values, rows)

    def mixed(self, mass: Array, rows: slice = EVERY_ROW) -> Array:
        """The mass after half a step of jumps."""
        return self._jumped(self._half_a_jump.T, mass, rows)

    @cached_property
    def _half_a_jump(self) -> Array:
        return self.household.chain.moves_over(self.cohorts.length / 2)

    def _jumped(self, matrix: Array, values: Array, rows: slice) -> Array:
        """The retired keep their income state."""
        working = self.cohorts.working - rows.start
        if working <= 0 or len(matrix) == 1:
            return values
        if working >= len(values):
            return matrix @ values
        return np.concatenate([matrix @ values[:working], values[working:]])

    # The utility of wealth

    def bequest(self, wealth: Array, floor: float) -> Array:
        """B, the worth of dying with this wealth. What is left counts as at least the floor."""
        motive = life_of(self.cohorts.inputs).bequest_motive
        if not motive:
            return np.zeros_like(wealth)
        left = np.maximum(motive.shift + wealth, floor) / self.nodes.unit
        return motive.weight * self.household.preferences.utility(left)

    def marginal_bequest(self, wealth: Array) -> Array:
        """Return B′, the marginal value of dying with this wealth."""
        motive = life_of(self.cohorts.inputs).bequest_motive
        if not motive:
            return np.zeros_like(wealth)
        left = np.maximum(motive.shift + wealth, self.least_choice) / self.nodes.unit
        return motive.weight * self.household.preferences.marginal_utility(left)

    def utility_of_wealth(self, wealth: Array, floor: float) -> Array:
        """W, the flow of utility from the chance of leaving a bequest and from the user's terms."""
        from_the_bequest = self.household.age.mortality * self.bequest(wealth, floor)
        return from_the_bequest + self._own_utility(wealth)

    def _own_utility(self, wealth: Array) -> Amount:
        scale = self.household.preferences.scale(np.array(self.nodes.unit))
        return self.household.other_utility(wealth) / float(scale)

    # The edges

    def _edge(self, limits: Array, sign: int) -> Edge:
        wealth = self.nodes.above(limits)
        cash = wealth + sign * self.cohorts.length / 2 * self._income_from(wealth)
        return Edge(*(np.ascontiguousarray(self._by_cohort(one)) for one in (wealth, cash)))

    @cached_property
    def slopes(self) -> tuple[Slopes, Slopes]:
        """The derivatives in wealth at the start of the step, and those at its end."""
        return self._slopes(self.limits_before, +1), self._slopes(self.limits_after, -1)

    def _slopes(self, limits: Array, sign: int) -> Slopes:
        """They are those towards more wealth, but at the end of the debts towards less."""
        wealth, half_a_step = self.nodes.above(limits), self.cohorts.length / 2
        step = NUDGE * (abs(wealth) + self.nodes.unit)
        if kink := self.nodes.kink:
            is_the_end_of_debts = (np.arange(wealth.shape[-1]) <= kink) & (wealth > -step)
            step = np.where(is_the_end_of_debts & (wealth <= 0), -step, step)

        rate = (self._income_from(wealth + step) - self._income_from(wealth)) / step
        own = (self._own_utility(wealth + step) - self._own_utility(wealth)) / step
        marginal = own * self.nodes.unit
        if life_of(self.cohorts.inputs).bequest_motive:
            marginal = marginal + self.household.age.mortality * self.marginal_bequest(wealth)
        return Slopes(
            *map(self._by_cohort, (1 + sign * half_a_step * rate, half_a_step * marginal))
        )

    def _by_cohort(self, values: Array) -> Array:
        return np.broadcast_to(values, (self.cohorts.place.size, *values.shape[1:]))

    def _income_from(self, wealth: Array) -> Array:
        """f, the sum of the terms that vary with wealth."""
        income = np.zeros_like(wealth)
        for amount in each_receipt(self.household, wealth, *EVERY_ACCOUNT):
            income = income + amount if _varies_with_wealth(amount) else income
        return income


def _varies_with_wealth(amount: Amount) -> bool:
    return isinstance(amount, np.ndarray) and amount.shape[-1] > 1
