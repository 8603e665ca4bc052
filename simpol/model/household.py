"""One type of household. With wealth a ≥ a_min, an income level z and hours h, it solves

    max E ∫ e^(−(ρ + death)·t)·(u(c) − disutility·h^(1 + 1/frisch)/(1 + 1/frisch)) dt,

    da = (other_income(a) + after_tax(y·z·h) − c) dt + √variance(a) dW.

Other income is the sum of the terms in ``budget``. Hours are 1, unless they are chosen.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from simpol.config.government import Government
from simpol.config.household import Economy, Labour
from simpol.model.budget import Account, receipts
from simpol.model.hours import Work
from simpol.model.income import Chain
from simpol.model.preferences import Preferences
from simpol.model.rich import Rich, slope_among_the_rich
from simpol.numerics.grid import Array

INTEREST_RATE, WAGE, BORROWING_LIMIT = "economy.r", "economy.y", "economy.a_min"
EVERY_ACCOUNT = tuple(Account)


@dataclass(frozen=True)
class Household:
    """A type's preferences, and the prices and taxes that it faces, as sections of a scenario."""

    economy: Economy
    chain: Chain  # of its income levels
    labour: Labour | None  # None if hours are fixed
    government: Government
    share: float = 1.0  # of the population
    name: str = ""  # of its type, if there are types

    def with_keys(self, values: Mapping[str, float]) -> Self:
        """The same household, with other values for some dotted keys, such as ``economy.r``."""
        by_section: dict[str, dict[str, float]] = {}
        for key, value in values.items():
            section, name = key.split(".")
            by_section.setdefault(section, {})[name] = value
        changed = {
            section: getattr(self, section).model_copy(update=keys)
            for section, keys in by_section.items()
        }
        return replace(self, **changed)

    @property
    def r(self) -> float:
        """The interest rate."""
        assert self.economy.r is not None
        return self.economy.r

    @property
    def rho(self) -> float:
        """The rate of time preference."""
        assert self.economy.rho is not None
        return self.economy.rho

    @property
    def a_min(self) -> float:
        """The borrowing limit."""
        return self.economy.a_min

    @cached_property
    def preferences(self) -> Preferences:
        """The utility of consumption."""
        assert self.economy.gamma is not None
        return Preferences(self.economy.gamma)

    # The budget

    def other_income(self, wealth: Array) -> Array:
        """All income but earnings, after tax, by (income, wealth)."""
        income = np.empty((self.chain.levels.size, wealth.size))
        income[:] = receipts(self, wealth, *EVERY_ACCOUNT)
        return income

    def earnings(self, hours: Array | float = 1.0) -> Array:
        """Earnings before tax, with a row for each income state."""
        return self.economy.y * self.chain.levels[:, None] * hours

    def after_tax(self, earnings: Array) -> Array:
        """What is kept of these earnings.

        The schedule is that of Heathcote, Storesletten and Violante. Someone with the mean
        full-time earnings pays the rate labour_tax.
        """
        mean, progressivity = self.economy.y * self.chain.mean, self.government.progressivity
        share_kept = 1 - self.government.labour_tax
        return share_kept * mean**progressivity * earnings ** (1 - progressivity)

    def variance(self, wealth: Array) -> Array:
        """The variance of wealth per year, by (income, wealth). Risky returns are taxed too."""
        return_sd = (1 - self.government.capital_tax) * self.economy.return_sd
        variance = np.full((self.chain.levels.size, wealth.size), self.economy.sigma**2)
        return variance + (return_sd * np.maximum(wealth, 0)) ** 2 if return_sd else variance

    def hours(self, c: Array) -> Array:
        """The hours at which the last one's disutility equals the worth of what it pays."""
        if not self.labour:
            return np.ones_like(c)
        progressivity = self.government.progressivity
        marginal_pay = (1 - progressivity) * self.after_tax(self.earnings())
        worth = marginal_pay * self.preferences.marginal_utility(c) / self.labour.disutility
        return worth ** (1 / (1 / self.labour.frisch + progressivity))

    def drift(self, wealth: Array, c: Array) -> Array:
        """The drift of wealth straight from the budget, for checks that must not trust a solver."""
        return self.other_income(wealth) + self.after_tax(self.earnings(self.hours(c))) - c

    # What follows from the budget

    def cash_flow(self, wealth: Array, set_aside: float = 0.0) -> tuple[Array, Work | None]:
        """The consumption that leaves wealth unchanged, by (income, wealth); and, where hours are
        chosen, how earnings vary with consumption. ``set_aside`` is first taken from income."""
        other_income = self.other_income(wealth) - set_aside
        if not self.labour:
            return other_income + self.after_tax(self.earnings()), None
        exponent, frisch = 1 - self.government.progressivity, self.labour.frisch
        usual_hours = self.hours(np.array(self.typical_income))
        work = Work(
            other_income=other_income,
            usual=self.after_tax(self.earnings(usual_hours)),
            reference=self.typical_income,
            elasticity=self.preferences.gamma * exponent / (1 / frisch + 1 - exponent),
            burden=exponent / (1 + 1 / frisch),
        )
        return work.consumption_for(0.0), work

    def cash_flow_at(self, wealth: float) -> Array:
        """What can be consumed at this wealth without changing it, in each income state."""
        cash_flow, _ = self.cash_flow(np.array([wealth]))
        return cash_flow[:, 0]

    def least_cash_flow(self, wealth: float) -> float:
        """The same, in the worst income state."""
        return float(self.cash_flow_at(wealth).min())

    @cached_property
    def typical_income(self) -> float:
        """Mean earnings after tax, with benefits. It sets the scale of grids and tolerances."""
        earnings = (1 - self.government.labour_tax) * self.economy.y * self.chain.mean
        if labour := self.labour:  # times the hours of one who lives on them
            gamma = self.preferences.gamma
            power = 1 / (gamma + 1 / labour.frisch)
            earnings *= earnings ** ((1 - gamma) * power) / labour.disutility**power
        benefits = receipts(self, np.zeros(1), Account.BENEFIT)
        if isinstance(benefits, np.ndarray):
            benefits = float((self.chain.shares[:, None] * benefits).sum())
        return max(earnings + benefits, earnings / 10)

    @cached_property
    def rich(self) -> Rich:
        """The household's problem as its wealth grows without bound."""
        return Rich(
            mean_return=slope_among_the_rich(lambda a: receipts(self, a, *EVERY_ACCOUNT)),
            variance=slope_among_the_rich(self.variance, power=2),
            discount=self.rho + self.economy.death,
            death=self.economy.death,
            preferences=self.preferences,
        )

    def highest_rate(self) -> float:
        """The r at which mean wealth becomes infinite, as the rich consume only their interest."""
        at_zero, at_one = (self.with_keys({INTEREST_RATE: r}).rich for r in (0.0, 1.0))
        gamma, death = self.preferences.gamma, self.economy.death
        interest = max(self.rho + gamma * death + gamma * (1 - gamma) * at_zero.variance / 2, 0)
        return (interest + death - at_zero.mean_return) / (at_one.mean_return - at_zero.mean_return)

    # What kind of problem it is, whatever the prices

    @property
    def has_noise(self) -> bool:
        """Whether wealth moves at random even at the borrowing limit."""
        return self.economy.sigma > 0

    @property
    def may_have_tail(self) -> bool:
        """Whether wealth has a Pareto tail at some interest rate."""
        return bool(self.economy.return_sd or self.economy.death)

    @cached_property
    def has_two_rates(self) -> bool:
        """Whether households can borrow, at a rate that is not what saving earns.

        The budget is tried at an ordinary r, and an ordinary value of a key that balances it.
        """
        if self.a_min >= 0:
            return False
        ordinary = self.with_keys(
            {INTEREST_RATE: 0.05, f"government.{self.government.balance}": 0.2}
        )
        income = ordinary.other_income(1e-3 * self.a_min * np.array([1, 0, -1]))  # around zero
        bend = np.diff(income, 2)
        return bool(abs(bend).max() > 1e-12 * abs(income).max())

    @property
    def has_kink(self) -> bool:
        """Whether zero is a special wealth above the borrowing limit: the budget or the variance
        bends there, or the newborn arrive there."""
        return self.has_two_rates or (self.a_min < 0 and self.may_have_tail)

    @property
    def faces_risk(self) -> bool:
        """Whether there is noise or death, or a change of income state changes the cash flow."""
        if self.has_noise or self.may_have_tail:
            return True
        cash_flow, _ = self.cash_flow(np.array([self.a_min, abs(self.a_min) + 1]))
        return bool((cash_flow != cash_flow[0]).any())
