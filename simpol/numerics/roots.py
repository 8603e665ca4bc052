"""The roots of functions of one number."""

from collections.abc import Callable

import numpy as np

from simpol.numerics.grid import Array


def root_between(
    function: Callable[[float], float], low: float, high: float, within: float = 0.0
) -> float:
    """Brent's method, by default to the last digits. The function must change sign."""
    from scipy.optimize import brentq  # slow to import, and only a market needs it

    return brentq(function, low, high, xtol=max(within, 1e-14), rtol=1e-14, disp=False)


def roots_of_rising(function: Callable[[Array], tuple[Array, Array]], start: Array) -> Array:
    """The root of each entry of a rising function, which returns its values and its slopes.

    The steps are Newton's. One that would leave the bracket found so far bisects it instead, and
    none goes much farther than the distance from zero.
    """
    x, low, high = start, np.full_like(start, -np.inf), np.full_like(start, np.inf)
    with np.errstate(all="ignore"):
        for _ in range(200):
            value, slope = function(x)
            low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
            longest = np.maximum(abs(x), 2.0)
            step = np.where(np.isfinite(value / slope), -value / slope, -np.sign(value) * longest)
            following = x + step.clip(-longest, longest)
            x = np.where((low <= following) & (following <= high), following, (low + high) / 2)
            # The next step would be the square of the last; or it is lost in the function's
            # rounding.
            if not ((abs(step) > 1e-8) & (abs(value) > 1e-15)).any():
                break
    return x
