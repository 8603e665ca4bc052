"""CRRA utility, u(c) = (c^(1−γ) − 1)/(1 − γ), in a form that keeps its digits.

Above γ = 2 the constant would swamp c^(1−γ), so it is left out. Near γ = 1 it must stay in.
"""

import numpy as np

from simpol.numerics.grid import Array

KEEPS_CONSTANT_UP_TO = 2


def utility(c: Array, gamma: float) -> Array:
    if gamma == 1:
        return np.log(c)
    if gamma <= KEEPS_CONSTANT_UP_TO:
        return np.expm1((1 - gamma) * np.log(c)) / (1 - gamma)
    return c ** (1 - gamma) / (1 - gamma)


def constant_left_out(unit: float, gamma: float) -> float:
    """The k in u(c) = unit^(1−γ)·utility(c/unit) + k."""
    if gamma <= KEEPS_CONSTANT_UP_TO:
        return float(utility(np.array(unit), gamma))
    return 1 / (gamma - 1)
