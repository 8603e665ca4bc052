"""The household. With wealth a ≥ a_min, an income level z_j and hours h, its budget is

    da = (other_income(a) + after_tax(y·z_j·h) − c) dt + √variance(a) dW.

Those three methods are the only statement of it. All else is derived from them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.config.government import Government
from simpol.config.household import Economy, Labour
from simpol.config.scenario import Scenario
from simpol.households.one_asset.problem import Problem
from simpol.model.hours import Work
from simpol.model.income import Chain, income_chain
from simpol.model.preferences import Preferences
from simpol.model.rich import Rich
from simpol.numerics.grid import Array

# Beside this much wealth, income is lost in rounding. A power of two adds no rounding of its own.
VAST_WEALTH = 2.0**400
ZERO_AND_VAST = np.array([0, VAST_WEALTH])
NO_GOVERNMENT = Government()
NEGLIGIBLE_INCOME = 1e-4  # in typical incomes; no grid is coarse enough to neglect a larger one


class Prices(NamedTuple):
    """What the household takes as given, and a market or the government's budget may set."""

    r: float  # the interest rate
    y: float  # earnings an hour, for each unit of the income level
    labour_tax: float = 0.0
    capital_tax: float = 0.0
    transfer: float = 0.0


@dataclass(frozen=True)
class Household:
    """One type of household. Any key that ``Prices`` has is read from there."""

    economy: Economy
    chain: Chain
    labour: Labour | None = None
    government: Government = NO_GOVERNMENT
    share: float = 1.0
    name: str = ""  # of its type, if there are types
    # Along a path, the grid moves with the borrowing limit. A rise in it must then be saved for.
    tightening: float = 0.0  # d(a_min)/dt
    keeps_zero: bool = False  # as a node, because another date of the path has a kink there

    def other_income(self, prices: Prices, wealth: Array) -> Array:
        """All income but earnings, after tax, by (income, wealth)."""
        annuity = self.economy.death * wealth
        lump_sum = prices.transfer - self.tightening
        return self.interest(prices, wealth) + annuity + lump_sum + self.benefits

    def interest(self, prices: Prices, wealth: Array) -> Array:
        """Earned on savings after tax, or paid on debts."""
        saving, borrowing = (1 - prices.capital_tax) * prices.r, prices.r + self.economy.spread
        return wealth * (saving if saving == borrowing else np.where(wealth > 0, saving, borrowing))

    def after_tax(self, prices: Prices, earnings: Array) -> Array:
        """The schedule of Heathcote, Storesletten and Violante, around mean full-time earnings."""
        mean, progressivity = prices.y * self.chain.mean, self.government.progressivity
        return (1 - prices.labour_tax) * mean**progressivity * earnings ** (1 - progressivity)

    def variance(self, prices: Prices, wealth: Array) -> Array:
        """The variance of wealth per year, by (income, wealth)."""
        at_risk = (1 - prices.capital_tax) * self.economy.return_sd * np.maximum(wealth, 0)
        return np.full(self.benefits.shape, self.economy.sigma**2) + at_risk**2

    def earnings(self, prices: Prices, hours: Array | float = 1.0) -> Array:
        """Before tax, by income state."""
        return prices.y * self.chain.levels[:, None] * hours

    def hours(self, prices: Prices, c: Array) -> Array:
        """Those at which the last hour's disutility equals the worth of what it pays."""
        if not self.labour:
            return np.ones_like(c)
        progressivity = self.government.progressivity
        pay = (1 - progressivity) * self.after_tax(prices, self.earnings(prices))
        worth = pay * self.preferences.marginal_utility(c) / self.labour.disutility
        return worth ** (1 / (1 / self.labour.frisch + progressivity))

    def drift(self, prices: Prices, wealth: Array, c: Array) -> Array:
        """Straight from the budget, for checks that must not rest on what the solvers were told."""
        earnings = self.earnings(prices, self.hours(prices, c))
        return self.other_income(prices, wealth) + self.after_tax(prices, earnings) - c

    @cached_property
    def benefits(self) -> Array:
        """By income state, as a column."""
        return np.array(self.government.benefits or np.zeros(self.chain.levels.size))[:, None]

    @cached_property
    def mean_benefits(self) -> float:
        return float(self.chain.shares @ self.benefits[:, 0])

    @property
    def a_min(self) -> float:
        return self.economy.a_min

    @property
    def rho(self) -> float:
        assert self.economy.rho is not None
        return self.economy.rho

    @cached_property
    def preferences(self) -> Preferences:
        assert self.economy.gamma is not None
        return Preferences(self.economy.gamma)

    @property
    def has_noise(self) -> bool:
        """Whether wealth moves at random even at the limit."""
        return self.economy.sigma > 0

    @property
    def has_two_rates(self) -> bool:
        """Whether households can borrow, at a rate that is not what saving earns."""
        is_taxed = self.government.capital_tax or self.government.balance == "capital_tax"
        return self.a_min < 0 and bool(self.economy.spread or is_taxed)

    @property
    def may_have_tail(self) -> bool:
        """Whether wealth has a Pareto tail at some interest rate."""
        return bool(self.economy.return_sd or self.economy.death)

    @property
    def has_kink(self) -> bool:
        """Whether zero is a special wealth above the limit, so that the grid needs a node there."""
        return self.has_two_rates or (self.a_min < 0 and self.may_have_tail) or self.keeps_zero

    def typical_income(self, prices: Prices) -> float:
        """Mean earnings after tax, with transfers. It sets the scale of grids and tolerances."""
        earnings = (1 - prices.labour_tax) * prices.y * self.chain.mean
        if labour := self.labour:  # times the hours of one who lives on them
            power = 1 / (self.preferences.gamma + 1 / labour.frisch)
            earnings *= (
                earnings ** ((1 - self.preferences.gamma) * power) / labour.disutility**power
            )
        transfers = prices.transfer + self.mean_benefits
        return max(earnings + transfers, earnings / 10)

    def least_cash_flow(self, prices: Prices, wealth: float) -> float:
        """What can be consumed at this wealth, without changing it, in the worst income state."""
        return float(self.cash_flow_at(prices, wealth).min())

    def cash_flow_at(self, prices: Prices, wealth: float) -> Array:
        """The same, in each income state."""
        cash_flow, _ = self._cash_flow(prices, np.array([wealth]))
        return cash_flow[:, 0]

    def rich(self, prices: Prices) -> Rich:
        """The budget's limit, as wealth grows."""
        at_zero, at_vast = self.variance(prices, ZERO_AND_VAST)[0].tolist()
        return Rich(
            mean_return=float(self.other_income(prices, ZERO_AND_VAST)[0, 1]) / VAST_WEALTH,
            variance=(at_vast - at_zero) / VAST_WEALTH**2,
            discount=self.rho + self.economy.death,
            death=self.economy.death,
            preferences=self.preferences,
        )

    def highest_rate(self, prices: Prices) -> float:
        """The r at which mean wealth becomes infinite, as the rich consume only their interest."""
        at_zero, at_one = (self.rich(prices._replace(r=r)) for r in (0.0, 1.0))
        gamma, death = self.preferences.gamma, self.economy.death
        interest = max(self.rho + gamma * death + gamma * (1 - gamma) * at_zero.variance / 2, 0)
        return (interest + death - at_zero.mean_return) / (at_one.mean_return - at_zero.mean_return)

    def problem(self, prices: Prices, wealth: Array) -> Problem:
        """The arrays that the solvers work on."""
        cash_flow, work = self._cash_flow(prices, wealth)
        # No income at all is the limit of a vanishing benefit: here, one that vanishes with the
        # first gap, and only at the first node, which such households never quite reach. An income
        # that is lost beside that gap counts as none, as when a transfer has all but faded.
        unit = self.typical_income(prices)
        next_to_nothing = min(wealth[1] / 2, NEGLIGIBLE_INCOME * unit)
        if wealth[0] == 0 and min(cash_flow[:, 0].tolist()) < next_to_nothing:
            is_penniless = abs(cash_flow[:, 0]) < next_to_nothing
            cash_flow[is_penniless, 0] += wealth[1]
            if work:
                work.other_income[is_penniless, 0] += wealth[1]
        has_kink = self.has_kink and wealth[-1] > 0
        return Problem(
            wealth=wealth,
            cash_flow=cash_flow,
            variance=self.variance(prices, wealth),
            chain=self.chain,
            discount=self.rho + self.economy.death,
            death=self.economy.death,
            preferences=self.preferences,
            work=work,
            rich=self.rich(prices),
            kink=int(np.searchsorted(wealth, 0)) if has_kink else 0,
            unit=unit,
            share=self.share,
        )

    def _cash_flow(self, prices: Prices, wealth: Array) -> tuple[Array, Work | None]:
        other_income = self.other_income(prices, wealth)
        if not self.labour:
            return other_income + self.after_tax(prices, self.earnings(prices)), None
        kept, frisch = 1 - self.government.progressivity, self.labour.frisch
        reference = self.typical_income(prices)
        usual_hours = self.hours(prices, np.array(reference))
        work = Work(
            other_income=other_income,
            usual=self.after_tax(prices, self.earnings(prices, usual_hours)),
            reference=reference,
            elasticity=self.preferences.gamma * kept / (1 / frisch + 1 - kept),
            burden=kept / (1 + 1 / frisch),
        )
        return work.consumption_for(0.0), work


def households_of(scenario: Scenario) -> tuple[Household, ...]:
    """One for each type."""
    economy, labour = scenario.economy, scenario.labour
    chain, government = income_chain(scenario.income), scenario.government or NO_GOVERNMENT
    if not scenario.types:
        return (Household(economy, chain, labour, government),)
    total = sum(one.share for one in scenario.types.values())
    return tuple(
        Household(
            economy.model_copy(update=one.economy.model_dump(exclude_none=True)),
            chain,
            labour and labour.model_copy(update=one.labour.model_dump(exclude_none=True)),
            government,
            one.share / total,
            name,
        )
        for name, one in scenario.types.items()
    )
