"""The root of a function of one number."""

from collections.abc import Callable


def root_between(
    function: Callable[[float], float], low: float, high: float, within: float = 0.0
) -> float:
    """Brent's method, by default to the last digits. The function must change sign."""
    from scipy.optimize import brentq  # slow to import, and only a market needs it

    return brentq(function, low, high, xtol=max(within, 1e-14), rtol=1e-14, disp=False)
