"""A prior on an estimated value, given by its mean and its standard deviation."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from simpol.config.fields import Section, choice, number

NORMAL, GAMMA, BETA, INVERSE_GAMMA = "normal", "gamma", "beta", "inverse_gamma"
SUPPORTS = {
    NORMAL: (-math.inf, math.inf),
    GAMMA: (0.0, math.inf),
    BETA: (0.0, 1.0),
    INVERSE_GAMMA: (0.0, math.inf),
}


class Prior(Section):
    """The distribution of the value itself: that of an ``sd`` is not one of a variance."""

    kind: Annotated[str, choice(*SUPPORTS)]
    mean: Annotated[float, number(-1e18, 1e18)]
    sd: Annotated[float, number(1e-12, 1e18, positive=True)]

    @model_validator(mode="after")
    def _has_such_moments(self) -> Self:
        low, high = SUPPORTS[self.kind]
        if not low < self.mean < high:
            raise ValueError(
                f".mean: {self.mean:g} is outside the range of this kind, {low:g} to {high:g}; "
                "give another mean, or use kind: normal"
            )
        if self.kind == BETA and self.sd >= (widest := math.sqrt(self.mean * (1 - self.mean))):
            raise ValueError(f".sd: no beta with this mean is so wide; give one under {widest:.3g}")
        return self

    def log_density(self, x: float) -> float:
        """Return the log of its density. It is not scaled up for what any bounds cut off."""
        low, high = SUPPORTS[self.kind]
        if not low < x < high:
            return -math.inf
        if self.kind == NORMAL:
            return -(((x - self.mean) / self.sd) ** 2) / 2 - math.log(self.sd * math.tau**0.5)
        a, b = self._shapes()
        if self.kind == BETA:
            constant = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
            return constant + (a - 1) * math.log(x) + (b - 1) * math.log1p(-x)
        constant = a * math.log(b) - math.lgamma(a)
        if self.kind == GAMMA:
            return constant + (a - 1) * math.log(x) - b * x
        return constant - (a + 1) * math.log(x) - b / x

    def _shapes(self) -> tuple[float, float]:
        """The usual two parameters, a and b, that give its mean and variance."""
        mean, variance = self.mean, self.sd**2
        if self.kind == BETA:
            total = mean * (1 - mean) / variance - 1
            return mean * total, (1 - mean) * total
        if self.kind == GAMMA:
            return mean**2 / variance, mean / variance
        a = 2 + mean**2 / variance
        return a, mean * (a - 1)

    def why_not_between(self, low: float, high: float) -> str:
        """Return why this prior does not suit a value with these bounds, or "" if it does."""
        least, most = SUPPORTS[self.kind]
        if low < least or high > most:
            return (
                f"this kind lies between {least:g} and {most:g}, but the bounds are {low:g} and "
                f"{high:g}; narrow them, or use kind: normal"
            )
        for bound, end, shape in zip((low, high), (least, most), (0, 1), strict=True):
            if bound == end and self.kind in (GAMMA, BETA) and self._shapes()[shape] < 1:
                return (
                    f"is so wide that its density is infinite at {end:g}, where the posterior "
                    "would have its mode; lower its sd, or move that bound inward"
                )
        if not low - 4 * self.sd < self.mean < high + 4 * self.sd:
            return (
                f"has its mean at {self.mean:g}, far outside the bounds, {low:g} and {high:g}; "
                "give it in the units of the value, or widen them"
            )
        return ""
