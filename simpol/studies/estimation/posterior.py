"""What the search climbs: the log likelihood plus any log priors, and its slopes in x.

The priors are densities of the values themselves, so the mode does not depend on the coordinates.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.numerics.gaussian import Fit
from simpol.numerics.grid import Array, Mask
from simpol.studies.estimation.likelihood import Likelihood
from simpol.studies.estimation.polynomial import Polynomial
from simpol.studies.estimation.space import Space

# In x, for a central difference. The likelihood magnifies the rounding in Γ, so it is not tiny.
NUDGE = 1e-4


class Point(NamedTuple):
    """One trial. It has no fit if the sample is impossible there."""

    x: Array
    height: float
    fit: Fit | None


class Slopes(NamedTuple):
    """The first derivatives of the height in x, and stand-ins for minus the second."""

    gradient: Array
    of_the_data: Array  # the information in the sample
    of_the_priors: Array  # by entry

    @property
    def information(self) -> Array:
        """The information matrix of the sample and the priors together."""
        return self.of_the_data + np.diag(self.of_the_priors)


@dataclass(frozen=True)
class Posterior:
    """The log likelihood plus any log priors, as a function of x.

    It takes the responses from a polynomial, and so solves nothing.
    """

    likelihood: Likelihood
    space: Space
    responses: Polynomial

    def at(self, x: Array) -> Point:
        """Return the trial at x."""
        values = self.space.values_at(x)
        if not (fit := self.likelihood.fit(self.responses(x), values)):
            return Point(x, -math.inf, None)
        return Point(x, fit.log_likelihood + self.likelihood.log_prior(values), fit)

    def parts_at(self, x: Array) -> Array:
        """Return Γ by (part, lag, series, series). The parts are each shock, and last the noise."""
        return self.likelihood.parts(self.responses(x), self.space.values_at(x))

    def slopes(self, point: Point, is_free: Mask | None = None) -> Slopes:
        """Return the posterior's derivatives at a trial that has a fit.

        They are zero in any entry that is not free.
        """
        assert point.fit
        by_gamma, size = point.fit.gradient(), point.x.size
        of_gamma, of_priors = np.zeros((size, *by_gamma.shape)), np.zeros((2, size))
        for k in (k for k in range(size) if is_free is None or is_free[k]):
            below, above = self.space.either_side(point.x, k, NUDGE)
            change = self.parts_at(above) - self.parts_at(below)
            of_gamma[k] = change.sum(axis=0) / (above - below)[k]
            of_priors[:, k] = self._of_a_prior(point.x, k)
        gradient = np.tensordot(of_gamma, by_gamma, 3) + of_priors[0]
        return Slopes(gradient, point.fit.information(of_gamma), of_priors[1])

    def _of_a_prior(self, x: Array, k: int) -> tuple[float, float]:
        """The slope of one log prior; and minus its second derivative, if that is positive."""
        space = self.space
        if not (prior := self.likelihood.section.priors.get(space.names[k])):
            return 0.0, 0.0
        # The density may fall to zero at a bound, so the step is short beside the distance to it.
        room = min(x[k] - space.low[k], space.high[k] - x[k])
        step = np.clip(room / 100, NUDGE / 100, NUDGE)
        centre = x.clip(space.low + 2 * step, space.high - 2 * step)
        places = (centre + side * step * space.axis(k) for side in (-1, 0, 1))
        below, here, above = (prior.log_density(space.numbers_at(one)[k]) for one in places)
        return (above - below) / (2 * step), max((2 * here - above - below) / step**2, 0.0)
