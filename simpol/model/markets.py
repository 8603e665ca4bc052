"""What closes the model. A market names its unknowns, prices a guess at them, and gives its gaps.

Given prices    no unknowns
Huggett         r, at which mean wealth equals a fixed supply of bonds, plus public debt
Aiyagari        r, at which it equals public debt plus the capital of a firm that makes
                Z·K^α·L^(1−α) and pays r = αZ(K/L)^(α−1) − δ and w = (1 − α)Z(K/L)^α

A government adds one unknown and one gap, unless spending simply takes what is left over.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

from simpol.config.government import HIGHEST_TAX, LOWEST_TAX
from simpol.config.scenario import Scenario
from simpol.model.government import Budget, Totals, budget_of
from simpol.model.household import NO_GOVERNMENT, Household, Prices, households_of
from simpol.numerics.roots import root_between

LOWEST_RATE = -1.0


class Unknown(NamedTuple):
    """A number that the market determines. The model is sound strictly between its bounds."""

    name: str
    floor: float
    ceiling: float
    first_guess: float


class Gap(NamedTuple):
    """The two sides of a condition that holds in equilibrium."""

    supply: float
    demand: float


@dataclass(frozen=True)
class Market(ABC):
    """The households, and what sets their prices: a whole economy."""

    households: tuple[Household, ...]
    # A value for the key that balances the budget, which is then no longer an unknown.
    held: float | None = field(default=None, kw_only=True)
    new_debt: float = field(default=0.0, kw_only=True)  # d(debt)/dt, along a path
    asset: ClassVar[str] = "wealth"  # what households hold, in a word

    @abstractmethod
    def rate_and_wage(self, guess: Sequence[float]) -> tuple[float, float]:
        """r and y."""

    @property
    def rate(self) -> Unknown | None:
        """The interest rate, if it must be found."""
        return None

    @property
    def must_balance(self) -> bool:
        """Whether a tax or transfer must be found to balance the budget."""
        return self.household.government.balance != "spending" and self.held is None

    @cached_property
    def instrument(self) -> Unknown | None:
        """That tax or transfer, if there is one."""
        if not self.must_balance:
            return None
        key = self.household.government.balance
        if key == "transfer":
            vast = 1000 * self.holding(0.0).typical_income
            return Unknown(key, -vast, vast, 0.0)
        return Unknown(key, LOWEST_TAX, HIGHEST_TAX, 0.0)

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        """What must be found."""
        return tuple(filter(None, (self.rate, self.instrument)))

    def holding(self, value: float) -> Self:
        """The same economy with the instrument at this value, whatever the deficit."""
        return replace(self, held=value)

    def prices(self, guess: Sequence[float]) -> Prices:
        """The prices that follow from a value for each unknown."""
        government = self.household.government
        policy = {key: getattr(government, key) for key in Prices._field_defaults}
        if government.balance in policy:
            policy[government.balance] = guess[-1] if self.held is None else self.held
        return Prices(*self.rate_and_wage(guess), **policy)

    def gaps(self, prices: Prices, totals: Totals) -> tuple[Gap, ...]:
        """One condition for each unknown."""
        if not self.must_balance:
            return ()
        budget = self.budget(prices, totals)
        return (Gap(budget.revenue, budget.outlays),)

    def first_prices(self) -> Prices:
        """The prices at the first guess."""
        return self.prices([unknown.first_guess for unknown in self.unknowns])

    def assets_on_offer(self, prices: Prices, totals: Totals) -> float:
        """What mean wealth must equal. At a given rate, any amount can be had."""
        return totals.wealth

    def net_output(self, prices: Prices, totals: Totals) -> float:
        """The goods on hand each year: labour's product, and the return on assets from outside."""
        outside = self.assets_on_offer(prices, totals) - self.household.government.debt
        return prices.y * totals.labour + prices.r * outside

    def budget(self, prices: Prices, totals: Totals) -> Budget:
        """The government's accounts."""
        return budget_of(self.household, prices, totals, self.new_debt)

    def outcomes(self, prices: Prices, totals: Totals) -> dict[str, float]:
        """The statistics that come from prices and totals."""
        outcomes = {"r": prices.r}
        if self.household.labour:
            outcomes |= {"mean_hours": totals.hours, "labour": totals.labour}
        if self.has_government:
            budget, key = self.budget(prices, totals), self.household.government.balance
            found = budget.spending if key == "spending" else getattr(prices, key)
            outcomes |= {"revenue": budget.revenue, key: found}
        return outcomes

    @cached_property
    def outcome_names(self) -> tuple[str, ...]:
        """The keys of ``outcomes``."""
        return tuple(self.outcomes(self.first_prices(), Totals(wealth=1.0, labour=1.0)))

    @property
    def household(self) -> Household:
        """Any one type, for what they all share: everything but preferences."""
        return self.households[0]

    @property
    def type_names(self) -> list[str]:
        """Empty if the scenario has no types."""
        return [one.name for one in self.households if one.name]

    @property
    def has_government(self) -> bool:
        return self.household.government is not NO_GOVERNMENT

    @property
    def rho(self) -> float:
        """The lowest discount rate, which sets the scale of interest rates."""
        return min(one.rho for one in self.households)

    @cached_property
    def typical_income(self) -> float:
        """Over all types, at the first guess. It sets the scale of the grid."""
        prices = self.first_prices()
        return sum(one.share * one.typical_income(prices) for one in self.households)

    @cached_property
    def is_unbounded(self) -> bool:
        """Whether prices are given, and at them some type's mean wealth grows without bound."""
        if self.unknowns or self.held is not None:
            return False
        return min(one.rich(self.prices(())).tail_exponent for one in self.households) <= 1

    def left_at_limit(self, prices: Prices) -> float:
        """What the poorest can consume at the borrowing limit."""
        return min(one.least_cash_flow(prices, one.a_min) for one in self.households)


