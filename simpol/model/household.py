"""One type of household. With wealth a ≥ a_min, an income level z and hours h, it solves

    max E ∫ e^(−discount·t)·(U(c, h) + other_utility(a)) dt,

    da = (other_income(a) + after_tax(y·z·h) − (1 + consumption_tax)·c) dt + √variance(a) dW.

Other income is the sum of the terms in ``budget``, and ``labour`` has the forms of U. All goods are
counted relative to a trend that grows at the rate g. So with s the share of consumption in U,

    discount = ρ + death − g·s·(1 − γ).

In a life cycle it also has an age, which ``life`` describes. One Household then stands for many
cohorts at once, and its arrays gain a first axis for them. With a second asset, which ``illiquid``
describes, a is its liquid wealth, and that first axis is for its illiquid holding.
"""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from simpol.config.formula import Formula
from simpol.config.government import Government
from simpol.config.household import Economy, Labour
from simpol.config.illiquid import ILLIQUID, LIQUID, Illiquid
from simpol.model.budget import ACCOUNT_OF_KIND, TERMS, Account, Amount, Term, receipts
from simpol.model.illiquid import RichInIlliquid
from simpol.model.income import Chain
from simpol.model.labour import Supply, consumption_share_of, supply_of, typical_hours
from simpol.model.life import Age, Life
from simpol.model.preferences import Preferences
from simpol.model.rich import STEEPEST, Rich, slopes_by_state
from simpol.model.terms import amount_of
from simpol.numerics.grid import Array

INTEREST_RATE, WAGE, BORROWING_LIMIT = "economy.r", "economy.y", "economy.a_min"
EVERY_ACCOUNT = tuple(Account)


