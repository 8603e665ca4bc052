"""The government's budget, in goods a year for each household:

    taxes + d(debt)/dt = spending + r·debt + benefits.

The taxes and benefits are the means of the terms in the households' own budget. The key that
``government.balance`` names makes the two sides equal. If that is spending, it is simply what is
left over. Any other reaches the households, so it is an unknown that must be searched for.
"""

from dataclasses import dataclass
from typing import NamedTuple

from simpol.config.government import FISCAL_KEYS, HIGHEST_TAX, LOWEST_TAX
from simpol.model.budget import Account, terms_in
from simpol.model.equations import Equations, Gap, Instrument
from simpol.model.inputs import Inputs
from simpol.model.means import Means, total_of

DEBT, SPENDING = "government.debt", "government.spending"
VAST_TRANSFER = 1000  # in typical incomes: the bound on a transfer that must be found


def balancing_key(inputs: Inputs) -> str:
    """The dotted key that balances the budget."""
    return f"government.{inputs.government.balance}"


def revenue(means: Means) -> float:
    """The sum of all taxes."""
    return total_of(means, Account.TAX)


def debt_service(inputs: Inputs) -> float:
    """The interest on the debt, less what is newly borrowed."""
    return inputs.r * inputs[DEBT] - inputs.growth_of(DEBT)


def _outlays_but_spending(inputs: Inputs, means: Means) -> float:
    return debt_service(inputs) + total_of(means, Account.BENEFIT)


def spending(inputs: Inputs, means: Means) -> float:
    """The goods that the government uses, whether they are given or are what is left over."""
    if balancing_key(inputs) == SPENDING:
        return revenue(means) - _outlays_but_spending(inputs, means)
    return inputs[SPENDING]


def budget(inputs: Inputs, means: Means) -> Gap:
    """Revenue and outlays. The excess of the first is the surplus."""
    return Gap(revenue(means), spending(inputs, means) + _outlays_but_spending(inputs, means))


class Item(NamedTuple):
    """A line of the government's accounts."""

    label: str
    amount: float
    is_revenue: bool


def accounts(inputs: Inputs, means: Means) -> dict[str, Item]:
    """Each line of the budget, by name: the taxes, and then the outlays."""
    taxes, benefits = terms_in(Account.TAX), terms_in(Account.BENEFIT)
    return {
        **{name: Item(tax.label, means[name], True) for name, tax in taxes.items()},
        "spending": Item("Spending", spending(inputs, means), False),
        "interest": Item("Interest on the debt", debt_service(inputs), False),
        **{name: Item(benefit.label, means[name], False) for name, benefit in benefits.items()},
    }


class Government(Equations):
    """The budget as a set of equations."""

    def unknowns(self, inputs: Inputs) -> tuple[Instrument, ...]:
        key = balancing_key(inputs)
        if key == SPENDING:
            return ()
        if FISCAL_KEYS[inputs.government.balance].is_in_goods:
            income = inputs.typical_income
            vast = VAST_TRANSFER * income
            return (Transfer(key, -vast, vast, first_guess=0.0, scale=-income),)
        return (TaxRate(key, LOWEST_TAX, HIGHEST_TAX, first_guess=0.0),)

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        return {balancing_key(inputs): budget(inputs, means)}

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        name = inputs.government.balance
        return {"revenue": revenue(means), name: policy(inputs, means)[name]}


def policy(inputs: Inputs, means: Means) -> dict[str, float]:
    """The value of each of the government's keys, by its name as a statistic."""
    values = {name: getattr(inputs.government, name) for name in FISCAL_KEYS}
    return values | {"spending": spending(inputs, means)}


@dataclass(frozen=True)
class _FiscalInstrument(Instrument):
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
        return f"past it there is {obstacle}"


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
        return f"no {self.key} under 100% balances the budget" if value > self.ceiling else ""

    def why_indeterminate(self) -> str:
        return (
            f"since {self.key} balances the budget at every date, and a higher rate can shrink its "
            "own base; set government.balance to transfer or spending, and give the tax a value"
        )

    def word_of_a_second_value(self, value: float, low: float, high: float) -> str:
        return (
            f"two values of {self.key} balance the budget: the lower, {value:.3g}, is taken; the "
            f"other lies past the top of the Laffer curve, above {low:.3g} and below {high:.3g}"
        )
