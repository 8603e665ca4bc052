"""Graded grids, and the cells around their nodes."""

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def nodes(low: float, high: float, points: int, power: float) -> Array:
    """Nodes that crowd towards ``low``. Those for N points are among those for 2N − 1."""
    x = low + (high - low) * (np.arange(points) / (points - 1)) ** power
    x[-1] = high
    return x


class Bulk(NamedTuple):
    """Where a distribution lies."""

    mean: float
    spread: float


def crowded_at_both_ends(low: float, points: int, power: float) -> Array:
    """Nodes from a negative ``low`` to zero. They nest like ``nodes``."""
    t = np.linspace(1, 0, points)
    graded = t**power / (t**power + (1 - t) ** power)
    return low * (graded + 1e-7 * (t - graded)) + 0.0  # a faint linear term; and no −0


def a_third_of(gaps: int) -> int:
    """About a third of so many gaps, chosen so that it doubles when their number does."""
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


def lagrange_weights(nodes: Array, points: Array) -> Array:
    """Return the weights of the polynomial through each point's own nodes, by (node, point)."""
    weights = np.ones(nodes.shape)
    for k, other in permutations(range(len(nodes)), 2):
        weights[k] *= (points - nodes[other]) / (nodes[k] - nodes[other])
    return weights
