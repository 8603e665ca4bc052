"""A small linear model that behaves like the households, and the parts from which it is made.

The changes in the value, δV, and in the mass, δm, are known by their coordinates v and z in two
small bases. With inputs x,

    −dv/dt = backward·v + flows·x
    dz/dt = forward·z + saving·v + sources·x
    outputs = of_mass·z + of_value·v + of_inputs·x,

and each input also moves the means directly, before anyone's plans change.

A function of the households' state is a flat array here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simpol.numerics.exponentials import Exponentials
from simpol.numerics.grid import Array, Mask

NUDGE = 1e-6  # for a derivative, relative to the typical size of what is nudged


class Effect(NamedTuple):
    """What a unit of an input does at once, before anyone changes their plans."""

    flow: Array  # to the right side of the HJB
    source: Array  # to the rate of change of the mass
    direct: Array  # to each of the means


class ShiftOfPlans(NamedTuple):
    """What a unit of an input does at once, with a change in V that moves in step with it."""

    change_in_c: Array
    source: Array


class Output(NamedTuple):
    """The mean of a function of the state and of consumption."""

    amount: Array  # that function
    by_consumption: Array  # its derivative in consumption
    spike: Array | None = None  # a further amount, which falls on the first node alone


@dataclass(frozen=True)
class Reduced:
    """The matrices of the households' reduced linear model, as this module's head names them.

    Each output has a block of z to itself.
    """

    backward: Array
    flows: Array
    forward: Array
    saving: Array
    sources: Array
    of_mass: Array
    of_value: Array
    of_inputs: Array
    blocks_of_value: int  # ``backward`` has so many along its diagonal, all alike
    mass_basis: Array  # z = mass_basis·δm
    by_consumption: Array  # at a given mass, the outputs change by by_consumption·δc
    by_source: Array  # and by by_source·source, for mass that moves faster than z can follow
    revalued: Array  # the jump in z if all wealth rises in proportion, by a unit; or zeros

    @classmethod
    def of_exponentials(
        cls, ahead: Exponentials, behind: Exponentials, **matrices: Array
    ) -> "Reduced":
        """The model in which each input's v, and each output's z, is a sum of these exponentials.

        The ``matrices`` are all those that depend on the households.
        """
        each_output, each_input = map(np.eye, matrices["of_inputs"].shape)
        return cls(
            backward=np.kron(each_input, ahead.matrix),
            flows=np.kron(each_input, ahead.start[:, None]),
            forward=np.kron(each_output, behind.matrix.T),
            of_mass=np.kron(each_output, behind.start),
            blocks_of_value=len(each_input),
            **matrices,
        )

    def outputs_at_once(self, shifts: Sequence[ShiftOfPlans]) -> Array:
        """Return each shift's effect on each output before z has moved, by (output, shift)."""
        changes_in_c = np.reshape([one.change_in_c for one in shifts], (len(shifts), -1))
        sources = np.reshape([one.source for one in shifts], (len(shifts), -1))
        return self.by_consumption @ changes_in_c.T + self.by_source @ sources.T

    def of_sums_of_outputs(self, weights: Array) -> tuple["Reduced", Array]:
        """Return the smaller model whose outputs are weights·outputs, and a matrix.

        That matrix turns this model's z into the smaller model's z.
        """
        size = len(self.forward) // len(self.of_mass)
        each, mixing = np.eye(len(weights)), np.kron(weights, np.eye(size))
        smaller = replace(
            self,
            forward=np.kron(each, self.forward[:size, :size]),
            saving=mixing @ self.saving,
            sources=mixing @ self.sources,
            of_mass=np.kron(each, self.of_mass[:1, :size]),
            of_value=weights @ self.of_value,
            of_inputs=weights @ self.of_inputs,
            mass_basis=mixing @ self.mass_basis,
            by_consumption=weights @ self.by_consumption,
            by_source=weights @ self.by_source,
            revalued=mixing @ self.revalued,
        )
        return smaller, mixing

    def of_mixed_inputs(self, mixing: Array) -> "Reduced":
        """Return the model with new inputs, such that the old inputs are mixing·(the new ones)."""
        flows, sources, of_inputs = (k @ mixing for k in (self.flows, self.sources, self.of_inputs))
        return replace(self, flows=flows, sources=sources, of_inputs=of_inputs)

    def with_outputs_among(self, is_its_own: Mask) -> "Reduced":
        """Return the model with further outputs that never move, for use in a ``GapModel`` alone.

        ``is_its_own`` marks the places of the present outputs among them all.
        """
        places = np.eye(is_its_own.size)[:, is_its_own]
        of_mass, of_value, of_inputs = (
            places @ k for k in (self.of_mass, self.of_value, self.of_inputs)
        )
        return replace(self, of_mass=of_mass, of_value=of_value, of_inputs=of_inputs)

    def value_moved_by(self, x: Array, lengths: Array) -> Array:
        """Return the path of v under the inputs x, by implicit steps back in time.

        Both v and x are by (step, coordinate, case).
        """
        inflow = (self.flows @ x)[::-1]
        return _in_blocks(self.backward, self.blocks_of_value, inflow, lengths[::-1])[::-1]

    def mass_moved_by(self, inflow: Array, lengths: Array) -> Array:
        """Return the path of z, by implicit steps of dz/dt = forward·z + inflow.

        Both z and the inflow are by (step, coordinate, case).
        """
        return _in_blocks(self.forward, len(self.of_mass), inflow, lengths)


def implicit_steps(matrix: Array, blocks: int, lengths: Array) -> Array:
    """Return (I − length·block)⁻¹ for each step's length.

    The matrix has so many ``blocks`` along its diagonal, which are all alike.
    """
    size = len(matrix) // max(blocks, 1)
    return np.linalg.inv(np.eye(size) - lengths[:, None, None] * matrix[:size, :size])


def _in_blocks(matrix: Array, blocks: int, inflow: Array, lengths: Array) -> Array:
    """Implicit steps of dy/dt = matrix·y + inflow from zero, where the blocks are all alike."""
    (steps, _, cases), inverses = inflow.shape, implicit_steps(matrix, blocks, lengths)
    y = (lengths[:, None, None] * inflow).reshape(steps, blocks, inverses.shape[-1], cases)
    for n in range(steps):
        y[n] = inverses[n] @ (y[n] + y[n - 1] if n else y[n])
    return y.reshape(inflow.shape)
