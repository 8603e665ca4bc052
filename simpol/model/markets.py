"""The market for assets, in four forms. B is the public debt.

Given prices    r and y are given, and households can hold any amount.
Huggett         mean wealth = B + a fixed supply of bonds.
Aiyagari        mean wealth = B + K, where a firm makes Y = Z·K^α·L^(1−α), and pays
                r = α·Y/K − δ and the wage y = (1 − α)·Y/L.
The user's own  mean wealth = the formula ``assets``, which must count any debt itself.

Where productivity grows at the rate g, assets must grow as fast only to keep up with the trend. So
must they with the population of a life cycle.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from simpol.config.government import DEBT
from simpol.errors import NoValue
from simpol.model.equations import Equations, Gap, Price
from simpol.model.government import dilution, spending
from simpol.model.household import INTEREST_RATE, WAGE, Household
from simpol.model.inputs import Inputs
from simpol.model.means import LABOUR, WEALTH, Means
from simpol.numerics.roots import root_between

LOWEST_RATE, HIGHEST_RATE = -1.0, 1.0
MOST_SECANTS = 12
BOND_SUPPLY = "market.bond_supply"
# Those with a life cycle never hold an infinite amount, so the search for r only has a range. It
# reaches so far above ρ and below zero, and starts so far above ρ.
REACH_IN_A_LIFE, START_IN_A_LIFE = 0.4, 0.02
STEEPNESS_IN_A_LIFE = 10.0


class Market(Equations, ABC):
    """What the households' wealth is lent to."""

    asset: ClassVar[str]  # in a word
    # The statistics that say most about it. Their bars decide how fine a path's grids must be.
    judged: ClassVar[tuple[str, ...]]
    fixes: ClassVar[str] = ""  # any mean that equals a given stock, so that no shock can move it
    knows_its_goods: ClassVar[bool] = True  # so that ``net_output`` is all that there is

    @abstractmethod
    def assets(self, inputs: Inputs, means: Means) -> float:
        """The assets on offer, but for the public debt."""

    def all_assets(self, inputs: Inputs, means: Means) -> float:
        """Return the assets of every kind, but for the public debt.

        Their growth takes goods, and is investment.
        """
        return self.assets(inputs, means)

    def net_output(self, inputs: Inputs, means: Means) -> float:
        """The goods on hand each year: labour's product, and the return on assets from outside."""
        net_return = inputs.r - dilution(inputs, means)
        return inputs[WAGE] * means[LABOUR] + net_return * self.assets(inputs, means)

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        """Return output, which with no firm is what labour earns.

        It is left out unless hours are chosen, since it would say nothing.
        """
        return {"output": inputs[WAGE] * means[LABOUR]} if inputs.keys.labour else {}

    def wealth_and_assets(self, inputs: Inputs, means: Means) -> Gap:
        """What the households hold, and what there is for them to hold."""
        return Gap(means[WEALTH], self.assets(inputs, means) + inputs[DEBT])


class GivenPrices(Market):
    """A small open economy: the rest of the world borrows whatever the households lend."""

    asset = "wealth"
    judged: ClassVar[tuple[str, ...]] = (WEALTH,)

    def assets(self, inputs: Inputs, means: Means) -> float:
        return means[WEALTH] - inputs[DEBT]


class ClearingMarket(Market):
    """The interest rate makes the households hold just the assets on offer."""

    judged: ClassVar[tuple[str, ...]] = ("r",)
    rate: ClassVar[type[Price]] = Price
    key_of_rate: ClassVar[str] = INTEREST_RATE

    def lowest_rate(self, inputs: Inputs) -> float:
        """The floor under the interest rate."""
        if inputs.keys.life_cycle:
            return LOWEST_RATE

        def left_at(r: float) -> float:
            return self.at_rate(r, inputs).left_at_limit

        if left_at(LOWEST_RATE) >= 0 or left_at(0.0) <= 0:
            return LOWEST_RATE
        # With a positive a_min, a negative rate eats into the lowest income.
        return root_between(left_at, LOWEST_RATE, 0.0)

    def unknowns(self, inputs: Inputs) -> tuple[Price]:
        """Return the interest rate as the one unknown, with its bounds and a first guess.

        It stays below any rate that makes mean wealth infinite, or makes a_min the natural limit.
        """

        def left_at(r: float) -> float:
            return self.at_rate(r, inputs).left_at_limit

        if inputs.keys.life_cycle:
            return (self._rate_in_a_life_cycle(inputs),)
        floor = self.lowest_rate(inputs)
        ceiling = self.highest_rate(inputs)
        if inputs.household.a_min < 0 and left_at(ceiling) <= 0:
            lower_rates = (r for r in (1e-12, floor / 2, 0.99 * floor) if r > floor)
            if feasible := next((r for r in lower_rates if left_at(r) > 0), None):
                ceiling = root_between(left_at, feasible, ceiling)
        first_guess = ceiling - min(inputs.rho, ceiling - floor) / 4
        if inputs.household.terms_in_wealth:  # they may lift the ceiling for the rich alone
            first_guess = min(first_guess, max(inputs.trend + 0.75 * inputs.rho, floor / 2))
        return (self.rate(INTEREST_RATE, floor, ceiling, first_guess),)

    def _rate_in_a_life_cycle(self, inputs: Inputs) -> Price:
        rho = max(min(one.impatience for one in inputs.households), 0) + max(inputs.trend, 0)
        floor = max(self.lowest_rate(inputs), -REACH_IN_A_LIFE)
        ceiling, first_guess = rho + REACH_IN_A_LIFE, rho + START_IN_A_LIFE
        return self.rate(INTEREST_RATE, floor, ceiling, first_guess, steepness=STEEPNESS_IN_A_LIFE)

    def highest_rate(self, inputs: Inputs) -> float:
        """The r at which some type's mean wealth becomes infinite.

        The return of the rich is a line in r, unless a formula bends it. So a secant finds it.
        """

        def margins_at(r: float) -> list[float]:
            tried = inputs.with_keys({self.key_of_rate: r}, is_whole=False)
            return [*map(self.margin_of_return, tried.households)]

        if self.key_of_rate not in inputs.keys.formulas.names:
            return _first_root(0.0, margins_at(0.0), 1.0, margins_at(1.0))
        earlier, later = inputs.rho, 1.01 * inputs.rho
        before = margins_at(earlier)
        for _ in range(MOST_SECANTS):
            after = margins_at(later)
            root = min(_first_root(earlier, before, later, after), HIGHEST_RATE)
            if math.isclose(root, later, rel_tol=1e-11):
                break
            earlier, before, later = later, after, root
        return root

    def margin_of_return(self, household: Household) -> float:
        """Return by how much this market's return must rise for wealth to grow without bound."""
        return household.rich.margin_of_return

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        return {INTEREST_RATE: self.wealth_and_assets(inputs, means)}

    def at_rate(self, r: float, inputs: Inputs) -> Inputs:
        """The inputs with this interest rate, and with the wage that goes with it."""
        values = {self.key_of_rate: r}
        return inputs.with_keys(values | self.implied_keys(values, inputs), is_whole=False)