@dataclass(frozen=True)
class Household:
    """A type's preferences, and the prices and taxes that it faces, as sections of a scenario."""

    economy: Economy
    chain: Chain  # of the income levels, before any type's ability
    labour: Labour | None  # None if hours are fixed
    government: Government
    budget: Mapping[str, Term] = field(default_factory=lambda: TERMS)
    own_terms: tuple[Formula, ...] = ()  # of every kind, in the budget or not
    named: Mapping[str, float] = field(default_factory=dict)  # the numbers that those name
    share: float = 1.0  # of the population
    name: str = ""  # of its type, if there are types
    ability: float = 1.0
    mean_ability: float = 1.0  # of all the types
    life: Life | None = None
    age: Age = Age()  # noqa: RUF009 (it is a tuple)
    illiquid: Illiquid | None = None
    holding: Array | float = 0.0  # of the illiquid asset: a number, or an array by (holding, 1, 1)

    def at(self, age: Age) -> Self:
        """Return this type of household at these ages."""
        return replace(self, age=age)

    def with_holdings(self, holdings: Array) -> Self:
        """Return this type of household with each of these amounts of the illiquid asset."""
        return replace(self, holding=holdings[:, None, None])

    @property
    def with_no_holding(self) -> Self:
        """The same type of household, with no illiquid wealth."""
        return replace(self, holding=0.0) if self.illiquid else self

    @cached_property
    def illiquid_account(self) -> Self:
        """A household with no terms of its own, whose one asset is this one's illiquid asset."""
        assert self.illiquid
        economy = self.economy.model_copy(update={"r": self.illiquid.r})
        return replace(self, economy=economy, budget=TERMS, own_terms=(), illiquid=None)

    def illiquid_income(self, *accounts: Account) -> Amount:
        """Return what the illiquid holding earns from these accounts, or by default from all.

        That income is added to the holding.
        """
        account, accounts = self.illiquid_account, accounts or EVERY_ACCOUNT
        holding = np.asarray(self.holding)
        return receipts(account, holding, *accounts) - receipts(account, 0 * holding, *accounts)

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
        """The utility of the choice x. Its risk aversion is that of the rich, who do not work."""
        gamma, share = self.economy.gamma, consumption_share_of(self.labour)
        assert gamma is not None
        return Preferences(gamma if share == 1 else 1 - share * (1 - gamma))

    @property
    def impatience(self) -> float:
        """ρ, less the rate at which the trend makes marginal changes in utility grow."""
        return self.rho - self.economy.growth * (1 - self.preferences.gamma)

    @property
    def discount(self) -> float:
        """The rate at which it discounts utility that is counted relative to the trend."""
        return self.impatience + self.economy.death

    @property
    def payroll_tax(self) -> float:
        """The rate of the tax on earnings that pays for the pensions of a life cycle."""
        return self.life.payroll_tax if self.life else 0.0

    @property
    def price(self) -> float:
        """What a unit of consumption costs, with its tax."""
        return 1 + self.government.consumption_tax

    @property
    def weight_of_utility(self) -> float:
        """The marginal value of wealth is this times u′(x)."""
        return consumption_share_of(self.labour) * self.price ** (self.preferences.gamma - 1)

    def other_utility(self, wealth: Array) -> Amount:
        """The sum of the user's terms of utility."""
        terms = (term for term in self.own_terms if term.kind == "utility")
        return sum((amount_of(term, self, wealth) for term in terms), 0.0)

    def constant_in_utility(self) -> float:
        """Return the constant that a tax on consumption and growth add to u(x).

        It is needed only to compare values.
        """
        if not self.preferences.keeps_constant or (self.price == 1 and not self.economy.growth):
            return 0.0
        of_the_tax = float(self.preferences.utility(np.array(1 / self.price)))
        of_growth = self.economy.growth / (self.rho + self.economy.death)
        return (of_the_tax + of_growth) / self.price ** (self.preferences.gamma - 1)

    def constant_left_out(self, unit: float) -> float:
        """Return the constant that the value lacks, if the solvers count goods in this unit."""
        labour = self.labour
        constant = consumption_share_of(labour) * self.preferences.constant_left_out(unit)
        if labour and labour.weight and labour.curvature not in (None, 1):
            constant += labour.weight / (1 - labour.parameters["curvature"])  # at full leisure
        return constant / (self.rho + self.economy.death)

    # The budget

    @cached_property
    def levels(self) -> Array:
        """Its income level z in each state."""
        return self.chain.levels if self.ability == 1 else self.ability * self.chain.levels

    def other_income(self, wealth: Array) -> Array:
        """All income but earnings, after tax, by (income, wealth)."""
        first_axis = np.shape(self.age.years)[:1] + np.shape(self.holding)[:1]
        income = np.empty((*first_axis, self.levels.size, wealth.shape[-1]))
        income[:] = receipts(self, wealth, *EVERY_ACCOUNT)
        return income

    def earnings(self, hours: Array | float = 1.0) -> Array:
        """Earnings before tax, with a row for each income state."""
        return self.economy.y * self.levels[:, None] * self.age.efficiency * hours

    def after_tax(self, earnings: Array) -> Array:
        """What is kept of these earnings.

        The schedule is that of Heathcote, Storesletten and Violante. Someone with the mean
        full-time earnings of all the types pays the rate labour_tax, and any payroll tax.
        """
        share_kept = 1 - self.government.labour_tax - self.payroll_tax
        if not (progressivity := self.government.progressivity):
            return share_kept * earnings
        mean_level = self.life.mean_level if self.life else self.chain.mean
        mean = self.economy.y * mean_level * self.mean_ability
        return share_kept * mean**progressivity * earnings ** (1 - progressivity)

    @property
    def _return_sd(self) -> float:
        """Risky returns are taxed too."""
        return (1 - self.government.capital_tax) * self.economy.return_sd

    def variance(self, wealth: Array) -> Array:
        """The variance of wealth per year, by (income, wealth)."""
        return_sd = self._return_sd
        variance = np.full((self.chain.levels.size, wealth.size), self.economy.sigma**2)
        return variance + (return_sd * np.maximum(wealth, 0)) ** 2 if return_sd else variance

    @cached_property
    def supply(self) -> Supply:
        """Its consumption, hours and earnings, as functions of its choice x."""
        pay, progressivity = self.after_tax(self.earnings()), self.government.progressivity
        reference = self.typical_income if self.labour else 1.0
        return supply_of(self.labour, self.preferences, pay, progressivity, self.price, reference)

    def drift(self, wealth: Array, x: Array) -> Array:
        """The drift of wealth straight from the budget, for checks that must not trust a solver."""
        earnings = self.after_tax(self.earnings(self.supply.hours(x)))
        return self.other_income(wealth) + earnings - self.price * self.supply.consumption(x)

    # What follows from the budget

    def cash_flow(self, wealth: Array) -> Array:
        """The choice that leaves wealth unchanged, by (income, wealth)."""
        return self.supply.choice_for(self.other_income(wealth))

    def cash_flow_at(self, wealth: float) -> Array:
        """Return by income state the choice that leaves this wealth unchanged."""
        return self.cash_flow(np.array([wealth]))[:, 0]

    def least_cash_flow(self, wealth: float) -> float:
        """Return the choice that leaves this wealth unchanged, in the worst income state."""
        return float(self.cash_flow_at(wealth).min())

    @cached_property
    def typical_income(self) -> float:
        """Mean earnings after tax, with benefits. It sets the scale of grids and tolerances."""
        if np.ndim(self.holding):
            return self.with_no_holding.typical_income
        if self.life and np.ndim(self.age.years):
            return self.at(self.life.typical_age).typical_income
        mean_level = self.chain.mean * self.ability * float(self.age.efficiency)
        earnings = (1 - self.government.labour_tax) * self.economy.y * mean_level
        earnings *= typical_hours(self.labour, self.preferences.gamma, earnings)
        benefits = receipts(self, np.zeros(1), Account.BENEFIT)
        if isinstance(benefits, np.ndarray):
            benefits = float((self.chain.shares[:, None] * benefits).sum())
        return max(earnings + benefits, earnings / 10)

    # The very rich

    @cached_property
    def rich(self) -> Rich:
        """The household's problem as its wealth grows without bound."""
        if self.illiquid:
            return self._rich_in_illiquid(self.illiquid)
        return Rich(
            mean_return=min(self.returns_of_the_rich()),
            variance=self._return_sd**2,
            discount=self.discount,
            death=self.economy.death,
            preferences=self.preferences,
            weight_of_utility=self.weight_of_utility,
            is_net_of_growth=bool(self.economy.growth),
            is_mertons=not (self.own_terms and self.irregular_term),
        )

    def _rich_in_illiquid(self, keys: Illiquid) -> RichInIlliquid:
        def liquid_income(holdings: Array) -> Array:
            return self.with_holdings(holdings).other_income(np.zeros(1))[..., 0].T

        with np.errstate(invalid="ignore"):  # the user's terms may overflow
            slopes = slopes_by_state(liquid_income)
        fortunes = self.typical_income * np.array([0, 1e6, 2e6])
        utility = self.with_holdings(fortunes).other_utility(fortunes)
        utility = np.broadcast_to(utility, (3, self.levels.size, 3))
        is_flat = not (np.diff(utility[1:], axis=0).any() or np.diff(utility[..., 1:]).any())
        is_regular = len(set(slopes)) == 1 and -STEEPEST < slopes[0] <= 0
        return RichInIlliquid(
            mean_return=self.illiquid_account.rich.mean_return,
            variance=0.0,
            discount=self.discount,
            death=self.economy.death,
            preferences=self.preferences,
            is_net_of_growth=bool(self.economy.growth),
            is_mertons=is_regular and is_flat,
            keys=keys,
            taken_by_terms=-slopes[0] if is_regular else 0.0,
        )

    @property
    def margin_of_liquid_return(self) -> float:
        """With two assets: how much more liquid wealth must pay, for the rich to pile it up."""
        assert isinstance(self.rich, RichInIlliquid)
        return self.rich.asked_return - max(self.with_no_holding.returns_of_the_rich())

    def returns_of_the_rich(self) -> list[float]:
        """What a unit of a vast fortune adds to the drift, in each income state."""
        with (
            np.errstate(invalid="ignore") if self.own_terms else nullcontext()
        ):  # they may overflow
            return slopes_by_state(lambda wealth: receipts(self, wealth, *EVERY_ACCOUNT))

    @cached_property
    def irregular_term(self) -> Formula | None:
        """One of the user's terms that makes the very rich unlike Merton's household, if any does.

        A term of the budget does, unless it is linear for them with one slope in all income states.
        A term of utility does, unless it is flat for them.
        """
        for term in self.terms_in_wealth:
            if term.kind in ACCOUNT_OF_KIND:
                slopes = slopes_by_state(partial(amount_of, term, self))
                is_regular = len(set(slopes)) == 1 and abs(slopes[0]) < STEEPEST
            else:
                fortunes = self.typical_income * np.array([1e6, 2e6])
                is_regular = not np.diff(amount_of(term, self, fortunes)).any()
            if not is_regular:
                return term
        return None

    # What kind of problem it is, whatever the prices

    @cached_property
    def terms_in_wealth(self) -> list[Formula]:
        """The user's terms that vary with wealth, and so change the return on saving."""
        wealths = {"a", LIQUID, ILLIQUID} if self.illiquid else {"a"}
        terms = (one for one in self.own_terms if one.kind != "means")
        return [one for one in terms if wealths.intersection(one.tree.names)]

    @property
    def has_noise(self) -> bool:
        """Whether wealth moves at random even at the borrowing limit."""
        return self.economy.sigma > 0

    @property
    def may_have_tail(self) -> bool:
        """Whether wealth has a Pareto tail at some interest rate."""
        return bool(self.economy.return_sd or self.economy.death)

    @property
    def faces_risk(self) -> bool:
        """Whether there is noise or death, or a change of income state changes the cash flow."""
        if self.has_noise or self.may_have_tail:
            return True
        cash_flow = self.cash_flow(np.array([self.a_min, abs(self.a_min) + 1]))
        return bool((cash_flow != cash_flow[0]).any())
