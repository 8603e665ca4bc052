"""GMRES, for large linear systems that a good preconditioner solves in a few dozen steps.

SciPy's own spends more time in Python than ours does in all, on the grids of two assets.
"""

import math
from collections.abc import Callable

import numpy as np

from simpol.numerics.grid import Array

RESTART = 60  # steps, each of which keeps one vector


def gmres(
    product: Callable[[Array], Array], right_side: Array, within: float, most_steps: int
) -> tuple[Array, bool]:
    """Solve product(x) = right_side, and return x and whether it is close enough.

    It is if the norm of the residual is at most ``within``. The vectors are flat. Each step adds
    one to an orthonormal basis, and x is the best in its span.
    """
    x, residual = np.zeros_like(right_side), right_side
    for _ in range(math.ceil(most_steps / RESTART)):
        step, left = _one_cycle(product, residual, within, min(RESTART, most_steps))
        x += step
        if not left > within:
            return x, math.isfinite(left)
        residual = right_side - product(x)
    return x, False


def _one_cycle(
    product: Callable[[Array], Array], residual: Array, within: float, steps: int
) -> tuple[Array, float]:
    """The best x after at most so many steps, and the norm of the residual that it leaves."""
    first = left = math.sqrt(residual @ residual)
    if not first > within:
        return np.zeros_like(residual), first
    basis, hessenberg = np.empty((steps + 1, residual.size)), np.zeros((steps + 1, steps))
    basis[0] = residual / first
    # The vector that is orthogonal to the Hessenberg matrix's columns gives the residual's norm.
    normal = np.ones(steps + 1)
    for k in range(1, steps + 1):
        vector = product(basis[k - 1])
        hessenberg[:k, k - 1] = overlaps = basis[:k] @ vector
        vector -= overlaps @ basis[:k]
        hessenberg[k, k - 1] = length = math.sqrt(vector @ vector)
        if not math.isfinite(length):
            return np.zeros_like(residual), math.nan
        normal[k] = -(normal[:k] @ overlaps) / max(length, 1e-100)
        if (left := first / math.hypot(*normal[: k + 1])) <= within:
            break
        np.divide(vector, length, out=basis[k])
    target = np.append(first, np.zeros(k))
    return np.linalg.lstsq(hessenberg[: k + 1, :k], target, rcond=1e-15)[0] @ basis[:k], left
