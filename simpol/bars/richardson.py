"""Richardson extrapolation from three grids, each with half the spacing of the one before."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simpol.numerics.grid import Array


class Estimate(NamedTuple):
    limit: float
    error: float
    order: float  # as measured; NaN where the differences change sign or are only noise
    erratic: bool  # the scheme's order does not hold, so the error was widened


def extrapolate(values: Sequence[float], order: int, noise: float, smooth: bool = True) -> Estimate:
    """The limit of values whose error expands in h^order, h^(2·order), …

    Removing the first term gives two extrapolants. Their gap measures the second term, and is
    kept as the error after that term is removed too. If the values do not show the order, or
    the caller knows that they have no ``smooth`` expansion, the error is twice their largest step.
    """
    (_, middle, fine), (first, second, measured) = values, _steps(values)
    largest = max(abs(first), abs(second))
    if largest <= noise:
        return Estimate(fine, largest + noise, math.nan, False)
    rough, better = middle + first / (2**order - 1), fine + second / (2**order - 1)
    if not (smooth and abs(measured - order) < 0.2):
        return Estimate(better, 2 * largest + noise, measured, True)
    # The gap can vanish by accident, so it never counts for less than a share of the last step.
    gap = max(abs(better - rough), abs(second) * (0.05 if order == 1 else 0.002))
    return Estimate(better + (better - rough) / (4**order - 1), gap + noise, measured, False)


def extrapolate_one_sided(values: Sequence[float], noise: float, smooth: bool = True) -> Estimate:
    """The same for three-node one-sided differences, whose error expands in h², h³, …

    Kinks add small terms of no such form, so only the first term is removed, and the error is at
    least a tenth of the last step. Without the order, it is that of a first-order scheme or more.
    """
    first, second, measured = _steps(values)
    if max(abs(first), abs(second)) <= noise:
        return Estimate(values[2], max(abs(first), abs(second)) + noise, math.nan, False)
    rough, better = values[1] + first / 3, values[2] + second / 3
    if smooth and abs(measured - 2) < 0.3:
        return Estimate(better, max(abs(better - rough), abs(second) / 10) + noise, measured, False)
    return Estimate(better, max(abs(first), 3 * abs(second)) + noise, measured, True)


def extrapolate_atom(values: Sequence[float], noise: float) -> Estimate:
    """The mass at the first of nodes that start as a cube. Its error has terms in h^1.5 and h²,
    since the mass next to it grows as the square root of the distance. Both are removed."""
    first, second, measured = _steps(values)
    if not 1.3 < measured < 2.3 or abs(first) <= noise:
        return extrapolate_one_sided(values, noise, smooth=False)
    rough, better = values[1] + first / (2**1.5 - 1), values[2] + second / (2**1.5 - 1)
    last_term = (better - rough) / 3
    error = max(abs(last_term), abs(second) / 10) + noise
    return Estimate(better + last_term, error, measured, False)


def _steps(values: Sequence[float]) -> tuple[float, float, float]:
    """From each grid to the next, and the order that they show."""
    coarse, middle, fine = values
    first, second = middle - coarse, fine - middle
    return first, second, math.log2(first / second) if first * second > 0 else math.nan


class Limits(NamedTuple):
    limit: Array
    error: Array


def extrapolate_paths(values: Sequence[Array], reach: int = 0) -> Limits:
    """Where the steps in time are halved with those in wealth, so that the error has terms in h and
    h². Both are removed. The error is the gap between the two first extrapolants, and a share of
    the last step; where that gap shows an order under one, it counts three times.

    Either can pass through zero by accident. So along the first axis, each error is the largest
    within ``reach`` places.
    """
    coarse, middle, fine = values
    first, second = middle - coarse, fine - middle
    gap = 2 * second - first
    is_slow = (gap * second > 0) & (first * second > 0)
    error = np.where(is_slow, 3, 1) * abs(gap) + 0.05 * abs(second)
    return Limits(fine + second + gap / 3, largest_within(reach, error))


def largest_within(reach: int, values: Array) -> Array:
    """Of each value's neighbours along the first axis, and itself."""
    largest = np.array(values)
    for shift in range(1, reach + 1):
        np.maximum(largest[shift:], values[:-shift], out=largest[shift:])
        np.maximum(largest[:-shift], values[shift:], out=largest[:-shift])
    return largest
