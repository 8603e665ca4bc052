"""Solve (shift·I − A)x = b, and Aᵀm = 0, by elimination without subtraction.

This is the method of Grassmann, Taksar and Heyman on a band. Removing an unknown reroutes the
rates that pass through it, and each pivot is a sum of the rates that remain, never a difference.
So no probability comes out negative, and a small shift survives beside rates of any size, where
LAPACK's banded LU, which starts from the diagonal, loses it.

Unknowns are ordered by node, then state, so the half-width w of the band is the number of states.
``band[k, w + d]`` is the rate from k to k + d. Elimination runs from the last unknown to the
first, and leaves 1/pivot in ``band[k, w]``. The first w rows are padding, which spares the loops
their edge cases; their indices are unsigned, which spares numba a test for negative ones.
"""

from dataclasses import dataclass

import numpy as np
from numpy import uint64 as index

from simpol.numerics.compiled import kernel
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Resolvent:
    """(shift·I − A)⁻¹, factorised once for any number of right-hand sides."""

    band: Array

    @classmethod
    def of(cls, generator: Generator, shift: float) -> "Resolvent":
        return cls(_eliminate(generator.up, generator.down, generator.jumps, float(shift)))

    def solve(self, b: Array) -> Array:
        return _solve(self.band, b)

    def solve_transposed(self, b: Array) -> Array:
        return _solve_transposed(self.band, b)


def stationary_mass(generator: Generator) -> Array | None:
    """The probabilities m with Aᵀm = 0, or None if there is more than one such m."""
    band = Resolvent.of(generator, 0).band
    states = generator.up.shape[0]
    # A zero pivot marks the lowest unknown of a closed class: nothing leads below it.
    closed = np.flatnonzero(band[states:, states] == 0)
    if closed.size != 1:
        return None
    mass = _null_vector(band, int(closed[0]))
    return mass / mass.sum()


def solve_with_pivoting(generator: Generator, shift: float, b: Array) -> Array:
    """(shift·I − A)⁻¹b where rates are negative, so that rows may need exchanging."""
    from scipy.linalg import solve_banded  # slow to import, and only a broken scheme needs it

    w = b.shape[0]
    rows = _pack(generator.up, generator.down, generator.jumps)[w:]
    rows[:, w] = -shift - rows.sum(axis=1)
    diagonals = np.array([np.roll(-rows[:, w + d], d) for d in range(w, -w - 1, -1)])
    try:
        x = solve_banded((w, w), diagonals, b.T.ravel(), check_finite=False)
    except np.linalg.LinAlgError:
        return np.full_like(b, np.nan)
    return x.reshape(-1, w).T.copy()


@kernel
def _pack(up: Array, down: Array, jumps: Array) -> Array:
    w, points = up.shape
    band = np.zeros((w * (points + 1), 2 * w + 1))
    for i in range(points):
        for j in range(w):
            k = w * (i + 1) + j
            band[k, 0] = down[j, i]
            band[k, 2 * w] = up[j, i]
            for to in range(w):
                band[k, w + to - j] = jumps[j, to]
    return band


@kernel
def _eliminate(up: Array, down: Array, jumps: Array, shift: float) -> Array:
    band = _pack(up, down, jumps)
    w, n = index(up.shape[0]), index(band.shape[0])
    leak = np.full(band.shape[0], shift)  # each row's sum, the rate of leaving altogether
    for done in range(n - w):
        k = n - index(1) - done
        pivot = leak[k]
        for d in range(w):
            pivot += band[k, d]
        band[k, w] = 1 / pivot if pivot > 0 else 0.0
        for e in range(index(1), w + index(1)):
            if band[k - e, w + e] != 0:
                share = band[k - e, w + e] * band[k, w]
                leak[k - e] += share * leak[k] if pivot > 0 else band[k - e, w + e]
                for d in range(w):
                    band[k - e, d + e] += share * band[k, d]
    return band


@kernel
def _by_node(values: Array) -> Array:
    w, points = values.shape
    x = np.zeros(w * (points + 2))
    for i in range(points):
        for j in range(w):
            x[index(w * (i + 1) + j)] = values[j, i]
    return x


@kernel
def _by_state(x: Array, w: int) -> Array:
    values = np.empty((w, x.size // w - 2))
    for j in range(w):
        for i in range(values.shape[1]):
            values[j, i] = x[index(w * (i + 1) + j)]
    return values


@kernel
def _solve(band: Array, b: Array) -> Array:
    x = _by_node(b)
    w, n = index(b.shape[0]), index(band.shape[0])
    for done in range(n - w):
        k = n - index(1) - done
        total = x[k]
        for d in range(w):
            total += band[k, w + w - d] * x[k + w - d]
        x[k] = total * band[k, w]
    for k in range(w, n):
        total = 0.0
        for d in range(w):
            total += band[k, d] * x[k - w + d]
        x[k] += total * band[k, w]
    return _by_state(x, b.shape[0])


@kernel
def _inflow(band: Array, x: Array, k: int) -> float:
    w = band.shape[1] // 2
    total = 0.0
    for e in range(w, 0, -1):
        total += band[index(k - e), index(w + e)] * x[index(k - e)]
    return total


@kernel
def _solve_transposed(band: Array, b: Array) -> Array:
    x = _by_node(b)
    w, n = b.shape[0], band.shape[0]
    for k in range(n - 1, w - 1, -1):
        x[k] *= band[k, w]
        for d in range(w):
            x[index(k - w + d)] += band[index(k), index(d)] * x[k]
    for k in range(w, n):
        x[k] += _inflow(band, x, k) * band[k, w]
    return _by_state(x, w)


@kernel
def _null_vector(band: Array, first: int) -> Array:
    w, n = band.shape[1] // 2, band.shape[0]
    x = np.zeros(n + w)
    x[w + first] = 1.0
    for k in range(w + first + 1, n):
        x[k] = _inflow(band, x, k) * band[k, w]
        if x[k] > 1e100:  # the first unknown may hold next to no mass
            for earlier in range(k + 1):
                x[earlier] *= 1e-100
    return _by_state(x, w)
