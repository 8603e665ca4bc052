"""The household. With wealth a ≥ a_min and an income level z_j, its budget is

    da = (r·a + y·z_j − c) dt + σ dW.

``cash_flow`` and ``variance`` are the only statements of it. All else is derived from them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Economy
from simpol.model.income import Chain
from simpol.model.preferences import Preferences
from simpol.model.problem import Problem
from simpol.numerics.grid import Array

# Beside this much wealth, income is lost in rounding. A power of two adds no rounding of its own.
VAST_WEALTH = 2.0**400


class Prices(NamedTuple):
    """What the household takes as given."""

    r: float  # the interest rate
    y: float  # income, for each unit of the income level


@dataclass(frozen=True)
class Household:
    economy: Economy  # its parameters; r and y come from Prices, since a market may set them
    chain: Chain

    def cash_flow(self, prices: Prices, wealth: Array) -> Array:
        """The consumption that leaves wealth unchanged, by (income, wealth)."""
        interest = prices.r * wealth
        earnings = prices.y * self.chain.levels[:, None]
        return interest + earnings

    def variance(self, wealth: Array) -> Array:
        """The variance of wealth per year, by (income, wealth)."""
        return np.full((self.chain.levels.size, wealth.size), self.economy.sigma**2)

    @property
    def a_min(self) -> float:
        return self.economy.a_min

    @property
    def preferences(self) -> Preferences:
        return Preferences(self.economy.gamma)

    @property
    def has_noise(self) -> bool:
        """Whether wealth moves at random, at the limit or among the rich."""
        return bool(self.variance(np.array([self.a_min, VAST_WEALTH])).any())

    def typical_income(self, prices: Prices) -> float:
        """Mean earnings, which set the scale of grids and tolerances."""
        return prices.y * self.chain.mean

    def least_cash_flow(self, prices: Prices, wealth: float) -> float:
        """The cash flow at this wealth in the worst income state."""
        return float(self.cash_flow(prices, np.array([wealth])).min())

    def top_return(self, prices: Prices) -> float:
        """What a unit of wealth earns the very rich in a year."""
        return self.least_cash_flow(prices, VAST_WEALTH) / VAST_WEALTH

    def problem(self, prices: Prices, wealth: Array) -> Problem:
        """The arrays that the solvers work on."""
        return Problem(
            wealth=wealth,
            cash_flow=self.cash_flow(prices, wealth),
            variance=self.variance(wealth),
            chain=self.chain,
            discount=self.economy.rho,
            preferences=self.preferences,
            top_return=self.top_return(prices),
            unit=self.typical_income(prices),
        )
