"""The household's budget, as a set of named terms.

With wealth a, earnings e = y·z·h and consumption c, wealth drifts at

    e + r·a + annuity − spread − growth·a − taxes + benefits + gains − (1 + consumption_tax)·c.

Each term is declared here once, with the account that it belongs to. The household's problem, the
government's revenue and outlays, the check of the goods market and the table of accounts are all
made from these declarations. So a new tax is one more function here, and its key in the schema.
The taxes, benefits and gains that a user writes as formulas join these as terms of the same kind.

A term is a function of the household and of its wealth. It returns a number, or an array by wealth,
by income state (as a column), or by both.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from simpol.config.scenario import Scenario
from simpol.model.life import CONTRIBUTIONS, INHERITED, PENSIONS
from simpol.model.terms import amount_of
from simpol.numerics.grid import Array

if TYPE_CHECKING:
    from simpol.model.household import Household

Amount = Array | float  # in goods a year
AmountAt = Callable[["Household", Array], Amount]


class Account(Enum):
    """Who is on the other side of a term."""

    ASSETS = auto()  # whoever has borrowed the households' wealth
    OUTSIDE = auto()  # nobody: goods come from outside the economy, or are used up if negative
    INSURANCE = auto()  # the other households
    PENSIONS = auto()  # the pension system of a life cycle, which has a budget of its own
    ESTATES = auto()  # the dead, in a life cycle
    TREND = auto()  # nobody: it only keeps wealth counted relative to a trend that grows
    TAX = auto()  # the household pays it to the government
    BENEFIT = auto()  # the government pays it to the household


@dataclass(frozen=True)
class Term:
    """One term of the budget."""

    label: str
    account: Account
    amount: AmountAt
    is_on_earnings: bool  # its formula takes earnings in place of wealth


TERMS: dict[str, Term] = {}


def term(
    label: str, account: Account, is_on_earnings: bool = False
) -> Callable[[AmountAt], AmountAt]:
    """Declare the function below as a term of the budget, under its own name."""

    def declare(amount: AmountAt) -> AmountAt:
        TERMS[amount.__name__] = Term(label, account, amount, is_on_earnings)
        return amount

    return declare


@term("Interest", Account.ASSETS)
def asset_income(household: Household, wealth: Array) -> Amount:
    """Return the interest on wealth. Savers earn r, and borrowers pay it."""
    return household.r * wealth


@term("Spread on debts", Account.OUTSIDE)
def cost_of_lending(household: Household, wealth: Array) -> Amount:
    """Return minus the spread that borrowers pay on top of r, which lending uses up."""
    spread = household.economy.spread
    return spread and spread * np.minimum(wealth, 0)


@term("Annuities", Account.INSURANCE)
def annuities(household: Household, wealth: Array) -> Amount:
    """Return the annuity by which the living share the wealth of those who die.

    Each gets a part in proportion to their own wealth.
    """
    if household.life and household.life.keys.annuities:
        return household.age.mortality * wealth
    death = household.economy.death
    return death and death * wealth


@term("Growth of the trend", Account.TREND)
def dilution(household: Household, wealth: Array) -> Amount:
    """Return the loss of wealth relative to the trend, behind which a constant stock falls."""
    growth = household.economy.growth
    return growth and -growth * wealth


@term("Taxes on earnings", Account.TAX, is_on_earnings=True)
def labour_taxes(household: Household, earnings: Array) -> Amount:
    """Return all the tax that ``after_tax`` takes from these earnings, but for a payroll tax.

    No term may depend on earnings in another way, since the choice of hours rests on that schedule.
    """
    return (1 - household.payroll_tax) * earnings - household.after_tax(earnings)


@term("Taxes on interest", Account.TAX)
def capital_taxes(household: Household, wealth: Array) -> Amount:
    """Interest that is earned is taxed, and interest that is paid is not deducted."""
    rate = household.government.capital_tax
    return rate and rate * household.r * np.maximum(wealth, 0)


@term("Transfer", Account.BENEFIT)
def transfer(household: Household, wealth: Array) -> Amount:
    """Return the transfer, which is the same for everyone. A negative one is a lump-sum tax."""
    return household.government.transfer


@term("Benefits", Account.BENEFIT)
def benefits(household: Household, wealth: Array) -> Amount:
    """Return the benefit of each income state."""
    by_state = household.government.benefits
    return np.array(by_state)[:, None] if by_state else 0.0


def _payroll_taxes(household: Household, earnings: Array) -> Amount:
    return household.payroll_tax * earnings


def _pensions(household: Household, wealth: Array) -> Amount:
    assert household.life
    return household.life.pension(household.levels[:, None], household.age)


def _inheritances(household: Household, wealth: Array) -> Amount:
    assert household.life
    return household.life.inheritance


# Only a life cycle has these, so in any other economy their names are free for the user's terms.
LIFE_TERMS = {
    CONTRIBUTIONS: Term("Payroll taxes", Account.PENSIONS, _payroll_taxes, is_on_earnings=True),
    PENSIONS: Term("Pensions", Account.PENSIONS, _pensions, is_on_earnings=False),
    INHERITED: Term("Inheritances", Account.ESTATES, _inheritances, is_on_earnings=False),
}
ACCOUNT_OF_KIND = {"taxes": Account.TAX, "benefits": Account.BENEFIT, "gains": Account.OUTSIDE}


def budget_of(scenario: Scenario) -> Mapping[str, Term]:
    """The terms above and then the user's own, by name."""
    own = {
        one.name: Term(
            scenario.title_of(one.name), ACCOUNT_OF_KIND[one.kind], partial(amount_of, one), False
        )
        for one in scenario.formulas.terms
        if one.kind in ACCOUNT_OF_KIND
    }
    ours = TERMS | LIFE_TERMS if scenario.life_cycle else TERMS
    return ours | own if own else ours


def terms_in(household: Household, *accounts: Account) -> dict[str, Term]:
    """The household's terms in these accounts, by name, in the order in which they are declared."""
    return {name: one for name, one in household.budget.items() if one.account in accounts}


def receipts(household: Household, wealth: Array, *accounts: Account) -> Amount:
    """Return what a household gets from these accounts net of what it pays, apart from earnings."""
    return sum(each_receipt(household, wealth, *accounts), 0.0)


def each_receipt(household: Household, wealth: Array, *accounts: Account) -> Iterator[Amount]:
    """Yield what a household gets from each term in these accounts, with a tax as negative.

    Terms on earnings are left out, and so are those that are not in use.
    """
    for one in household.budget.values():
        if one.account in accounts and not one.is_on_earnings:
            amount = one.amount(household, wealth)
            if isinstance(amount, np.ndarray) or amount:  # most terms are not in use
                yield -amount if one.account is Account.TAX else amount
