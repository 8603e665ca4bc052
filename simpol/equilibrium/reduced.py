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

from simpol.numerics.grid import Array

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
    """The matrices of those equations. Each output has a block of z to itself."""

    backward: Array
    flows: Array
    forward: Array
    saving: Array
    sources: Array
    of_mass: Array
    of_value: Array
    of_inputs: Array
    mass_basis: Array  # z = mass_basis·δm
    by_consumption: Array  # at a given mass, the outputs change by by_consumption·δc
    by_source: Array  # and by by_source·source, for mass that moves faster than z can follow

    def outputs_at_once(self, shifts: Sequence[ShiftOfPlans]) -> Array:
        """By (output, shift): what each does to each output, before z has moved."""
        changes_in_c = np.reshape([one.change_in_c for one in shifts], (len(shifts), -1))
        sources = np.reshape([one.source for one in shifts], (len(shifts), -1))
        return self.by_consumption @ changes_in_c.T + self.by_source @ sources.T

    def of_sums_of_outputs(self, weights: Array) -> tuple["Reduced", Array]:
        """The smaller model whose outputs are weights·outputs; and what turns this z into its z."""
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
        )
        return smaller, mixing

    def mass_moved_by(self, inflow: Array, lengths: Array) -> Array:
        """z, by implicit steps of dz/dt = forward·z + inflow. Both are by (step, z, case)."""
        steps, _, cases = inflow.shape
        outputs = len(self.of_mass)
        size = len(self.forward) // outputs
        block = self.forward[:size, :size]  # the same for every output
        inverses = np.linalg.inv(np.eye(size) - lengths[:, None, None] * block)
        z = (lengths[:, None, None] * inflow).reshape(steps, outputs, size, cases)
        for n in range(steps):
            z[n] = inverses[n] @ (z[n] + z[n - 1] if n else z[n])
        return z.reshape(inflow.shape)
