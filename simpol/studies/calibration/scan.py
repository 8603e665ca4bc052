"""Every value of one parameter that meets one target.

The range is scanned on coarse grids, and each crossing of the target is polished. If anything in
that is doubtful, or no crossing is seen, the scan is repeated on extrapolated values. A crossing
then cannot be missed through a grid's error, and is closed in on from both sides.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from simpol.bars.refinement import first_good_enough
from simpol.errors import NotConverged, SimpolError
from simpol.numerics.crossings import Sample, crossings, samples_of, share_to_zero, touches
from simpol.numerics.roots import root_between
from simpol.studies.calibration.diagnosis import (
    passes_unsurely,
    why_flat,
    why_it_cannot_start,
    why_it_jumps,
)
from simpol.studies.calibration.polish import (
    NEARBY,
    ROUNDING,
    SHARP,
    WIDEST_MISS,
    Extrapolated,
    Fit,
    extrapolated_at,
    least_squares_on,
    polish,
)
from simpol.studies.calibration.trials import FixedGrid, Trials
from simpol.studies.steady.levels import COARSEST

# The first samples part the range into so many intervals, or as many for each factor of ten in it.
QUICK_INTERVALS, SURE_INTERVALS = 8, 16
MOST_INTERVALS = 32
FINEST_SAMPLE = 961  # points
SMALL_ERROR = 1e-3  # of a coarse gap: one that is smaller than this is left to the polishing
SMOOTH = 0.2  # the relative difference between the slopes on the two sides of an answer
WIDEST_BAR = 0.03  # relative
FLAT = 0.1  # the relative change in the parameter over which a target that stays met is flat


def fits_along_the_range(trials: Trials) -> list[Fit]:
    """A fit for each crossing of the target; or if there is none, the fit that comes nearest."""
    try:
        fits = _QuickScan(trials).fits()
    except SimpolError:
        fits = []
    return fits or _SureScan(trials).fits()


def _places(trials: Trials, intervals: int) -> list[float]:
    """Evenly spaced, from the middle outwards; any first guess; and where a statistic may turn."""
    decades = max(trials.reach.item() / math.log(10), 1)
    count = min(round(intervals * decades), MOST_INTERVALS) + 1
    even = sorted(np.linspace(0, 1, count).tolist(), key=lambda x: abs(x - 0.5))
    guess = [trials.starts()[0].item()] if trials.is_guessed.item() else []
    return list(dict.fromkeys(even + guess + trials.places_of_peers()))


def _is_met(sample: Sample, bars: float) -> bool:
    """Whether the gap is within so many bars. At a jump the bar is vast, and tells nothing."""
    return abs(sample.value) <= bars * sample.error and sample.error < WIDEST_BAR


def _is_a_jump(root: Sample) -> bool:
    """Whether a gap remains where Brent's method has closed in on a change of sign."""
    return not abs(root.value) < WIDEST_MISS  # so it is, where there is no solution


def _has_a_sure_sign(sample: Sample) -> bool:
    return sample.error < max(abs(sample.value) / 2, SMALL_ERROR)


