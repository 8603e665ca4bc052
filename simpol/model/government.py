"""The government's budget, in goods a year for each household:

    taxes + d(debt)/dt = spending + (r − growth)·debt + benefits.

The taxes and benefits are the means of the terms in the households' own budget, and the tax on
consumption. The key that ``government.balance`` names makes the two sides equal. If that is
spending, it is simply what is left over. Any other reaches the households, so it is an unknown that
must be searched for. Debt is a stock, which then grows by the deficit. With ``own``, the budget is
one of the user's equations, and nothing here imposes it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from simpol.config.equations import STOCK
from simpol.config.government import DEBT, FISCAL_KEYS, HIGHEST_TAX, LOWEST_TAX, OWN
from simpol.model.budget import Account, terms_in
from simpol.model.equations import Equations, Gap, Instrument, Unknown
from simpol.model.household import WAGE
from simpol.model.inputs import Inputs
from simpol.model.means import CONSUMPTION, LABOUR, Means, growth_of_population, total_of
from simpol.model.outcomes import name_as_a_statistic

SPENDING = "government.spending"
SURPLUS = "the surplus in the government's budget"
ON_CONSUMPTION, INTEREST = "consumption_taxes", "interest"  # lines of the accounts
VAST_TRANSFER = 1000  # in typical incomes: the bound on a transfer that must be found


def balancing_key(inputs: Inputs) -> str:
    """The dotted key that balances the budget."""
    return inputs.government.balancing_key


def taxes_on_consumption(inputs: Inputs, means: Means) -> float:
    """Return the revenue from the tax on consumption.

    That tax is no term of the budget, since it changes the price of what is chosen.
    """
    rate = inputs.government.consumption_tax
    return rate and rate * means[CONSUMPTION]


def revenue(inputs: Inputs, means: Means) -> float:
    """The sum of all taxes."""
    return total_of(inputs.household, means, Account.TAX) + taxes_on_consumption(inputs, means)


def dilution(inputs: Inputs, means: Means) -> float:
    """The rate at which a stock must grow, only to keep up with the trend and the population."""
    return inputs.trend + growth_of_population(inputs.household, means)


def debt_service(inputs: Inputs, means: Means) -> float:
    """The interest on the debt, less what is newly borrowed, if only to keep up with growth."""
    return (inputs.r - dilution(inputs, means)) * inputs.government.debt - inputs.growth_of(DEBT)


def _outlays_but_spending(inputs: Inputs, means: Means) -> float:
    return debt_service(inputs, means) + total_of(inputs.household, means, Account.BENEFIT)


def spending(inputs: Inputs, means: Means) -> float:
    """The goods that the government uses, whether they are given or are what is left over."""
    if balancing_key(inputs) == SPENDING:
        return revenue(inputs, means) - _outlays_but_spending(inputs, means)
    return inputs.government.spending


def budget(inputs: Inputs, means: Means) -> Gap:
    """Revenue and outlays. The excess of the first is the surplus."""
    outlays = spending(inputs, means) + _outlays_but_spending(inputs, means)
    return Gap(revenue(inputs, means), outlays)


class Item(NamedTuple):
    """A line of the government's accounts."""

    label: str
    amount: float
    is_revenue: bool


def accounts(inputs: Inputs, means: Means) -> dict[str, Item]:
    """Each line of the budget, by name: the taxes, and then the outlays."""
    taxes, benefits = (terms_in(inputs.household, k) for k in (Account.TAX, Account.BENEFIT))
    items = {name: Item(tax.label, means[name], True) for name, tax in taxes.items()}
    if on_consumption := taxes_on_consumption(inputs, means):
        items[ON_CONSUMPTION] = Item("Taxes on consumption", on_consumption, True)
    interest = "Interest on the debt" + (", net of growth" if dilution(inputs, means) else "")
    return items | {
        "spending": Item("Spending", spending(inputs, means), False),
        INTEREST: Item(interest, debt_service(inputs, means), False),
        **{name: Item(benefit.label, means[name], False) for name, benefit in benefits.items()},
    }


