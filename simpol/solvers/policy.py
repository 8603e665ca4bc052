"""A consumption policy on a grid: what the HJB hands to everything after it."""

from dataclasses import dataclass, replace

from simpol.model.problem import Problem
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Policy:
    problem: Problem
    consumption: Array  # (income, wealth)
    drift: Array  # kept beside consumption so that a drift of exactly zero stays zero

    @property
    def wealth(self) -> Array:
        return self.problem.wealth

    def with_consumption(self, c: Array) -> "Policy":
        """The policy that consumes c, and saves the difference."""
        return replace(self, consumption=c, drift=self.drift - (c - self.consumption))
