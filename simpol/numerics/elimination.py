"""Solve (shift·I − A)x = b, and Aᵀm = 0, by elimination without subtraction.

This is the method of Grassmann, Taksar and Heyman on a band. Removing an unknown reroutes the
rates that pass through it, and each pivot is a sum of the rates that remain, never a difference.
So no probability comes out negative, and a small shift survives beside rates of any size, where
LAPACK's banded LU, which starts from the diagonal, loses it.

Unknowns are ordered by node, then state, so the half-width w of the band is the number of states,
or twice that with second neighbours. Their negative rates bring back a mild subtraction, but
no pivoting.
``band[k, w + d]`` is the rate from k to k + d. Elimination runs from the last unknown to the
first, divides each row's downward rates by its pivot, and leaves 1/pivot in ``band[k, w]``. The
first w rows are padding, which spares the loops their edge cases. Indices are unsigned, which
spares numba a test for negative ones.
"""

from dataclasses import dataclass

import numpy as np
from numpy import uint64 as index

from simpol.numerics.compiled import fused_kernel
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array
from simpol.numerics.rows import Width, add_multiple


def _width(w: int) -> Width:
    """A narrow band's width as a tuple's length, which numba knows when it compiles.

    It then unrolls the inner loops, which is several times faster. Wide bands share one version.
    """
    return (0,) * w if w <= 16 else ()


