"""One type's households at a date: their choices, their mass, and the wealth past the last row.

Nobody leaves the grid, so the top row's further saving is lost to it. That wealth is kept count of
apart. With g the rate at which it grows,

    d(beyond)/dt = the top row's saving + (g − death)·beyond.

Among the very rich everything is linear in the holding. So a unit of that wealth adds to each mean
what a unit adds just below the top. Only the user's terms may still bend out there, so those are
averaged over a Pareto distribution that has the mass of the top row, and that wealth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.config.formula import Formula
from simpol.households.two_assets.choice import Choice
from simpol.households.two_assets.problem import Problem
from simpol.model.budget import Amount
from simpol.model.means import amounts_with_two_assets
from simpol.model.terms import values_for
from simpol.numerics.grid import Array
from simpol.numerics.pareto import PAST_THE_TOP, mean_slope

LEAST_EROSION = 1e-5  # a year. A coarse grid may show a little less, next to the ceiling on r.
EXPONENTS = 1.01, 30  # the fattest and the thinnest tail over which a term is averaged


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
        amounts = self.amounts
        of_the_tail = self.parts_of_the_tail(amounts)
        return {name: self.mean(one) + of_the_tail[name] for name, one in amounts.items()}

    def parts_of_the_tail(self, amounts: dict[str, Amount]) -> dict[str, float]:
        """Return what the illiquid wealth past the last row adds to the mean of each amount."""
        household = self.problem.household
        parts = {name: self.added_by_the_tail(one) for name, one in amounts.items()}
        if household.rich.death and self.beyond > 0:
            parts |= {k.name: self._added_by_a_term(k, parts[k.name]) for k in household.own_terms}
        return parts

    def mean(self, amount: Amount) -> float:
        """The mean over the grid of a number, or of an array that broadcasts to the state."""
        if not isinstance(amount, np.ndarray):
            return amount
        by_state = amount.reshape((1,) * (3 - amount.ndim) + amount.shape)
        return float(np.einsum("ijk,ijk->", self.mass, by_state))

    @cached_property
    def _saving_at_the_top(self) -> Array:
        return self.mass[-1] * self.problem.unit * np.maximum(self.choice.illiquid_drift[-1], 0)

    @cached_property
    def _richest(self) -> Array:
        """By (income, liquid wealth): the shares of those in the top row, even if they are none."""
        mass = abs(self.mass[-1]) + 1e-300
        return mass / mass.sum()

    def _slope_at_the_top(self, amount: Amount) -> float:
        """Its slope over the upper half of the holdings, for those in the top row."""
        if np.ndim(amount) < 3:
            return 0.0
        holdings = self.problem.nodes.illiquid
        row = int(np.searchsorted(holdings, holdings[-1] / 2)) - 1
        lower, top = np.asarray(amount)[[row, -1]]
        return float((self._richest * (top - lower)).sum() / (holdings[-1] - holdings[row]))

    @cached_property
    def _growth_at_the_top(self) -> float:
        return self.problem.unit * self._slope_at_the_top(self.choice.illiquid_drift)

    @cached_property
    def beyond(self) -> float:
        """The illiquid wealth past the last row, for each household."""
        erosion = max(self.problem.household.economy.death - self._growth_at_the_top, LEAST_EROSION)
        inflow = self._saving_at_the_top.sum() + self.rate * self.beyond_before
        return float(inflow / (erosion + self.rate))

    def added_by_the_tail(self, amount: Amount) -> float:
        """Return what the illiquid wealth past the last row adds to the mean of an amount."""
        return self.beyond and self.beyond * self._slope_at_the_top(amount)

    def _added_by_a_term(self, term: Formula, if_linear: float) -> float:
        """What the wealth past the last row adds to the mean of one of the user's terms."""
        household, nodes = self.problem.household, self.problem.nodes
        node = self._richest.sum(axis=0).argmax()  # of liquid wealth
        holdings = nodes.a_max * PAST_THE_TOP
        rise_in_x = self._slope_at_the_top(self.x) * (holdings - nodes.a_max)
        x = self.x[-1, :, [node]].T + np.maximum(rise_in_x, 0)[:, None, None]
        values = values_for(household.with_holdings(holdings), nodes.liquid[[node]], x)
        amount = np.broadcast_to(term.tree.value(values), x.shape)[..., 0]
        # A bounded term, such as a logistic one, may overflow on its way. It then stays as it was.
        with_a_value = np.logical_and.accumulate(~np.isnan(amount).any(axis=1)).sum()
        rows = np.arange(holdings.size).clip(max=max(with_a_value - 1, 0))
        by_holding = amount[rows] @ self._richest.sum(axis=1)

        # Past a holding h, a Pareto tail has the wealth h/(exponent − 1) for each household in it.
        exponent = 1 + nodes.a_max * abs(self.mass[-1].sum()) / self.beyond
        slope = mean_slope(by_holding, np.clip(exponent, *EXPONENTS)) / nodes.a_max
        return self.beyond * slope if np.isfinite(slope) or household.rich.has_tail else if_linear

    def error_beyond(self, power: int) -> float:
        """Return how far the part of mean wealth^power past the last row may be off.

        It is exact if the top lies among the very rich, whose rate of growth is known. The error
        is what the gap from that rate would do to a Pareto tail, which starts halfway to the top.
        """
        rich, holdings = self.problem.household.rich, self.problem.nodes.illiquid
        if not power < rich.tail_exponent < np.inf:
            return 0.0
        upper_half = abs(self.mass[holdings >= holdings[-1] / 2].sum())
        past_the_top = upper_half * 0.5**rich.tail_exponent
        amount = past_the_top * holdings[-1] ** power * power / (rich.tail_exponent - power)
        gap = abs(self._growth_at_the_top - rich.growth)
        # ``beyond`` keeps the gap for ever. In ``squares_beyond`` it fades as the fortunes grow.
        fading = rich.growth if power == 2 else 0.0
        return float(amount * power * gap / (rich.erosion(power) + fading))

    @property
    def squares_beyond(self) -> float:
        """What the wealth past the last row adds to mean squared wealth, in a steady state."""
        rich, top = self.problem.household.rich, self.problem.nodes.illiquid[-1]
        if not rich.has_tail:
            return 2 * top * self.beyond
        return float(2 * top * self._saving_at_the_top.sum() / rich.erosion(2))
