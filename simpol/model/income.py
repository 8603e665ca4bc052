"""Income as a Markov chain. The paper's model is the chain with one state."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from simpol.config.chains import generator, stationary_shares
from simpol.config.income import Income
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Chain:
    """Income levels, the rates of jumping between them, and their shares of the population."""

    levels: Array
    jumps: Array  # (from, to), zero on the diagonal
    shares: Array
    mean: float
    newborn: Array  # the shares at birth
    _moves: dict[float, Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def rates(self) -> Array:
        """The chain's generator, whose rows sum to zero."""
        return generator(self.jumps)

    def moves_over(self, years: float) -> Array:
        """Return the chance of being in each state after so many years, by (from, to)."""
        from scipy.linalg import expm  # slow to import

        if years not in self._moves:
            self._moves[years] = expm(self.rates * years).clip(min=0)
        return self._moves[years]


@lru_cache(maxsize=16)
def income_chain(income: Income | None, death: float = 0.0) -> Chain:
    """Return the chain that an ``income`` section describes.

    With no section, it has one level, 1. If the newborn have shares of their own, those of the
    population solve π·Λ = death·(π − newborn).
    """
    levels, jumps = map(np.array, income.chain() if income else ([1.0], [[0.0]]))
    if income and income.newborn:
        newborn = np.array(income.newborn) / sum(income.newborn)
        shares = stationary_shares(jumps + death * newborn)  # death is a jump to a newborn's state
    else:
        newborn = shares = stationary_shares(jumps)
    return Chain(levels, jumps, shares, float(shares @ levels), newborn)
