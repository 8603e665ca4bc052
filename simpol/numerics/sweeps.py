"""Linear systems on the grid of ``plane``, by GMRES with one sweep of Gauss and Seidel.

A sweep takes the incomes in turn. In each, it solves the rows exactly, first upwards and then
downwards. Whatever the drifts, that carries a change across the whole grid, so the number of steps
does not grow with the grid. Time and memory are in proportion to the states.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from simpol.numerics.compiled import fused_kernel, inlined_kernel
from simpol.numerics.gmres import gmres
from simpol.numerics.grid import Array
from simpol.numerics.plane import OFFSETS


@dataclass(frozen=True)
class Matrix:
    """A sparse matrix M on the grid of two assets, stored as its diagonal and its rates.

    It acts as (M·x)[state] = diagonal·x − Σ rate·x[neighbour] − Σ jump·x[other income]. The rates
    are by (neighbour, state), and the jumps by (income, other income).
    """

    diagonal: Array
    between_rows: Array
    within_rows: Array
    jumps: Array
    is_transposed: bool = False

    @classmethod
    def of_a_generator(cls, between_rows: Array, within_rows: Array, jumps: Array) -> Self:
        """−A, where A is the generator that has these rates."""
        leaving = between_rows.sum(axis=0) + within_rows.sum(axis=0) + jumps.sum(axis=1)[:, None]
        return cls(leaving, between_rows, within_rows, jumps)

    def shifted(self, rate: Array | float) -> Self:
        """Return this matrix with the rate added to its diagonal."""
        rates = self.between_rows, self.within_rows, self.jumps
        return type(self)(self.diagonal + rate, *rates, self.is_transposed)

    def transposed(self) -> Self:
        """Return Mᵀ, in which a rate to a neighbour becomes that neighbour's rate from it."""

        def turned(rates: Array, axis: int) -> Array:
            return np.array(
                [np.roll(k, n, axis) for k, n in zip(rates, OFFSETS, strict=True)][::-1]
            )

        rates = turned(self.between_rows, 0), turned(self.within_rows, 2), self.jumps.T.copy()
        return type(self)(self.diagonal, *rates, not self.is_transposed)

    def times(self, x: Array) -> Array:
        """Return the product of this matrix and a function of the state."""
        return _times(self.diagonal, self.between_rows, self.within_rows, self.jumps, x)

    def swept(self, right_side: Array) -> Array:
        """A rough solution of M·x = right_side."""
        return _swept(self._factors, self.between_rows, self.jumps, right_side, self.is_transposed)

    def solve(
        self, right_side: Array, share: float, sizes: Array | float = 1.0, most_steps: int = 600
    ) -> tuple[Array, bool]:
        """Solve M·x = right_side, and return x and whether it is close enough.

        It is if the residual is at most this ``share`` of the right side. Both are counted in these
        ``sizes`` by state.
        """
        shape = right_side.shape

        def product(scaled: Array) -> Array:
            return (self.times(self.swept(scaled.reshape(shape) * sizes)) / sizes).ravel()

        scaled = (right_side / sizes).ravel()
        scaled, is_found = gmres(product, scaled, share * np.linalg.norm(scaled), most_steps)
        return self.swept(scaled.reshape(shape) * sizes), is_found

    @cached_property
    def _factors(self) -> Array:
        return _factored(self.diagonal, self.within_rows)


@inlined_kernel
def _add_other_rows(total: Array, rates: Array, x: Array, i: int, j: int) -> None:
    """Past an end of the grid the rates are zero, so any row may stand in."""
    last = len(x) - 1
    far_below, below = x[max(i - 2, 0), j], x[max(i - 1, 0), j]
    above, far_above = x[min(i + 1, last), j], x[min(i + 2, last), j]
    for k in range(total.size):
        total[k] += (
            rates[0, i, j, k] * far_below[k]
            + rates[1, i, j, k] * below[k]
            + rates[2, i, j, k] * above[k]
            + rates[3, i, j, k] * far_above[k]
        )


@inlined_kernel
def _add_other_incomes(total: Array, jumps: Array, x: Array, i: int, j: int) -> None:
    for other in range(len(jumps)):
        rate = jumps[j, other]
        if rate != 0:
            for k in range(total.size):
                total[k] += rate * x[i, other, k]


@fused_kernel
def _times(diagonal: Array, between: Array, within: Array, jumps: Array, x: Array) -> Array:
    rows, incomes, columns = x.shape
    product, total, padded = np.empty_like(x), np.empty(columns), np.zeros(columns + 4)
    for i in range(rows):
        for j in range(incomes):
            for k in range(columns):
                padded[k + 2] = x[i, j, k]
            for k in range(columns):
                total[k] = (
                    within[0, i, j, k] * padded[k]
                    + within[1, i, j, k] * padded[k + 1]
                    + within[2, i, j, k] * padded[k + 3]
                    + within[3, i, j, k] * padded[k + 4]
                )
            _add_other_rows(total, between, x, i, j)
            _add_other_incomes(total, jumps, x, i, j)
            for k in range(columns):
                product[i, j, k] = diagonal[i, j, k] * x[i, j, k] - total[k]
    return product


@fused_kernel
def _factored(diagonal: Array, within: Array) -> Array:
    """Each row's L·D·U. By node: L's two entries, one over D, and U's two entries."""
    rows, incomes, columns = diagonal.shape
    factors = np.empty((incomes, rows, columns, 5))
    for j in range(incomes):
        for i in range(rows):
            # One over the pivot and U's entries, of the node before and of the one before that.
            over_1 = near_1 = far_1 = over_2 = near_2 = far_2 = 0.0
            for k in range(columns):
                far = -within[0, i, j, k]
                near = -within[1, i, j, k] - far * near_2
                over = 1 / (diagonal[i, j, k] - far * far_2 - near * near_1)
                near_up = (-within[2, i, j, k] - near * far_1) * over
                far_up = -within[3, i, j, k] * over
                own = factors[j, i, k]
                own[0], own[1], own[2], own[3], own[4] = (
                    far * over_2,
                    near * over_1,
                    over,
                    near_up,
                    far_up,
                )
                over_2, near_2, far_2 = over_1, near_1, far_1
                over_1, near_1, far_1 = over, near_up, far_up
    return factors


@fused_kernel
def _swept(factors: Array, between: Array, jumps: Array, right: Array, is_reversed: bool) -> Array:
    """A transposed matrix takes the same steps in the opposite order."""
    rows, incomes, columns = right.shape
    x, known, total = np.zeros_like(right), np.empty((rows, columns)), np.empty(columns)
    for turn in range(incomes):
        j = incomes - 1 - turn if is_reversed else turn
        for i in range(rows):
            for k in range(columns):
                known[i, k] = right[i, j, k]
            _add_other_incomes(known[i], jumps, x, i, j)
        for step in range(1 - rows, rows):
            i = abs(step) if is_reversed else rows - 1 - abs(step)
            for k in range(columns):
                total[k] = known[i, k]
            _add_other_rows(total, between, x, i, j)
            own, last, before = factors[j, i], 0.0, 0.0
            for k in range(columns):
                last, before = total[k] - own[k, 0] * before - own[k, 1] * last, last
                total[k] = last * own[k, 2]
            last = before = 0.0
            for k in range(columns - 1, -1, -1):
                last, before = total[k] - own[k, 4] * before - own[k, 3] * last, last
                x[i, j, k] = last
    return x
