"""CRRA utility, u(c) = (c^(1−γ) − 1)/(1 − γ). No other module knows its form.

Above γ = 2 the constant would swamp c^(1−γ), so it is left out. Near γ = 1 it must stay in.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simpol.numerics.grid import Array

KEEPS_CONSTANT_UP_TO = 2
Amount = Any  # an array, or one number


# These formulas serve NumPy's arrays, and the solvers' compiled loops one number at a time.


def utility(c: Amount, gamma: float) -> Amount:
    """The utility u(c), but for the constant that ``constant_left_out`` gives."""
    if gamma == 1:
        return np.log(c)
    if gamma <= KEEPS_CONSTANT_UP_TO:
        return np.expm1((1 - gamma) * np.log(c)) / (1 - gamma)
    return c ** (1 - gamma) / (1 - gamma)


def marginal_utility(c: Amount, gamma: float) -> Amount:
    """The marginal utility of consumption, u′(c)."""
    return c**-gamma


def consumption_at(slope: Amount, gamma: float) -> Amount:
    """The c at which u′(c) is this slope, which is positive."""
    return slope ** (-1 / gamma)


def scale_at(level: Amount, gamma: float) -> Amount:
    """c·u′(c), from the level of utility at c."""
    return (1 - gamma) * level + (1 if gamma <= KEEPS_CONSTANT_UP_TO else 0)


def gain(c: Amount, base: Amount, gamma: float) -> Amount:
    """u(c) − u(base), with all its digits even where c is near the base or γ is near 1."""
    growth = np.log(c / base)
    if gamma != 1:
        growth = np.expm1((1 - gamma) * growth) / (1 - gamma)
    return base ** (1 - gamma) * growth


@dataclass(frozen=True)
class Preferences:
    """The utility of consumption, and what follows from its form."""

    gamma: float  # relative risk aversion

    @property
    def keeps_constant(self) -> bool:
        """Whether ``utility`` is (c^(1−γ) − 1)/(1 − γ), and not only c^(1−γ)/(1 − γ)."""
        return self.gamma <= KEEPS_CONSTANT_UP_TO

    def utility(self, c: Array) -> Array:
        """The utility u(c), but for the constant that ``constant_left_out`` gives."""
        return utility(c, self.gamma)

    def marginal_utility(self, c: Array) -> Array:
        """The marginal utility of consumption, u′(c)."""
        return marginal_utility(c, self.gamma)

    def scale(self, c: Array) -> Array:
        """c·u′(c), the size of utility near c. Counting goods in units of c divides u by it."""
        return c ** (1 - self.gamma)

    def equivalent(self, worth: Array) -> Array:
        """Return the λ at which u((1 + λ)·c) − u(c) is worth·scale(c).

        It is −1 or infinite where no change in consumption would be enough.
        """
        if self.gamma == 1:
            return np.expm1(worth)
        with np.errstate(divide="ignore"):
            return np.expm1(np.log1p(np.maximum((1 - self.gamma) * worth, -1)) / (1 - self.gamma))

    def consumption_slope(self, c: Array) -> Array:
        """The derivative of c in u′(c)."""
        return -c / (self.gamma * self.marginal_utility(c))

    def constant_left_out(self, unit: float) -> float:
        """The k in u(c) = scale(unit)·utility(c/unit) + k."""
        if self.keeps_constant:
            return float(self.utility(np.array(unit)))
        return 1 / (self.gamma - 1)

    def overflows_at(self, c: float) -> bool:
        """Whether utility at c is too large or too small to compute with."""
        return abs((1 - self.gamma) * math.log10(c)) > 200

    def merton_mpc(self, rho: float, r: float, variance: float = 0.0) -> float:
        """κ, the share of its total wealth that a household with no income risk consumes in a
        year, if the return r has this variance."""
        sure_return = r - self.gamma * variance / 2
        return (rho - (1 - self.gamma) * sure_return) / self.gamma
