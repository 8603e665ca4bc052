"""The path of the unknowns that closes every gap, to first order.

The steps are those of a nonlinear path: implicit both ways, with the value at a step's start and
the mass at its end. A sweep back in time writes each value as a function of the mass (Riccati's
method), and a sweep forward finds the rest. So the work is linear in the steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.coordinates import Unknowns
from simpol.households.one_asset.linear import NUDGE, SUMS, Linearised, Reduced
from simpol.model.government import Totals
from simpol.numerics.grid import Array


class LinearPath(NamedTuple):
    """By step, then coordinate, then case."""

    value: Array
    mass: Array
    unknowns: Array


def derivatives(function: Callable[[Array], Array], sizes: Array) -> Array:
    """At zero, by (result, argument). Each argument has a typical size."""
    columns = [(function(step) - function(-step)) for step in NUDGE * np.diag(sizes)]
    return np.array(columns).T / (2 * NUDGE * sizes)


class LinearMarket:
    """How the gaps move with the unknowns, and with what the households add up to."""

    def __init__(self, households: Linearised, unknowns: Unknowns) -> None:
        self.households, self.unknowns = households, unknowns
        market, count = unknowns.market, unknowns.count
        self.inputs = [
            households.input(lambda step, k=k: (market, unknowns.prices(market, step * k)), 1.0)  # type: ignore[misc]
            for k in np.eye(count)
        ]
        self.gaps_by_sums, self.gaps_by_unknowns = self.derivatives_of(unknowns.gaps)

    def derivatives_of(self, function: Callable[..., Array]) -> tuple[Array, Array]:
        """Of a function of the market, prices and totals: in SUMS; and in the unknowns, with what
        those do to SUMS at once."""
        unknowns, fields = self.unknowns, len(Totals._fields)
        market, totals = unknowns.market, np.array(unknowns.steady.totals)

        def moved(change: Array) -> Array:
            prices = unknowns.prices(market, change[len(SUMS) :])
            return function(market, prices, Totals(*(totals + change[:fields]).tolist()))

        income = unknowns.steady.people.problem.unit
        sizes = np.array([*np.where(totals, abs(totals), income), 1, *[1] * unknowns.count])
        by_sums, by_unknowns = np.split(derivatives(moved, sizes), [len(SUMS)], axis=1)
        at_once = np.reshape([one.at_once for one in self.inputs], (-1, len(SUMS))).T
        return by_sums, by_unknowns + by_sums @ at_once

    def reduced(self, fastest: float, repeats: int) -> Reduced:
        """From the unknowns to the gaps."""
        outputs = [self.households.output(weights) for weights in self.gaps_by_sums]
        return self.households.reduced(self.inputs, outputs, fastest, repeats)


class Sweeps:
    """The linear equations on one set of dates, factorised."""

    def __init__(self, model: Reduced, gaps_by_unknowns: Array, lengths: Array) -> None:
        values, masses, count = len(model.backward), len(model.forward), len(gaps_by_unknowns)
        self.lengths, size = lengths, values + masses + count
        self.v, self.z, self.x = (
            slice(values),
            slice(values, size - count),
            slice(size - count, size),
        )
        rates = np.block(
            [
                [model.backward, np.zeros((values, masses)), model.flows],
                [model.saving, model.forward, model.sources],
            ]
        )
        gaps = np.hstack([model.of_value, model.of_mass, model.of_inputs + gaps_by_unknowns])
        identity = np.eye(size - count, size)
        self.inverses = np.empty((lengths.size, size, size))
        later_value_by_mass = np.zeros((values, masses))
        for n in reversed(range(lengths.size)):
            equations = np.vstack([identity - lengths[n] * rates, gaps])
            equations[self.v, self.z] -= later_value_by_mass
            self.inverses[n] = np.linalg.inv(equations)
            later_value_by_mass = self.inverses[n, self.v, self.z]

    def solve(self, gaps: Array, sources: Array | None = None) -> LinearPath:
        """The path that closes these gaps, while these sources move the mass. Both are by step,
        then coordinate, then case."""
        steps, size, _ = self.inverses.shape
        known = np.zeros((steps, size, gaps.shape[-1]))
        known[:, self.x] = -gaps
        if sources is not None:
            known[:, self.z] = self.lengths[:, None, None] * sources
        for n in reversed(range(1, steps)):
            known[n - 1, self.v] = self.inverses[n, self.v] @ known[n]
        path = np.empty_like(known)
        for n in range(steps):
            if n:
                known[n, self.z] += path[n - 1, self.z]
            path[n] = self.inverses[n] @ known[n]
        return LinearPath(path[:, self.v], path[:, self.z], path[:, self.x])
