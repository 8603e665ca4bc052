"""Half the mean of |x − x′| over all pairs in a distribution. Over the mean, it is the Gini index.

The values and their masses are arrays of one shape, and the mass sums to one.
"""

import numpy as np

from simpol.numerics.compiled import fused_kernel
from simpol.numerics.grid import Array

BINS = 2**15
LARGE = 4  # times the mean size: bins are even for smaller values, and grow wider beyond


def by_sorting(values: Array, mass: Array) -> float:
    """Return half the mean of |x − x′| over all pairs, exactly, by sorting the values.

    Each gap between two neighbours parts all those below it from all those above.
    """
    values, mass = values[mass != 0], mass[mass != 0]
    order = values.argsort(kind="stable")  # which is quick on rows that are sorted
    values, mass = values[order], mass[order]
    below, above = mass[:-1].cumsum(), mass[:0:-1].cumsum()[::-1]
    return float((below * above) @ (values[1:] - values[:-1]))


def by_bins(values: Array, mass: Array) -> float:
    """Return half the mean of |x − x′| over all pairs, by putting the values in bins.

    It is for thousands of rows, which are slow to sort. It leaves out only the pairs that share a
    bin, which come to about 1e-8 of the mean.
    """
    values, mass = np.ravel(values), np.ravel(mass)
    in_the_bin, total = _binned(values, mass, LARGE * float(abs(values) @ abs(mass)) or 1.0)
    up_to_its_top = in_the_bin.cumsum()
    below, above = up_to_its_top - in_the_bin, up_to_its_top[-1] - up_to_its_top
    return float(total @ (below - above))


@fused_kernel
def _binned(values: Array, mass: Array, scale: float) -> tuple[Array, Array]:
    """By bin, in rising order: the mass, and the total of the values."""
    in_the_bin, total = np.zeros(2 * BINS + 1), np.zeros(2 * BINS + 1)
    for i in range(values.size):
        if mass[i] != 0:
            place = values[i] / (abs(values[i]) + scale)  # between −1 and 1
            k = min(max(int(BINS * (1 + place)), 0), 2 * BINS)
            in_the_bin[k] += mass[i]
            total[k] += mass[i] * values[i]
    return in_the_bin, total
