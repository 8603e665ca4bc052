"""The unknowns and the gaps as a path and the linear model count them.

Each unknown is counted from its value in a steady state, in typical steps of its own coordinate.
Each gap is counted against wealth or income. So one tolerance, and one nudge, serve for all.
"""

import numpy as np

from simpol.config.equations import JUMP, STATIC, STOCK
from simpol.equilibrium.protocol import Steady
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.model.model import Model
from simpol.numerics.grid import Array


class Coordinates:
    """The unknowns as a vector x, counted in typical steps from a steady state at x = 0."""

    def __init__(self, model: Model, steady: Steady) -> None:
        self.model, self.steady, self.count = model, steady, len(model.unknowns)
        self.income = steady.inputs.household.typical_income
        self.origin = self._coordinates_in(steady.inputs)
        self.steps = np.array([one.typical_step(steady.inputs) for one in model.unknowns])
        self.is_of_a_stock = np.array([one.clears_a_stock for one in model.unknowns], dtype=bool)
        self.is_a_stock, self.is_a_jump = (
            np.array([one.kind == kind for one in model.unknowns], dtype=bool)
            for kind in (STOCK, JUMP)
        )
        wealth = max(steady.gross_wealth, self.income)
        of_flows = [one.size_of_its_gap(steady.inputs) for one in model.unknowns]
        self.sizes_of_gaps = np.where(self.is_of_a_stock, wealth, of_flows)

    def _coordinates_in(self, inputs: Inputs) -> Array:
        unknowns = self.model.unknowns
        return np.array([one.coordinate_of(inputs[one.key], inputs) for one in unknowns])

    def with_growth(self, inputs: Inputs, rates: Array, step: float) -> Inputs:
        """Return the inputs with x changing at these rates, over a step of this length.

        Only the unknowns that are stocks or jumps have a rate of change.
        """
        pairs = zip(self.model.unknowns, (self.steps * rates).tolist(), strict=True)
        return inputs.with_growth({k.key: rate for k, rate in pairs if k.kind != STATIC}, step)

    def rates_of_change(self, x: Array, before: Array, lengths: Array) -> Array:
        """dx/dt by step, where x is by (step, unknown, …) and was ``before`` until time 0.

        A stock has the value of its step's end, and a jump that of the start.
        """
        backward = np.diff(x, axis=0, prepend=before[None])
        forward = np.diff(x, axis=0, append=0.0)
        of_each = (-1, *[1] * (x.ndim - 2))
        changes = backward * self.is_a_stock.reshape(of_each)
        changes += forward * self.is_a_jump.reshape(of_each)
        return changes / lengths.reshape(*of_each, 1)

    def inputs_at(self, x: Array, given: Inputs) -> Inputs:
        """The value of every key, at a date whose other keys are as given."""
        pairs = zip(self.model.unknowns, (self.origin + self.steps * x).tolist(), strict=True)
        values = [unknown.value_at(coordinate, given) for unknown, coordinate in pairs]
        return self.model.inputs_at(values, given)

    def gaps(self, inputs: Inputs, means: Means) -> Array:
        """F: each excess of supply over demand, relative to its size."""
        return np.array([gap.excess for gap in self.model.gaps(inputs, means)]) / self.sizes_of_gaps

    def keeping_the_stocks_of(self, other: Inputs) -> Array:
        """The x at which each stock is as in another steady state, and all else as in this one."""
        x = np.zeros(self.count)
        for k in np.flatnonzero(self.is_of_a_stock | self.is_a_stock).tolist():
            x[k] = self._place_in(other, k)
        return x

    def distance_of(self, other: Inputs) -> float:
        """The most by which one of the user's unknowns differs in another steady state."""
        shared = other.keys.unknowns or ()
        own = (k for k, one in enumerate(self.model.unknowns) if one.key in shared)
        return max((abs(self._place_in(other, k)) for k in own), default=0.0)

    def _place_in(self, other: Inputs, k: int) -> float:
        unknown = self.model.unknowns[k]
        coordinate = unknown.coordinate_of(other[unknown.key], other)
        return float((coordinate - self.origin[k]) / self.steps[k])
