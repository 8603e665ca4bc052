"""Remove the negative masses that a scheme which is not monotone can leave."""

import numpy as np

from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array


def without_negatives(mass: Array, x: Array) -> Array:
    """Each row with the same total and the same mean, and nothing below zero.

    A negative mass is shared between the nearest nodes on either side that are still in use, in
    the proportions that keep the mean. At the top, the two below it serve. At the first node,
    where the gaps are tiny, only the total is kept.
    """
    return _without_negatives(mass, x) if mass.min() < 0 else mass


@kernel
def _without_negatives(mass: Array, x: Array) -> Array:
    mass = mass.copy()
    in_use = np.empty(x.size, np.int64)
    for row in mass:
        count = 0
        for right in range(x.size):
            while count and row[in_use[count - 1]] < 0:
                count -= 1
                node, to_left = in_use[count], 0.0
                if count:
                    left = in_use[count - 1]
                    to_left = row[node] * (x[right] - x[node]) / (x[right] - x[left])
                    row[left] += to_left
                row[right] += row[node] - to_left
                row[node] = 0.0
            in_use[count] = right
            count += 1
        while count > 1 and row[in_use[count - 1]] < 0:
            count -= 1
            node, near, far = in_use[count], in_use[count - 1], in_use[max(count - 2, 0)]
            to_far = row[node] * (x[near] - x[node]) / (x[near] - x[far]) if far < near else 0.0
            row[far] += to_far
            row[near] += row[node] - to_far
            row[node] = 0.0
    return mass
