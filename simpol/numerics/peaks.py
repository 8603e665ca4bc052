"""Find the peaks of a function on the unit cube, whose values have error bars, or may not exist.

A lattice across the cube shows where the peaks are. From each, ``climb`` fits a polynomial, moves
to its top, and stops once that lies among its samples. All places are multiples of a power of two,
so that samples are used again, and rounding on another machine changes none of them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from simpol.numerics.grid import Array
from simpol.numerics.stencil import Place, Stencil

GAPS = {1: 8, 2: 4, 3: 4, 4: 2}  # of the lattice along each axis, by the number of axes
SHORTEST, LONGEST = 2.0**-9, 2.0**-3  # steps of a stencil whose samples have bars
MOST_ROUNDS = 25


class Height(NamedTuple):
    """One value of the function, and its error bar."""

    value: float
    error: float


@dataclass
class Samples:
    """A function that remembers its values. It gives None where it has none."""

    function: Callable[[Place], Height | None]
    known: dict[Place, Height | None] = field(default_factory=dict)

    def has_value(self, place: Place) -> bool:
        """Whether the function has a value at this place.

        It is called, if that is not yet known.
        """
        if place not in self.known:
            self.known[place] = self.function(place)
        return self.known[place] is not None

    @property
    def heights(self) -> dict[Place, Height]:
        """The function's value at each place where it is known to have one."""
        return {place: one for place, one in self.known.items() if one}

    @property
    def failed(self) -> list[Place]:
        """The places at which the function is known to have no value."""
        return [place for place, one in self.known.items() if not one]

    def at(self, places: list[Place]) -> tuple[Array, Array]:
        """Return the values and the bars at these places, which must be known to have them."""
        heights = self.heights
        values, errors = np.transpose([heights[place] for place in places])
        return values, errors


class Summit(NamedTuple):
    """Where a climb ended. With no stencil, it rose until the function ceased to exist."""

    place: Array
    value: float
    steps: Array
    stencil: Stencil | None


def lattice(size: int) -> list[Place]:
    """Evenly spaced places across the cube, with its faces among them."""
    return list(product(np.linspace(0, 1, GAPS[size] + 1).tolist(), repeat=size))


def neighbours(place: Place, among: list[Place], distance: float) -> list[Place]:
    """Return the other places that are within this distance of a place along every axis."""
    return [one for one in among if 0 < abs(np.subtract(one, place)).max() <= distance]


def peaks_on_the_lattice(samples: Samples, size: int) -> list[Place]:
    """Each place that is as high as its neighbours, with the highest first."""
    places = list(filter(samples.has_value, lattice(size)))
    value = {place: one.value for place, one in samples.heights.items()}
    peaks = [
        place
        for place in places
        if all(value[place] >= value[one] for one in neighbours(place, places, 1 / GAPS[size]))
    ]
    return sorted(peaks, key=lambda place: -value[place])


def climb(samples: Samples, start: Place, steps: Array) -> Summit:
    """Go up from a place that has a value. The steps shrink where there is no other way on."""
    centre = np.array(start)
    for _ in range(MOST_ROUNDS):
        here = tuple(centre.tolist())
        stencil = Stencil.around(centre, steps, samples.has_value)
        if stencil:
            values, errors = samples.at(stencil.places)
            peak = stencil.peak(values)
            is_near = (abs(peak - centre) <= steps).all() or np.ptp(values) <= 2 * errors.max()
            if is_near and not _is_towards_a_failure(peak, stencil, samples):
                return Summit(peak, float(stencil.weights_at(peak) @ values), steps, stencil)
            if not is_near:
                samples.has_value(snapped(peak, steps))
        heights = samples.heights
        nearby = [k for k in heights if (abs(k - centre) <= 3 * steps).all()]
        best = max([here, *nearby], key=lambda place: heights[place].value)
        if best != here:
            centre = np.array(best)
        elif steps.max() > SHORTEST:
            steps = np.maximum(steps / 2, SHORTEST)
        else:
            break
    return Summit(centre, samples.heights[tuple(centre.tolist())].value, steps, None)


def snapped(place: Array, steps: Array) -> Place:
    """The nearest multiple of a quarter of the steps."""
    return tuple((np.round(4 * place / steps) * steps / 4).clip(0, 1).tolist())


def _is_towards_a_failure(peak: Array, stencil: Stencil, samples: Samples) -> bool:
    """Whether some place with no value lies near the centre, and on the peak's side of it."""
    offsets = ((place - stencil.centre) / stencil.steps for place in map(np.array, samples.failed))
    heading = (peak - stencil.centre) / stencil.steps
    return any(abs(one).max() <= 1 and one @ heading > 1e-6 for one in offsets)
