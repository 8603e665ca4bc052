"""The economy to first order around a steady state.

With x the unknowns and M the households' means, the equations F(x, ẋ, M) = 0 become

    F_x·δx + F_ẋ·δẋ + F_M·δM = 0.

The derivatives are measured by nudging the model's own F. The households' part, from x to M, is
their reduced model. Together those give the gaps that any path of x leaves (``GapModel``), and
``Riccati`` finds the path of x that closes any gaps.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.coordinates import Coordinates
from simpol.equilibrium.protocol import Linear, Steady
from simpol.equilibrium.reduced import NUDGE, Output, Reduced
from simpol.model.inputs import Inputs
from simpol.model.means import Means, typical_size
from simpol.model.model import Model
from simpol.numerics.grid import Array, Mask

Function = Callable[[Inputs, Means], Array]  # such as F


def derivative(function: Callable[[float], Array], size: float) -> Array:
    """The slope at zero of a function whose argument has this typical size."""
    step = NUDGE * size
    return (function(step) - function(-step)) / (2 * step)


def columns(vectors: list[Array], rows: int) -> Array:
    """The matrix that has these columns, of which there may be none."""
    return np.reshape(vectors, (len(vectors), rows)).T


class GapModel(NamedTuple):
    """The gaps that a path of the unknowns leaves: the outputs of ``reduced``, plus direct·x,
    plus what ``rates`` has."""

    reduced: Reduced
    direct: Array
    rates: "Rates"


class Rates(NamedTuple):
    """How the gaps depend on the unknowns of the steps before and after."""

    by_growth: Array  # the derivative in dx/dt
    by_next: Array  # and in the change of a jump over the step, by which the assets are valued
    revaluation: Array  # that of the factor on all wealth, in x at time 0
    stocks: Mask  # by unknown
    jumps: Mask


class LinearEconomy:
    """The derivatives of a model's equations, beside those of its households."""

    def __init__(self, model: Model, steady: Steady, households: Linear) -> None:
        self.model, self.steady, self.households = model, steady, households
        self.coordinates = Coordinates(model, steady)
        # For each unknown: the inputs, with it moved by some amount.
        self.nudges = [partial(self._moved, axis) for axis in np.eye(self.coordinates.count)]
        self.revalues = bool(steady.inputs.keys.jumps_in_assets)
        # Many unknowns reach the households by few keys. The effects of a few then make up all.
        chosen, self.mixing = self._independent_unknowns()
        self.effects = [households.effect_of(self.nudges[k], 1.0) for k in chosen]
        direct = columns([one.direct for one in self.effects], len(steady.means))
        self.means_by_unknowns = direct @ self.mixing

    def _independent_unknowns(self) -> tuple[list[int], Array]:
        """Those that move the households' keys in ways of their own; and the mix of these that
        does what each unknown does."""
        keys, count = self.model.keys_of_households, self.coordinates.count
        if count < 2:
            return list(range(count)), np.eye(count)

        def faced(inputs: Inputs, _: Means) -> Array:
            return np.array([inputs[key] for key in keys])

        moves = columns([self.by_input(faced, nudged, 1.0) for nudged in self.nudges], len(keys))
        moves /= abs(moves).max(axis=1, keepdims=True).clip(1e-300)
        chosen, left = [], moves.copy()
        while (sizes := np.linalg.norm(left, axis=0)).max() > 1e-7:
            chosen.append(int(sizes.argmax()))
            direction = left[:, chosen[-1]] / sizes.max()
            left -= np.outer(direction, direction @ left)
        return chosen, np.linalg.lstsq(moves[:, chosen], moves)[0]

    def reduced(self, outputs: Sequence[Output], fastest: float, repeats: int) -> Reduced:
        """Return the households' reduced model from the unknowns to these outputs.

        ``fastest`` and ``repeats`` are as in ``Linear.reduced``.
        """
        reduced = self.households.reduced(self.effects, outputs, fastest, repeats)
        return reduced.of_mixed_inputs(self.mixing)

    def _moved(self, axis: Array, amount: float) -> Inputs:
        return self.coordinates.inputs_at(amount * axis, self.model.given)

    def by_means(self, function: Function) -> Array:
        """Return the derivative in each mean of a function of the inputs and the means."""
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
        """Return a function's derivative in one input, with the means held fixed.

        ``nudged`` moves that input by an amount, and ``size`` is its typical size.
        """
        return derivative(lambda amount: function(nudged(amount), self.steady.means), size)

    def by_unknowns(self, function: Function, by_means: Array) -> Array:
        """Return a function's derivative in each unknown, with the direct effect on the means.

        ``by_means`` is the function's derivative in each mean.
        """
        held = [self.by_input(function, nudged, 1.0) for nudged in self.nudges]
        return columns(held, len(by_means)) + by_means @ self.means_by_unknowns

    def by_growth(self, function: Function, step: float = 0.0) -> Array:
        """Return a function's derivative in the rate of change of each unknown.

        The change takes place over a step of this length.
        """
        coordinates, steady = self.coordinates, self.steady

        def growing(axis: Array, rate: float) -> Inputs:
            return coordinates.with_growth(steady.inputs, rate * axis, step)

        slopes = np.zeros((function(steady.inputs, steady.means).size, coordinates.count))
        for k in np.flatnonzero(coordinates.is_a_stock | coordinates.is_a_jump):
            axis = np.eye(coordinates.count)[k]
            slopes[:, k] = self.by_input(function, partial(growing, axis), 1.0)
        return slopes

    @cached_property
    def revaluation(self) -> Array:
        """The derivative of the factor on all wealth in each unknown, at time 0."""

        def factor(inputs: Inputs, _: Means) -> Array:
            return np.array(self.model.revaluation(self.steady.inputs, inputs))

        if not self.revalues:
            return np.zeros(self.coordinates.count)
        return np.array([self.by_input(factor, nudged, 1.0) for nudged in self.nudges])

    @cached_property
    def rates(self) -> Rates:
        """The part of the equations that looks through time."""
        coordinates = self.coordinates
        by_growth = self.by_growth(coordinates.gaps)
        by_next = (
            self.by_growth(coordinates.gaps, 1.0) if self.revalues else by_growth
        ) - by_growth
        return Rates(
            by_growth, by_next, self.revaluation, coordinates.is_a_stock, coordinates.is_a_jump
        )

    @property
    def has_rates(self) -> bool:
        """Whether some unknown is a stock or a jump."""
        return bool((self.coordinates.is_a_stock | self.coordinates.is_a_jump).any())

    @cached_property
    def model_of_gaps(self) -> GapModel:
        """One that is close enough to tell whether there is one path.

        Users try their rules at the edge of determinacy, which a rough model would misplace.
        """
        return self.gap_model(fastest=16, repeats=4 if self.model.own else 2)

    def gap_model(self, fastest: float, repeats: int) -> GapModel:
        """The model from the unknowns to the gaps. The arguments are as in ``Linear.reduced``."""
        by_means = self.by_means(self.coordinates.gaps)
        names_a_mean = np.count_nonzero(by_means, axis=1) > 0
        outputs = [self.households.output(weights) for weights in by_means[names_a_mean]]
        reduced = self.reduced(outputs, fastest, repeats).with_outputs_among(names_a_mean)
        return GapModel(reduced, self.by_unknowns(self.coordinates.gaps, by_means), self.rates)
