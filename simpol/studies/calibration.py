"""The parameters at which the limits of some statistics meet their targets.

They minimise the weighted sum of squared relative gaps, which is zero with as many targets as
parameters. Most of the search is done on a small fixed grid. Gauss-Newton steps then close the
gaps of the limits themselves, with that grid's Jacobian J. A parameter's error is the targets'
errors carried through the inverse of J.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from simpol.config.scenario import Scenario
from simpol.diagnostics.accuracy import Accuracy, refine
from simpol.diagnostics.ladder import COARSEST
from simpol.errors import NotConverged, SimpolError
from simpol.model.market import market_of
from simpol.numerics.grid import Array
from simpol.studies.diagnosis import at_bounds, listed, why_not_identified, why_out_of_reach
from simpol.studies.trials import FixedGrid, Trials

ROUGHLY = 1e-4  # the gaps that end the search on a small grid
MOST_ROUNDS = 12
NEARBY = 0.005  # a relative change in the parameters over which J is kept
WIDEST_MISS = 1e-3  # a bar that is wider does not excuse a gap
ROUNDING = 1e-11


@dataclass(frozen=True)
class Calibration:
    scenario: Scenario  # at the values found, with nothing left to calibrate
    values: dict[str, float]
    errors: dict[str, float]
    accuracy: Accuracy  # of that scenario
    sensitivity: Array  # (statistic, parameter)
    warnings: list[str]


@dataclass(frozen=True)
class _Round:
    """The limits at one trial, and where they point."""

    x: Array
    accuracy: Accuracy
    gaps: Array
    bars: Array
    jacobian: Array
    step: Array
    doubt: Array  # how far an error in J may move that step

    @property
    def misfit(self) -> float:
        """The most that the step would move a statistic, in its bars."""
        allowed = self.bars.clip(max=WIDEST_MISS) + abs(self.jacobian) @ self.doubt
        return float((abs(self.jacobian @ self.step) / allowed).max())


def calibrate(scenario: Scenario) -> Calibration:
    """For a scenario with a ``calibrate`` section. It raises NotConverged if the targets fail."""
    trials = Trials(scenario)
    x, grid = _rough_search(trials)
    best = _polish(trials, x, grid)
    _check(trials, best)

    inverse = np.linalg.pinv(best.jacobian * trials.root_weights[:, None]) * trials.root_weights
    errors = (abs(inverse) @ best.bars + abs(best.step) + best.doubt) * trials.slopes(best.x)
    warnings = [
        f"the best fit has {words}, so the targets do not determine it; widen its bounds"
        for words in at_bounds(trials, best.x)
        if not trials.is_exact
    ]
    return Calibration(
        trials.scenario(best.x),
        dict(zip(trials.keys, trials.values(best.x).tolist(), strict=True)),
        dict(zip(trials.keys, errors.tolist(), strict=True)),
        best.accuracy,
        best.jacobian * trials.sizes[:, None] / trials.slopes(best.x),
        warnings + [f"at the values found, {line}" for line in best.accuracy.shortfall],
    )


def _check(trials: Trials, best: _Round) -> None:
    """Raise unless the targets determine the parameters, and are met if they should be."""
    missed = {
        name: best.accuracy.estimates[name].limit
        for name, gap, bar in zip(trials.names, best.gaps, best.bars, strict=True)
        if trials.is_exact and abs(gap) > 2 * min(bar, WIDEST_MISS)
    }
    why = why_not_identified(trials, best.x, best.jacobian)
    if why and missed:  # a statistic is flat at its extremes too, so look between the bounds
        for x in trials.starts():
            with suppress(SimpolError):
                why = why and why_not_identified(trials, x)
    if why or missed:
        raise NotConverged(why or why_out_of_reach(trials, best.x, missed))


def _cost(trials: Trials, gaps: Array) -> float:
    return float(np.linalg.norm(gaps * trials.root_weights))


def _rough_search(trials: Trials) -> tuple[Array, FixedGrid]:
    """From the first guess; and from others, if that misses exact targets or ends on a bound."""
    starts, ends, failures = trials.starts(), [], []
    for start in starts:
        try:
            x, grid = _descend(trials, start)
        except SimpolError as failure:
            failures.append(failure)
            continue
        ends.append((_cost(trials, grid.gaps(x)), x, grid))
        if ends[-1][0] < 100 * ROUGHLY or not (trials.is_exact or at_bounds(trials, x)):
            break
    if not ends:
        raise NotConverged(
            f"calibration cannot start: at {listed(trials, starts[0])}, {failures[0]}. Nor do "
            f"{len(starts) - 1} other points between the bounds solve; give a first guess that does"
        )
    _, x, grid = min(ends, key=lambda end: end[0])
    return x, grid


def _descend(trials: Trials, x: Array) -> tuple[Array, FixedGrid]:
    """The nodes are placed again for as long as the search moves, and ends short of the targets."""
    grid = FixedGrid(trials, x, COARSEST)
    for _ in range(MOST_ROUNDS):
        start, x = x, _least_squares(trials, grid, x)
        if _cost(trials, grid.gaps(x)) < 100 * ROUGHLY or trials.length(x - start) < NEARBY / 10:
            break
        try:
            fresh = FixedGrid(trials, x, COARSEST)
            fresh.gaps(x)
        except SimpolError:
            break
        grid = fresh
    return x, grid


def _least_squares(trials: Trials, grid: FixedGrid, x: Array, offset: Array | float = 0) -> Array:
    """On the grid, whose gaps are shifted by the offset. A trial that fails shortens the step."""
    from scipy.optimize import least_squares  # slow to import

    x = (x + 1) - 1  # as SciPy will hand it back
    at_the_start = grid.gaps(x)  # it raises, if there is no solution

    def weighted(y: Array) -> Array:
        gaps = at_the_start if (y - 1 == x).all() else grid.gaps_or_nan(y - 1)
        return (gaps + offset) * trials.root_weights

    def jacobian(y: Array) -> Array:
        if np.linalg.norm(weighted(y)) < ROUGHLY:
            return np.zeros((len(trials.names), y.size))  # which ends the search
        return grid.jacobian(y - 1, is_central=False) * trials.root_weights[:, None]

    # SciPy's first step is bounded by the size of the start, so the cube is moved off zero.
    found = least_squares(
        weighted, x + 1, jacobian, (1, 2), "dogbox", ftol=1e-6, xtol=1e-6, max_nfev=100
    )
    return found.x - 1


def _polish(trials: Trials, x: Array, grid: FixedGrid) -> _Round:
    """Until a step would move no statistic by half its bar, or steps stop helping."""
    rounds: list[_Round] = []
    measured_at = x
    for _ in range(MOST_ROUNDS):
        try:
            scenario = trials.scenario(x)
            accuracy = refine(market_of(scenario), scenario.numerics)
            limits, errors = ({k: one[j] for k, one in accuracy.estimates.items()} for j in (0, 1))
            gaps = trials.gaps(limits, accuracy.undefined)
        except SimpolError as failure:
            if not rounds:
                raise NotConverged(
                    f"calibration led to {listed(trials, x)}, where {failure}"
                ) from None
            trials.failures.append((x, str(failure)))
            break
        bars = np.array([errors[name] for name in trials.names]) / trials.sizes + ROUNDING
        is_slow = rounds and _cost(trials, gaps) > _cost(trials, rounds[-1].gaps) / 10
        is_slow = is_slow and (abs(gaps) > bars.clip(max=WIDEST_MISS) / 2).any()
        if not rounds or is_slow or not trials.is_exact or trials.length(x - measured_at) > NEARBY:
            grid = grid.holding(x, max(accuracy.points[0], 2 * COARSEST - 1))
            jacobian, measured_at = grid.jacobian(x), x
        step, doubt = _step(trials, x, gaps, jacobian), np.zeros(x.size)
        if not trials.is_exact:  # gaps remain, so the best fit depends on J itself
            grid.points = 2 * grid.points - 1
            jacobian, rougher = grid.jacobian(x), step
            step = _step(trials, x, gaps, jacobian)
            doubt = abs(step - rougher)
        rounds.append(_Round(x, accuracy, gaps, bars, jacobian, step, doubt))
        is_stalled = len(rounds) > 2 and rounds[-1].misfit > 0.8 * rounds[-3].misfit
        if rounds[-1].misfit < 0.5 or is_stalled:
            break
        if trials.length(step) > NEARBY:
            x = _least_squares(trials, grid, x, gaps - grid.gaps(x))
            if trials.length(x - rounds[-1].x) < NEARBY / 100:
                break
        else:
            x = (x + step).clip(0, 1)
    if trials.is_exact:
        return min(rounds, key=lambda one: (one.misfit >= 0.5, _cost(trials, one.gaps)))
    return min(rounds, key=lambda one: one.misfit)


def _step(trials: Trials, x: Array, gaps: Array, jacobian: Array) -> Array:
    """Gauss-Newton's, within the bounds."""
    from scipy.optimize import lsq_linear

    weights = trials.root_weights
    return lsq_linear(jacobian * weights[:, None], -gaps * weights, (-x, 1 - x), "bvls").x
