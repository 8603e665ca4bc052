"""One type's households at a date: their choices, their mass, and the wealth past the last row.

Nobody leaves the grid, so the top row's further saving is lost to it. That wealth is kept count of
apart. With g the rate at which it grows,

    d(beyond)/dt = the top row's saving + (g − death)·beyond.

Among the very rich everything is linear in the holding. So a unit of that wealth adds to each mean
what a unit adds just below the top.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.households.two_assets.choice import Choice
from simpol.households.two_assets.problem import Problem
from simpol.model.budget import Amount
from simpol.model.means import amounts_with_two_assets
from simpol.numerics.grid import Array

LEAST_EROSION = 1e-5  # a year. A coarse grid may show a little less, next to the ceiling on r.


@dataclass(frozen=True)
class Part:
    """One type's choices and mass at one date.

    Functions of the state are by (holding, income, liquid wealth), and in goods.
    """

    problem: Problem
    choice: Choice
    mass: Array  # it sums to one
    beyond_before: float = 0.0  # the wealth past the last row, at the start of this step
    rate: float = 0.0  # one over the length of the step; a steady state's is infinite

    @property
    def x(self) -> Array:
        """The choice of consumption, as ``model/labour`` counts it."""
        return self.problem.unit * self.choice.x

    @property
    def consumption(self) -> Array:
        """What is consumed in a year."""
        return self.problem.household.supply.consumption(self.x)

    @property
    def deposit(self) -> Array:
        """What is deposited in a year."""
        return self.problem.unit * self.choice.deposit

    @property
    def amounts(self) -> dict[str, Amount]:
        """What each household adds to each mean."""
        liquid = self.problem.nodes.liquid
        return amounts_with_two_assets(self.problem.household, liquid, self.x, self.deposit)

    @cached_property
    def means(self) -> dict[str, float]:
        """The mean of each amount."""
        return {
            name: self.mean(one) + self.added_by_the_tail(one) for name, one in self.amounts.items()
        }

    def mean(self, amount: Amount) -> float:
        """The mean over the grid of a number, or of an array that broadcasts to the state."""
        if not isinstance(amount, np.ndarray):
            return amount
        by_state = amount.reshape((1,) * (3 - amount.ndim) + amount.shape)
        return float(np.einsum("ijk,ijk->", self.mass, by_state))

    @cached_property
    def _saving_at_the_top(self) -> Array:
        return self.mass[-1] * self.problem.unit * np.maximum(self.choice.illiquid_drift[-1], 0)

    def _slope_at_the_top(self, amount: Amount) -> float:
        """Its slope over the upper half of the holdings, among those who save at the top."""
        saving = self._saving_at_the_top
        if np.ndim(amount) < 3 or not saving.any():
            return 0.0
        holdings = self.problem.nodes.illiquid
        row = int(np.searchsorted(holdings, holdings[-1] / 2)) - 1
        lower, top = np.asarray(amount)[[row, -1]]
        gap = holdings[-1] - holdings[row]
        return float((saving * (top - lower)).sum() / (saving.sum() * gap))

    @cached_property
    def beyond(self) -> float:
        """The illiquid wealth past the last row, for each household."""
        growth = self.problem.unit * self._slope_at_the_top(self.choice.illiquid_drift)
        erosion = max(self.problem.household.economy.death - growth, LEAST_EROSION)
        inflow = self._saving_at_the_top.sum() + self.rate * self.beyond_before
        return float(inflow / (erosion + self.rate))

    def added_by_the_tail(self, amount: Amount) -> float:
        """Return what the illiquid wealth past the last row adds to the mean of an amount."""
        return self.beyond and self.beyond * self._slope_at_the_top(amount)

    @property
    def squares_beyond(self) -> float:
        """What the wealth past the last row adds to mean squared wealth, in a steady state."""
        rich, top = self.problem.household.rich, self.problem.nodes.illiquid[-1]
        if not rich.has_tail:
            return 2 * top * self.beyond
        return float(2 * top * self._saving_at_the_top.sum() / rich.erosion(2))
