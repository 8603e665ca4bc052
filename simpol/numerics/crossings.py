"""Every place in [0, 1] where a function crosses zero, from samples that have errors.

The function is costly, and may be undefined in parts. So the samples are few, and more are taken
only where a crossing could hide: in a dip towards zero, where the function bends close to zero,
and next to a part that is undefined.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

MOST_SAMPLES = 80
NARROWEST_DIP, WIDEST_DIP = 1e-3, 1 / 50
# A function may leave its chord by this share of the width times the change in its slope.
OF_A_BEND = 0.25
# An edge is always approached to the first distance, since a function may turn and explode there.
NEAR_AN_EDGE, AT_AN_EDGE = 1 / 256, 1e-5
# Towards an edge, what is left of the function's change is at most this many times its last one.
SLOWEST_APPROACH = 15
# That is, unless its slope grows this much from one interval to the next, as that of a log does.
STEEPENING = 1.6


class Sample(NamedTuple):
    x: float
    value: float  # NaN where the function is undefined
    error: float

    @property
    def is_defined(self) -> bool:
        return not math.isnan(self.value)

    @property
    def clearance(self) -> float:
        """How far the function surely is from zero."""
        return max(abs(self.value) - self.error, 0.0)


def samples_of(function: Callable[[float], Sample], places: Iterable[float]) -> list[Sample]:
    """Return samples of the function in order of x, at these places and between them.

    More are taken wherever a crossing might lie unseen.
    """
    samples = sorted(map(function, places))
    while len(samples) < MOST_SAMPLES and (more := list(_unclear(samples))):
        samples = sorted([*samples, *map(function, more)])
    return samples


def crossings(samples: list[Sample]) -> list[tuple[Sample, Sample]]:
    """Return each pair of neighbouring samples between which the sign changes."""
    return [(left, right) for left, right in pairwise(samples) if left.value * right.value < 0]


def share_to_zero(left: Sample, right: Sample) -> float:
    """The share of the way from left to right at which the chord between them is zero."""
    return left.value / (left.value - right.value)


def touches(samples: list[Sample]) -> list[Sample]:
    """Return the samples that are zero to within their errors, and that no crossing explains.

    A crossing explains the one of its two ends that is nearer to zero.
    """
    explained = {min(pair, key=lambda one: abs(one.value)) for pair in crossings(samples)}
    return [one for one in samples if one.clearance == 0 and one not in explained]


def _unclear(samples: list[Sample]) -> Iterator[float]:
    """The middle of each interval that needs a closer look."""
    undefined = Sample(math.nan, math.nan, math.nan)
    padded = [undefined, undefined, *samples, undefined, undefined]
    for k in range(len(samples) - 1):
        first, before, left, right, after, last = padded[k : k + 6]
        if left.is_defined and right.is_defined:
            four = before, left, right, after
            may_cross = _may_dip_to_zero(*four) or _may_bend_to_zero(*four)
        elif left.is_defined:
            may_cross = _may_cross_at_an_edge(first, before, left, right)
        else:
            may_cross = right.is_defined and _may_cross_at_an_edge(last, after, right, left)
        if may_cross:
            yield (left.x + right.x) / 2


def _approach(far: Sample, near: Sample) -> float:
    """The slope at which the function nears zero, from one sample to the next; or NaN."""
    return math.copysign(1, near.value) * (far.value - near.value) / abs(far.x - near.x)


def _may_dip_to_zero(before: Sample, left: Sample, right: Sample, after: Sample) -> bool:
    """It must near zero from both sides. Once the interval is narrow, twice the steeper of those
    slopes must also be enough to reach zero from the nearer end, since the other may be a cliff."""
    width = right.x - left.x
    if left.value * right.value <= 0 or width < NARROWEST_DIP:
        return False
    slopes = [_approach(before, left), _approach(after, right)]
    slopes = [slope for slope in slopes if not math.isnan(slope)]
    if min(slopes, default=0) <= 0 or not (left.clearance or right.clearance):
        return False
    return width > WIDEST_DIP or 2 * max(slopes) * width > min(left.clearance, right.clearance)


def _may_bend_to_zero(before: Sample, left: Sample, right: Sample, after: Sample) -> bool:
    """Whether the slope changes so much, from a neighbouring interval, that the function may stray
    as far from its chord as zero is. Where the chord itself crosses, it may then do so three times.
    """
    width = right.x - left.x
    if width <= WIDEST_DIP or not (left.clearance and right.clearance):
        return False
    neighbours = [(before, left), (right, after)]
    bends = [abs(_slope(*pair) - _slope(left, right)) for pair in neighbours]
    stray = OF_A_BEND * width * max((bend for bend in bends if not math.isnan(bend)), default=0)
    clearances = left.clearance, right.clearance
    return stray > (max(clearances) / 2 if left.value * right.value < 0 else min(clearances))


def _slope(left: Sample, right: Sample) -> float:
    return (right.value - left.value) / (right.x - left.x)


def _may_cross_at_an_edge(innermost: Sample, inner: Sample, last: Sample, beyond: Sample) -> bool:
    """``last`` is the last sample that is defined. A function can change fast towards an edge."""
    width = abs(beyond.x - last.x)
    if width > NEAR_AN_EDGE or not inner.is_defined:
        return width > AT_AN_EDGE
    if inner.value * last.value < 0:  # it has just crossed, and may turn back as far
        change_to_come = abs(inner.value - last.value)
    else:
        last_change = _approach(inner, last) * abs(inner.x - last.x)
        change_to_come = SLOWEST_APPROACH * last_change
    may_diverge = _approach(inner, last) > STEEPENING * _approach(innermost, inner) > 0
    is_near_zero = last.clearance < change_to_come
    return width > AT_AN_EDGE and last.clearance > 0 and (is_near_zero or may_diverge)