class _QuickScan:
    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self.grids: dict[float, FixedGrid] = {}  # on which each sample was taken

    def fits(self) -> list[Fit]:
        """A fit for each crossing; or none at all, if any of them is in doubt."""
        samples = samples_of(self.sample, _places(self.trials, QUICK_INTERVALS))
        if touches(samples):
            return []
        fits = [self.fit_between(left, right) for left, right in crossings(samples)]
        return [fit for fit in fits if fit] if all(fits) else []

    def sample(self, x: float) -> Sample:
        """On the nodes of the nearest sample, if they serve, and otherwise on nodes of its own."""
        if self.grids:
            nearest = self.grids[min(self.grids, key=lambda other: abs(other - x))]
            sample = self.sample_on(nearest, x, most_points=COARSEST)
            if _has_a_sure_sign(sample):
                return sample
        try:
            grid = FixedGrid(self.trials, np.array([x]), COARSEST)
        except SimpolError:
            return Sample(x, math.nan, math.nan)
        return self.sample_on(grid, x, FINEST_SAMPLE)

    def sample_on(self, grid: FixedGrid, x: float, most_points: int) -> Sample:
        """A sample on enough points to show its sign. Its error is its change from half as many."""

        def ever_finer() -> Iterator[Sample]:
            points = grid.fewest_points
            coarser = grid.on(points // 2 + 1).gaps_or_nan(np.array([x])).item()
            while points <= max(most_points, grid.fewest_points):
                gap = grid.on(points).gaps_or_nan(np.array([x])).item()
                yield Sample(x, gap, abs(gap - coarser) + ROUNDING)
                coarser, points = gap, 2 * points - 1

        sample = first_good_enough(ever_finer(), _has_a_sure_sign)
        if math.isnan(sample.error):
            return Sample(x, math.nan, math.nan)
        self.grids[x] = grid
        return sample

    def fit_between(self, left: Sample, right: Sample) -> Fit | None:
        """The fit here; or None, unless it meets the target at a slope that can be trusted."""
        grid = self.grids[min(left, right, key=lambda sample: abs(sample.value)).x]
        start = np.array([left.x + share_to_zero(left, right) * (right.x - left.x)])
        grid = grid.on(grid.fewest_points)
        fit = polish(self.trials, least_squares_on(grid, start), grid)

        is_inside = left.x - NEARBY < fit.x.item() < right.x + NEARBY
        if not (fit.is_met and is_inside and fit.jacobian.item() * right.value > 0):
            return None
        if self.trials.length(fit.bars / fit.jacobian) > SHARP:  # the slope may not hold so far
            return None
        forward = grid.on(fit.accuracy.points[0]).jacobian(fit.x, is_central=False).item()
        return fit if abs(forward / fit.jacobian.item() - 1) < SMOOTH / 2 else None


class _SureScan:
    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self.extrapolated = cache(self._extrapolated)
        self.taken: set[Sample] = set()  # all those so far that are defined

    def _extrapolated(self, x: float) -> Extrapolated | None:
        try:
            return extrapolated_at(self.trials, np.array([x]))
        except SimpolError as failure:
            self.trials.failures.append((np.array([x]), str(failure)))
            return None

    def sample(self, x: float) -> Sample:
        extrapolated = self.extrapolated(x)
        if extrapolated is None:
            return Sample(x, math.nan, math.nan)
        sample = Sample(x, extrapolated.gaps.item(), extrapolated.bars.item())
        self.taken.add(sample)
        return sample

    def fits(self) -> list[Fit]:
        samples = samples_of(self.sample, _places(self.trials, SURE_INTERVALS))
        defined = [sample for sample in samples if sample.is_defined]
        if not defined:
            raise NotConverged(why_it_cannot_start(self.trials))
        pairs = crossings(defined)
        roots = [self.root_between(left.x, right.x) for left, right in pairs]
        met = [sample for sample in (*touches(defined), *roots) if _is_met(sample, bars=2)]
        if met:
            self.trials.unsure += [
                np.array([root.x]) for root in roots if root not in met and not _is_a_jump(root)
            ]
            fits = [self.fit_at(sample) for sample in met]
            return fits + [self.fit_at(root) for root in self.roots_besides(met)]
        if roots:
            raise NotConverged(self.why_not_met(roots[0]))
        return [self.nearest_miss(min(defined, key=lambda sample: abs(sample.value)))]

    def root_between(self, left: float, right: float) -> Sample:
        """Brent's method, which ends well inside the bar, or at a jump, or with no solution."""

        def gap(x: float) -> float:
            sample = self.sample(x)
            return 0.0 if _is_met(sample, bars=1 / 4) or not sample.is_defined else sample.value

        return self.sample(root_between(gap, left, right, 1e-7))

    def roots_besides(self, known: list[Sample]) -> list[Sample]:
        """Any others that the samples around the known roots have brought to light.

        Brent's method stops at an end that meets the target, and may leave a crossing inside.
        """
        clear = sorted(sample for sample in self.taken if sample.clearance)
        roots = [
            self.root_between(left.x, right.x)
            for left, right in crossings(clear)
            if not any(left.x <= root.x <= right.x for root in known)
        ]
        return [root for root in roots if _is_met(root, bars=2)]

    def fit_at(self, root: Sample) -> Fit:
        """Its error reaches to where the target is clearly missed, on either side."""
        below, above = (self.first_miss(root, side) for side in (-1, 1))
        slope = (above.value - below.value) / (above.x - below.x) or ROUNDING
        reach = max(above.x - root.x, root.x - below.x)
        fit = self.fit(root.x, slope, bar=max(abs(slope) * reach, root.error))
        # On a peak the slope is next to nothing, and would make the error far too wide.
        return replace(fit, stretch=abs(slope) * reach / fit.bars.item())

    def first_miss(self, root: Sample, side: int) -> Sample:
        """By ever longer steps. It stops short at a bound, or where there is no solution."""
        last, step = root, 1e-7
        while last.x != (side > 0):
            sample = self.sample(min(max(root.x + side * step, 0.0), 1.0))
            if not sample.is_defined:
                break
            if sample.clearance:
                return sample
            if self.trials.length(np.array([step])) > FLAT:
                raise NotConverged(why_flat(self.trials, root.x, sample.x))
            # The change so far tells how much farther it is, unless that is lost in the errors.
            change = abs(sample.value - root.value) + ROUNDING / 1e3
            needed = 1.2 * (sample.error + abs(root.value)) / change
            last, step = sample, step * min(max(needed, 1.5), 30)
        return last

    def nearest_miss(self, nearest: Sample) -> Fit:
        """The slope is only for telling a bound or a peak from a target that never moves."""
        other = self.sample(nearest.x + math.copysign(1e-3, 0.5 - nearest.x))
        slope = (other.value - nearest.value) / (other.x - nearest.x) if other.is_defined else 1.0
        return self.fit(nearest.x, slope, nearest.error)

    def fit(self, x: float, slope: float, bar: float) -> Fit:
        extrapolated, none = self.extrapolated(x), np.zeros(1)
        assert extrapolated
        jacobian, bars = np.array([[slope]]), np.array([bar])
        # The target is known to be crossed here, so even a wide bar excuses a gap.
        return Fit(
            np.array([x]),
            extrapolated.accuracy,
            extrapolated.gaps,
            bars,
            jacobian,
            none,
            none,
            math.inf,
        )

    def why_not_met(self, root: Sample) -> str:
        if not _is_a_jump(root):
            return (
                f"calibration failed: {passes_unsurely(self.trials, root.x)}; choose another target"
            )
        below, above = (self.sample(root.x + step).value for step in (-1e-4, 1e-4))
        return why_it_jumps(self.trials, root.x, below, above)
