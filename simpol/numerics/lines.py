"""Mass that lies evenly along lines, gathered into the cells of a grid."""

import numpy as np

from simpol.numerics.compiled import fused_kernel
from simpol.numerics.cubics import gap_of
from simpol.numerics.grid import Array


def mass_by_cell(edges: Array, middles: Array, lengths: Array, mass: Array) -> Array:
    """The mass between each two edges. The first and the last cell take all that lies beyond them.

    Each line has a middle, a length, which may be zero, and a mass. Those arrays have one shape.
    """
    return _mass_by_cell(edges, np.ravel(middles), np.ravel(lengths), np.ravel(mass))


@fused_kernel
def _mass_by_cell(edges: Array, middles: Array, lengths: Array, mass: Array) -> Array:
    by_cell = np.zeros(edges.size - 1)
    rise_in_density = np.zeros(edges.size - 1)  # of the lines that cross a whole cell
    first = last = 0
    for i in range(mass.size):
        low, high = middles[i] - lengths[i] / 2, middles[i] + lengths[i] / 2
        first, last = gap_of(edges, low, first), gap_of(edges, high, last)
        if first == last:
            by_cell[first] += mass[i]
            continue
        density = mass[i] / (high - low)
        by_cell[first] += density * (edges[first + 1] - low)
        by_cell[last] += density * (high - edges[last])
        if last > first + 1:
            rise_in_density[first + 1] += density
            rise_in_density[last] -= density
    return by_cell + np.cumsum(rise_in_density) * (edges[1:] - edges[:-1])
