"""Where else several parameters may meet their targets.

With n parameters, the points that meet all but one of n targets form a curve, and every answer
lies on it. So that curve is followed from one bound of a parameter to the other, and the gap from
the remaining target is scanned along it, as it would be for one parameter alone.
"""

import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from simpol.errors import SimpolError
from simpol.numerics.crossings import Sample, crossings, samples_of, share_to_zero
from simpol.numerics.grid import Array
from simpol.studies.calibration.polish import ROUGHLY
from simpol.studies.calibration.trials import FixedGrid, Trials

SAMPLES = 7  # evenly spaced; more are taken where a crossing could hide
BESIDE = 0.03  # the relative distance of the two samples next to the first point
MOST_STEPS = 8


def crossings_on_the_curve(grid: FixedGrid, x: Array, also_leading: Iterable[int]) -> list[Array]:
    """Return a point near each place where the last target is met, on the curves that pass near x.

    The worst determined parameter leads one curve, and so does each that is ``also_leading``.
    """
    try:
        jacobian = grid.jacobian(x, is_central=False)
        # The others are best determined without the parameter and the target that are worst so.
        weakness = abs(np.linalg.inv(jacobian / grid.trials.reach))  # by (parameter, target)
    except (SimpolError, np.linalg.LinAlgError):
        return []  # any change in the parameters leaves no solution, or moves nothing
    points = []
    for leading in dict.fromkeys([int(weakness.max(axis=1).argmax()), *also_leading]):
        scanned = int(weakness[leading].argmax())
        points += _crossings_on(_Curve(grid, x, jacobian, leading, scanned), x)
    return points


def _crossings_on(curve: "_Curve", x: Array) -> list[Array]:
    first, beside = x[curve.leading], BESIDE / curve.trials.reach[curve.leading]
    places = {*np.linspace(0, 1, SAMPLES), *np.clip([first - beside, first + beside], 0, 1)}
    outwards = sorted(map(float, places), key=lambda place: abs(place - first))

    points = []
    for left, right in crossings(samples_of(curve.sample, outwards)):
        share = share_to_zero(left, right)
        points.append((1 - share) * curve.points[left.x] + share * curve.points[right.x])
    return points


class _Curve:
    """One parameter leads, and the others follow so as to meet every target but one."""

    def __init__(
        self, grid: FixedGrid, x: Array, jacobian: Array, leading: int, scanned: int
    ) -> None:
        self.trials: Trials = grid.trials
        self.grid_points = grid.points
        self.leading, self.scanned = leading, scanned
        self.following = np.arange(x.size) != self.leading
        self.held = np.arange(x.size) != self.scanned
        self.slopes = jacobian[self.held][:, self.following]
        self.points = {float(x[self.leading]): x}  # by the place of the leading parameter

    def sample(self, place: float) -> Sample:
        """The scanned target's gap, where the leading parameter is at this place."""
        x = self.points[min(self.points, key=lambda other: abs(other - place))].copy()
        x[self.leading] = place
        with suppress(SimpolError, np.linalg.LinAlgError):
            grid = FixedGrid(self.trials, x, self.grid_points)
            x = self.onto_the_curve(grid, x)
            gaps = grid.gaps(x)
            if np.linalg.norm(gaps[self.held]) < ROUGHLY:
                self.points[place] = x
                return Sample(place, float(gaps[self.scanned]), ROUGHLY)
        return Sample(place, math.nan, math.nan)

    def onto_the_curve(self, grid: FixedGrid, x: Array) -> Array:
        """Move the following parameters by Broyden's method. It stops short at a bound."""
        slopes, gaps = self.slopes, grid.gaps(x)[self.held]
        for _ in range(MOST_STEPS):
            moved = x.copy()
            moved[self.following] = (x[self.following] - np.linalg.solve(slopes, gaps)).clip(0, 1)
            step = (moved - x)[self.following]
            if np.linalg.norm(gaps) < ROUGHLY or not step.any():
                break
            x, before, gaps = moved, gaps, grid.gaps(moved)[self.held]
            slopes = slopes + np.outer(gaps - before - slopes @ step, step) / (step @ step)
        return x
