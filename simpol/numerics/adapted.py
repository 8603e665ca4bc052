"""Nodes that follow a distribution.

They lie at low + scale·(exp(k·t) − 1)³ for t in [0, 1]: a cube near ``low``, and geometric far out.
A faint linear term keeps the first ones apart on the finest grids.
"""

import math

import numpy as np

from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array, Bulk

IN_THE_BULK = 0.5  # the share of the nodes that follows the distribution
Curve = tuple[float, float, float]  # scale, k, and the faint term's slope


def adapted_nodes(
    low: float, high: float, points: int, scale: float, bulk: Bulk | None = None
) -> Array:
    """So many nodes from low to high. Those for N points are among those for 2N − 1.

    The t are evenly spaced, but for a share of them that is drawn towards the bulk.
    """
    faint = min(1e-7 * (scale + abs(low)), 1e-3 * (high - low))
    curve = float(scale), math.log1p(math.cbrt((high - low - faint) / scale)), float(faint)
    if bulk:
        centre, width, pull = bulk.mean - low, 1.5 * bulk.spread, IN_THE_BULK
    else:
        centre, width, pull = 0.0, high - low, 0.0
    result = low + _heights(points, curve, float(centre), float(width), pull)
    result[0], result[-1] = low, high
    return result


@kernel
def _height(t: float, curve: Curve) -> tuple[float, float]:
    """The height of the curve above ``low``, and its slope in t."""
    scale, k, faint = curve
    grown = math.expm1(k * t)
    return scale * grown**3 + faint * t, 3 * scale * k * grown**2 * (grown + 1) + faint


@kernel
def _heights(points: int, curve: Curve, centre: float, width: float, pull: float) -> Array:
    """The heights at which a mixture of t and of a Cauchy curve's mass is evenly spaced."""
    first = math.atan(-centre / width)
    whole = math.atan((_height(1.0, curve)[0] - centre) / width) - first
    heights, t, stride = np.zeros(points), 0.0, 1 / (points - 1)
    for node in range(1, points):
        before, below, above = t, t, 1.0
        t = min(t + stride, 1.0)
        for _ in range(100):  # Newton's steps, or bisection where one would leave the bracket
            height, slope = _height(t, curve)
            z = (height - centre) / width
            excess = (1 - pull) * t + pull * (math.atan(z) - first) / whole - node / (points - 1)
            step = -excess / (1 - pull + pull * slope / (width * whole * (1 + z * z)))
            heights[node] = height + slope * step
            if abs(step) < 1e-7 * stride + 1e-15:
                break
            below, above = (below, t) if excess > 0 else (t, above)
            t = t + step if below < t + step < above else (below + above) / 2
        stride = t - before
    return heights
