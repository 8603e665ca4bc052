"""The mean of a function over a Pareto distribution, from its values at fixed places."""

import math

import numpy as np

from simpol.numerics.grid import Array

PAST_THE_TOP = np.geomspace(1, 1e9, 1001)  # the places, as multiples of the distribution's start


def mean_slope(values: Array, exponent: float) -> float:
    """Return E[f(x) − f(1)]/E[x − 1], from the values of f at ``PAST_THE_TOP``.

    The share above x is x^(−exponent), and the exponent is above one. The result is infinite if f
    grows at least as fast as that share falls.
    """
    if np.isinf(values).any():
        return math.inf
    return _mean_rise(values, exponent) / _mean_rise(PAST_THE_TOP, exponent)


def _mean_rise(values: Array, exponent: float) -> float:
    """Each rise counts for those who are above it. Past the last place, f is taken as a power."""
    middles = np.sqrt(PAST_THE_TOP[1:] * PAST_THE_TOP[:-1])
    rises = np.diff(values) * middles**-exponent
    last_but_one, last = rises[-2:].tolist()
    is_rounding = abs(values[-1] - values[-2]) <= 1e-9 * abs(values[-1])
    if is_rounding or last * last_but_one <= 0:
        return float(rises.sum())
    ratio = last / last_but_one
    rest = last * ratio / (1 - ratio) if ratio < 1 else math.copysign(math.inf, last)
    return float(rises.sum()) + rest
