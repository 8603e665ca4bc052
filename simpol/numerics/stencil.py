"""A polynomial through a few values of a function around a centre, and where it is highest.

The function is on the unit cube. It is sampled at the centre, at three more points along each axis,
and at one corner for each pair of axes. That fixes a quadratic with a cubic term in each axis. The
quadratic alone, without the farthest point of each axis, tells how far to trust it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, product
from typing import Self

import numpy as np

from simpol.numerics.grid import Array

Place = tuple[float, ...]  # in the unit cube
REACH = 2.5  # steps from the centre, within which the polynomial is searched


@dataclass(frozen=True)
class Stencil:
    """The places of the samples. The last of them are the farthest along each axis."""

    centre: Array
    steps: Array  # by axis
    places: list[Place]

    @classmethod
    def around(cls, centre: Array, steps: Array, has_value: Callable[[Place], bool]) -> Self | None:
        """Return the stencil of the nearest places that are in the cube and have a value.

        The result is None if too few places do.
        """

        def place_at(offset: Array) -> Place:
            return tuple((centre + offset * steps).tolist())

        def is_usable(offset: Array) -> bool:
            return all(0 <= x <= 1 for x in place_at(offset)) and has_value(place_at(offset))

        near, far, corners = [np.zeros(centre.size)], [], []
        for axis in np.eye(centre.size):
            usable = list(islice(filter(is_usable, (k * axis for k in (1, -1, 2, -2, 3, -3))), 3))
            if len(usable) < 3:
                return None
            near += usable[:2]
            far.append(usable[2])
        for one, other in combinations(np.eye(centre.size), 2):
            candidates = (a * one + b * other for a, b in product((1, -1), repeat=2))
            if (corner := next(filter(is_usable, candidates), None)) is None:
                return None
            corners.append(corner)
        return cls(centre, steps, [*map(place_at, [*near, *corners, *far])])

    def weights_at(self, places: Array, is_cubic: bool = True) -> Array:
        """Return the matrix that turns the samples' values into the polynomial's at these places.

        It is by (place, sample).
        """
        return self._terms(places) @ (self._of_the_cubic if is_cubic else self._of_the_quadratic)

    def curvatures(self, values: Array) -> Array:
        """The second derivative along each axis, at the centre."""
        size = self.centre.size
        return 2 * (self._of_the_quadratic @ values)[1 + size : 1 + 2 * size] / self.steps**2

    def sharpness(self, values: Array) -> Array:
        """Along each axis, the larger of its two second differences, over the step squared."""
        size, offsets = self.centre.size, (self.places - self.centre) / self.steps
        terms = self._of_the_cubic @ values
        squares, cubes = terms[1 + size : 1 + 2 * size], terms[-size:]
        middle = (offsets.min(axis=0) + offsets.max(axis=0)) / 2
        return (abs(2 * squares + 6 * cubes * middle) + 3 * abs(cubes)) / self.steps**2

    def peak(self, values: Array, is_cubic: bool = True) -> Array:
        """Where the polynomial through these values is highest, within its reach."""
        from scipy.optimize import minimize  # slow to import

        heights = (values - values[0]) / (np.ptp(values) or 1.0)
        lowest = np.maximum(-self.centre / self.steps, -REACH)
        highest = np.minimum((1 - self.centre) / self.steps, REACH)

        def depth(offset: Array) -> float:
            return -float(self.weights_at(self.centre + offset * self.steps, is_cubic) @ heights)

        start = (self.places[int(heights.argmax())] - self.centre) / self.steps
        bounds, tight = np.transpose([lowest, highest]), {"ftol": 1e-14, "gtol": 1e-9}
        best = minimize(depth, start.clip(lowest, highest), bounds=bounds, options=tight)
        return self.centre + best.x * self.steps

    def _terms(self, places: Array) -> Array:
        x = np.moveaxis((places - self.centre) / self.steps, -1, 0)
        products = [one * other for one, other in combinations(x, 2)]
        return np.stack([np.ones_like(x[0]), *x, *x**2, *products, *x**3], axis=-1)

    @cached_property
    def _of_the_cubic(self) -> Array:
        """The matrix that turns the samples' values into the cubic's coefficients."""
        return np.linalg.inv(self._terms(np.array(self.places)))

    @cached_property
    def _of_the_quadratic(self) -> Array:
        size = self.centre.size
        inverse = np.linalg.inv(self._terms(np.array(self.places))[:-size, :-size])
        return np.pad(inverse, (0, size))
