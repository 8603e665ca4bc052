"""A consumption policy on a grid: what the HJB hands to everything after it."""

from dataclasses import dataclass, replace

import numpy as np

from simpol.households.one_asset.problem import Problem
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Policy:
    """What each household consumes, and how its wealth then drifts."""

    problem: Problem
    consumption: Array  # (income, wealth)
    drift: Array  # kept beside consumption so that a drift of exactly zero stays zero
    is_second_order: bool = False  # it was found by that scheme, and its FPK must use the same

    @property
    def wealth(self) -> Array:
        """The nodes on which it is known."""
        return self.problem.wealth

    @property
    def net_consumption(self) -> Array:
        """Consumption, less what is given up at the borrowing limit to pay for reflection."""
        return self.problem.net_of_reflection(self.consumption)

    def targets(self) -> list[tuple[int, int]]:
        """Each wealth that an income state saves towards, as that state and the node below it."""
        states, nodes = np.nonzero((self.drift[:, 1:-2] > 0) & (self.drift[:, 2:-1] <= 0))
        return list(zip(states.tolist(), (nodes + 1).tolist(), strict=True))

    def with_consumption(self, c: Array) -> "Policy":
        """The policy that consumes c, and saves the difference."""
        return replace(self, consumption=c, drift=self.drift - (c - self.consumption))
