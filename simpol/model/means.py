"""What the households add up to. These means are all that the equations know of them.

They are mean wealth, consumption, hours and labour, and the mean of each term of the budget that
the government or the goods market needs.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from simpol.model.budget import Account, Amount, Term, terms_in
from simpol.model.household import Household
from simpol.model.rich import slope_among_the_rich
from simpol.numerics.grid import Array

Means = Mapping[str, float]  # by name
WEALTH, CONSUMPTION, HOURS, LABOUR = "mean_wealth", "mean_consumption", "mean_hours", "labour"
OF_CHOICES = (WEALTH, CONSUMPTION, HOURS, LABOUR)  # the means that are not terms of the budget


def _averaged_terms() -> dict[str, Term]:
    return terms_in(Account.TAX, Account.BENEFIT, Account.OUTSIDE)


def amounts(household: Household, wealth: Array, c: Array) -> dict[str, Amount]:
    """What each household of one type adds to each mean, if it consumes c."""
    hours = household.hours(c) if household.labour else 1.0
    each: dict[str, Amount] = {
        WEALTH: wealth,
        CONSUMPTION: c,
        HOURS: hours,
        LABOUR: household.chain.levels[:, None] * hours,  # in efficiency units
    }
    for name, one in _averaged_terms().items():
        base = household.earnings(hours) if one.is_on_earnings else wealth
        each[name] = one.amount(household, base)
    return each


def slopes_among_the_rich(household: Household) -> dict[str, float]:
    """What a unit of a vast fortune adds to mean wealth, and to the mean of each term.

    A Pareto tail goes on past any grid, and the wealth out there counts at these rates.
    """
    slopes = {WEALTH: 1.0}
    for name, one in _averaged_terms().items():
        if not one.is_on_earnings:
            slopes[name] = slope_among_the_rich(partial(one.amount, household))
    return slopes


def total_of(means: Means, account: Account) -> float:
    """The sum of the means of an account's terms."""
    return sum(means[name] for name in terms_in(account))


def typical_size(name: str, value: float, income: float) -> float:
    """A size beside which a change in a mean is small or large. One in goods may be near zero."""
    return abs(value) if name in (HOURS, LABOUR) else max(abs(value), income)


def any_means(household: Household) -> Means:
    """A value for each mean, for when only their names matter."""
    return dict.fromkeys(amounts(household, np.ones(1), np.ones((1, 1))), 1.0)
