"""News that changes the price of the illiquid asset multiplies every holding by one factor.

A function of the state is then read at the new holdings by cubics, and mass moves by the transpose.
That multiplies mean illiquid wealth by just that factor.
"""

import numpy as np

from simpol.numerics.cubics import Stencils
from simpol.numerics.grid import Array

NUDGE = 1e-6


def _reading(factor: float, holdings: Array) -> Array:
    """By (old holding, node): the weights with which a function is read at each new holding."""
    points = np.tile(factor * holdings, (holdings.size, 1))
    return Stencils.of(holdings[None], points, 0).read(np.eye(holdings.size)).T


def read_at(factor: float, holdings: Array, values: Array) -> Array:
    """Return a function of the state, read at each holding times the factor.

    That is its value after the news, by the holding before it.
    """
    return values if factor == 1 else np.tensordot(_reading(factor, holdings), values, 1)


def revalued(factor: float, holdings: Array, mass: Array) -> Array:
    """The mass after the news."""
    return mass if factor == 1 else np.tensordot(_reading(factor, holdings).T, mass, 1)


def change_in_mass(holdings: Array, mass: Array) -> Array:
    """Return the derivative of the ``revalued`` mass in the factor on holdings, at one."""
    higher, lower = (revalued(1 + side * NUDGE, holdings, mass) for side in (1, -1))
    return (higher - lower) / (2 * NUDGE)