@dataclass(frozen=True)
class GivenPrices(Market):
    r: float

    def rate_and_wage(self, guess: Sequence[float]) -> tuple[float, float]:
        return self.r, self.household.economy.y


@dataclass(frozen=True)
class AssetMarket(Market):
    """The interest rate makes households hold the assets on offer."""

    @abstractmethod
    def lowest_rate(self) -> float:
        """The floor under the interest rate."""

    @cached_property
    def rate(self) -> Unknown:
        """It stays below the rates that make mean wealth infinite, or a_min the natural limit."""
        if self.instrument:
            return self.holding(self.instrument.first_guess).rate
        floor, any_prices = self.lowest_rate(), self.prices([self.rho])
        ceiling = min(one.highest_rate(any_prices) for one in self.households)
        if self.household.a_min < 0 and self._left_at(ceiling) <= 0:
            lower = (r for r in (1e-12, floor / 2, 0.99 * floor) if r > floor)
            if bearable := next((r for r in lower if self._left_at(r) > 0), None):
                ceiling = root_between(self._left_at, bearable, ceiling)
        first_guess = ceiling - min(self.rho, ceiling - floor) / 4
        return Unknown("r", floor, ceiling, first_guess)

    def gaps(self, prices: Prices, totals: Totals) -> tuple[Gap, ...]:
        assets = Gap(totals.wealth, self.assets_on_offer(prices, totals))
        return (assets, *super().gaps(prices, totals))

    def coordinate_of(self, r: float) -> float:
        """What the search for a path moves in place of r: something that a shock disturbs less."""
        return r

    def rate_at(self, coordinate: float) -> float:
        """The inverse of ``coordinate_of``."""
        return coordinate

    def _left_at(self, r: float) -> float:
        return self.left_at_limit(self.prices([r]))


@dataclass(frozen=True)
class Huggett(AssetMarket):
    bond_supply: float
    asset = "bonds"

    def rate_and_wage(self, guess: Sequence[float]) -> tuple[float, float]:
        return guess[0], self.household.economy.y

    def assets_on_offer(self, prices: Prices, totals: Totals) -> float:
        return self.bond_supply + self.household.government.debt

    def lowest_rate(self) -> float:
        if self._left_at(LOWEST_RATE) >= 0 or self._left_at(0.0) <= 0:
            return LOWEST_RATE
        # With a positive a_min, a negative rate eats into the lowest income.
        return root_between(self._left_at, LOWEST_RATE, 0.0)


@dataclass(frozen=True)
class Aiyagari(AssetMarket):
    alpha: float
    delta: float
    tfp: float
    asset = "capital"

    def per_worker(self, r: float) -> tuple[float, float]:
        """The capital that the firm chooses for a unit of labour, and the output."""
        capital = (self.alpha * self.tfp / (r + self.delta)) ** (1 / (1 - self.alpha))
        return capital, self.tfp * capital**self.alpha

    def rate_and_wage(self, guess: Sequence[float]) -> tuple[float, float]:
        _, output = self.per_worker(guess[0])
        return guess[0], (1 - self.alpha) * output

    def assets_on_offer(self, prices: Prices, totals: Totals) -> float:
        capital, _ = self.per_worker(prices.r)
        return capital * totals.labour + self.household.government.debt

    def net_output(self, prices: Prices, totals: Totals) -> float:
        capital, output = self.per_worker(prices.r)
        return (output - self.delta * capital) * totals.labour

    def lowest_rate(self) -> float:
        return -self.delta

    def coordinate_of(self, r: float) -> float:
        """The log of capital per worker."""
        return math.log(self.per_worker(r)[0])

    def rate_at(self, coordinate: float) -> float:
        return self.alpha * self.tfp * math.exp((self.alpha - 1) * coordinate) - self.delta

    def outcomes(self, prices: Prices, totals: Totals) -> dict[str, float]:
        capital, output = (amount * totals.labour for amount in self.per_worker(prices.r))
        outcomes = super().outcomes(prices, totals)
        outcomes |= {"wage": prices.y, "capital": capital, "output": output}
        outcomes["capital_output"] = capital / output
        outcomes["saving_rate"] = self.delta * capital / output
        if self.has_government:
            outcomes["debt_output"] = self.household.government.debt / output
            outcomes["spending_output"] = self.budget(prices, totals).spending / output
        return outcomes


KINDS: dict[str, type[AssetMarket]] = {"huggett": Huggett, "aiyagari": Aiyagari}


def market_of(scenario: Scenario) -> Market:
    """The economy that a scenario describes."""
    households, section = households_of(scenario), scenario.market
    if section is None:
        assert scenario.economy.r is not None
        return GivenPrices(households, scenario.economy.r)
    return KINDS[section.kind](households, **section.parameters)
