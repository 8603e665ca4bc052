"""How the sampling errors of data reach every later result, by the delta method.

A datum with a standard error, such as a calibration's target, is one source. If it were higher by
that error, the values θ that were found from it would move by dθ, and a result S by S′(θ)·dθ. That
is its *effect* on S. The sources are taken to be independent, so

    the standard error of S = √(Σ effect²),      summed over the sources.

The effects keep their signs, so that the standard error of a difference can be had from them too.
None of this is ever added to an error bar, which says only how well S is computed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from simpol.numerics.grid import Array
from simpol.studies.carried import VISIBLE, Nearby, Results, relative_size

# The relative change in the values over which a slope is measured, unless one standard error is
# less. It is wide enough to pass over the small steps that a grid puts into a quantile or an atom.
SPAN = 0.02


@dataclass(frozen=True)
class Sampling:
    """The effects of some sources on some results. It is false if there is no source."""

    sources: list[str] = field(default_factory=list)
    effects: dict[str, Array] = field(default_factory=dict)  # by result, with the source first

    def __bool__(self) -> bool:
        return bool(self.sources)

    def standard_error(self, name: str) -> Array:
        """Return the standard error of the result of this name."""
        return standard_error_from(self.effects[name])

    def joined(self, other: "Sampling") -> "Sampling":
        """Return the effects of these sources and then of the other's, on the same results."""
        if not other:
            return self
        effects = {k: np.concatenate([one, other.effects[k]]) for k, one in self.effects.items()}
        return Sampling(self.sources + other.sources, effects)


def standard_error_from(effects: Array) -> Array:
    """The standard error that these effects give. The sources are along the first axis."""
    return np.sqrt(np.square(effects).sum(axis=0))


def sampling_effects(nearby: Nearby) -> Sampling:
    """The effects of each source that the scenarios' values rest on, by central differences."""
    origins = [scenario.origin.sampling for scenario in nearby.scenarios]
    by_source = {}
    for source in sorted({source for origin in origins for source in origin}):
        shifts = [origin.get(source, {}) for origin in origins]
        if not nearby.feels(shifts):
            continue
        sides = nearby.either_side(shifts, np.clip(relative_size(shifts), VISIBLE, SPAN))
        if len(sides) == 1:
            sides.append((0.0, nearby.at_the_values()))
        (up, above), (down, below) = sides
        with np.errstate(invalid="ignore"):  # a result may be infinite
            by_source[source] = {
                name: np.subtract(value, below.get(name, np.nan)) / (up - down)
                for name, value in above.items()
            }
    names = dict.fromkeys(name for effects in by_source.values() for name in effects)
    effects = {
        name: np.array(np.broadcast_arrays(*(k.get(name, np.nan) for k in by_source.values())))
        for name in names
    }
    return Sampling(list(by_source), effects)


def from_two_levels(levels: Iterator[Results], order: int = 1) -> Results:
    """Results extrapolated from the first two levels of a path, whose error has this order.

    On the first level alone, a slope may be several percent off.
    """
    coarse, fine = next(levels), next(levels)
    with np.errstate(invalid="ignore"):
        return {k: one + (one - coarse[k]) / (2**order - 1) for k, one in fine.items()}
