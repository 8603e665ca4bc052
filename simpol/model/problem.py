"""The household's problem as arrays: all that a solver knows of the economy.

max E ∫ e^(−discount·t) u(c) dt,    da = (cash_flow − c) dt + √variance dW,    a ≥ wealth[0]
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.model.income import Chain
from simpol.model.preferences import Preferences
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Problem:
    """One household at one date's prices."""

    wealth: Array  # the nodes, from the borrowing limit up
    cash_flow: Array  # (income, wealth): the consumption that leaves wealth unchanged
    variance: Array  # (income, wealth): of wealth, per year
    chain: Chain
    discount: float
    preferences: Preferences
    top_return: float  # the slope of the cash flow in wealth, among the very rich
    unit: float  # a typical income

    @property
    def is_patient(self) -> bool:
        """Whether the rich go on saving, so that nothing pulls wealth back."""
        return self.discount <= self.top_return

    @property
    def top_mpc(self) -> float:
        """The slope of consumption in wealth, among the very rich."""
        return self.preferences.merton_mpc(self.discount, self.top_return)

    @cached_property
    def has_noise(self) -> bool:
        """Whether wealth moves at random anywhere."""
        return bool(self.variance.any())

    @property
    def has_atom(self) -> bool:
        """Whether households can rest at the borrowing limit, with no noise to push them off."""
        return not self.variance[:, 0].any()

    @property
    def faces_risk(self) -> bool:
        """Whether there is noise, or a change of state changes the cash flow."""
        return self.has_noise or bool((self.cash_flow != self.cash_flow[0]).any())

    def total_wealth_at_top(self) -> Array:
        """Wealth at the last node plus the present value of income, for a positive return."""
        discounting = self.top_return * np.eye(len(self.cash_flow)) - self.chain.rates
        return np.linalg.solve(discounting, self.cash_flow[:, -1])

    def in_units_of_income(self) -> "Problem":
        """The same problem with a typical income of 1, in which tolerances mean the same."""
        return replace(
            self,
            wealth=self.wealth / self.unit,
            cash_flow=self.cash_flow / self.unit,
            variance=self.variance / self.unit**2,
            unit=1.0,
        )
