"""The top of one hill of the posterior, by Newton's steps inside a trust region.

The curvature is the information of ``Fit.information``, corrected by the last step. Where the model
fits badly, that is far above the true curvature, and the steps are too short. So a climb that lasts
keeps its corrections from step to step, as the method of BFGS does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simpol.numerics.grid import Array
from simpol.studies.estimation.posterior import Point, Posterior

MOST_STEPS, FRESH_STEPS = 150, 12
ROUGHLY = 1e-3  # a gain in height that is not worth a step: 0.05 standard errors from the top
LEAST_CURVATURE = 1e-3  # so that a flat direction has a finite step
WIDEST_STEP = 1.0  # in any entry of x
# A step that gains under the first share of what it promised is tried again, a third as long. After
# one that gains over the second, the next may be twice as long.
POOR, GOOD = 0.05, 0.5
LEAST_KEPT = 0.2  # of the curvature along a step
SAME_HILL = 0.5  # standard errors from a known top, at which a climb is taken to end there too


class Summit(NamedTuple):
    """Where a climb has ended."""

    x: Array
    height: float
    information: Array
    has_settled: bool  # and did not run out of steps

    def covers(self, x: Array, height: float) -> bool:
        """Whether a climb from that trial would end here."""
        apart = x - self.x
        squared = apart @ self.information @ apart + SAME_HILL**2 * (apart @ apart)
        return height <= self.height + ROUGHLY and bool(squared < SAME_HILL**2)


def climb(
    posterior: Posterior,
    point: Point,
    box: tuple[Array, Array],
    enough: float = ROUGHLY,
    known: Sequence[Summit] = (),
) -> Summit:
    """Return the top of the hill inside the box, which may prove to be a ``known`` one.

    The climb ends when no step promises ``enough`` gain in height.
    """
    (low, high), reach = box, WIDEST_STEP
    step, last_gradient = np.zeros_like(low), np.zeros_like(low)
    for number in range(MOST_STEPS):
        for summit in (one for one in known if one.covers(point.x, point.height)):
            return summit
        slopes = posterior.slopes(point, low < high)
        gradient = slopes.gradient
        if number < FRESH_STEPS:
            curvature = slopes.information
        # At first, a step of over a standard error tells little of the curvature at its end.
        if number >= FRESH_STEPS or step @ curvature @ step < 1:
            curvature = _with_secant(curvature, step, last_gradient - gradient)
        while True:
            least, most = np.maximum(low, point.x - reach), np.minimum(high, point.x + reach)
            x = _top_of_the_quadratic(point.x, gradient, curvature, least, most)
            step = x - point.x
            if (promised := gradient @ step - step @ curvature @ step / 2) < enough:
                return Summit(point.x, point.height, slopes.information, has_settled=True)
            trial = posterior.at(x)
            if (gained := (trial.height - point.height) / promised) > POOR:
                break
            reach = abs(step).max() / 3
        if gained > GOOD:
            reach = min(2 * reach, WIDEST_STEP)
        point, last_gradient = trial, gradient
    return Summit(point.x, point.height, slopes.information, has_settled=False)


def _with_secant(curvature: Array, step: Array, fall: Array) -> Array:
    """The curvature, corrected toward one that gives this fall in the gradient over the last step.

    Along that step it keeps at least a fifth of what it had, and so stays positive.
    """
    expected = curvature @ step
    if not step @ expected > 0:
        return curvature
    if (share := step @ fall / (step @ expected)) < LEAST_KEPT:
        fall = expected + (1 - LEAST_KEPT) / (1 - share) * (fall - expected)
    curvature = curvature - np.outer(expected, expected) / (step @ expected)
    return curvature + np.outer(fall, fall) / (step @ fall)


def _top_of_the_quadratic(
    x: Array, gradient: Array, curvature: Array, least: Array, most: Array
) -> Array:
    """The highest point inside a box, of the quadratic that has these derivatives at x."""
    from scipy.optimize import lsq_linear  # slow to import

    best, is_free = x.copy(), least < most
    if is_free.any():
        sizes, axes = np.linalg.eigh(curvature[np.ix_(is_free, is_free)])
        roots = np.sqrt(sizes.clip(min=0) + LEAST_CURVATURE)
        bounds = (least - x)[is_free], (most - x)[is_free]
        fit = lsq_linear((axes * roots).T, gradient[is_free] @ axes / roots, bounds, "bvls")
        ends = np.where(fit.active_mask < 0, least[is_free], most[is_free])
        best[is_free] = np.where(fit.active_mask, ends, x[is_free] + fit.x)
    return best.clip(least, most)