def _first_root(r: float, at_r: list[float], other: float, at_other: list[float]) -> float:
    """The lowest rate at which a falling line through some type's two margins reaches zero."""
    falling = ((a, b) for a, b in zip(at_r, at_other, strict=True) if (a - b) * (other - r) > 0)
    return min((r + (other - r) * a / (a - b) for a, b in falling), default=HIGHEST_RATE)


class Huggett(ClearingMarket):
    """Bonds are in fixed supply."""

    asset, fixes = "bonds", WEALTH

    def assets(self, inputs: Inputs, means: Means) -> float:
        assert inputs.market
        return inputs.market.bond_supply


class OwnMarket(ClearingMarket):
    """The user's equations say what the assets are, and where goods come from."""

    asset, knows_its_goods = "assets", False

    def assets(self, inputs: Inputs, means: Means) -> float:
        return inputs.own_assets() - inputs[DEBT]

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        return {}


@dataclass(frozen=True)
class Firm:
    """A competitive firm with a Cobb-Douglas technology."""

    alpha: float
    delta: float
    tfp: float

    @classmethod
    def of(cls, inputs: Inputs) -> "Firm":
        """The firm that the ``market`` section describes."""
        market = inputs.market
        assert market and market.alpha is not None and market.delta is not None
        return cls(market.alpha, market.delta, market.tfp)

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

    asset, rate = "capital", ReturnOnCapital
    judged: ClassVar[tuple[str, ...]] = ("r", "capital")

    def implied_keys(self, values: dict[str, float], inputs: Inputs) -> dict[str, float]:
        r = values.get(self.key_of_rate)
        if r is None:  # another unknown is being set, before r has its first guess
            return {}
        if inputs.formulas:  # which may move the firm's own keys
            inputs = inputs.with_keys(values, is_whole=False)
        firm = Firm.of(inputs)
        if r <= -firm.delta:
            raise NoValue(
                f"r is {r:.4g}, at or below −delta, where the firm wants infinite capital"
            )
        return {WAGE: (1 - firm.alpha) * firm.output_per_worker(r)}

    def assets(self, inputs: Inputs, means: Means) -> float:
        return Firm.of(inputs).capital_per_worker(inputs[self.key_of_rate]) * means[LABOUR]

    def output(self, inputs: Inputs, means: Means) -> float:
        """Y, before depreciation."""
        return Firm.of(inputs).output_per_worker(inputs[self.key_of_rate]) * means[LABOUR]

    def net_output(self, inputs: Inputs, means: Means) -> float:
        return self.output(inputs, means) - self.replacement(inputs, means)

    def replacement(self, inputs: Inputs, means: Means) -> float:
        """The investment that keeps capital in step with the trend and the population."""
        return (Firm.of(inputs).delta + dilution(inputs, means)) * self.assets(inputs, means)

    def lowest_rate(self, inputs: Inputs) -> float:
        return -Firm.of(inputs).delta

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        capital, output = self.assets(inputs, means), self.output(inputs, means)
        if not output:  # a search may try a tax at which nobody works
            raise NoValue("nobody works, so there is no output; lower the taxes or the benefits")
        investment = self.replacement(inputs, means) + inputs.growth_of("capital")
        outcomes = {
            "wage": inputs[WAGE],
            "capital": capital,
            "output": output,
            "investment": investment,
            "capital_output": capital / output,
            "saving_rate": investment / output,
        }
        if inputs.has_government:
            outcomes["debt_output"] = inputs[DEBT] / output
            outcomes["spending_output"] = spending(inputs, means) / output
        return outcomes


# By kind. With no market, prices are given.
MARKETS: dict[str, Market] = {
    "": GivenPrices(),
    "huggett": Huggett(),
    "aiyagari": Aiyagari(),
    "own": OwnMarket(),
}
