"""What the households add up to. These means are all that the equations know of them.

They are mean wealth, consumption, hours and labour, the mean of each term of the budget that the
government or the goods market needs, and the mean of each of the user's terms. A life cycle adds
the share of pensioners, the estates, and the growth of the population and of mean wealth. A second
asset adds each kind of wealth, and the goods that deposits and withdrawals use up.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from simpol.config.formula import Formula
from simpol.model.budget import Account, Amount, Term, terms_in
from simpol.model.household import Household
from simpol.model.illiquid import COSTS, ILLIQUID_WEALTH, LIQUID_WEALTH, OF_TWO_ASSETS, cost_of
from simpol.model.life import GROWTH_OF_POPULATION, OF_THE_POPULATION
from simpol.model.rich import VAST_FORTUNE, slope_among_the_rich
from simpol.model.terms import amount_of
from simpol.numerics.grid import Array

Means = Mapping[str, float]  # by name
WEALTH, CONSUMPTION, HOURS, LABOUR = "mean_wealth", "mean_consumption", "mean_hours", "labour"
OF_CHOICES = (WEALTH, CONSUMPTION, HOURS, LABOUR)  # the means that are not terms
LEAST_POWER = 0.05  # of wealth: a Pareto tail adds nothing to a mean that grows more slowly


def _averaged_terms(household: Household) -> dict[str, Term]:
    accounts = Account.TAX, Account.BENEFIT, Account.OUTSIDE, Account.PENSIONS, Account.ESTATES
    return terms_in(household, *accounts)


def outside_the_budget(household: Household) -> list[Formula]:
    """The user's terms of utility, and those that are only averaged."""
    return [term for term in household.own_terms if term.name not in household.budget]


def amounts(household: Household, wealth: Array, x: Array) -> dict[str, Amount]:
    """What each household of one type adds to each mean, if its choice is x."""
    return amounts_of_the_choice(household, x) | amounts_at_a_wealth(household, wealth, x)


def amounts_of_the_choice(household: Household, x: Array) -> dict[str, Amount]:
    """Return what each household adds to the means that depend on its choice x, not its wealth."""
    hours = household.supply.hours(x)
    each: dict[str, Amount] = {
        CONSUMPTION: household.supply.consumption(x),
        HOURS: hours if household.labour else household.age.is_working,
        LABOUR: household.levels[:, None] * household.age.efficiency * hours,  # in efficiency units
    }
    earnings = household.earnings(hours)
    for name, one in _averaged_terms(household).items():
        if one.is_on_earnings:
            each[name] = one.amount(household, earnings)
    return each


def amounts_at_a_wealth(household: Household, wealth: Array, x: Array) -> dict[str, Amount]:
    """Return what each household adds to mean wealth, and to the terms that may depend on it."""
    each: dict[str, Amount] = {WEALTH: wealth}
    for name, one in _averaged_terms(household).items():
        if not one.is_on_earnings:
            each[name] = one.amount(household, wealth)
    for term in outside_the_budget(household):
        each[term.name] = amount_of(term, household, wealth, x)
    return each


def amounts_with_two_assets(
    household: Household, liquid: Array, x: Array, deposit: Array
) -> dict[str, Amount]:
    """Return what each household adds to each mean, if it has an illiquid holding.

    The household has this ``liquid`` wealth, makes the choice x, and deposits so much.
    """
    assert household.illiquid
    each, holding = amounts(household, liquid, x), np.asarray(household.holding)
    account = household.illiquid_account
    for name, one in _averaged_terms(account).items():
        if not one.is_on_earnings:
            on_the_holding = one.amount(account, holding) - one.amount(account, 0 * holding)
            each[name] = each[name] + on_the_holding
    costs = cost_of(household.illiquid, deposit, holding)
    return each | {
        WEALTH: liquid + holding,
        LIQUID_WEALTH: liquid,
        ILLIQUID_WEALTH: holding,
        COSTS: costs,
    }


def slopes_among_the_rich(household: Household) -> dict[str, float]:
    """Return what a unit of a vast fortune adds to mean wealth, and to each budget term's mean.

    A Pareto tail goes on past any grid, and the wealth out there counts at these rates.
    """
    slopes = {WEALTH: 1.0}
    for name, one in _averaged_terms(household).items():
        if not one.is_on_earnings:
            slopes[name] = slope_among_the_rich(partial(one.amount, household))
    return slopes


def power_among_the_rich(term: Formula, household: Household, mpc: float) -> tuple[Array, float]:
    """Return k by income state and p, such that a term is k·wealth^p among the very rich.

    They spend the share ``mpc`` of their wealth. If the term hardly grows with wealth, p is zero.
    """
    wealth = VAST_FORTUNE**0.25 * np.array([1.0, 2.0])
    with np.errstate(all="ignore"):
        amount = amount_of(term, household, wealth, max(mpc, 1e-9) * wealth[None, :])
        amount = np.broadcast_to(amount, (household.levels.size, 2))
        power = round(float(np.log2(abs(amount[:, 1]).max() / abs(amount[:, 0]).max())), 9)
    if not np.isfinite(amount).all():
        return amount[:, 0], np.inf
    return (
        (amount[:, 0] / wealth[0] ** power, power) if power > LEAST_POWER else (amount[:, 0], 0.0)
    )


def total_of(household: Household, means: Means, account: Account) -> float:
    """The sum of the means of an account's terms."""
    return sum(means[name] for name in terms_in(household, account))


def typical_size(name: str, value: float, income: float) -> float:
    """A size beside which a change in a mean is small or large. One in goods may be near zero."""
    return abs(value) if name in (HOURS, LABOUR) and value else max(abs(value), income)


def any_means(household: Household) -> Means:
    """A value for each mean, for when only their names matter."""
    own = [term.name for term in household.own_terms]
    means = dict.fromkeys([*OF_CHOICES, *_averaged_terms(household), *own], 1.0)
    return means | _further_means(household)


def _further_means(household: Household) -> dict[str, float]:
    """A stand-in for each mean that a life cycle or a second asset adds."""
    if household.illiquid:
        income = household.typical_income
        return dict(zip(OF_TWO_ASSETS, (income / 2, 3 * income, income / 50), strict=True))
    return dict.fromkeys(OF_THE_POPULATION if household.life else (), 0.0)


def growth_of_population(household: Household, means: Means) -> float:
    """The rate at which the number of households grows. It is zero with no life cycle."""
    return means[GROWTH_OF_POPULATION] if household.life else 0.0


def rough_means(household: Household) -> Means:
    """The means if everyone had three years' income and consumed one. A search starts from them."""
    income, weights = household.typical_income, household.chain.shares[:, None]
    wealth = np.array([max(household.a_min, 0) + 3 * income])
    each = amounts(household, wealth, np.full(weights.shape, income))
    means = {name: float((weights * one).sum()) or 1e-3 * income for name, one in each.items()}
    return means | _further_means(household)
