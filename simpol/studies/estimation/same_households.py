"""A change of keys that leaves the steady state alone, as one in a Taylor rule does.

The households then stay as they are, to first order too, and only the aggregate equations are
solved again. Nothing is assumed of which keys are such: it is checked at every trial.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from simpol.config.keys import parameter_named_by
from simpol.equilibrium.coordinates import Coordinates
from simpol.equilibrium.protocol import Linear
from simpol.equilibrium.reduced import Effect, Output, Reduced, ShiftOfPlans
from simpol.equilibrium.solution import SteadyState
from simpol.model.inputs import Inputs
from simpol.model.model import Model, faced_by_households
from simpol.model.own_equations import AT_REST
from simpol.numerics.grid import Array
from simpol.studies.dynamics.grids import Ends


def with_the_same_households(ends: Ends, model: Model, changed: Iterable[str]) -> Ends | None:
    """Return a steady state as that of this model, in which some keys have changed.

    The result is None if the change moves the steady state.
    """
    before, means = ends.final.trial
    inputs = model.inputs_at([before[unknown.key] for unknown in model.unknowns])
    moved = inputs.keys.formulas.moved_by(changed)
    built_in = (key for key in moved if "." in key and not parameter_named_by(key))
    keys = [*built_in, *faced_by_households(moved, inputs)]
    if not np.allclose([inputs[k] for k in keys], [before[k] for k in keys], 1e-8, 1e-10):
        return None
    people = copy(ends.final.people)
    people.inputs = inputs
    if (abs(Coordinates(model, people).gaps(inputs, means)) > AT_REST).any():
        return None
    steady, at_rest = SteadyState(people), model.at(inputs, means)
    return replace(ends, first=steady, final=steady, model=model.around(at_rest, at_rest))


def remembering(ends: Ends) -> Ends:
    """Return the steady state with linear households that cache what they work out."""
    return replace(ends, linear=_Remembering(ends.households.linear(ends.final.people)))


@dataclass(frozen=True)
class _Question:
    """Some effects and outputs, which count as the same as any others with the same numbers."""

    effects: Sequence[Effect] = field(compare=False)
    outputs: Sequence[Output] = field(compare=False)
    numbers: int

    @classmethod
    def about(cls, effects: Sequence[Effect], outputs: Sequence[Output] = ()) -> "_Question":
        arrays: list[Any] = [array for one in (*effects, *outputs) for array in one]
        return cls(effects, outputs, hash(tuple(np.asarray(k, float).tobytes() for k in arrays)))


class _Remembering:
    """It fills the protocol ``Linear``, by asking another and keeping the costly answers."""

    def __init__(self, linear: Linear) -> None:
        self.linear = linear
        self._other_outputs = cache(linear.other_outputs)
        self._fading = lru_cache(512)(lambda about, rate: linear.fading(about.effects[0], rate))
        self._reduced = lru_cache(3)(lambda k, *rest: linear.reduced(k.effects, k.outputs, *rest))

    def effect_of(self, nudged: Callable[[float], Inputs], size: float) -> Effect:
        return self.linear.effect_of(nudged, size)

    def output(self, weights: Array) -> Output:
        return self.linear.output(weights)

    def varies(self, mean: int, effects: Sequence[Effect]) -> bool:
        return self.linear.varies(mean, effects)

    def other_outputs(self) -> dict[str, Output | str]:
        return self._other_outputs()

    def fading(self, effect: Effect, rate: float) -> ShiftOfPlans:
        return self._fading(_Question.about([effect]), rate)

    def reduced(
        self, effects: Sequence[Effect], outputs: Sequence[Output], fastest: float, repeats: int
    ) -> Reduced:
        return self._reduced(_Question.about(effects, outputs), fastest, repeats)
