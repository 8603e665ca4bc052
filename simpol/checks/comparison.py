"""Means that a solution gives, beside those of simulated agents."""

from dataclasses import dataclass

import numpy as np

from simpol.numerics.grid import Array

STANDARD_ERRORS = 4.5  # that a gap may have, at any of some forty comparisons


@dataclass(frozen=True)
class Comparison:
    """The means that a solution gives, beside those of simulated agents.

    Each array but ``times`` is by (date or age, mean).
    """

    times: Array
    expected: Array
    simulated: Array
    standard_error: Array
    allowance: Array  # for the solution's own error, and for the simulation's steps

    @property
    def gaps(self) -> Array:
        """How far each simulated mean is beyond its allowance, in standard errors."""
        excess = np.maximum(abs(self.simulated - self.expected) - self.allowance, 0)
        with np.errstate(divide="ignore"):
            return excess / np.where(excess > 0, self.standard_error, 1)

    @property
    def has_passed(self) -> bool:
        """Whether every gap is one that sampling can explain."""
        return bool(self.gaps.max() <= STANDARD_ERRORS)

    @property
    def worst_time(self) -> float:
        """The date or the age of the largest gap."""
        return float(self.times[self.gaps.max(axis=1).argmax()])
