"""The household's problem at given prices:

max E ∫ e^(−ρt) u(c) dt,    da = (r·a + y_j − c) dt + σ dW,    a ≥ a_min,

where income y_j follows a Markov chain. The paper's model is the chain with one state.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from simpol.config.income import Income
from simpol.config.scenario import Scenario
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Chain:
    """Income levels, the rates of jumping between them, and their stationary shares."""

    levels: Array
    jumps: Array
    shares: Array
    mean: float

    @property
    def rates(self) -> Array:
        return self.jumps - np.diag(self.jumps.sum(axis=1))


@lru_cache(maxsize=16)
def income_chain(income: Income | None) -> Chain:
    levels, jumps = map(np.array, income.chain() if income else ([1.0], [[0.0]]))
    balance = jumps.T - np.diag(jumps.sum(axis=1))
    balance[-1] = 1  # one balance equation is redundant; the shares sum to one instead
    shares = np.linalg.solve(balance, np.eye(levels.size)[-1]).clip(0)
    return Chain(levels, jumps, shares, float(shares @ levels))


@dataclass(frozen=True)
class Household:
    rho: float
    gamma: float
    sigma: float
    a_min: float
    chain: Chain
    r: float
    y: float

    @classmethod
    def of(cls, scenario: Scenario, r: float | None = None, y: float | None = None) -> "Household":
        """The scenario's household, at these prices or else at the scenario's own."""
        economy = scenario.economy
        r, y = economy.r if r is None else r, economy.y if y is None else y
        assert r is not None
        chain = income_chain(scenario.income)
        return cls(economy.rho, economy.gamma, economy.sigma, economy.a_min, chain, r, y)

    @property
    def income(self) -> Array:
        return self.y * self.chain.levels

    @property
    def mean_income(self) -> float:
        return self.y * self.chain.mean

    @property
    def kappa(self) -> float:
        """Merton's propensity to consume out of total wealth."""
        return (self.rho - (1 - self.gamma) * self.r) / self.gamma

    @property
    def is_patient(self) -> bool:
        return self.rho <= self.r

    @property
    def faces_risk(self) -> bool:
        return self.sigma > 0 or self.chain.levels.min() < self.chain.levels.max()

    def cash_flow(self, wealth: Array) -> Array:
        """r·a + y_j, by (income, wealth): the consumption that leaves wealth unchanged."""
        return self.r * wealth + self.income[:, None]

    def human_wealth(self) -> Array:
        """The expected present value of income from each state, for r > 0."""
        return np.linalg.solve(self.r * np.eye(self.income.size) - self.chain.rates, self.income)

    def in_units_of(self, unit: float) -> "Household":
        return replace(self, sigma=self.sigma / unit, a_min=self.a_min / unit, y=self.y / unit)
