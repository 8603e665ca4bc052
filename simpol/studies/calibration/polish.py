"""From a point that meets the targets on a coarse grid, to one where the extrapolated values do.

Gauss-Newton steps close the gaps of those values, with a Jacobian J from a fixed grid.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.errors import NotConverged, SimpolError
from simpol.numerics.grid import Array
from simpol.studies.calibration.diagnosis import listed
from simpol.studies.calibration.trials import FixedGrid, Trials
from simpol.studies.steady.accuracy import refine_model
from simpol.studies.steady.extrapolated import Accuracy
from simpol.studies.steady.levels import COARSEST

ROUGHLY = 1e-4  # the gaps that end a search on a coarse grid
MOST_ROUNDS = 12
NEARBY = 0.005  # a relative change in the parameters over which J is kept
WIDEST_MISS = 1e-3  # a bar that is wider does not excuse a gap
ROUNDING = 1e-11
SHARP = 0.01  # the relative error of a parameter up to which J gives that error rightly
STALLED = 0.8  # the share of a misfit that two steps leave, if they no longer help


class Extrapolated(NamedTuple):
    """A trial's statistics, with their gaps from the targets and their bars, both relative."""

    accuracy: Accuracy
    gaps: Array
    bars: Array


@dataclass(frozen=True)
class Fit:
    """The extrapolated statistics of one trial, and the step that they call for."""

    x: Array
    accuracy: Accuracy
    gaps: Array
    bars: Array
    jacobian: Array
    step: Array  # that Gauss-Newton's method would take next
    error_of_the_step: Array  # how far an error in J may move that step
    widest_miss: float = WIDEST_MISS
    stretch: float = 1.0  # how many times farther the targets stay met than J says

    @property
    def misfit(self) -> float:
        """The most that the step would move a statistic, in its bars."""
        allowed = self.bars.clip(max=WIDEST_MISS) + abs(self.jacobian) @ self.error_of_the_step
        return float((abs(self.jacobian @ self.step) / allowed).max())

    @property
    def is_settled(self) -> bool:
        """Whether the step would move no statistic by half its bar."""
        return self.misfit < 0.5

    @property
    def misses(self) -> Array:
        """By target: whether it is missed by more than its bar can explain."""
        return abs(self.gaps) > 2 * self.bars.clip(max=self.widest_miss)

    @property
    def is_met(self) -> bool:
        """Whether every target is met."""
        return not self.misses.any()


def extrapolated_at(trials: Trials, x: Array) -> Extrapolated:
    """Return the extrapolated statistics of the trial x, with their gaps from the targets.

    Raises SimpolError if the trial has no solution, or a target is undefined.
    """
    accuracy = refine_model(trials.model(x), trials.numerics)
    gaps = trials.gaps(accuracy.values, accuracy.undefined)
    errors = np.array([accuracy.estimates[name].error for name in trials.names])
    return Extrapolated(accuracy, gaps, errors / trials.sizes + ROUNDING)


def polish(trials: Trials, x: Array, grid: FixedGrid) -> Fit:
    """Return the best fit that Gauss-Newton steps from x reach.

    Raises NotConverged if x itself has no solution.
    """
    fits = list(_fits_from(trials, x, grid))
    if trials.is_exact:
        return min(fits, key=lambda fit: (not fit.is_settled, trials.cost(fit.gaps)))
    return min(fits, key=lambda fit: fit.misfit)


