"""The scan on coarse grids, and the polish of one peak on fine ones, with the bars on its place."""

import math
from typing import NamedTuple

import numpy as np

from simpol.bars.allowances import (
    BARS_IN_A_STEP,
    OF_THE_CUBIC_TERMS,
    OF_THE_QUARTIC_TERMS,
)
from simpol.errors import ConfigError, NotConverged
from simpol.numerics import peaks
from simpol.numerics.grid import Array, Mask
from simpol.numerics.peaks import LONGEST, SHORTEST, Samples, Summit, climb
from simpol.numerics.stencil import Place, Stencil
from simpol.studies.optima.objective import Objective

INSIDE, ON_A_BOUND, ON_A_PLATEAU = "inside", "bound", "plateau"
AT_THE_EDGE, UNSETTLED = "edge", "unsettled"
MOST_PEAKS = 4  # of the lattice, from which to climb
MOST_STARTS = 8  # that may fail on fine grids, though the coarse one had a solution
CLOSE_ENOUGH = 0.005  # of the bounds' width: an error of the fit that needs no shorter step


class Polished(NamedTuple):
    """A peak on fine grids, and where it lies: one of the words above."""

    summit: Summit
    bars: Array  # on its place in the unit cube
    verdict: str


def coarse_summits(coarse: Objective, size: int) -> list[Summit]:
    """The distinct peaks on coarse grids, with the highest first."""
    starts = peaks.peaks_on_the_lattice(coarse.samples, size)
    if not starts:
        places = peaks.lattice(size)
        middle = places[len(places) // 2]
        kind = ConfigError if isinstance(coarse.failures[middle], ConfigError) else NotConverged
        raise kind(f"no value within the bounds has a solution: {coarse.why_none_at(middle)}")
    steps = np.full(size, min(1 / peaks.GAPS[size], 2 * LONGEST))
    summits: list[Summit] = []
    for start in starts[:MOST_PEAKS]:
        summit = climb(coarse.samples, start, steps)
        closer = peaks.snapped(summit.place, steps)
        if summit.stencil and size > 1 and coarse.samples.has_value(closer):
            summit = climb(coarse.samples, closer, steps / 2)
        if all(are_apart(summit, other) for other in summits):
            summits.append(summit)
    return sorted(summits, key=lambda summit: -summit.value)


def highest_near(summit: Summit, coarse: Objective) -> float:
    """A fit over long steps may fall short of a narrow peak, by less than its samples differ."""
    if not summit.stencil:
        return math.inf
    return summit.value + float(np.ptp(coarse.samples.at(summit.stencil.places)[0]))


def are_apart(one: Summit, other: Summit) -> bool:
    """Whether they are two peaks, and not one that was found twice."""
    return bool(abs(one.place - other.place).max() > LONGEST)


def polish(fine: Objective, coarse: Objective, rough: Summit) -> Polished:
    """Find a coarse peak again on fine grids, with steps that suit its bars and its shape."""
    start = _start_near(rough, fine, coarse)
    steps = np.full(len(start), 4 * SHORTEST)
    seen: list[tuple[Array, Array]] = []  # the steps of each stencil, and its sharpness
    if rough.stencil:
        heights, _ = coarse.samples.at(rough.stencil.places)
        curvatures = rough.stencil.curvatures(heights)
        seen.append((rough.steps, rough.stencil.sharpness(heights)))
        fall = BARS_IN_A_STEP * fine.samples.heights[start].error
        wanted = np.sqrt(2 * fall / abs(curvatures).clip(min=1e-300))
        steps = 2 ** np.round(np.log2(wanted.clip(8 * SHORTEST, LONGEST)))
    tried = []
    while True:
        summit = climb(fine.samples, start, steps)
        if not (stencil := summit.stencil):
            verdict = AT_THE_EDGE if fine.failures else UNSETTLED
            return Polished(summit, _bars_at_the_edge(summit, fine, coarse), verdict)
        from_bars, from_the_fit = _errors_of(stencil, summit.place, fine.samples)
        is_inside, is_flat = ~on_a_bound(summit.place), from_bars > summit.steps
        bars = from_bars + from_the_fit + OF_THE_QUARTIC_TERMS * summit.steps * is_inside
        is_bent = from_the_fit > np.maximum(3 * from_bars, CLOSE_ENOUGH)

        heights, errors = fine.samples.at(stencil.places)
        seen.append((summit.steps, stencil.sharpness(heights)))
        is_sharper = is_inside & _has_sharpened(seen, errors.max())
        if (is_sharper & (summit.steps <= 2 * SHORTEST)).any():
            return _at_a_kink(stencil, heights)

        tried.append(summit.steps.tolist())
        steps = summit.steps * np.select([is_flat, is_bent | is_sharper], [4, 1 / 4], 1)
        steps = steps.clip(SHORTEST, LONGEST)
        if steps.tolist() in tried or len(tried) > MOST_STARTS:
            break
        if not fine.samples.has_value(start := peaks.snapped(summit.place, steps)):
            break
    if is_flat.any():
        to_the_farther_bound = np.maximum(summit.place, 1 - summit.place)
        return Polished(summit, np.where(is_flat, to_the_farther_bound, bars), ON_A_PLATEAU)
    return Polished(summit, bars, ON_A_BOUND if on_a_bound(summit.place).any() else INSIDE)


def _has_sharpened(seen: list[tuple[Array, Array]], bar: float) -> Mask:
    """By axis: whether the last stencil is much sharper than any with steps a few times as long.

    Over shorter steps a smooth peak keeps its curvature, and that of a kink grows as 1/step. The
    line between them is drawn at the cube root of that growth.
    """
    steps, sharpness = seen[-1]
    beyond_the_bars = sharpness - 8 * bar / steps**2
    has_grown = [
        (longer >= 4 * steps) & (beyond_the_bars > earlier * np.cbrt(longer / steps))
        for longer, earlier in seen
    ]
    return np.sum(has_grown, axis=0) > 0


def _at_a_kink(stencil: Stencil, heights: Array) -> Polished:
    """No polynomial fits, so the best sample stands. With several keys, a ridge is not followed."""
    place = np.array(stencil.places[int(heights.argmax())])
    bars = 3 * stencil.steps if place.size == 1 else np.maximum(place, 1 - place)
    return Polished(Summit(place, heights.max(), stencil.steps, None), bars, UNSETTLED)


def _start_near(rough: Summit, fine: Objective, coarse: Objective) -> Place:
    """That summit; or if the fine grids have no solution there, ever lower places that have one."""
    heights = coarse.samples.heights
    lower = [
        k
        for k in sorted(heights, key=lambda k: -heights[k].value)
        if heights[k].value <= rough.value
    ]
    first = peaks.snapped(rough.place, np.full(rough.place.size, 8 * SHORTEST))
    others = [lower[2**k - 1] for k in range(MOST_STARTS) if 2**k <= len(lower)]
    for place in (first, *others):
        if fine.samples.has_value(place):
            return place
    raise NotConverged(f"no value that was tried has a solution: {fine.why_none_at(first)}")


def on_a_bound(place: Array) -> Mask:
    """Return by axis whether the place is on a face of the cube."""
    return np.minimum(place, 1 - place) < 1e-9


def _errors_of(stencil: Stencil, peak: Array, samples: Samples) -> tuple[Array, Array]:
    """By axis: the errors in the peak that are due to the samples' bars, and to the fit."""
    values, errors = samples.at(stencil.places)
    from_bars = np.zeros(peak.size)
    for shift in np.diag(errors):
        from_bars += np.maximum(*(abs(stencil.peak(values + k) - peak) for k in (shift, -shift)))
    if not np.ptp(values):  # with no bars either
        from_bars[:] = 1.0
    return from_bars, OF_THE_CUBIC_TERMS * abs(stencil.peak(values, is_cubic=False) - peak)


def _bars_at_the_edge(summit: Summit, fine: Objective, coarse: Objective) -> Array:
    """They reach the nearest failure. With several keys, the edge is not followed, so they also
    reach each place of the lattice from which the objective might rise as high on the way to it."""
    place, size = summit.place, summit.place.size
    distances = [abs(place - failed).max() for failed in fine.samples.failed]
    bars = np.full(size, min(distances, default=LONGEST))
    if size == 1:
        return bars
    gap, heights = 1 / peaks.GAPS[size], coarse.samples.heights
    best, on_the_lattice = max(k.value for k in heights.values()), peaks.lattice(size)
    for one in filter(heights.__contains__, on_the_lattice):
        around = peaks.neighbours(one, on_the_lattice, gap)
        rises = [heights[one].value - heights[k].value for k in around if k in heights]
        if len(rises) < len(around) and heights[one].value + max(rises, default=math.inf) >= best:
            bars = np.maximum(bars, abs(place - one) + gap)
    return np.minimum(bars, np.maximum(place, 1 - place))
