"""Graded grids, and the cells around their nodes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


IN_THE_BULK = 0.5  # the share of adapted nodes that follows the distribution


def nodes(low: float, high: float, points: int, power: float) -> Array:
    """Nodes that crowd towards ``low``. Those for N points are among those for 2N − 1."""
    x = low + (high - low) * (np.arange(points) / (points - 1)) ** power
    x[-1] = high
    return x


class Bulk(NamedTuple):
    """Where a distribution lies."""

    mean: float
    spread: float


def adapted_nodes(
    low: float, high: float, points: int, scale: float, bulk: Bulk | None = None
) -> Array:
    """low + scale·(exp(k·t) − 1)³ for t in [0, 1]: a cube near ``low``, and geometric far out.

    The t are evenly spaced, but for a share that is drawn towards the bulk. They nest like
    ``nodes``. A faint linear term keeps the first ones apart on the finest grids.
    """
    faint = min(1e-7 * (scale + abs(low)), 1e-3 * (high - low))
    k = np.log1p(np.cbrt((high - low - faint) / scale))

    def above_low(t: Array) -> Array:
        return scale * np.expm1(k * t) ** 3 + faint * t

    t: Array = np.linspace(0, 1, points)
    if bulk:
        centre, width = bulk.mean - low, 1.5 * bulk.spread
        t = _drawn_towards(t, lambda t: np.arctan((above_low(t) - centre) / width))
    result = low + above_low(t)
    result[0], result[-1] = low, high
    return result


def _drawn_towards(x: Array, rising: Callable[[Array], Array]) -> Array:
    """The t at which a mixture of t itself and the rising function, rescaled to [0, 1], is x."""
    first, last = rising(np.array([0.0, 1.0]))

    def mixture(t: Array) -> Array:
        return (1 - IN_THE_BULK) * t + IN_THE_BULK * (rising(t) - first) / (last - first)

    table = np.linspace(0, 1, 2049)
    heights = mixture(table)
    cell = np.searchsorted(heights[1:-1], x)
    slope = np.diff(heights)[cell] / np.diff(table)[cell]
    t = np.interp(x, heights, table)
    for _ in range(8):  # Newton's steps, with the table's slope
        t = (t - (mixture(t) - x) / slope).clip(table[cell], table[cell + 1])
    return t


def crowded_at_both_ends(low: float, points: int, power: float) -> Array:
    """Nodes from a negative ``low`` to zero. They nest like ``nodes``."""
    t = np.linspace(1, 0, points)
    graded = t**power / (t**power + (1 - t) ** power)
    return low * (graded + 1e-7 * (t - graded)) + 0.0  # a faint linear term; and no −0


def a_third_of(gaps: int) -> int:
    """Roughly, and such that it doubles when the gaps do."""
    return 2 * a_third_of(gaps // 2) if gaps % 2 == 0 and gaps >= 18 else round(gaps / 3)


def subdivided(x: Array, parts: int) -> Array:
    """Each gap cut into equal parts."""
    return np.interp(np.arange((x.size - 1) * parts + 1) / parts, np.arange(x.size), x)


def edges(x: Array) -> Array:
    """The N + 1 edges of the cells around N nodes, with half cells at the ends."""
    return np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])


def resampled(values: Array, old: Array, new: Array) -> Array:
    """Each row interpolated linearly on the new nodes, and held constant beyond the old."""
    return np.array([np.interp(new, old, row) for row in values])


def slope(values: Array, x: Array) -> Array:
    """The derivative of each row: second order inside, one-sided at the ends."""
    h = x[1:] - x[:-1]
    secant = (values[:, 1:] - values[:, :-1]) / h
    inside = (secant[:, 1:] * h[:-1] + secant[:, :-1] * h[1:]) / (h[:-1] + h[1:])
    return np.concatenate([secant[:, :1], inside, secant[:, -1:]], axis=1)
