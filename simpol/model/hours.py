"""Hours, as the solvers see them: once consumption is known, so are hours and earnings.

Earnings after tax are N·h^(1 − progressivity), and the first-order condition makes hours a power of
u′(c). So earnings are a power of c too, and the disutility of work is a fixed share of their worth:

    earnings = usual·(c/reference)^(−elasticity),        disutility = burden·u′(c)·earnings.
"""

from dataclasses import dataclass, replace

import numpy as np

from simpol.model.preferences import Amount
from simpol.numerics.grid import Array


def earnings_at(c: Amount, usual: Amount, reference: float, elasticity: float) -> Amount:
    """Earnings after tax, at the consumption c. It serves arrays, and compiled loops too."""
    return usual * (c / reference) ** -elasticity


@dataclass(frozen=True)
class Work:
    """The earnings of households who choose their hours, as a function of consumption."""

    other_income: Array  # (income, wealth): all but earnings
    usual: Array  # (income, 1): earnings after tax, when consumption is at the reference
    reference: float
    elasticity: float
    burden: float

    def earnings(self, c: Array) -> Array:
        """Earnings after tax, of a household that consumes c."""
        return earnings_at(c, self.usual, self.reference, self.elasticity)

    def consumption_for(self, drift: Array | float) -> Array:
        """The c at which other income + earnings − c is this drift."""
        outlay = self.other_income - drift  # c − earnings
        surplus, shortfall = np.maximum(outlay, 0), np.maximum(-outlay, 0)
        can_work = self.usual > 0
        # Newton's method on log(c + shortfall) = log(earnings + surplus), in log c. From this
        # start each step falls short of the root, so it always converges.
        break_even = self.reference * (self.usual / self.reference) ** (1 / (1 + self.elasticity))
        c = np.maximum(surplus, break_even)
        with np.errstate(all="ignore"):  # no c will do for those who cannot earn their shortfall
            for _ in range(100):
                earnings = self.earnings(c)
                uses, sources = c + shortfall, earnings + surplus
                step = np.log(sources / uses) / (c / uses + self.elasticity * earnings / sources)
                c = c * np.exp(step)
                if not (abs(step) > 1e-8).any():  # the next would be its square
                    break
        return np.where(can_work & (c > 0), c, outlay.clip(max=np.where(can_work, 0, np.inf)))

    def in_units_of(self, unit: float) -> "Work":
        """The same function, with goods counted in this unit."""
        return replace(
            self,
            other_income=self.other_income / unit,
            usual=self.usual / unit,
            reference=self.reference / unit,
        )
