"""The very rich, for whom income does not count.

They earn a return R with the standard deviation s, and consume a share κ of their wealth (Merton).
So wealth grows like a geometric Brownian motion until death, and has a Pareto tail, whose
exponent ζ is the positive root of

    ζ·(R − κ) + ζ(ζ − 1)·s²/2 = death.

The user's terms can break those formulas, as a return that differs between income states does, or a
taste for wealth itself. Nothing is then assumed of the rich, and the grid must hold everyone.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.model.preferences import Preferences
from simpol.numerics.grid import Array

# A fortune beside which any income is lost in rounding. Dividing by a power of two is exact.
VAST_FORTUNE = 2.0**400
NOTHING_AND_A_VAST_FORTUNE = np.array([0, VAST_FORTUNE])
LEAST_SLOPE = 1e-100  # a smaller one is a bounded amount, such as a benefit, over that fortune
STEEPEST = 5.0  # a yearly return that no ordinary term comes near


def slopes_by_state(function: Callable[[Array], Array | float]) -> list[float]:
    """Return the limit of function(wealth)/wealth as wealth grows, in each income state.

    Where the function grows faster than wealth, its slope is STEEPEST or minus that.
    """
    rows = np.atleast_2d(function(NOTHING_AND_A_VAST_FORTUNE)).tolist()
    slopes = ((row[-1] - row[0]) / VAST_FORTUNE for row in rows)
    slopes = (0.0 if abs(slope) < LEAST_SLOPE else slope for slope in slopes)
    return [min(slope, STEEPEST) if slope > -STEEPEST else -STEEPEST for slope in slopes]


def slope_among_the_rich(function: Callable[[Array], Array | float]) -> float:
    """Return the limit of function(wealth)/wealth, where that is the same in all income states."""
    return slopes_by_state(function)[0]


@dataclass(frozen=True)
class Rich:
    """The problem of a household whose wealth dwarfs its income."""

    mean_return: float  # R: after tax, with the annuity
    variance: float  # s²
    discount: float  # ρ + death, less the effect of growth
    death: float
    preferences: Preferences
    weight_of_utility: float = 1.0
    is_net_of_growth: bool = False  # the return and the discount rate both are
    is_mertons: bool = True  # if not, the other fields are only a rough guide
    mpc_on_a_path: float | None = None  # κ, where prices change so that it is not Merton's

    @property
    def is_patient(self) -> bool:
        """Whether the return makes up for impatience."""
        return self.is_mertons and self.discount <= self.mean_return

    @property
    def margin_of_return(self) -> float:
        """How much higher the return must be for mean wealth to be infinite, with ζ = 1."""
        gamma, impatience = self.preferences.gamma, self.discount - self.death
        interest = impatience + gamma * self.death + gamma * (1 - gamma) * self.variance / 2
        return max(interest, 0) + self.death - self.mean_return

    @cached_property
    def mpc(self) -> float:
        """κ, the share of wealth consumed in a year. If negative, that share tends to zero."""
        if self.mpc_on_a_path is not None:
            return self.mpc_on_a_path
        return self.preferences.merton_mpc(self.discount, self.mean_return, self.variance)

    def before(self, later: "Rich", dt: float) -> "Rich":
        """Return the very rich at a date of a path, given those of dt years later.

        With κ* the value of Merton's formula at this date's prices, d(1/κ)/dt = κ*/κ − 1. A change
        in the tax on consumption moves κ at once, since the marginal value of wealth cannot jump.
        """
        if later.mpc <= 0:
            return self
        lead = dt * self.mpc
        annuity = -math.expm1(-lead) / self.mpc if lead else dt
        weights = self.weight_of_utility / later.weight_of_utility
        later_mpc = later.mpc * weights ** (1 / self.preferences.gamma)
        return replace(self, mpc_on_a_path=1 / (math.exp(-lead) / later_mpc + annuity))

    @property
    def growth(self) -> float:
        """R − κ, the mean growth of a fortune."""
        return self.mean_return - max(self.mpc, 0)

    @cached_property
    def tail_exponent(self) -> float:
        """ζ. It is infinite with a thinner tail, and zero with no stationary distribution."""
        root = self._root() if self.is_mertons else math.inf
        # Round parameters can put it at exactly 1 or 2, where rounding must not decide.
        return next((whole for whole in (1.0, 2.0) if abs(root - whole) < 1e-12), root)

    def _root(self) -> float:
        log_growth = self.growth - self.variance / 2
        if self.variance:
            root = math.sqrt(log_growth**2 + 2 * self.variance * self.death)
            if log_growth > 0:  # the same number, without the cancellation
                return 2 * self.death / (root + log_growth)
            return (root - log_growth) / self.variance
        if self.death:
            return self.death / self.growth if self.growth > 0 else math.inf
        return 0.0 if self.is_patient else math.inf

    @property
    def has_tail(self) -> bool:
        """Whether wealth has a Pareto tail."""
        return 0 < self.tail_exponent < math.inf

    def erosion(self, power: float) -> float:
        """The rate at which their sum of wealth^power shrinks. It is positive below ζ."""
        return self.death - power * self.growth - power * (power - 1) * self.variance / 2
