"""Read between the cell edges at which a cumulative sum is known.

Values come from quintics through the six nearest edges. Linear interpolation would add an error as
large as the scheme's own, and an erratic one, which no extrapolation removes.
"""

import numpy as np

from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array


@kernel
def crossing(edges: Array, cdf: Array, level: float) -> float:
    """The x at which ``cdf`` reaches ``level``."""
    above = _edge_above(cdf, level)
    near = _six_around(above, edges.size)
    xs, ys, low, high = edges[near], cdf[near], edges[above - 1], edges[above]
    for _ in range(50):
        middle = (low + high) / 2
        if _lagrange(xs, ys, middle) < level:
            low = middle
        else:
            high = middle
    return high


@kernel
def total_below(edges: Array, total: Array, x: float) -> float:
    """The cumulative sum at x."""
    near = _six_around(_edge_above(edges, x), edges.size)
    return _lagrange(edges[near], total[near], x)


@kernel
def mass_up_to(wealth: Array, edges: Array, mass: Array, ceilings: Array, first: int) -> float:
    """The mass whose wealth is at most its ceiling, which in each row does not rise with wealth.

    The density is smooth from the node ``first`` on. Those before it count as atoms.
    """
    total = 0.0
    for j in range(len(mass)):
        inside = 0
        while inside < wealth.size and wealth[inside] <= ceilings[j, inside]:
            inside += 1
        cdf = np.zeros(min(inside + 6, wealth.size) + 1)
        for node in range(cdf.size - 1):
            cdf[node + 1] = cdf[node] + mass[j, node]
        if inside <= first or inside == wealth.size:
            total += cdf[inside]
            continue
        room = ceilings[j, inside - 1] - wealth[inside - 1]
        excess = wealth[inside] - ceilings[j, inside]
        x = wealth[inside - 1] + (wealth[inside] - wealth[inside - 1]) * room / (room + excess)
        smooth = total_below(edges[first : cdf.size], cdf[first:], x)
        total += min(max(smooth, cdf[inside - 1]), cdf[inside + 1])
    return total


@kernel
def slopes(values: Array, x: Array) -> Array:
    """The derivative of each row: second order inside, one-sided at the ends."""
    result, last = np.empty(values.shape), x.size - 1
    of_above, of_below = np.empty(x.size), np.empty(x.size)
    for i in range(1, last):
        below, above = x[i] - x[i - 1], x[i + 1] - x[i]
        of_above[i], of_below[i] = (
            below / (above * (below + above)),
            above / (below * (below + above)),
        )
    for j in range(len(values)):
        row = values[j]
        result[j, 0] = (row[1] - row[0]) / (x[1] - x[0])
        result[j, last] = (row[last] - row[last - 1]) / (x[last] - x[last - 1])
        for i in range(1, last):
            result[j, i] = of_above[i] * (row[i + 1] - row[i]) + of_below[i] * (row[i] - row[i - 1])
    return result


@kernel
def _edge_above(rising: Array, value: float) -> int:
    """By bisection, since NumPy's own takes seconds to compile. It is never the first edge."""
    below, above = 0, rising.size - 1
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if rising[middle] < value else (below, middle)
    return above


@kernel
def _six_around(above: int, size: int) -> slice:
    first = max(0, min(above - 3, size - 6))
    return slice(first, first + 6)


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
