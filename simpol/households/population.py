"""What the statistics ask of the households at one date, whichever block has solved for them."""

from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from simpol.households.ranking import Ranking
from simpol.model.budget import Account, Amount, receipts
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.model.terms import amount_of
from simpol.numerics.grid import Array


class Beyond(NamedTuple):
    """What a Pareto tail adds to a mean, past the last node, and how far that may be off."""

    amount: float
    error: float


class Incomes(NamedTuple):
    """Two kinds of income, each a function of the state."""

    before_tax: Array  # earnings and interest
    take_home: Array  # earnings after tax, with benefits and any pension


class Population(Protocol):
    """The households at one date, as the statistics see them.

    A function of the state is an array that has the shape of ``joint_mass``.
    """

    inputs: Inputs
    wealth: Array  # the nodes on which ``mass`` lies
    why_none: str  # why there is no stationary distribution, if there is none

    @cached_property
    def means(self) -> Means:
        """What the households add up to."""

    @cached_property
    def joint_mass(self) -> Array:
        """The mass at each state. It sums to one."""

    @cached_property
    def mass(self) -> Array:
        """The mass at each node of wealth."""

    @cached_property
    def ranking(self) -> Ranking:
        """The households in order of wealth."""

    @cached_property
    def mean_wealth(self) -> float:
        """Mean wealth, from the mass that the statistics of inequality share out."""

    @cached_property
    def gross_wealth(self) -> float:
        """The mean of savings and of debts, added up."""

    @property
    def mass_at_limit(self) -> float:
        """The share of the households who rest at the borrowing limit."""

    @property
    def mass_at_zero(self) -> float:
        """The share who rest at zero wealth, because borrowing costs more than saving pays."""

    @cached_property
    def consumption(self) -> Array:
        """What is consumed at each state."""

    @cached_property
    def incomes(self) -> Incomes:
        """Each household's income, before the government and after it."""

    @cached_property
    def mpcs(self) -> tuple[Array, Array]:
        """The MPC at each state over a quarter and over a year, of one who lives through it."""

    @cached_property
    def running_mpc(self) -> Array:
        """The quarterly MPC, summed over the households below each edge between nodes."""

    @cached_property
    def tail_exponent(self) -> float:
        """The exponent of the fattest Pareto tail of any type. It is infinite if there is none."""

    @property
    def consumption_beyond(self) -> float:
        """What the grid's mean of consumption lacks, with a Pareto tail."""

    @property
    def income_beyond(self) -> float:
        """What the grid's mean of income before tax lacks, with a Pareto tail."""

    def beyond(self, power: int) -> Beyond:
        """What the grid's mean of wealth^power lacks, with a Pareto tail."""

    def mean(self, values: Array) -> float:
        """The mean of a function of the state."""

    def half_the_mean_difference(self, values: Array) -> float:
        """Half the mean of |x − x′| over all pairs of households, for a function x of the state."""

    @property
    def debts(self) -> float:
        """The mean of what households owe."""

    def quantile(self, level: float) -> float:
        """The wealth below which this share of the households lies."""

    def share_up_to(self, ceilings: Array) -> float:
        """The share whose liquid wealth is at most their own ceiling, a function of the state."""

    def mass_in_top(self, fraction: float) -> float:
        """The mass in this fraction of the domain, counted from its top."""

    def of_type(self, k: int) -> "Population":
        """Return the households of type k, as if they were the whole population."""


def incomes_of(household: Household, wealth: Array, x: Array) -> Incomes:
    """The incomes of one type, where it has this wealth and makes the choice x."""
    earnings = household.earnings(household.supply.hours(x))
    benefits = receipts(household, wealth, Account.BENEFIT, Account.PENSIONS)
    take_home = household.after_tax(earnings) + benefits - _own_taxes_on_pay(household)
    before_tax = earnings + interest_and_gains(household, wealth)
    return Incomes(*(np.broadcast_to(one, x.shape) for one in (before_tax, take_home)))


def interest_and_gains(household: Household, wealth: Array) -> Amount:
    """Return a household's income before tax, apart from its earnings."""
    income = receipts(household, wealth, Account.ASSETS, Account.OUTSIDE)
    return income + household.illiquid_income(Account.ASSETS) if household.illiquid else income


def _own_taxes_on_pay(household: Household) -> Amount:
    """The part of the user's taxes that is due with no wealth at all."""
    taxes = (term for term in household.own_terms if term.kind == "taxes")
    household = household.with_no_holding
    return sum((amount_of(term, household, np.zeros(1)) for term in taxes), 0.0)
