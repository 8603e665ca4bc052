"""The linear equations on one set of dates, solved in time that is linear in their number.

The steps are those of a nonlinear path: implicit both ways, with the value and the jumps at a
step's start, and the mass and the stocks at its end. So each step's vector w = (v, z, x) obeys

    own·wₙ = known + from_the_past·wₙ₋₁ + from_the_future·wₙ₊₁.

A sweep back in time writes each wₙ as a function of wₙ₋₁, and a sweep forward finds them all.
"""

from typing import NamedTuple

import numpy as np

from simpol.equilibrium.linear import GapModel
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
        values, masses = len(reduced.backward), len(reduced.forward)
        size = values + masses + len(model.direct)
        # The places of v, z and x in w; and of what a step hands to the next, and to the last.
        self.v = slice(values)
        z = self.z = slice(values, values + masses)
        x = self.x = slice(values + masses, size)
        stocks, jumps = (x.start + np.flatnonzero(k) for k in (rates.stocks, rates.jumps))
        self.past = np.append(np.arange(z.start, z.stop), stocks)
        self.future = np.append(np.arange(values), jumps)

        # By step: the derivatives of the gaps in the stocks before it, and in the jumps after it.
        by_growth = rates.by_growth / lengths[:, None, None]
        by_stocks = -by_growth[..., rates.stocks]
        by_jumps = (by_growth + rates.by_next)[..., rates.jumps]
        self.from_the_future = np.tile(np.eye(size)[:, self.future], (lengths.size, 1, 1))
        self.from_the_future[:, x, values:] = -by_jumps
        from_the_past = np.eye(size)[:, self.past]

        changes = np.block(
            [
                [reduced.backward, np.zeros((values, masses)), reduced.flows],
                [reduced.saving, reduced.forward, reduced.sources],
            ]
        )
        gaps = np.hstack([reduced.of_value, reduced.of_mass, reduced.of_inputs + model.direct])
        identity = np.eye(values + masses, size)
        self.inverses = np.empty((lengths.size, size, size))
        self.by_the_past = np.zeros((lengths.size + 1, size, self.past.size))
        for n in reversed(range(lengths.size)):
            own = np.vstack([identity - lengths[n] * changes, gaps])
            if stocks.size or jumps.size:
                own[x, stocks] -= by_stocks[n]
                own[x, jumps] -= by_jumps[n]
                from_the_past[x, masses:] = -by_stocks[n]
            own[:, self.past] -= self.from_the_future[n] @ self.by_the_past[n + 1, self.future]
            if n == 0:
                own[z, x] -= np.outer(reduced.revalued, rates.revaluation)
            self.inverses[n] = np.linalg.inv(own)
            self.by_the_past[n] = self.inverses[n] @ from_the_past

    def solve(self, gaps: Array, sources: Array | None = None) -> LinearPath:
        """The path that closes these gaps, while these sources move the mass.

        Both are by step, then coordinate, then case.
        """
        steps, size, _ = self.inverses.shape
        path = np.zeros((steps + 1, size, gaps.shape[-1]))
        path[:-1, self.x] = -gaps
        if sources is not None:
            path[:-1, self.z] = self.lengths[:, None, None] * sources
        for n in reversed(range(steps)):
            known = path[n] + self.from_the_future[n] @ path[n + 1, self.future]
            path[n] = self.inverses[n] @ known
        for n in range(1, steps):
            path[n] += self.by_the_past[n] @ path[n - 1, self.past]
        return LinearPath(path[:-1, self.v], path[:-1, self.z], path[:-1, self.x])
