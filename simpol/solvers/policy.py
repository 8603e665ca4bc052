"""A consumption policy on a grid: what the HJB hands to everything after it."""

from dataclasses import dataclass, replace

from simpol.model.household import Household
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Policy:
    household: Household
    wealth: Array
    consumption: Array  # (income, wealth)
    drift: Array  # kept beside consumption so that a drift of exactly zero stays zero

    def with_consumption(self, c: Array) -> "Policy":
        return replace(self, consumption=c, drift=self.drift - (c - self.consumption))
