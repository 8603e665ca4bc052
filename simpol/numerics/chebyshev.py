"""Interpolation of a smooth function of a rate, from its values at Chebyshev's nodes in the log."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.numerics.grid import Array

ERROR = 1e-5  # relative, for a function such as exp(−rate·t)


@dataclass(frozen=True)
class RateNodes:
    """The nodes between two rates. If those are the same, there is one."""

    slowest: float
    fastest: float

    @cached_property
    def _places(self) -> Array:
        """The nodes, from −1 to 1.

        exp(−rate·t) is bounded while the log of the rate is within π/2 of the real line. The error
        then falls with each node by a factor that the width of the range gives.
        """
        if self.slowest == self.fastest:
            return np.zeros(1)
        reach = math.pi / math.log(self.fastest / self.slowest)
        count = max(math.ceil(-math.log(ERROR) / math.asinh(reach)), 4)
        return np.polynomial.chebyshev.chebpts1(count)

    @property
    def rates(self) -> list[float]:
        """The rates at which the function is needed."""
        return (self.slowest * (self.fastest / self.slowest) ** ((self._places + 1) / 2)).tolist()

    def weights_at(self, rate: float) -> Array:
        """Return the weight of each node's value in the function's value at this rate."""
        if (count := self._places.size) == 1:
            return np.ones(1)
        place = 2 * math.log(rate / self.slowest) / math.log(self.fastest / self.slowest) - 1
        at_nodes, here = self._polynomials, np.polynomial.chebyshev.chebvander(place, count - 1)[0]
        return (2 * at_nodes @ here - 1) / count

    @cached_property
    def _polynomials(self) -> Array:
        return np.polynomial.chebyshev.chebvander(self._places, self._places.size - 1)
