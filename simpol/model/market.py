"""What closes the model. A market names its unknowns, prices a guess at them, and gives its gaps.

Given prices    no unknowns
Huggett         r, at which mean wealth equals a fixed supply of bonds
Aiyagari        r, at which it equals the capital of a firm that makes Z·K^α·L^(1−α) and pays
                r = αZ(K/L)^(α−1) − δ and w = (1 − α)Z(K/L)^α, where L is the mean income level
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from simpol.config.scenario import Scenario
from simpol.model.household import Household, Prices
from simpol.model.income import income_chain
from simpol.numerics.roots import root_between

LOWEST_RATE = -1.0


class Unknown(NamedTuple):
    """A number that the market determines. The model is sound strictly between its bounds."""

    name: str
    floor: float
    ceiling: float
    first_guess: float


class Totals(NamedTuple):
    """What the households add up to."""

    wealth: float


class Gap(NamedTuple):
    """The two sides of a condition that holds in equilibrium."""

    supply: float
    demand: float


@dataclass(frozen=True)
class Market(ABC):
    """The households, and what sets their prices: a whole economy."""

    household: Household
    outcome_names: ClassVar[tuple[str, ...]] = ("r",)
    asset: ClassVar[str] = "wealth"  # what households hold, in a word

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        """What must be found."""
        return ()

    @abstractmethod
    def prices(self, guess: Sequence[float]) -> Prices:
        """The prices that follow from a value for each unknown."""

    @abstractmethod
    def gaps(self, prices: Prices, totals: Totals) -> tuple[Gap, ...]:
        """One condition for each unknown."""

    def outcomes(self, prices: Prices) -> dict[str, float]:
        """The statistics in ``outcome_names``."""
        return {"r": prices.r}

    def first_prices(self) -> Prices:
        """The prices at the first guess."""
        return self.prices([unknown.first_guess for unknown in self.unknowns])

    def excess_assets(self, prices: Prices, totals: Totals) -> float:
        """The wealth that households hold beyond the assets on offer."""
        return 0.0


@dataclass(frozen=True)
class GivenPrices(Market):
    given: Prices

    def prices(self, guess: Sequence[float]) -> Prices:
        return self.given

    def gaps(self, prices: Prices, totals: Totals) -> tuple[Gap, ...]:
        return ()


@dataclass(frozen=True)
class AssetMarket(Market):
    """The interest rate makes households hold the assets on offer."""

    @abstractmethod
    def assets_on_offer(self, prices: Prices) -> float:
        """What mean wealth must equal."""

    @abstractmethod
    def lowest_rate(self) -> float:
        """The floor under the interest rate."""

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        """The rate stays below ρ, and below the rate that makes a_min the natural limit."""
        floor, rho = self.lowest_rate(), self.household.economy.rho
        ceiling = rho
        if self.household.a_min < 0 and self.left_at_limit(rho) <= 0:
            ceiling = root_between(self.left_at_limit, 1e-12, rho)
        first_guess = ceiling - min(rho, ceiling - floor) / 4
        return (Unknown("r", floor, ceiling, first_guess),)

    def gaps(self, prices: Prices, totals: Totals) -> tuple[Gap, ...]:
        return (Gap(totals.wealth, self.assets_on_offer(prices)),)

    def excess_assets(self, prices: Prices, totals: Totals) -> float:
        return totals.wealth - self.assets_on_offer(prices)

    def left_at_limit(self, r: float) -> float:
        """What the poorest can consume at the borrowing limit."""
        return self.household.least_cash_flow(self.prices([r]), self.household.a_min)


@dataclass(frozen=True)
class Huggett(AssetMarket):
    bond_supply: float
    asset = "bonds"

    def prices(self, guess: Sequence[float]) -> Prices:
        (r,) = guess
        return Prices(r, self.household.economy.y)

    def assets_on_offer(self, prices: Prices) -> float:
        return self.bond_supply

    def lowest_rate(self) -> float:
        if self.left_at_limit(LOWEST_RATE) > 0:
            return LOWEST_RATE
        # With a positive a_min, a negative rate eats into the lowest income.
        return root_between(self.left_at_limit, LOWEST_RATE, 0.0)


class Firm(NamedTuple):
    wage: float
    capital: float
    output: float


@dataclass(frozen=True)
class Aiyagari(AssetMarket):
    alpha: float
    delta: float
    tfp: float
    outcome_names = ("r", *Firm._fields)
    asset = "capital"

    def firm(self, r: float) -> Firm:
        """The firm's choices at this interest rate."""
        alpha, labour = self.alpha, self.household.chain.mean
        capital_per_worker = (alpha * self.tfp / (r + self.delta)) ** (1 / (1 - alpha))
        output_per_worker = self.tfp * capital_per_worker**alpha
        wage = (1 - alpha) * output_per_worker
        return Firm(wage, capital_per_worker * labour, output_per_worker * labour)

    def prices(self, guess: Sequence[float]) -> Prices:
        (r,) = guess
        return Prices(r, self.firm(r).wage)

    def assets_on_offer(self, prices: Prices) -> float:
        return self.firm(prices.r).capital

    def lowest_rate(self) -> float:
        return -self.delta

    def outcomes(self, prices: Prices) -> dict[str, float]:
        return {"r": prices.r, **self.firm(prices.r)._asdict()}


KINDS: dict[str, type[AssetMarket]] = {"huggett": Huggett, "aiyagari": Aiyagari}


def market_of(scenario: Scenario) -> Market:
    """The economy that a scenario describes."""
    economy, section = scenario.economy, scenario.market
    household = Household(economy, income_chain(scenario.income))
    if section is None:
        assert economy.r is not None
        return GivenPrices(household, Prices(economy.r, economy.y))
    return KINDS[section.kind](household, **section.parameters)
