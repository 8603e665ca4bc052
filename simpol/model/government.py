"""What the households add up to, and the government's budget:

revenue + new debt = spending + r·debt + transfer + benefits.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from simpol.model.household import Household, Prices
from simpol.numerics.grid import Array


class Totals(NamedTuple):
    """Means over the households."""

    wealth: float
    labour: float  # hours times the income level
    hours: float = 1.0
    debts: float = 0.0  # negative wealth, as a positive number
    labour_taxes: float = 0.0
    benefits: float = 0.0


def totals_of(
    household: Household,
    prices: Prices,
    wealth: Array,
    c: Array,
    mean: Callable[[Array], Any],
    income_shares: Array | None = None,
) -> Totals:
    """Of one type. ``mean`` averages a function of the state. The shares of the income states are
    the stationary ones, unless they are given."""
    shares = household.chain.shares if income_shares is None else income_shares
    totals = Totals(
        wealth=mean(wealth),
        labour=float(shares @ household.chain.levels),
        benefits=float(shares @ household.benefits[:, 0]),
    )
    if household.a_min < 0:
        totals = totals._replace(debts=mean(np.maximum(-wealth, 0)))
    hours: Array | float = 1.0
    if household.labour:
        hours = household.hours(prices, c)
        labour = mean(household.chain.levels[:, None] * hours)
        totals = totals._replace(labour=labour, hours=mean(hours))
    if prices.labour_tax or household.government.progressivity:
        earnings = household.earnings(prices, hours)
        taxes = mean(earnings - household.after_tax(prices, earnings))
        totals = totals._replace(labour_taxes=taxes)
    return totals


class Incomes(NamedTuple):
    """By (type, income, wealth)."""

    before_tax: Array  # earnings and interest
    take_home: Array  # earnings after tax, with transfers
    r: float  # how fast income before tax grows with a fortune


def incomes_of(
    households: Sequence[Household], prices: Prices, wealth: Array, consumption: Array
) -> Incomes:
    """Of all types, given what each consumes."""
    before_tax, take_home = np.empty((2, *consumption.shape))
    for k, household in enumerate(households):
        hours = household.hours(prices, consumption[k]) if household.labour else 1.0
        earnings = household.earnings(prices, hours)
        before_tax[k] = earnings + household.interest(prices._replace(capital_tax=0.0), wealth)
        take_home[k] = household.after_tax(prices, earnings) + prices.transfer + household.benefits
    return Incomes(before_tax, take_home, prices.r)


class Budget(NamedTuple):
    """The government's accounts, in goods a year for each household."""

    labour_taxes: float
    capital_taxes: float
    spending: float
    interest: float  # less any new debt
    transfer: float
    benefits: float

    @property
    def revenue(self) -> float:
        return self.labour_taxes + self.capital_taxes

    @property
    def outlays(self) -> float:
        return self.spending + self.interest + self.transfer + self.benefits


def budget_of(household: Household, prices: Prices, totals: Totals, new_debt: float) -> Budget:
    """The accounts. If spending balances them, it is what is left over."""
    government = household.government
    budget = Budget(
        labour_taxes=totals.labour_taxes,
        capital_taxes=prices.capital_tax * prices.r * (totals.wealth + totals.debts),
        spending=government.spending,
        interest=prices.r * government.debt - new_debt,
        transfer=prices.transfer,
        benefits=totals.benefits,
    )
    if government.balance == "spending":
        return budget._replace(spending=budget.revenue - budget.outlays)
    return budget
