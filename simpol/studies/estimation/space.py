"""The coordinates x in which the search moves. A change of 1 is large for every entry.

a persistence                     the log of the shock's half-life
a value with positive bounds      its log
a noise that may be zero          its variance, since its size has no slope there
any other                         itself, in quarters of the range between its bounds
"""

from collections.abc import Iterable, Mapping

import numpy as np

from simpol.config.estimates import NOISE, Estimate
from simpol.numerics.grid import Array, Mask


class Space:
    """The x of an estimate's values, which lies between ``low`` and ``high``."""

    def __init__(self, section: Estimate) -> None:
        self.names = list(section.bounds)
        self.least, self.most = np.reshape(list(section.bounds.values()), (-1, 2)).T
        self.units = (self.most - self.least) / 4
        self.is_a_key = self._among(section.parameters or ())
        self.is_a_persistence = self._among(f"{key}.persistence" for key in section.shocks)
        self.in_logs = (self.least > 0) & ~self.is_a_persistence
        self.is_a_variance = self._among(NOISE + name for name in section.noise) & ~self.in_logs
        self.low, self.high = self._of(self.least), self._of(self.most)

    def _among(self, names: Iterable[str]) -> Mask:
        return np.isin(self.names, list(names))

    def _of(self, values: Array) -> Array:
        x = values / self.units
        x[self.is_a_variance] **= 2
        x[self.in_logs] = np.log(values[self.in_logs])
        x[self.is_a_persistence] = -np.log(-np.log(values[self.is_a_persistence]))
        return x

    def place_of(self, values: Mapping[str, float]) -> Array:
        """Return the x of these values."""
        return self._of(np.array([values[name] for name in self.names], dtype=float))

    def numbers_at(self, x: Array) -> Array:
        """Return the values at x, in order. One on a bound is just that bound."""
        values = np.where(self.is_a_variance, np.sqrt(x.clip(min=0)), x) * self.units
        values[self.in_logs] = np.exp(x[self.in_logs])
        values[self.is_a_persistence] = np.exp(-np.exp(-x[self.is_a_persistence]))
        return np.where(x == self.low, self.least, np.where(x == self.high, self.most, values))

    def values_at(self, x: Array) -> dict[str, float]:
        """Return the estimated values at x, by name."""
        return dict(zip(self.names, self.numbers_at(x).tolist(), strict=True))

    def axis(self, k: int) -> Array:
        """Return a step of 1 in one entry of x."""
        return np.eye(len(self.names))[k]

    def around(self, x: Array, reach: Array | float) -> tuple[Array, Array]:
        """Return the bounds of a box in which the keys stay so near to x, and the rest are free."""
        reach = np.where(self.is_a_key, reach, np.inf)
        return np.maximum(self.low, x - reach), np.minimum(self.high, x + reach)

    def either_side(self, x: Array, k: int, step: float) -> tuple[Array, Array]:
        """Return the points a step below and above x in one entry, or else on its bounds."""
        move = step * self.axis(k)
        return np.maximum(x - move, self.low), np.minimum(x + move, self.high)
