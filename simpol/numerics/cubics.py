"""Read a function between its nodes by cubics, and spread mass over the nodes by their transpose.

Spreading keeps a mass's first three moments, where the usual linear lottery adds variance at every
step. The price is that a few weights are negative.

Arrays have the node as their last axis. One that has fewer rows than the points serves an equal
run of them with each of its rows, so nodes by (age, 1, node) serve points by (age, income, point).

The nodes may have a ``kink``: the place of one that the next repeats. No cubic reaches across it.
Nodes crowd at their start and at a kink, and the gaps there are too uneven for a cubic, so lines
serve. A line also serves past the last node.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpol.numerics.compiled import fused_kernel, inlined_kernel
from simpol.numerics.grid import Array

GAPS_WITH_LINES = 3


class Stencils(NamedTuple):
    """For each point: the first of four nodes in a row, and their weights."""

    first: NDArray[np.int32]
    weights: Array
    size: int  # the number of nodes

    @classmethod
    def of(cls, nodes: Array, points: Array, kink: int = 0) -> "Stencils":
        """Find where each point lies among the nodes."""
        first, weights = _located(by_row(nodes), by_row(points), kink)
        return cls(first.reshape(points.shape), weights.reshape(*points.shape, 4), nodes.shape[-1])

    def read(self, values: Array, rows: slice = slice(None)) -> Array:
        """The function that has these values at the nodes, at the points of these rows."""
        first = self.first[rows]
        return _read(*_flat(first, self.weights[rows]), by_row(values)).reshape(first.shape)

    def spread(self, mass: Array, rows: slice = slice(None)) -> Array:
        """The mass at the nodes that stands for this mass at the points of these rows."""
        spread = _spread(*_flat(self.first[rows], self.weights[rows]), by_row(mass), self.size)
        return spread.reshape(*mass.shape[:-1], self.size)


def by_row(values: Array) -> Array:
    """Return the values as one block of rows, which is the only layout that the kernels take."""
    rows = values.reshape(-1, values.shape[-1])
    return rows if rows.flags.carray else rows.copy()


def _flat(first: NDArray[np.int32], weights: Array) -> tuple[NDArray[np.int32], Array]:
    points = first.shape[-1]
    return first.reshape(-1, points), weights.reshape(-1, points, 4)


@inlined_kernel
def gap_of(nodes: Array, point: float, guess: int) -> int:
    """The last node at or below the point, but never the last of all. It is often the guess."""
    below, above = 0, nodes.size - 1
    if nodes[guess] <= point:
        below = guess
        for _ in range(2):
            if below + 1 == above or point < nodes[below + 1]:
                return below
            below += 1
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if nodes[middle] <= point else (below, middle)
    return below


@inlined_kernel
def stencil_at(
    nodes: Array, gap: int, point: float, kink: int
) -> tuple[int, float, float, float, float]:
    """The first of four nodes around a point that lies in this gap, and their weights."""
    last = nodes.size - 1
    is_crowded = gap < GAPS_WITH_LINES or (kink > 0 and abs(gap - kink) <= GAPS_WITH_LINES)
    if not is_crowded and gap < last - 1:
        x0, x1, x2, x3 = nodes[gap - 1], nodes[gap], nodes[gap + 1], nodes[gap + 2]
        if x0 < x1 < x2 < x3:
            d0, d1, d2, d3 = point - x0, point - x1, point - x2, point - x3
            w0 = d1 * d2 * d3 / ((x0 - x1) * (x0 - x2) * (x0 - x3))
            w2 = d0 * d1 * d3 / ((x2 - x0) * (x2 - x1) * (x2 - x3))
            w3 = d0 * d1 * d2 / ((x3 - x0) * (x3 - x1) * (x3 - x2))
            return gap - 1, w0, 1 - w0 - w2 - w3, w2, w3
    width = nodes[gap + 1] - nodes[gap]
    share = (point - nodes[gap]) / width if width > 0 else 0.0
    if gap < 2:
        return gap, 1 - share, share, 0.0, 0.0
    return gap - 2, 0.0, 0.0, 1 - share, share


@fused_kernel
def _located(nodes: Array, points: Array, kink: int) -> tuple[NDArray[np.int32], Array]:
    rows, count = points.shape
    first, weights = np.empty((rows, count), np.int32), np.empty((rows, count, 4))
    for row in range(rows):
        own, gap = nodes[row * len(nodes) // rows], 0
        for i in range(count):
            gap = gap_of(own, points[row, i], gap)
            first[row, i], w0, w1, w2, w3 = stencil_at(own, gap, points[row, i], kink)
            weights[row, i, 0], weights[row, i, 1] = w0, w1
            weights[row, i, 2], weights[row, i, 3] = w2, w3
    return first, weights


@fused_kernel
def _read(first: NDArray[np.int32], weights: Array, values: Array) -> Array:
    rows, count = first.shape
    result = np.empty((rows, count))
    for row in range(rows):
        own = values[row * len(values) // rows]
        for i in range(count):
            total = 0.0
            for k in range(4):
                total += weights[row, i, k] * own[first[row, i] + k]
            result[row, i] = total
    return result


@fused_kernel
def _spread(first: NDArray[np.int32], weights: Array, mass: Array, size: int) -> Array:
    rows, count = first.shape
    result = np.zeros((rows, size))
    for row in range(rows):
        for i in range(count):
            if abs(mass[row, i]) > 1e-30:  # far less would in time be slow, as subnormal numbers
                for k in range(4):
                    result[row, first[row, i] + k] += weights[row, i, k] * mass[row, i]
    return result


def slopes_at_the_nodes(values: Array, nodes: Array) -> Array:
    """The derivative of each row. It is one-sided at the ends, and on either side of a kink."""
    gaps = np.diff(nodes)
    secants = np.diff(values) / np.where(gaps > 0, gaps, np.inf)
    ends = [(0, 0)] * (values.ndim - 1)
    from_below, from_above = np.pad(secants, [*ends, (1, 0)]), np.pad(secants, [*ends, (0, 1)])
    below, above = np.pad(gaps, [*ends, (1, 0)]), np.pad(gaps, [*ends, (0, 1)])
    has_both = (below > 0) & (above > 0)
    of_above = np.divide(below, below + above, out=(above > 0).astype(float), where=has_both)
    return from_below + of_above * (from_above - from_below)
