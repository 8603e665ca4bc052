"""The linear equations on one set of dates, solved in time that is linear in their number.

The steps are those of a nonlinear path: implicit both ways, with the value and the jumps at a
step's start, and the mass and the stocks at its end. Write u = (z, x).

A sweep back in time writes each step's v as a function of its u, and that u as a function of the
one before. A sweep forward then finds them all.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.linear import GapModel
from simpol.equilibrium.reduced import implicit_steps
from simpol.numerics.grid import Array


class LinearPath(NamedTuple):
    """The reduced model's v, z and x. Each is by step, then coordinate, then case."""

    value: Array
    mass: Array
    unknowns: Array


class Riccati:
    """The equations, factorised."""

    def __init__(self, model: GapModel, lengths: Array) -> None:
        reduced, rates, self.lengths = model.reduced, model.rates, lengths
        steps, values, masses = lengths.size, len(reduced.backward), len(reduced.forward)
        size = masses + len(model.direct)
        z, x = self.z, self.x = slice(masses), slice(masses, size)  # their places in u
        self.blocks, self.saving, self.of_value = (
            reduced.blocks_of_value,
            reduced.saving,
            reduced.of_value,
        )
        self.steps_back = implicit_steps(reduced.backward, self.blocks, lengths)

        # By step: the derivatives of the gaps in the x of the step before, and of the step after.
        by_growth = rates.by_growth / lengths[:, None, None]
        by_earlier = -by_growth * rates.stocks
        self.by_later = (by_growth + rates.by_next) * rates.jumps
        by_own = reduced.of_inputs + model.direct - by_earlier - self.by_later

        self.value_by_u = np.empty((steps, values, size))
        self.inverses = np.empty((steps, size, size))
        self.u_by_earlier = np.zeros((steps + 1, size, size))
        changes, identity = np.hstack([reduced.forward, reduced.sources]), np.eye(masses, size)
        later_value = np.zeros((values, size))  # as a function of this step's u
        for n in reversed(range(steps)):
            later_value[:, x] += lengths[n] * reduced.flows
            value = self.value_by_u[n] = self._step_back(n, later_value)
            of_mass = identity - lengths[n] * (changes + reduced.saving @ value)
            of_gaps = np.hstack([reduced.of_mass, by_own[n]]) + reduced.of_value @ value
            of_gaps += self.by_later[n] @ self.u_by_earlier[n + 1, x]
            if n == 0:
                of_mass[:, x] -= np.outer(reduced.revalued, rates.revaluation)
            inverse = self.inverses[n] = np.linalg.inv(np.vstack([of_mass, of_gaps]))
            self.u_by_earlier[n] = np.hstack([inverse[:, z], -inverse[:, x] @ by_earlier[n]])
            later_value = value @ self.u_by_earlier[n]

    def _step_back(self, n: int, later: Array) -> Array:
        in_blocks = later.reshape(self.blocks, self.steps_back.shape[-1], later.shape[-1])
        return (self.steps_back[n] @ in_blocks).reshape(later.shape)

    def solve(self, gaps: Array, sources: Array | None = None) -> LinearPath:
        """The path that closes these gaps, while these sources move the mass.

        Both are by step, then coordinate, then case.
        """
        (steps, values, size), cases = self.value_by_u.shape, gaps.shape[-1]
        u, v = np.zeros((steps + 1, size, cases)), np.zeros((steps, values, cases))
        if sources is not None:
            u[:-1, self.z] = self.lengths[:, None, None] * sources
        # At first each u is what it would be after a step at rest, and each v what a u of zero
        # gives.
        later_value = np.zeros((values, cases))
        for n in reversed(range(steps)):
            v[n] = self._step_back(n, later_value)
            u[n, self.z] += self.lengths[n] * (self.saving @ v[n])
            u[n, self.x] -= gaps[n] + self.of_value @ v[n] + self.by_later[n] @ u[n + 1, self.x]
            u[n] = self.inverses[n] @ u[n]
            later_value = v[n] + self.value_by_u[n] @ u[n]
        for n in range(1, steps):
            u[n] += self.u_by_earlier[n] @ u[n - 1]
        return LinearPath(v + self.value_by_u @ u[:-1], u[:-1, self.z], u[:-1, self.x])


def newtons_step(linear: GapModel, lengths: Array) -> Callable[[Array], Array]:
    """The function that turns a path's gaps into Newton's step, on steps of these lengths."""
    riccati = cache(lambda: Riccati(linear, lengths))  # with no unknowns it is never needed
    return lambda gaps: riccati().solve(gaps[..., None]).unknowns[..., 0]
