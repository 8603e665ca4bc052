"""Read a quantile, and the total below it, from cumulative sums known at cell edges."""

import numpy as np

from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array


def at_quantile(edges: Array, cdf: Array, total: Array, level: float) -> tuple[float, float]:
    """The x at which ``cdf`` reaches ``level``, and ``total`` there. Needs cdf[0] < level.

    Both come from quintics through the six nearest edges. Linear interpolation would add an
    error as large as the scheme's own, and an erratic one, which no extrapolation removes.
    """
    above = int(np.searchsorted(cdf, level))
    first = max(0, min(above - 3, edges.size - 6))
    near = slice(first, first + 6)
    x = _crossing(edges[near], cdf[near], level, edges[above - 1], edges[above])
    return x, _lagrange(edges[near], total[near], x)


@kernel
def _lagrange(xs: Array, ys: Array, x: float) -> float:
    result = 0.0
    for k in range(xs.size):
        term = ys[k]
        for other in range(xs.size):
            if other != k:
                term *= (x - xs[other]) / (xs[k] - xs[other])
        result += term
    return result


@kernel
def _crossing(xs: Array, ys: Array, level: float, low: float, high: float) -> float:
    for _ in range(50):
        middle = (low + high) / 2
        if _lagrange(xs, ys, middle) < level:
            low = middle
        else:
            high = middle
    return high
