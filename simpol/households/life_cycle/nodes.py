"""The nodes of wealth, and the borrowing limit from which they start at each age.

Nobody may die in debt at the last age. So wealth stays above a_min, and also above minus what the
poorest could repay by then, if they worked full time and consumed nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.model.household import Household
from simpol.numerics.grid import Array, crowded_at_both_ends

BULK = 10  # typical incomes: the gaps grow as those of a cube up to here, and faster beyond


@dataclass(frozen=True)
class Nodes:
    """Nodes that crowd as a cube at the limit. Those with twice the gaps have these among them.

    If borrowing costs more than saving pays, they crowd at zero too, and zero is there twice: for
    the rate on debts, and for that on savings. Debts then get half as many gaps again.
    """

    a_max: float
    gaps: int
    has_kink: bool
    unit: float  # a typical income

    @property
    def kink(self) -> int:
        """The place of the first of the two nodes at zero, or 0 if there are none."""
        return self.gaps // 2 if self.has_kink else 0

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.gaps + 1 + (self.kink + 1 if self.has_kink else 0)

    def above(self, limits: Array) -> Array:
        """The nodes by (cohort, 1, node). There is just one row, if all have the same limit."""
        low = (limits[:1] if (limits == limits[0]).all() else limits)[:, None, None]
        if not self.has_kink:
            return low + (self.a_max - low) * self._shape_of_savings
        debt, low = np.minimum(low, 0), np.maximum(low, 0)
        savings = low + (self.a_max - low) * self._shape_of_savings
        return np.concatenate([low + debt * self._shape_of_debts, savings], axis=-1)

    @cached_property
    def _shape_of_savings(self) -> Array:
        bend = math.asinh((self.a_max / (BULK * self.unit)) ** (1 / 3))
        return (np.sinh(np.linspace(0, bend, self.gaps + 1)) / math.sinh(bend)) ** 3

    @cached_property
    def _shape_of_debts(self) -> Array:
        return -crowded_at_both_ends(-1.0, self.kink + 1, 3)


class Poorest(NamedTuple):
    """By cohort: the most that the poorest can repay in a year, and the rate on their debts."""

    income: Array
    rate: Array
    length: float

    @classmethod
    def among(cls, households: Sequence[Household], length: float) -> "Poorest":
        """Return the least income and the highest rate on debts of any type, by cohort.

        The income is that of the worst income state. The households are at the ages of the cohorts.
        """
        incomes, rates = [], []
        for household in households:
            supply, probe = household.supply, household.a_min or household.typical_income
            at_zero, at_the_probe = household.other_income(np.array([0.0, probe])).T
            full_time = supply.pay if supply.responds else supply.earnings(supply.pay)
            incomes.append((at_zero.T + full_time[..., 0]).min(axis=1))
            rates.append((at_the_probe - at_zero).T.mean(axis=1) / probe)
        return cls(np.min(incomes, axis=0), np.max(rates, axis=0), length)

    def natural_limit(self, later: Array | float, rows: slice | int = slice(None)) -> Array:
        """Return the least wealth from which the poorest can end a step at the ``later`` limit."""
        half_interest = self.rate[rows] * self.length / 2
        return (later * (1 - half_interest) - self.length * self.income[rows]) / (1 + half_interest)

    def limits_through_life(self, a_min: float) -> Array:
        """The limit of one cohort, at the start of each of its steps and at the last age."""
        limits = np.zeros(self.income.size + 1)
        if a_min < 0 or self.income.min() < 0:
            for n in reversed(range(self.income.size)):
                limits[n] = max(a_min, float(self.natural_limit(limits[n + 1], n)))
        return limits
