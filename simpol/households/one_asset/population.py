"""The households of all types at one date, with what the equations and statistics ask of them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.ranking import Ranking, running_total
from simpol.households.one_asset.tail import Beyond
from simpol.model.budget import Account, receipts
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.means import CONSUMPTION, Means, amounts, slopes_among_the_rich
from simpol.numerics import grid
from simpol.numerics.evolution import accumulate
from simpol.numerics.grid import Array, Bulk

LEAST_GAP = 1e-9  # in typical incomes, between two nodes from which an MPC is measured


class Incomes(NamedTuple):
    """Two kinds of income, each by (type, income, wealth)."""

    before_tax: Array  # earnings and interest
    take_home: Array  # earnings after tax, with benefits


class Population:
    """Functions of the state are by (type, income, wealth), even with one type."""

    def __init__(self, parts: Sequence[Distribution], inputs: Inputs) -> None:
        self.parts, self.inputs = tuple(parts), inputs
        self.policies = [part.policy for part in parts]
        self.problem = self.policies[0].problem  # for what all types share
        self.wealth = self.problem.wealth  # the nodes
        shares = [policy.problem.share for policy in self.policies]
        self.shares = np.array(shares) / sum(shares)
        self.why_none = next((part.why_none for part in parts if part.why_none), "")

    @cached_property
    def means(self) -> Means:
        """What the households add up to, with the part of a Pareto tail that lies past the grid."""
        by_type = [*map(_means_of_a_type, self.parts, self.inputs.households)]
        if len(by_type) == 1:
            return by_type[0]
        return {name: float(self.shares @ [one[name] for one in by_type]) for name in by_type[0]}

    @cached_property
    def incomes(self) -> Incomes:
        """Each household's income, before the government and after it."""
        before_tax, take_home = np.empty((2, *self.consumption.shape))
        for k, household in enumerate(self.inputs.households):
            hours = household.hours(self.consumption[k]) if household.labour else 1.0
            earnings = household.earnings(hours)
            interest = receipts(household, self.wealth, Account.ASSETS, Account.OUTSIDE)
            benefits = receipts(household, self.wealth, Account.BENEFIT)
            before_tax[k] = earnings + interest
            take_home[k] = household.after_tax(earnings) + benefits
        return Incomes(before_tax, take_home)

    @cached_property
    def joint_mass(self) -> Array:
        """The mass at each state. It sums to one over all types."""
        return np.array([share * part.mass for share, part in self._weighted()])

    @property
    def signed_mass(self) -> Array:
        """The same mass as it was solved, before any negatives were removed."""
        return np.array([share * part.signed_mass for share, part in self._weighted()])

    @cached_property
    def mass(self) -> Array:
        """The mass at each node of wealth."""
        return self.joint_mass.sum(axis=(0, 1))

    @cached_property
    def cdf(self) -> Array:
        """The mass at or below each node."""
        return np.cumsum(self.mass)

    @cached_property
    def consumption(self) -> Array:
        """What is consumed at each state."""
        return np.array([policy.consumption for policy in self.policies])

    @cached_property
    def mean_wealth(self) -> float:
        """Mean wealth, from the mass that the statistics of inequality share out."""
        return float((self.mass * self.wealth).sum()) + self.beyond(1).amount

    @cached_property
    def gross_wealth(self) -> float:
        """The mean of savings and of debts, added up."""
        return float(self.mass @ abs(self.wealth))

    @property
    def consumption_beyond(self) -> float:
        """What the grid's mean of consumption lacks, with a Pareto tail."""
        if not self.has_tail:
            return 0.0
        return sum(
            share * max(part.policy.problem.rich.mpc, 0) * part.beyond(1).amount
            for share, part in self._weighted()
        )

    @cached_property
    def tail_exponent(self) -> float:
        """The exponent of the fattest Pareto tail of any type. It is infinite if there is none."""
        return min(policy.problem.rich.tail_exponent for policy in self.policies)

    @cached_property
    def has_tail(self) -> bool:
        """Whether there is a Pareto tail, or on a path what is left of one."""
        is_carried = any(part.carried and part.carried.amount for part in self.parts)
        return is_carried or 0 < self.tail_exponent < math.inf

    def of_type(self, k: int) -> "Population":
        """One type, as if it were everyone."""
        if len(self.parts) == 1:
            return self
        inputs = replace(self.inputs, households=self.inputs.households[k : k + 1])
        alone = Population([self.parts[k]], inputs)
        alone.mpcs = (self.mpcs[0][k : k + 1], self.mpcs[1][k : k + 1])  # which are costly
        return alone

    def mean(self, values: Array) -> float:
        """The mean over the grid of a function of wealth, or of the whole state."""
        by_type = values if values.ndim == 3 else [values] * len(self.parts)
        pairs = zip(self._weighted(), by_type, strict=True)
        return float(sum(share * part.mean(one) for (share, part), one in pairs))

    def beyond(self, power: int) -> Beyond:
        """What the grid's mean of wealth^power lacks, with a Pareto tail."""
        if not self.has_tail:
            return Beyond(0.0, 0.0)
        return Beyond(*(self.shares @ [part.beyond(power) for part in self.parts]).tolist())

    def mass_in_top(self, fraction: float) -> float:
        """The mass in this fraction of the domain, counted from its top."""
        a = self.wealth
        return float(self.mass[np.searchsorted(a, a[-1] - fraction * (a[-1] - a[0])) :].sum())

    @cached_property
    def bulk(self) -> Bulk:
        """The mean and standard deviation of wealth; with a Pareto tail, capped at the top 1%."""
        a = self.wealth
        if self.has_tail:
            a = a.clip(max=np.interp(0.99, self.cdf, a))
        mean = float(self.mass @ a)
        return Bulk(mean, math.sqrt(self.mass @ (a - mean) ** 2))

    @cached_property
    def ranking(self) -> Ranking:
        """The households in order of wealth."""
        return Ranking(self.problem, self.mass)

    @cached_property
    def running_mpc(self) -> Array:
        """The quarterly MPC, summed over the households below each cell edge."""
        return running_total((self.joint_mass * self.mpcs[0]).sum(axis=(0, 1)))

    @cached_property
    def mpcs(self) -> tuple[Array, Array]:
        """The MPC over a quarter and over a year, of a household that lives through it."""
        quarter, year = zip(*map(_mpcs, self.parts), strict=True)
        return np.array(quarter), np.array(year)

    def _weighted(self) -> list[tuple[float, Distribution]]:
        return list(zip(self.shares.tolist(), self.parts, strict=True))


