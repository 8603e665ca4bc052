"""The households of all types at one date, with what the equations and statistics ask of them."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.mpcs import impc_of, mpcs_of
from simpol.households.one_asset.policy import Policy
from simpol.households.population import Beyond, Incomes, incomes_of, interest_and_gains
from simpol.households.ranking import Ranking, running_total
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.means import (
    CONSUMPTION,
    Means,
    amounts,
    outside_the_budget,
    power_among_the_rich,
    slopes_among_the_rich,
)
from simpol.model.rich import slope_among_the_rich
from simpol.numerics import differences
from simpol.numerics.grid import Array, Bulk


class Population:
    """The households of all types at one date.

    Functions of the state are by (type, income, wealth), even with one type.
    """

    def __init__(self, parts: Sequence[Distribution], inputs: Inputs) -> None:
        self.parts, self.inputs, self.households = tuple(parts), inputs, inputs.households
        self.policies = [part.policy for part in parts]
        self.problem = self.policies[0].problem  # for what all types share
        self.nodes, self.wealth = self.problem.nodes, self.problem.wealth
        shares = [policy.problem.share for policy in self.policies]
        self.shares = np.array(shares) / sum(shares)
        self.why_none = next((part.why_none for part in parts if part.why_none), "")

    @cached_property
    def means(self) -> Means:
        """What the households add up to, with the part of a Pareto tail that lies past the grid."""
        by_type = [*map(_means_of_a_type, self.parts, self.households)]
        if len(by_type) == 1:
            return by_type[0]
        return {name: float(self.shares @ [one[name] for one in by_type]) for name in by_type[0]}

    @cached_property
    def incomes(self) -> Incomes:
        """Each household's income, before the government and after it."""
        pairs = zip(self.households, self.policies, strict=True)
        by_type = (incomes_of(one, self.wealth, policy.choice) for one, policy in pairs)
        return Incomes(*map(np.array, zip(*by_type, strict=True)))

    @cached_property
    def joint_mass(self) -> Array:
        """The mass at each state. It sums to one over all types."""
        return np.array([share * part.mass for share, part in self._weighted()])

    @property
    def signed_mass(self) -> Array:
        """The mass at each state as it was solved, before any negatives were removed."""
        return np.array([share * part.signed_mass for share, part in self._weighted()])

    @cached_property
    def mass(self) -> Array:
        """The mass at each node of wealth."""
        return self.joint_mass.sum(axis=(0, 1))

    @property
    def mass_at_limit(self) -> float:
        """The share of the households who rest at the borrowing limit."""
        return self.mass[0] if self.problem.has_atom else 0.0

    @property
    def mass_at_zero(self) -> float:
        """The share who rest at zero wealth, because borrowing costs more than saving pays."""
        kink = self.problem.kink
        if not (kink and self.problem.has_atom):
            return 0.0
        is_at_rest = np.array([policy.drift[:, kink] == 0 for policy in self.policies])
        return self.joint_mass[:, :, kink][is_at_rest].sum()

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
        on_the_grid = float((self.mass * self.wealth).sum())
        if self.problem.direct:
            moves = [policy.problem.wealth_held - self.wealth for policy in self.policies]
            on_the_grid += self.mean(np.array(moves))
        return on_the_grid + self.beyond(1).amount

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
            share * _consumed_by_the_rich(part.policy) * part.beyond(1).amount
            for share, part in self._weighted()
        )

    @property
    def income_beyond(self) -> float:
        """What the grid's mean of income before tax lacks, with a Pareto tail."""
        if not self.has_tail:
            return 0.0
        return sum(
            share * slope_among_the_rich(partial(interest_and_gains, one)) * part.beyond(1).amount
            for (share, part), one in zip(self._weighted(), self.households, strict=True)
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

    @property
    def is_papers_kind(self) -> bool:
        """Whether every type's mass lies next to the borrowing limit, as in the paper's model."""
        return all(policy.problem.is_papers_kind for policy in self.policies)

    @property
    def faces_risk(self) -> bool:
        """Whether any type of household faces risk."""
        return any(policy.problem.faces_risk for policy in self.policies)

    @property
    def is_second_order(self) -> bool:
        """Whether the second-order scheme found any type's policy."""
        return any(policy.is_second_order for policy in self.policies)

    def of_type(self, k: int) -> "Population":
        """Return the households of type k, as if they were the whole population."""
        if len(self.parts) == 1:
            return self
        alone = Population([self.parts[k]], self.inputs)
        alone.households = self.households[k : k + 1]
        alone.mpcs = (self.mpcs[0][k : k + 1], self.mpcs[1][k : k + 1])  # which are costly
        return alone

    def facing(self, inputs: Inputs) -> "Population":
        """Return the households with the same mass and the same choices, at other inputs."""
        return Population(self.parts, inputs)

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
        return Ranking(self.wealth, self.mass, self.problem.kink, self.problem.has_atom)

    def half_the_mean_difference(self, values: Array) -> float:
        """Half the mean of |x − x′| over all pairs of households, for a function x of the state."""
        return differences.by_sorting(values, self.joint_mass)

    @property
    def debts(self) -> float:
        """The mean of what households owe."""
        return self.ranking.debts

    def quantile(self, level: float) -> float:
        """The wealth below which this share of the households lies."""
        return self.ranking.quantile(level)

    def share_up_to(self, ceilings: Array) -> float:
        """The share whose wealth is at most their own ceiling, which is a function of the state."""
        return self.ranking.share_up_to(self.joint_mass, ceilings)

    @cached_property
    def running_mpc(self) -> Array:
        """The quarterly MPC, summed over the households below each cell edge."""
        return running_total((self.joint_mass * self.mpcs[0]).sum(axis=(0, 1)))

    @cached_property
    def mpcs(self) -> tuple[Array, Array]:
        """The MPC over a quarter and over a year, of a household that lives through it."""
        quarter, year = zip(*map(mpcs_of, self.parts), strict=True)
        return np.array(quarter), np.array(year)

    @cached_property
    def impc(self) -> float:
        """The share of a year's extra income that is spent in that year."""
        # Two rates put a kink at zero. With no kink, the costly test for them can be skipped.
        has_two_rates = bool(self.problem.kink) and self.inputs.has_two_rates
        return sum(share * impc_of(part, has_two_rates) for share, part in self._weighted())

    def _weighted(self) -> list[tuple[float, Distribution]]:
        return list(zip(self.shares.tolist(), self.parts, strict=True))


def _means_of_a_type(distribution: Distribution, household: Household) -> dict[str, float]:
    policy = distribution.policy
    each = amounts(household, policy.problem.wealth_held, policy.choice)
    each[CONSUMPTION] = policy.net_consumption
    means = {name: distribution.mean(amount) for name, amount in each.items()}
    if wealth_beyond := distribution.beyond(1).amount:
        slopes = slopes_among_the_rich(household) | {CONSUMPTION: _consumed_by_the_rich(policy)}
        for name, slope in slopes.items():
            means[name] += slope and slope * wealth_beyond  # that wealth may be infinite
        for term in outside_the_budget(household):
            by_state, power = power_among_the_rich(term, household, policy.problem.rich.mpc)
            if power:
                at_the_top = abs(distribution.signed_mass[:, -1]) + 1e-300
                factor = float(np.average(by_state, weights=at_the_top))
                means[term.name] += factor * distribution.beyond(power).amount
    return means


def _consumed_by_the_rich(policy: Policy) -> float:
    """What a unit of a vast fortune adds to consumption."""
    return max(policy.problem.rich.mpc, 0) / policy.problem.supply.price
