"""The market for assets, in three forms. B is the public debt.

Given prices    r and y are given, and households can hold any amount.
Huggett         mean wealth = B + a fixed supply of bonds.
Aiyagari        mean wealth = B + K, where a firm makes Y = Z·K^α·L^(1−α), and pays
                r = α·Y/K − δ and the wage y = (1 − α)·Y/L.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from simpol.model.equations import Equations, Gap, Price
from simpol.model.government import DEBT, spending
from simpol.model.household import INTEREST_RATE, WAGE
from simpol.model.inputs import Inputs
from simpol.model.means import LABOUR, WEALTH, Means
from simpol.numerics.roots import root_between

LOWEST_RATE = -1.0


class Market(Equations, ABC):
    """What the households' wealth is lent to."""

    asset: ClassVar[str]  # in a word
    # The statistics that say most about it. Their bars decide how fine a path's grids must be.
    judged: ClassVar[tuple[str, ...]]
    fixes_mean_wealth: ClassVar[bool] = False  # so that no shock can move it

    @abstractmethod
    def assets(self, inputs: Inputs, means: Means) -> float:
        """The assets on offer, but for the public debt."""

    def net_output(self, inputs: Inputs, means: Means) -> float:
        """The goods on hand each year: labour's product, and the return on assets from outside."""
        return inputs[WAGE] * means[LABOUR] + inputs.r * self.assets(inputs, means)

    def wealth_and_assets(self, inputs: Inputs, means: Means) -> Gap:
        """What the households hold, and what there is for them to hold."""
        return Gap(means[WEALTH], self.assets(inputs, means) + inputs[DEBT])


class GivenPrices(Market):
    """A small open economy: the rest of the world borrows whatever the households lend."""

    asset, judged = "wealth", (WEALTH,)

    def assets(self, inputs: Inputs, means: Means) -> float:
        return means[WEALTH] - inputs[DEBT]


class ClearingMarket(Market):
    """The interest rate makes the households hold just the assets on offer."""

    rate: ClassVar[type[Price]] = Price

    @abstractmethod
    def lowest_rate(self, inputs: Inputs) -> float:
        """The floor under the interest rate."""

    def unknowns(self, inputs: Inputs) -> tuple[Price]:
        """r stays below the rates that make mean wealth infinite, or a_min the natural limit."""

        def left_at(r: float) -> float:
            return self.at_rate(r, inputs).left_at_limit

        floor = self.lowest_rate(inputs)
        ceiling = min(one.highest_rate() for one in inputs.households)
        if inputs.household.a_min < 0 and left_at(ceiling) <= 0:
            lower_rates = (r for r in (1e-12, floor / 2, 0.99 * floor) if r > floor)
            if feasible := next((r for r in lower_rates if left_at(r) > 0), None):
                ceiling = root_between(left_at, feasible, ceiling)
        first_guess = ceiling - min(inputs.rho, ceiling - floor) / 4
        return (self.rate(INTEREST_RATE, floor, ceiling, first_guess),)

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        return {INTEREST_RATE: self.wealth_and_assets(inputs, means)}

    def at_rate(self, r: float, inputs: Inputs) -> Inputs:
        """The inputs with this interest rate, and with the wage that goes with it."""
        values = {INTEREST_RATE: r}
        return inputs.with_keys(values | self.implied_keys(values, inputs))


class Huggett(ClearingMarket):
    """Bonds are in fixed supply."""

    asset, judged, fixes_mean_wealth = "bonds", ("r",), True

    def assets(self, inputs: Inputs, means: Means) -> float:
        assert inputs.market
        return inputs.market.bond_supply

    def lowest_rate(self, inputs: Inputs) -> float:
        def left_at(r: float) -> float:
            return self.at_rate(r, inputs).left_at_limit

        if left_at(LOWEST_RATE) >= 0 or left_at(0.0) <= 0:
            return LOWEST_RATE
        # With a positive a_min, a negative rate eats into the lowest income.
        return root_between(left_at, LOWEST_RATE, 0.0)


@dataclass(frozen=True)
class Firm:
    """A competitive firm with a Cobb-Douglas technology."""

    alpha: float
    delta: float
    tfp: float

    @classmethod
    def of(cls, inputs: Inputs) -> "Firm":
        """The firm that the ``market`` section describes."""
        assert inputs.market
        return cls(**inputs.market.parameters)

    def capital_per_worker(self, r: float) -> float:
        """The K/L at which the marginal product of capital is r + δ."""
        return (self.alpha * self.tfp / (r + self.delta)) ** (1 / (1 - self.alpha))

    def output_per_worker(self, r: float) -> float:
        """Y/L, with the capital that the firm chooses at this interest rate."""
        return self.tfp * self.capital_per_worker(r) ** self.alpha


class ReturnOnCapital(Price):
    """A path moves log(K/L) in place of r, since a shock to productivity disturbs it less."""

    def coordinate_of(self, value: float, inputs: Inputs) -> float:
        return math.log(Firm.of(inputs).capital_per_worker(value))

    def value_at(self, coordinate: float, inputs: Inputs) -> float:
        firm = Firm.of(inputs)
        return firm.alpha * firm.tfp * math.exp((firm.alpha - 1) * coordinate) - firm.delta


class Aiyagari(ClearingMarket):
    """The households own the capital of a firm, which also employs them."""

    asset, judged, rate = "capital", ("r", "capital"), ReturnOnCapital

    def implied_keys(self, values: dict[str, float], inputs: Inputs) -> dict[str, float]:
        firm = Firm.of(inputs)
        return {WAGE: (1 - firm.alpha) * firm.output_per_worker(values[INTEREST_RATE])}

    def assets(self, inputs: Inputs, means: Means) -> float:
        return Firm.of(inputs).capital_per_worker(inputs.r) * means[LABOUR]

    def output(self, inputs: Inputs, means: Means) -> float:
        """Y, before depreciation."""
        return Firm.of(inputs).output_per_worker(inputs.r) * means[LABOUR]

    def net_output(self, inputs: Inputs, means: Means) -> float:
        return self.output(inputs, means) - Firm.of(inputs).delta * self.assets(inputs, means)

    def lowest_rate(self, inputs: Inputs) -> float:
        return -Firm.of(inputs).delta

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        capital, output = self.assets(inputs, means), self.output(inputs, means)
        investment = Firm.of(inputs).delta * capital + inputs.growth_of("capital")
        outcomes = {
            "wage": inputs[WAGE],
            "capital": capital,
            "output": output,
            "capital_output": capital / output,
            "saving_rate": investment / output,
        }
        if inputs.has_government:
            outcomes["debt_output"] = inputs[DEBT] / output
            outcomes["spending_output"] = spending(inputs, means) / output
        return outcomes


MARKETS: dict[str, Market] = {"huggett": Huggett(), "aiyagari": Aiyagari()}