def _means_of_a_type(distribution: Distribution, household: Household) -> dict[str, float]:
    policy = distribution.policy
    each = amounts(household, policy.wealth, policy.consumption)
    each[CONSUMPTION] = policy.net_consumption
    means = {name: distribution.mean(amount) for name, amount in each.items()}
    if wealth_beyond := distribution.beyond(1).amount:
        slopes = slopes_among_the_rich(household) | {CONSUMPTION: max(policy.problem.rich.mpc, 0)}
        for name, slope in slopes.items():
            means[name] += slope and slope * wealth_beyond  # that wealth may be infinite
    return means


def _mpcs(distribution: Distribution) -> tuple[Array, Array]:
    """The slope in wealth of expected consumption summed over the horizon, dC/dτ = c + AC."""
    generator, policy = distribution.generator, distribution.policy
    # Only slopes matter, and near the limit they keep more digits once the level is removed.
    flow = policy.net_consumption - policy.consumption[:, 0].min()
    quarter = accumulate(generator, flow, np.zeros_like(flow), 0.25, steps=4)
    year = accumulate(generator, flow, quarter, 0.75, steps=3)
    least_gap = LEAST_GAP * policy.problem.unit
    return _slope(quarter, policy.wealth, least_gap), _slope(year, policy.wealth, least_gap)


def _slope(values: Array, wealth: Array, least_gap: float) -> Array:
    """Where nodes crowd at a kink, a difference is mostly rounding. Their slopes are therefore
    read from the nearest nodes that stand clear."""
    slopes, is_wide = grid.slope(values, wealth), np.diff(wealth) > least_gap
    is_clear = np.append(True, is_wide) & np.append(is_wide, True)
    if is_clear.all() or not is_clear.any():
        return slopes
    return grid.resampled(slopes[:, is_clear], wealth[is_clear], wealth)
