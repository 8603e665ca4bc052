"""The very rich, for whom income does not count.

They earn a return R with the standard deviation s, and consume a share κ of their wealth (Merton).
So wealth grows like a geometric Brownian motion until death, and has a Pareto tail, whose
exponent ζ is the positive root of

    ζ·(R − κ) + ζ(ζ − 1)·s²/2 = death.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from simpol.model.preferences import Preferences


@dataclass(frozen=True)
class Rich:
    mean_return: float  # R: after tax, with the annuity
    variance: float  # s²
    discount: float  # ρ + death
    death: float
    preferences: Preferences
    mpc_on_a_path: float | None = None

    @property
    def is_patient(self) -> bool:
        """Whether the return makes up for impatience."""
        return self.discount <= self.mean_return

    @cached_property
    def mpc(self) -> float:
        """κ, by Merton's formula. Where that is negative, the share consumed tends to zero."""
        if self.mpc_on_a_path is not None:
            return self.mpc_on_a_path
        return self.preferences.merton_mpc(self.discount, self.mean_return, self.variance)

    def before(self, later: "Rich", dt: float) -> "Rich":
        """At a date of a path, dt years before ``later``: 1/κ moves by d(1/κ)/dt = κ*/κ − 1,
        where κ* is Merton's at this date's prices."""
        if later.mpc <= 0:
            return self
        lead = dt * self.mpc
        annuity = -math.expm1(-lead) / self.mpc if lead else dt
        return replace(self, mpc_on_a_path=1 / (math.exp(-lead) / later.mpc + annuity))

    @property
    def growth(self) -> float:
        """R − κ, the mean growth of a fortune."""
        return self.mean_return - max(self.mpc, 0)

    @cached_property
    def tail_exponent(self) -> float:
        """ζ. It is infinite with a thinner tail, and zero with no stationary distribution."""
        root = self._root()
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
