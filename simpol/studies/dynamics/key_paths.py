"""The exogenous path of one key through time."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from simpol.config.dynamics import KeyPath
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Fading:
    """A change that fades: the key is final + change·exp(−rate·t)."""

    final: float
    change: float
    rate: float
    corners = jumps = ()

    def at(self, times: Array, side: str = "right") -> Array:
        """The key's value at these times."""
        return self.final + self.change * np.exp(-self.rate * times)

    def means_from(self, times: Array, period: float) -> Array:
        """Return the key's mean over the period that starts at each time."""
        share = -math.expm1(-self.rate * period) / (self.rate * period)
        return self.final + share * self.change * np.exp(-self.rate * times)

    @property
    def extremes(self) -> list[float]:
        """Values between which the whole path lies."""
        return [self.final + self.change, self.final]


@dataclass(frozen=True)
class Lines:
    """The first value until the first corner, lines between corners, and then the final value."""

    first: float
    corners: tuple[float, ...]
    values: tuple[float, ...]
    final: float
    rate = math.nan  # nothing fades

    def at(self, times: Array, side: str = "right") -> Array:
        """The key's value at these times. At a jump it is the later one, or the ``left`` one."""
        corners = np.array([-1.0, self.corners[0], *self.corners, self.corners[-1], np.inf])
        values = np.array([self.first, self.first, *self.values, self.final, self.final])
        end = np.searchsorted(corners, times, side="right" if side == "right" else "left")
        part = (times - corners[end - 1]) / (corners[end] - corners[end - 1])
        line = values[end - 1] + part * (values[end] - values[end - 1])
        return np.where(part == 1, values[end], line)

    def means_from(self, times: Array, period: float) -> Array:
        """Return the key's mean over the period that starts at each time.

        The corners cut such a period into straight lines.
        """
        starts = times[:, None]
        cuts = np.clip([0.0, *self.corners, np.inf], starts, starts + period)
        above_the_final = self.at((cuts[:, 1:] + cuts[:, :-1]) / 2) - self.final
        return self.final + (np.diff(cuts) * above_the_final).sum(axis=1) / period

    @property
    def ramps(self) -> list[tuple[float, float]]:
        """The first and last date of each line that is not flat."""
        lines = pairwise(zip(self.corners, self.values, strict=True))
        return [(start, end) for (start, a), (end, b) in lines if start < end and a != b]

    @property
    def jumps(self) -> tuple[float, ...]:
        """The dates at which it jumps."""
        corners = np.unique(self.corners)
        is_same = np.isclose(self.at(corners, "left"), self.at(corners), rtol=1e-9, atol=0)
        return tuple(corners[~is_same].tolist())

    @property
    def extremes(self) -> list[float]:
        """Values between which the whole path lies."""
        before = [self.first] if self.corners[0] > 0 else []
        return [*before, *self.values, self.final]


ExogenousPath = Fading | Lines


def exogenous_path(path: KeyPath, first: float, final: float) -> ExogenousPath:
    """The path that the config describes, for a key with these values in the two steady states."""
    if path.times and path.values:
        return Lines(first, path.times, path.values, final)
    assert path.persistence
    change = first - final if path.change is None else path.change
    return Fading(final, change, -math.log(path.persistence))