class Government(Equations):
    """The budget as a set of equations."""

    def unknowns(self, inputs: Inputs) -> tuple[Unknown, ...]:
        key = balancing_key(inputs)
        if key == SPENDING or inputs.government.balance == OWN:
            return ()
        if key == DEBT:
            return (Debt(key, first_guess=inputs[key], kind=STOCK),)
        if key.startswith("parameters."):
            return (BalancingParameter(key, first_guess=inputs[key]),)
        declared = FISCAL_KEYS[inputs.government.balance]
        if declared.is_in_goods:
            income = inputs.typical_income
            vast = VAST_TRANSFER * income
            return (Transfer(key, -vast, vast, first_guess=0.0, scale=-income),)
        bounds = declared.bounds if math.isfinite(declared.bounds[1]) else (LOWEST_TAX, HIGHEST_TAX)
        return (TaxRate(key, *bounds, first_guess=0.0),)

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        return {balancing_key(inputs): budget(inputs, means)}

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        key, earnings = balancing_key(inputs), inputs[WAGE] * means[LABOUR]
        outcomes = {"revenue": revenue(inputs, means)}
        if inputs.government.balance != OWN:
            value = spending(inputs, means) if key == SPENDING else inputs[key]
            outcomes[name_as_a_statistic(key)] = value
        return outcomes | {
            "average_labour_tax": means["labour_taxes"] / earnings if earnings else 0.0,
        }


def policy(inputs: Inputs, means: Means) -> dict[str, float]:
    """Return the value of each of the government's keys, by its name as a statistic."""
    values = {name: getattr(inputs.government, name) for name in FISCAL_KEYS}
    return values | {"spending": spending(inputs, means)}


@dataclass(frozen=True)
class BalancingParameter(Unknown):
    """One of the user's parameters that balances the budget.

    Nothing is known of its range, or of the way that it moves the surplus. So the search starts
    from the value that the user gave it.
    """

    @property
    def condition(self) -> str:
        return SURPLUS

    def typical_step(self, steady: Inputs) -> float:
        return max(abs(steady[self.key]), abs(self.first_guess)) or 0.01

    def why_indeterminate(self) -> str:
        return _balances_at_every_date(self.key)


@dataclass(frozen=True)
class Debt(Unknown):
    """Public debt, where it takes up the deficit. Only a rule for some tax can bring it back."""

    @property
    def condition(self) -> str:
        return SURPLUS

    def typical_step(self, steady: Inputs) -> float:
        return max(abs(steady[self.key]), steady.typical_income)

    def why_indeterminate(self) -> str:
        return (
            "since debt takes up the deficit, and nothing brings it back; let a tax rise with it, "
            "by more than the interest, as in labour_tax: 0.25 + 0.2*(debt - 0.9)"
        )


def _balances_at_every_date(key: str) -> str:
    return (
        f"since {key} balances the budget at every date, and a higher rate can shrink its "
        "own base; set government.balance to transfer or spending, and give the tax a value"
    )


@dataclass(frozen=True)
class _FiscalInstrument(Instrument):
    @property
    def condition(self) -> str:
        return SURPLUS

    def why_none_balances(self, gap: Gap, inputs: Inputs, is_a_peak: bool, obstacle: str) -> str:
        left, remedy = ("surplus", "raise") if gap.excess > 0 else ("deficit", "lower")
        cause = (
            f"the best is {inputs[self.key]:.3g}, which leaves a {left} of {abs(gap.excess):.3g}"
        )
        if is_a_peak:
            cause += ", at the top of the Laffer curve"
        elif obstacle:
            cause += f", and {self._what_lies_beyond(inputs, obstacle)}"
        return (
            f"no {self.key} balances the budget: {cause}; {remedy} government.spending by more "
            "than that, or change another tax or transfer"
        )

    def _what_lies_beyond(self, inputs: Inputs, obstacle: str) -> str:
        # A search for several unknowns gives a long account, of which only the verdict helps here.
        is_a_search = obstacle.startswith("no equilibrium was found")
        return "past it no equilibrium was found" if is_a_search else f"past it there is {obstacle}"


@dataclass(frozen=True)
class Transfer(_FiscalInstrument):
    """An amount of goods that balances the budget."""

    def typical_step(self, steady: Inputs) -> float:
        return steady.household.typical_income

    def _what_lies_beyond(self, inputs: Inputs, obstacle: str) -> str:
        if inputs.left_at_limit < 0.05 * abs(self.scale):
            return "a larger lump-sum tax leaves the poorest nothing"
        return super()._what_lies_beyond(inputs, obstacle)


@dataclass(frozen=True)
class TaxRate(_FiscalInstrument):
    """A rate of tax that balances the budget. A higher one can shrink its own base."""

    may_turn = True

    def why_impossible(self, value: float) -> str:
        if value > self.ceiling:
            return f"no {self.key} under {self.ceiling:.0%} balances the budget"
        return (
            f"no {self.key} above {self.floor:.0%} balances the budget"
            if value < self.floor
            else ""
        )

    def why_indeterminate(self) -> str:
        return _balances_at_every_date(self.key)

    def word_of_a_second_value(self, value: float, low: float, high: float) -> str:
        return (
            f"two values of {self.key} balance the budget: the lower, {value:.3g}, is taken; the "
            f"other lies past the top of the Laffer curve, above {low:.3g} and below {high:.3g}"
        )
