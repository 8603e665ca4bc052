"""A steady state on one grid, with the record of the search that found it."""

import math
from dataclasses import dataclass, field
from typing import Generic, NamedTuple

from simpol.equilibrium.protocol import S
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.numerics.grid import Array


class Trial(NamedTuple):
    """One solve of the households during a search."""

    inputs: Inputs
    means: Means


@dataclass(frozen=True)
class Search:
    """How the unknowns were found, and what aims the search on another grid."""

    trials: list[Trial] = field(default_factory=list)
    z: float = math.nan  # log(ceiling − price)
    slope: float = -1.0  # of the relative excess supply in z
    last_move: float = 0.0  # of z, from the grid with twice the spacing
    jacobian: Array | None = None  # of all gaps in all unknowns, as ``newton`` left it


@dataclass(frozen=True)
class SteadyState(Generic[S]):
    """Households at inputs for which the economy's equations hold."""

    people: S
    search: Search = field(default_factory=Search)

    @property
    def inputs(self) -> Inputs:
        """The value of every key, the unknowns among them."""
        return self.people.inputs

    @property
    def means(self) -> Means:
        """What the households add up to."""
        return self.people.means

    @property
    def trial(self) -> Trial:
        """The inputs and the means, without the distribution."""
        return Trial(self.inputs, self.means)