@dataclass(frozen=True)
class Resolvent:
    """(shift·I − A)⁻¹, factorised once for any number of right-hand sides."""

    band: Array
    shift: float
    width: Width

    @classmethod
    def of(cls, generator: Generator, shift: float) -> "Resolvent":
        band = _band(generator)
        width = _width(band.shape[1] // 2)
        _eliminate(band, float(shift), width)
        return cls(band, shift, width)

    def solve(self, b: Array) -> Array:
        x = _by_node(b, self.w)
        _substitute(self.band, x, self.width)
        return _by_state(x, self.w, len(b))

    def solve_transposed(self, b: Array) -> Array:
        x = _by_node(b, self.w)
        _substitute_transposed(self.band, x, self.width)
        return _by_state(x, self.w, len(b))

    def solve_all_transposed(self, b: Array) -> Array:
        """Return the x that solves (shift·I − A)ᵀx = b, for many right-hand sides at once.

        Both x and b are by (state, node, case).
        """
        states, points, cases = b.shape
        x = np.zeros((len(self.band), cases))
        by_state = x[self.w :].reshape(points, states, cases).swapaxes(0, 1)
        by_state[:] = b
        _substitute_all_transposed(self.band, x)
        return by_state

    def series(self, values: Array, count: int) -> Array:
        """Return (1 − shift·R)ᵏ·shift·R·values for k from 0, where R is this resolvent.

        The result has ``count`` such terms along a new first axis.
        """
        return _series(self.band, self.shift, values, count, self.width)

    @property
    def w(self) -> int:
        return self.band.shape[1] // 2


def stationary_mass(generator: Generator) -> tuple[Array, bool]:
    """Return the probabilities m with Aᵀm = 0, and whether they are the only such ones.

    If there are several, these are the ones reached from the first node.
    """
    resolvent = Resolvent.of(generator, 0)
    band, w = resolvent.band, resolvent.w
    # A zero pivot marks the lowest unknown of a closed class: nothing leads below it.
    (closed,) = (band[w:, w] == 0).nonzero()
    mass = _by_state(_null_vector(band, int(closed[0])), w, len(generator.up))
    return mass / mass.sum(), closed.size == 1


def solve_with_pivoting(generator: Generator, shift: float, b: Array) -> Array:
    """(shift·I − A)⁻¹b where rates are negative, so that rows may need exchanging."""
    from scipy.linalg import solve_banded  # slow to import, and only a broken scheme needs it

    w = len(b)
    rows = _band(generator)[w:]
    rows[:, w] = -shift - rows.sum(axis=1)
    diagonals = np.array([np.roll(-rows[:, w + d], d) for d in range(w, -w - 1, -1)])
    try:
        x = solve_banded((w, w), diagonals, b.T.ravel(), check_finite=False)
    except np.linalg.LinAlgError:
        return np.full_like(b, np.nan)
    return x.reshape(-1, w).T.copy()


def _band(generator: Generator) -> Array:
    # NumPy asks the system for huge pages and numba does not, which tells on a large band.
    states, points = generator.up.shape
    w = 2 * states if generator.second else states
    band = np.zeros((w + states * points, 2 * w + 1))
    _pack(band, generator.up, generator.down, generator.jumps)
    if generator.second:
        _pack_second_neighbours(band, *generator.second)
    return band


@fused_kernel
def _by_node(values: Array, w: int) -> Array:
    """The values as one vector, ordered by node, with w zeros at each end."""
    states, points = values.shape
    x = np.zeros(values.size + 2 * w)
    for j in range(states):
        for i in range(points):
            x[index(w + states * i + j)] = values[j, i]
    return x


@fused_kernel
def _by_state(x: Array, w: int, states: int) -> Array:
    values = np.empty((states, (x.size - 2 * w) // states))
    for j in range(states):
        for i in range(values.shape[1]):
            values[j, i] = x[index(w + states * i + j)]
    return values


@fused_kernel
def _pack(band: Array, up: Array, down: Array, jumps: Array) -> None:
    w, (states, points) = band.shape[1] // 2, up.shape
    for i in range(points):
        for j in range(states):
            k = index(w + states * i + j)
            band[k, index(w - states)], band[k, index(w + states)] = down[j, i], up[j, i]
            for to in range(states):
                band[k, index(w + to - j)] = jumps[j, to]


@fused_kernel
def _pack_second_neighbours(band: Array, up: Array, down: Array) -> None:
    states, points = up.shape
    for i in range(points):
        for j in range(states):
            k = index(states * (i + 2) + j)
            band[k, 0], band[k, index(4 * states)] = down[j, i], up[j, i]


@fused_kernel
def _eliminate(band: Array, shift: float, width: Width) -> None:
    w, n = index(len(width) or band.shape[1] // 2), index(len(band))
    leak = np.full(len(band), shift)  # each row's sum, the rate of leaving altogether
    for done in range(n - w):
        k = n - index(1) - done
        pivot = leak[k]
        for d in range(w):
            pivot += band[k, d]
        inverse = band[k, w] = 1 / pivot if pivot != 0 else 0.0
        leaving = leak[k] * inverse if pivot != 0 else 1.0
        for e in range(index(1), w + index(1)):
            rate = band[k - e, w + e]
            if rate == 0:  # as most are: those who dissave never step up
                continue
            leak[k - e] += rate * leaving
            add_multiple(band, k - e, e, rate * inverse, k, width)
        for d in range(w):
            band[k, d] *= inverse


@fused_kernel
def _substitute(band: Array, x: Array, width: Width) -> None:
    w, n = index(len(width) or band.shape[1] // 2), index(len(band))
    last = 0.0  # the neighbour just found stays in a register: each unknown waits on it
    for done in range(n - w):
        k = n - index(1) - done
        total, inverse = x[k], band[k, w]
        for d in range(w - index(1)):
            total += band[k, w + w - d] * x[k + w - d]
        x[k] = last = (band[k, w + index(1)] * inverse) * last + total * inverse
    for done in range(n - w):
        k = w + done
        total = x[k]
        for d in range(w - index(1)):
            total += band[k, d] * x[k - w + d]
        x[k] = last = total + band[k, w - index(1)] * last


@fused_kernel
def _series(band: Array, shift: float, values: Array, count: int, width: Width) -> Array:
    w, (states, points) = band.shape[1] // 2, values.shape
    terms, left = np.empty((count, states, points)), _by_node(values, w)
    x = np.empty(left.size)
    for k in range(count):
        for n in range(x.size):
            x[n] = shift * left[n]
        _substitute(band, x, width)
        for i in range(points):
            for j in range(states):
                n = w + states * i + j
                terms[k, j, i] = x[n]
                left[n] -= x[n]
    return terms


@fused_kernel
def _inflow(band: Array, x: Array, k: int, w: int) -> float:
    total = 0.0
    for e in range(w, 0, -1):
        total += band[index(k - e), index(w + e)] * x[index(k - e)]
    return total


@fused_kernel
def _substitute_transposed(band: Array, x: Array, width: Width) -> None:
    w, n = len(width) or band.shape[1] // 2, len(band)
    for k in range(n - 1, w - 1, -1):
        known = x[index(k)]
        for d in range(w):
            x[index(k - w + d)] += band[index(k), index(d)] * known
    for k in range(w, n):
        x[index(k)] = (x[index(k)] + _inflow(band, x, k, w)) * band[index(k), w]


@fused_kernel
def _substitute_all_transposed(band: Array, x: Array) -> None:
    w, n, cases = band.shape[1] // 2, len(x), x.shape[1]
    row = np.empty(cases)
    for k in range(n - 1, w - 1, -1):
        for case in range(cases):
            row[case] = x[index(k), case]
        for d in range(w):
            rate = band[index(k), index(d)]
            if rate != 0:
                for case in range(cases):
                    x[index(k - w + d), case] += rate * row[case]
    for k in range(w, n):
        for case in range(cases):
            row[case] = x[index(k), case]
        for e in range(1, w + 1):
            rate = band[index(k - e), index(w + e)]
            if rate != 0:
                for case in range(cases):
                    row[case] += rate * x[index(k - e), case]
        for case in range(cases):
            x[index(k), case] = row[case] * band[index(k), w]


@fused_kernel
def _null_vector(band: Array, first: int) -> Array:
    w, n = band.shape[1] // 2, len(band)
    x = np.zeros(n + w)
    x[w + first] = 1.0
    for k in range(w + first + 1, n):
        x[k] = _inflow(band, x, k, w) * band[k, w]
        if abs(x[k]) > 1e100:  # the first unknown may hold next to no mass
            for earlier in range(k + 1):
                x[earlier] *= 1e-100
    return x