def _fits_from(trials: Trials, x: Array, grid: FixedGrid) -> Iterator[Fit]:
    """The fit at x and after each step, until one is settled or the steps stop helping."""
    fits: list[Fit] = []
    measured_at = x  # where J was
    for _ in range(MOST_ROUNDS):
        try:
            here = extrapolated_at(trials, x)
        except SimpolError as failure:
            if not fits:
                cause = f"calibration led to {listed(trials, x)}, where {failure}"
                raise NotConverged(cause) from None
            trials.failures.append((x, str(failure)))
            return

        is_near = trials.is_exact and trials.length(x - measured_at) <= NEARBY
        if fits and is_near and not _is_slow(trials, fits[-1], here):
            jacobian = fits[-1].jacobian
        else:
            grid = grid.holding(x, max(here.accuracy.points[0], 2 * COARSEST - 1))
            jacobian, measured_at = grid.jacobian(x), x
        fits.append(_fit(trials, x, here, jacobian, grid))
        yield fits[-1]

        is_stalled = len(fits) > 2 and fits[-1].misfit > STALLED * fits[-3].misfit
        if fits[-1].is_settled or is_stalled or (following := _next(fits[-1], grid)) is None:
            return
        x = following


def _is_slow(trials: Trials, before: Fit, after: Extrapolated) -> bool:
    """Whether a step has left over a tenth of gaps that still matter, so that J is in doubt."""
    still_matter = (abs(after.gaps) > after.bars.clip(max=WIDEST_MISS) / 2).any()
    return bool(still_matter) and trials.cost(after.gaps) > trials.cost(before.gaps) / 10


def _fit(trials: Trials, x: Array, here: Extrapolated, jacobian: Array, grid: FixedGrid) -> Fit:
    step, error_of_the_step = _step(trials, x, here.gaps, jacobian), np.zeros(x.size)
    if not trials.is_exact:  # gaps remain, so the best fit depends on J itself
        jacobian, rougher = grid.on(2 * grid.points - 1).jacobian(x), step
        step = _step(trials, x, here.gaps, jacobian)
        error_of_the_step = abs(step - rougher)
    return Fit(x, *here, jacobian, step, error_of_the_step)


def _next(fit: Fit, grid: FixedGrid) -> Array | None:
    """The next trial, if there is a better one. A long step is checked on the fixed grid."""
    trials = grid.trials
    if trials.length(fit.step) <= NEARBY:
        return (fit.x + fit.step).clip(0, 1)
    # Where the targets barely tell the parameters apart, small gaps call for a long step.
    enough = min(ROUGHLY, trials.cost(fit.gaps) / 30)
    x = least_squares_on(grid, fit.x, fit.gaps - grid.gaps(fit.x), enough)
    return x if trials.length(x - fit.x) >= NEARBY / 100 else None


def least_squares_on(
    grid: FixedGrid,
    x: Array,
    offset: Array | float = 0,
    enough: float = ROUGHLY,
    may_stop: Callable[[Array], bool] = lambda _: False,
) -> Array:
    """The best fit near x, of the grid's gaps plus the offset. A failed trial shortens the step.

    The search ends early where those gaps are small ``enough``, or where ``may_stop`` says so.
    """
    from scipy.optimize import least_squares  # slow to import

    trials = grid.trials
    x = (x + 1) - 1  # as SciPy will hand it back
    at_the_start = grid.gaps(x)  # it raises, if there is no solution

    def weighted(y: Array) -> Array:
        gaps = at_the_start if (y - 1 == x).all() else grid.gaps_or_nan(y - 1)
        return (gaps + offset) * trials.root_weights

    def jacobian(y: Array) -> Array:
        if np.linalg.norm(weighted(y)) < enough or may_stop(y - 1):
            return np.zeros((len(trials.names), y.size))  # which ends the search
        return grid.jacobian(y - 1, is_central=False) * trials.root_weights[:, None]

    # SciPy's first step is bounded by the size of the start, so the cube is moved off zero.
    result = least_squares(
        weighted, x + 1, jacobian, (1, 2), "dogbox", ftol=1e-6, xtol=1e-6, gtol=1e-12, max_nfev=100
    )
    return result.x - 1


def _step(trials: Trials, x: Array, gaps: Array, jacobian: Array) -> Array:
    """Gauss-Newton's step, within the bounds."""
    from scipy.optimize import lsq_linear

    weights = trials.root_weights
    return lsq_linear(jacobian * weights[:, None], -gaps * weights, (-x, 1 - x), "bvls").x
