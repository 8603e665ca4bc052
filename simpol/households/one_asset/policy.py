"""A consumption policy on a grid: what the HJB hands to everything after it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.watersheds import Watershed
from simpol.numerics.grid import Array, Mask


@dataclass(frozen=True)
class Policy:
    """What each household chooses, and how its wealth then drifts."""

    problem: Problem
    choice: Array  # (income, wealth): the x of ``model/labour``
    drift: Array  # kept beside consumption so that a drift of exactly zero stays zero
    is_second_order: bool = False  # it was found by that scheme, and its FPK must use the same
    watersheds: tuple[Watershed, ...] = ()

    @property
    def wealth(self) -> Array:
        """The nodes on which it is known."""
        return self.problem.wealth

    @cached_property
    def consumption(self) -> Array:
        """What is consumed at each state."""
        return self.problem.supply.consumption(self.choice)

    @property
    def hours(self) -> Array:
        """The hours that are worked at each state."""
        return np.broadcast_to(self.problem.supply.hours(self.choice), self.choice.shape)

    @property
    def net_consumption(self) -> Array:
        """Consumption, less what is given up at the borrowing limit to pay for reflection."""
        return self.problem.net_of_reflection(self.consumption)

    def targets(self) -> list[tuple[int, int]]:
        """Each wealth that an income state saves towards, as that state and the node below it."""
        states, nodes = np.nonzero((self.drift[:, 1:-2] > 0) & (self.drift[:, 2:-1] <= 0))
        return list(zip(states.tolist(), (nodes + 1).tolist(), strict=True))

    def is_held(self, at_the_kink: bool) -> Mask:
        """Return by state whether households rest at a corner of the budget.

        Such households consume all of a small change in income. The corners are the borrowing
        limit, the nodes at or beside a threshold, and if asked the kink at zero.
        """
        problem, is_held = self.problem, np.zeros(self.drift.shape, dtype=bool)
        beside = [node + side for node in problem.thresholds for side in (-1, 0, 1)]
        corners = [0, problem.kink if at_the_kink else 0, *beside]
        is_held[:, corners] = self.drift[:, corners] == 0
        return is_held

    def with_consumption(self, c: Array) -> "Policy":
        """The policy that consumes c, and saves the difference. It is for the paper's model."""
        return replace(self, choice=c, drift=self.drift - (c - self.choice))
