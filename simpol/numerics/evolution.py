"""Integrate dC/dt = c + AC in time, to high order, for a stiff generator of any kind.

A step of length h applies a rational approximation of e^(hA) with one real pole,

    R(z) = Σₖ αₖ·(1 − θz)^(−k),   k = 1…8,

which has order 8 and is L-stable when 1/θ is the right root of the eighth Laguerre polynomial
(Nørsett's restricted Padé approximation). One real factorisation serves every step. Contour
methods need the resolvent in the left half-plane, where it overflows if drift dominates.
"""

from functools import cache
from math import comb, factorial

import numpy as np
from numpy.polynomial import laguerre

from simpol.numerics.elimination import Resolvent
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array

STAGES = 8


@cache
def _approximation() -> tuple[float, Array]:
    """θ, and the weights α that match the Taylor series of e^z."""
    theta = 1 / float(laguerre.lagroots([0] * STAGES + [1])[3])
    series = [[comb(k + p, p) for k in range(STAGES)] for p in range(STAGES)]
    target = [1 / (factorial(p) * theta**p) for p in range(STAGES)]
    return theta, np.linalg.solve(np.array(series, dtype=float), target)


def accumulate(generator: Generator, flow: Array, start: Array, time: float, steps: int) -> Array:
    """C after ``time``, from C = ``start``."""
    theta, weights = _approximation()
    # Each power of the resolvent is one implicit Euler step of length θh.
    return Resolvent.of(generator, steps / (theta * time)).combine_steps(
        start, flow, weights, steps
    )


def summing_weights(horizons: Array, decay: float, shift: float, terms: int) -> Array:
    """By (horizon, term): the weights with which ``Resolvent.series`` sums a flow over that time,

        ∫ e^(t·(A − decay))·flow dt.

    So one short series serves every horizon. The weights are fitted by least squares to what that
    integral does to an eigenvector, for negative eigenvalues of every size.
    """
    eigenvalues, fit = _fit(shift, terms)
    rates = eigenvalues - decay
    return np.expm1(np.outer(horizons, rates)) / rates @ fit


@cache
def _fit(shift: float, terms: int) -> tuple[Array, Array]:
    """The eigenvalues, and the matrix that turns the integral at those into the weights."""
    eigenvalues = -np.geomspace(0.01, 1e4, 40)
    resolvent = (shift / (shift - eigenvalues))[:, None]
    series = resolvent * (1 - resolvent) ** np.arange(terms)
    weights = np.sqrt(1 - eigenvalues)  # the integral of a fast mode is small, but counts too
    return eigenvalues, (np.linalg.pinv(weights[:, None] * series) * weights).T
