"""The error of several parameters that their targets barely tell apart.

The targets are then met along a valley, and J⁻¹e is its length only if the valley's floor has one
slope throughout. Near a peak of a statistic it has not. So a long valley is followed both ways,
until a target is clearly missed.
"""

from dataclasses import replace

import numpy as np

from simpol.numerics.grid import Array
from simpol.studies.calibration.diagnosis import VAGUE
from simpol.studies.calibration.polish import SHARP, Fit
from simpol.studies.calibration.trials import FixedGrid, Trials

GROWTH = 1.3  # of the distance, from one trial to the next
STEPS_TO_THE_FLOOR = 3


def with_its_valley(trials: Trials, fit: Fit) -> Fit:
    """The fit, with its error stretched to the farther end of the valley in which it lies."""
    if not (trials.is_exact and fit.is_met):
        return fit
    valley = _Valley(trials, fit)
    if not SHARP < valley.linear_length < VAGUE:
        return fit
    grid = FixedGrid(trials, fit.x, fit.accuracy.points[-1])
    length = max(valley.length_on(grid, side) for side in (-1, 1))
    return replace(fit, stretch=length / valley.linear_length)


class _Valley:
    """Gaps are measured in their bars here, and distances as relative changes in the parameters."""

    def __init__(self, trials: Trials, fit: Fit) -> None:
        self.fit = fit
        in_bars = fit.jacobian / fit.bars[:, None]
        _, strengths, directions = np.linalg.svd(in_bars / trials.reach)
        self.linear_length = 1 / max(strengths[-1], 1e-300)
        self.along = directions[-1] / trials.reach
        across = (directions[:-1] / trials.reach).T
        self.towards_the_floor = -across @ np.linalg.pinv(in_bars @ across)

    def length_on(self, grid: FixedGrid, side: int) -> float:
        """The distance at which the targets are missed, or a bound or no solution is reached."""
        distance = self.linear_length
        while distance < VAGUE:
            gaps = self.gaps_on_the_floor(grid, self.fit.x + side * distance * self.along)
            if not np.linalg.norm(gaps) < 1:
                break
            distance *= GROWTH
        return distance

    def gaps_on_the_floor(self, grid: FixedGrid, x: Array) -> Array:
        """The least gaps across the valley from x; or NaN, where there are none."""
        error_of_the_grid = grid.gaps_or_nan(self.fit.x) - self.fit.gaps
        for _ in range(STEPS_TO_THE_FLOOR):
            if not ((x >= 0) & (x <= 1)).all():
                return np.full(x.size, np.nan)
            gaps = (grid.gaps_or_nan(x) - error_of_the_grid) / self.fit.bars
            x = x + self.towards_the_floor @ gaps
        return gaps
