"""What a second, illiquid asset adds to a household.

With b its liquid wealth, a ≥ 0 its illiquid holding, and d what it deposits in a year,

    db/dt = the drift of a household with one asset − d − cost(d, a)
    da/dt = R·a + d.

R is illiquid.r, with the annuity, the tax on interest and the trend, as for liquid wealth. A
withdrawal is a negative d. The user's terms are all paid in liquid wealth.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.config.illiquid import Illiquid
from simpol.model.rich import Rich
from simpol.numerics.grid import Array
from simpol.numerics.roots import root_between

# The names of the means that a second asset adds.
LIQUID_WEALTH, ILLIQUID_WEALTH, COSTS = "liquid_wealth", "illiquid_wealth", "adjustment_costs"
OF_TWO_ASSETS = (LIQUID_WEALTH, ILLIQUID_WEALTH, COSTS)
LEAST_KEPT = 0.2  # of the last unit that is withdrawn, in a rough reckoning
FASTEST = 20.0  # a yearly rate of withdrawal that no fortune comes near


def scale_of_the_cost(keys: Illiquid, holding: Array | float) -> Array:
    """s, the holding against which a deposit is large or small."""
    return np.maximum(holding, keys.floor) + keys.shift


def cost_of(keys: Illiquid, deposit: Array | float, holding: Array | float) -> Array:
    """The goods that are used up in a year by this deposit, or by this withdrawal."""
    scale = scale_of_the_cost(keys, holding)
    size = np.abs(np.asarray(deposit))
    return keys.linear_cost * size + keys.convex_cost * (size / scale) ** keys.power * scale


@dataclass(frozen=True, kw_only=True)
class RichInIlliquid(Rich):
    """The very rich, whose wealth is all illiquid. They withdraw a share δ of it in a year.

    With χ(δ) = linear_cost·δ + convex_cost·δ^power, and τ what the user's terms take of each unit,
    they consume δ − χ(δ) − τ of their wealth, which grows at R − δ. A larger holding makes each
    withdrawal cheaper, and that adds to its return. So their Euler equation is

        γ·(R − δ) = R − discount + ((power − 1)·convex_cost·δ^power − τ)/(1 − χ′(δ)).

    Fortunes can thus grow though illiquid.r is below ρ.
    """

    keys: Illiquid
    taken_by_terms: float = 0.0  # τ

    @cached_property
    def mpc(self) -> float:
        """δ, the share of their wealth that they withdraw in a year."""
        least, most = self._withdrawals_that_leave_something
        if self._excess_return(least) >= 0:  # they would put consumption off for ever
            return least
        if self._excess_return(most) <= 0:
            return most
        return root_between(self._excess_return, least, most)

    @property
    def is_patient(self) -> bool:
        """Whether fortunes do not shrink."""
        return self.is_mertons and self.growth >= 0

    @property
    def margin_of_return(self) -> float:
        """How much higher the return must be for fortunes to grow at the rate of death."""
        least, most = self._withdrawals_that_leave_something

        def excess(withdrawal: float) -> float:
            return replace(self, mean_return=self.death + withdrawal)._excess_return(withdrawal)

        is_inside = excess(least) < 0 < excess(most)
        withdrawal = root_between(excess, least, most) if is_inside else least
        return self.death + withdrawal - self.mean_return

    @property
    def asked_return(self) -> float:
        """The return that makes up for their impatience, and for the growth of their fortunes."""
        growth = min(max(self.growth, 0), self.death) if self.is_mertons else 0.0
        return self.discount + self.preferences.gamma * growth

    @property
    def worth_of_an_income(self) -> float:
        """The holding that they would give for one unit of liquid income a year, for life."""
        keys = self.keys
        cost = keys.linear_cost + keys.power * keys.convex_cost * self.mpc ** (keys.power - 1)
        return 1 / (self.asked_return * max(1 - cost, LEAST_KEPT))

    @property
    def can_pay(self) -> bool:
        """Whether any withdrawal, net of its cost, covers what the user's terms take."""
        return self._consumed(self._most_useful) > 0

    def _excess_return(self, withdrawal: float) -> float:
        """The right side of the Euler equation, less the left. It rises with the withdrawal."""
        keys = self.keys
        convex = keys.convex_cost * withdrawal ** (keys.power - 1)
        cheaper = (keys.power - 1) * convex * withdrawal - self.taken_by_terms
        marginal = 1 - keys.linear_cost - keys.power * convex
        wanted_growth = self.mean_return - self.discount + cheaper / marginal
        return wanted_growth - self.preferences.gamma * (self.mean_return - withdrawal)

    def _consumed(self, withdrawal: float) -> float:
        cost = self.keys.linear_cost * withdrawal
        cost += self.keys.convex_cost * withdrawal**self.keys.power
        return withdrawal - cost - self.taken_by_terms

    @property
    def _most_useful(self) -> float:
        """A little less than the withdrawal whose last unit is all lost in costs."""
        keys = self.keys
        log = math.log((1 - keys.linear_cost) / (keys.power * keys.convex_cost)) / (keys.power - 1)
        return min((1 - 1e-9) * math.exp(log), FASTEST)

    @cached_property
    def _withdrawals_that_leave_something(self) -> tuple[float, float]:
        most = self._most_useful
        if self.taken_by_terms <= 0 or not self.can_pay:
            return 0.0, most
        return root_between(self._consumed, 0.0, most), most
