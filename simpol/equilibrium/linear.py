"""The economy to first order around a steady state.

With x the unknowns and M the households' means, the equations F(x, M) = 0 become

    F_x·δx + F_M·δM = 0.

The derivatives are measured by nudging the model's own F. The households' part, from x to M, is
their reduced model. Together those give the gaps that any path of x leaves (``GapModel``), and
``Riccati`` finds the path of x that closes any gaps.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.coordinates import Coordinates
from simpol.equilibrium.protocol import Linear, Steady
from simpol.equilibrium.reduced import NUDGE, Reduced
from simpol.model.inputs import Inputs
from simpol.model.means import Means, typical_size
from simpol.model.model import Model
from simpol.numerics.grid import Array

Function = Callable[[Inputs, Means], Array]  # such as F


def derivative(function: Callable[[float], Array], size: float) -> Array:
    """The slope at zero of a function whose argument has this typical size."""
    step = NUDGE * size
    return (function(step) - function(-step)) / (2 * step)


def columns(vectors: list[Array], rows: int) -> Array:
    """The matrix that has these columns, of which there may be none."""
    return np.reshape(vectors, (len(vectors), rows)).T


class GapModel(NamedTuple):
    """The gaps that a path of the unknowns leaves: the outputs of ``reduced``, plus direct·x."""

    reduced: Reduced
    direct: Array


class LinearEconomy:
    """The derivatives of a model's equations, beside those of its households."""

    def __init__(self, model: Model, steady: Steady, households: Linear) -> None:
        self.model, self.steady, self.households = model, steady, households
        self.coordinates = Coordinates(model, steady)
        # For each unknown: the inputs, with it moved by some amount.
        self.nudges = [partial(self._moved, axis) for axis in np.eye(self.coordinates.count)]
        self.effects = [households.effect_of(nudged, 1.0) for nudged in self.nudges]
        self.means_by_unknowns = columns([one.direct for one in self.effects], len(steady.means))

    def _moved(self, axis: Array, amount: float) -> Inputs:
        return self.coordinates.inputs_at(amount * axis, self.model.given)

    def by_means(self, function: Function) -> Array:
        """The derivative of a function of the inputs and the means, in each of the means."""
        inputs, means = self.steady.inputs, dict(self.steady.means)

        def with_more(name: str, amount: float) -> Array:
            return function(inputs, means | {name: means[name] + amount})

        income = self.coordinates.income
        slopes = [
            derivative(partial(with_more, name), typical_size(name, value, income))
            for name, value in means.items()
        ]
        return np.array(slopes).T

    def by_input(self, function: Function, nudged: Callable[[float], Inputs], size: float) -> Array:
        """Its derivative in one input, with the means held."""
        return derivative(lambda amount: function(nudged(amount), self.steady.means), size)

    def by_unknowns(self, function: Function, by_means: Array) -> Array:
        """Its derivative in each unknown, with what that does to the means directly."""
        held = [self.by_input(function, nudged, 1.0) for nudged in self.nudges]
        return columns(held, len(by_means)) + by_means @ self.means_by_unknowns

    def gap_model(self, fastest: float, repeats: int) -> GapModel:
        """The model from the unknowns to the gaps. The arguments are as in ``Linear.reduced``."""
        by_means = self.by_means(self.coordinates.gaps)
        outputs = [self.households.output(weights) for weights in by_means]
        reduced = self.households.reduced(self.effects, outputs, fastest, repeats)
        return GapModel(reduced, self.by_unknowns(self.coordinates.gaps, by_means))


class LinearPath(NamedTuple):
    """The reduced model's v, z and x. Each is by step, then coordinate, then case."""

    value: Array
    mass: Array
    unknowns: Array


class Riccati:
    """The linear equations on one set of dates, factorised.

    The steps are those of a nonlinear path: implicit both ways, with the value at a step's start
    and the mass at its end. A sweep back in time writes each value as a function of the mass, and
    a sweep forward finds the rest. So the work is linear in the number of steps.
    """

    def __init__(self, model: GapModel, lengths: Array) -> None:
        reduced, self.lengths = model.reduced, lengths
        values, masses = len(reduced.backward), len(reduced.forward)
        size = values + masses + len(model.direct)
        # The places of v, z and x in the vector of one step.
        self.v, self.z = slice(values), slice(values, values + masses)
        self.x = slice(values + masses, size)

        rates = np.block(
            [
                [reduced.backward, np.zeros((values, masses)), reduced.flows],
                [reduced.saving, reduced.forward, reduced.sources],
            ]
        )
        gaps = np.hstack([reduced.of_value, reduced.of_mass, reduced.of_inputs + model.direct])
        identity = np.eye(values + masses, size)
        self.inverses = np.empty((lengths.size, size, size))
        later_value_by_mass = np.zeros((values, masses))
        for n in reversed(range(lengths.size)):
            equations = np.vstack([identity - lengths[n] * rates, gaps])
            equations[self.v, self.z] -= later_value_by_mass
            self.inverses[n] = np.linalg.inv(equations)
            later_value_by_mass = self.inverses[n, self.v, self.z]

    def solve(self, gaps: Array, sources: Array | None = None) -> LinearPath:
        """The path that closes these gaps, while these sources move the mass.

        Both are by step, then coordinate, then case.
        """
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
