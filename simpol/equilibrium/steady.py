"""The steady state: the unknowns x at which F(x, 0, means(x)) = 0, on one grid.

A price alone is bracketed by ``clearing``. With an instrument too, ``balancing`` nests that search
inside one for the instrument. That is sure but slow. So once there is a solution on another grid,
Broyden's method starts from it, and moves both unknowns together.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic

import numpy as np

from simpol.equilibrium.balancing import balance
from simpol.equilibrium.clearing import clear
from simpol.equilibrium.failures import Infeasible
from simpol.equilibrium.protocol import Households, S
from simpol.equilibrium.solution import SteadyState, Trial
from simpol.errors import NotConverged
from simpol.model.model import Model
from simpol.numerics.grid import Array

CLEARED = 1e-10  # the relative gap that ends a search
ROUNDING = 1e-8  # one that will do, if rounding stops it from shrinking
MOST_STEPS = 15
NUDGE = 1e-4  # for the first Jacobian
SHORTEST_SECANT = 1e-7  # a shorter step measures only rounding
LONGEST_INSTRUMENT_STEP = 0.1  # in its scale; that of z is 1


def steady_state(
    model: Model,
    households: Households[S, Any],
    near: SteadyState[S] | None = None,
    tolerance: float = CLEARED,
) -> SteadyState[S]:
    """Solve the economy with this block of households; or raise NotConverged.

    ``near`` is a solution to start from, on any grid, of this economy or of one much like it.
    """
    if not model.instrument:
        return clear(model, households, near, tolerance)
    if near:
        with suppress(NotConverged, np.linalg.LinAlgError):
            return _Broyden(model, households, near).solve(tolerance)
    return balance(model, households, tolerance)


class _Broyden(Generic[S]):
    """Its unknowns are z = log(ceiling − price), if there is a price, and instrument/scale."""

    def __init__(self, model: Model, households: Households[S, Any], near: SteadyState[S]) -> None:
        assert model.instrument
        self.model, self.instrument = model, model.instrument
        self.households, self.near = households, near
        self.latest = near.people
        self.trials: list[Trial] = []

    def gaps(self, x: Array) -> Array:
        """Solve the households at x, and return each gap relative to its size."""
        value = float(x[-1]) * self.instrument.scale
        if not self.instrument.floor < value < self.instrument.ceiling:
            raise Infeasible("the instrument is out of bounds")
        price = self.model.holding(self.instrument, value).price  # its ceiling moves with a tax
        values = [price.ceiling - math.exp(x[0]), value] if price else [value]
        if price and values[0] <= price.floor:
            raise Infeasible("the price is out of bounds")

        inputs = self.model.inputs_at(values)
        self.latest = self.households.steady(inputs, self.households.guess_from(self.latest))
        if self.latest.why_none:
            raise Infeasible(self.latest.why_none)
        self.trials.append(Trial(inputs, self.latest.means))
        gaps = self.model.gaps(inputs, self.latest.means)
        surplus = gaps[-1].excess / self.model.typical_income
        return np.array([price.relative_excess(gaps[0], inputs), surplus] if price else [surplus])

    def solve(self, tolerance: float) -> SteadyState[S]:
        """Take Newton's steps, and mend the Jacobian by what each one shows."""
        start = self.near.inputs[self.instrument.key] / self.instrument.scale
        x = np.array([self.near.search.z, start] if self.model.price else [start])
        gaps, jacobian = self.gaps(x), self.near.search.jacobian
        for _ in range(MOST_STEPS):
            if abs(gaps).max() < tolerance:
                return self.solution_at(x, jacobian)
            if jacobian is None:
                nudged = [self.gaps(x + nudge) for nudge in NUDGE * np.eye(x.size)]
                jacobian = (np.array(nudged) - gaps).T / NUDGE
            step = np.linalg.solve(jacobian, -gaps)
            step /= max(1, abs(step[0]), abs(step[-1]) / LONGEST_INSTRUMENT_STEP)
            x, earlier_gaps = x + step, gaps
            gaps = self.gaps(x)
            if abs(earlier_gaps).max() / 2 < abs(gaps).max() < ROUNDING:
                return self.solution_at(x, jacobian)
            if abs(step).max() > SHORTEST_SECANT:
                surprise = gaps - earlier_gaps - jacobian @ step
                jacobian = jacobian + np.outer(surprise, step) / (step @ step)
        raise NotConverged("Broyden's method did not converge")

    def solution_at(self, x: Array, jacobian: Array | None) -> SteadyState[S]:
        """The latest solve, unless more of the instrument would there lower the surplus."""
        has_turned = jacobian is not None and np.linalg.inv(jacobian)[-1, -1] < 0
        if has_turned and self.instrument.may_turn:
            raise NotConverged("the instrument is past the peak of the surplus")
        z = float(x[0]) if self.model.price else math.nan
        search = replace(self.near.search, trials=self.trials, z=z, jacobian=jacobian)
        return SteadyState(self.latest, search)
