"""Richardson extrapolation from three grids, each with half the spacing of the one before."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Estimate(NamedTuple):
    limit: float
    error: float
    order: float  # as measured; NaN where the differences change sign or are only noise
    erratic: bool  # the scheme's order does not hold, so the error was widened


def extrapolate(values: Sequence[float], order: int, noise: float, smooth: bool = True) -> Estimate:
    """The limit of values whose error expands in h^order, h^(2·order), …

    Removing the first term gives two extrapolants. Their gap measures the second term, and is
    kept as the error after that term is removed too. If the values do not show the order, or
    the caller knows that they have no ``smooth`` expansion, the error is twice their largest step.
    """
    coarse, middle, fine = values
    first, second = middle - coarse, fine - middle
    largest = max(abs(first), abs(second))
    if largest <= noise:
        return Estimate(fine, largest + noise, math.nan, False)
    measured = math.log2(first / second) if first * second > 0 else math.nan
    rough, better = middle + first / (2**order - 1), fine + second / (2**order - 1)
    if not (smooth and abs(measured - order) < 0.2):
        return Estimate(better, 2 * largest + noise, measured, True)
    # The gap can vanish by accident, so it never counts for less than a share of the last step.
    gap = max(abs(better - rough), abs(second) * (0.05 if order == 1 else 0.002))
    return Estimate(better + (better - rough) / (4**order - 1), gap + noise, measured, False)
