"""exp(tA)·f for all t at once, as a short sum Σ φₖ(t)·fₖ, for a large and stable matrix A.

The φₖ are sums of exponentials with chosen rates, and are orthonormal on t > 0 (Kautz's functions).
With qₖ = √(2·rateₖ), they solve dφ/dt = M·φ from φ(0) = q, where M is triangular with
M + Mᵀ = −q·qᵀ. The best fₖ take one linear solve each:

    fₖ = qₖ·(rateₖ·I − A)⁻¹·restₖ,        restₖ₊₁ = restₖ − qₖ·fₖ,        rest₀ = f.

They span a rational Krylov space. But M is stable whatever A is, which the projection of A on that
space is not, under a scheme that is not monotone.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.numerics.grid import Array

Resolvent = Callable[[float, Array], Array]  # from a rate and f, to (rate·I − A)⁻¹·f


@dataclass(frozen=True)
class Exponentials:
    rates: Array  # the fastest last

    @classmethod
    def between(cls, slowest: float, fastest: float, ratio: float, repeats: int) -> "Exponentials":
        """Return exponentials whose rates run from the slowest to the fastest.

        Each rate is about ``ratio`` times the one before, and is used ``repeats`` times.
        """
        count = 1 + max(round(np.log(fastest / slowest) / np.log(ratio)), 1)
        return cls(np.repeat(np.geomspace(slowest, fastest, count), repeats))

    @cached_property
    def start(self) -> Array:
        """The vector q of the module's equations, which is φ at t = 0."""
        return np.sqrt(2 * self.rates)

    @cached_property
    def matrix(self) -> Array:
        """The matrix M of the module's equations, by which φ changes in time."""
        return -np.diag(self.rates) - np.tril(np.outer(self.start, self.start), -1)

    def of_a_function(self, function: Array, resolvent: Resolvent) -> Array:
        """Return the fₖ of this function as rows.

        The last one is moved so that the sum is exact at t = 0.
        """
        terms, rest = self._expand(function, resolvent)
        terms[-1] += rest / self.start[-1]
        return terms

    def of_an_impulse(self, impulse: Array, resolvent: Resolvent) -> tuple[Array, Array]:
        """Return the fₖ of an impulse, and the weight of one more term, which acts at once.

        The impulse may be a spike, which spreads faster than any of the rates.
        """
        terms, rest = self._expand(impulse, resolvent)
        at_once = resolvent(float(self.rates[-1]), rest)
        return terms - np.outer(self.start, at_once), at_once

    def _expand(self, function: Array, resolvent: Resolvent) -> tuple[Array, Array]:
        terms, rest = np.empty((self.rates.size, function.size)), function
        for k, (rate, q) in enumerate(zip(self.rates.tolist(), self.start.tolist(), strict=True)):
            terms[k] = q * resolvent(rate, rest)
            rest = rest - q * terms[k]
        return terms, rest
