"""The households of all ages and types over one step, with what the statistics ask of them.

Each is counted at its age and its wealth in the middle of the step. The mass is signed, since
cubics spread it, and the statistics take it as it is.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.households.life_cycle.mpcs import mpcs_of
from simpol.households.life_cycle.policy import Policy
from simpol.households.population import Beyond, Incomes, incomes_of
from simpol.households.ranking import Ranking, running_total
from simpol.model.budget import Amount
from simpol.model.inputs import Inputs
from simpol.model.life import GROWTH_OF_POPULATION
from simpol.model.means import WEALTH, Means
from simpol.numerics import differences
from simpol.numerics.cubics import Stencils
from simpol.numerics.grid import Array, edges
from simpol.numerics.lines import mass_by_cell


class Part(NamedTuple):
    """One type's policy, and its mass once income has had its first half of the step's jumps."""

    policy: Policy
    mass: Array  # by (cohort, income, node); each cohort's sums to one

    def mean_by_cohort(self, amount: Amount) -> Array:
        """Each cohort's mean of a number, or of a function of the state."""
        if not isinstance(amount, np.ndarray):
            return np.full(len(self.mass), amount)
        if amount.shape[1:] == (1, 1):
            return amount[:, 0, 0]
        by_state = amount.reshape((1,) * (3 - amount.ndim) + amount.shape)
        return np.einsum("cjn,cjn->c", self.mass, by_state)


class Population:
    """The households of all ages and types over one step.

    Functions of the state are by (type, cohort, income, node), even with one type. Each cohort has
    its own nodes. For the statistics of wealth, all are pooled on one set.
    """

    why_none = ""  # lives end, so there always is a distribution
    consumption_beyond = income_beyond = 0.0  # and it has no Pareto tail

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts, self.policies = tuple(parts), [part.policy for part in parts]
        cells = self.policies[0].cells
        self.cohorts, self.nodes, self.inputs = cells.cohorts, cells.nodes, cells.cohorts.inputs
        shares = np.array([policy.cells.household.share for policy in self.policies])
        self.shares = shares / shares.sum()
        self._pool = self.nodes.above(np.array([self.inputs.household.a_min]))
        self.wealth = np.unique(self._pool)  # the nodes of that set, with zero only once

    @cached_property
    def means(self) -> Means:
        """What the households add up to."""
        means: dict[str, float] = defaultdict(float)
        for share, part in zip(self.shares.tolist(), self.parts, strict=True):
            for name, weights, amount in part.policy.contributions():
                means[name] += share * float(weights @ part.mean_by_cohort(amount))
        return {**means, GROWTH_OF_POPULATION: self.cohorts.growth}

    def mean_by_cohort(self, by_type: Sequence[Amount]) -> Array:
        """Each cohort's mean of a function of the state, which is given for each type."""
        pairs = zip(self.parts, by_type, strict=True)
        return self.shares @ np.array([part.mean_by_cohort(amount) for part, amount in pairs])

    @property
    def left_at_the_last_age(self) -> float:
        """The wealth a year of those who reach the last age as the step ends."""
        later = self.mean_by_cohort([policy.later_wealth for policy in self.policies])
        return float((self.cohorts.after * self.cohorts.is_last) @ later)

    @cached_property
    def joint_mass(self) -> Array:
        """The mass at each state. It sums to one over all types."""
        weights = np.outer(self.shares, self.cohorts.weights / self.cohorts.weights.sum())
        return weights[..., None, None] * np.array([part.mass for part in self.parts])

    def mean(self, values: Array) -> float:
        """The mean of a function of the state."""
        return float(np.vdot(self.joint_mass, values))

    def half_the_mean_difference(self, values: Array) -> float:
        """Half the mean of |x − x′| over all pairs of households, for a function x of the state."""
        return differences.by_bins(values, self.joint_mass)

    @cached_property
    def consumption(self) -> Array:
        """What is consumed at each state."""
        return np.array([policy.consumption for policy in self.policies])

    @cached_property
    def incomes(self) -> Incomes:
        """Each household's income, before the government and after it."""
        by_type = (incomes_of(one.cells.household, one.wealth, one.choice) for one in self.policies)
        return Incomes(*map(np.array, zip(*by_type, strict=True)))

    @cached_property
    def mpcs(self) -> tuple[Array, Array]:
        """The MPC over a quarter and over a year. It has a meaning in a steady state alone."""
        quarter, year = zip(*map(mpcs_of, self.policies), strict=True)
        return np.array(quarter), np.array(year)

    def of_type(self, k: int) -> "Population":
        """Return the households of type k, as if they were the whole population."""
        return self if len(self.parts) == 1 else Population([self.parts[k]])

    def facing(self, inputs: Inputs) -> "Population":
        """Return the households with the same mass and the same choices, at other inputs."""
        cohorts, parts = replace(self.cohorts, inputs=inputs), []
        for (policy, mass), household in zip(self.parts, cohorts.households, strict=True):
            cells = replace(policy.cells, household=household, cohorts=cohorts)
            parts.append(Part(Policy(cells, policy.choice), mass))
        return Population(parts)

    # Those who are held

    @cached_property
    def held_by_cohort(self) -> tuple[Array, Array]:
        """The share of each cohort that stays at its borrowing limit, and that stays at zero."""
        at_the_limit = self.mean_by_cohort([one.staying_at_the_limit for one in self.policies])
        if not self.nodes.kink:
            return at_the_limit, np.zeros_like(at_the_limit)
        return at_the_limit, self.mean_by_cohort([one.staying_at(0, 0) for one in self.policies])

    @property
    def mass_at_limit(self) -> float:
        """The share of the households who rest at the borrowing limit of their age."""
        return float(self.cohorts.weights @ self.held_by_cohort[0])

    @property
    def mass_at_zero(self) -> float:
        """The share who rest at zero wealth, because borrowing costs more than saving pays."""
        return float(self.cohorts.weights @ self.held_by_cohort[1])

    def share_up_to(self, ceilings: Array) -> float:
        """The share whose wealth is at most their own ceiling, which is a function of the state.

        A household may count for a part of the step.
        """
        middle, width = self._lines
        room = ceilings - middle
        is_below = (room >= 0).astype(float)
        part = np.divide(room + width / 2, width, out=is_below, where=width > 1e-3 * abs(room))
        return self.mean(np.where(room == 0, 1.0, part.clip(0, 1)))

    # The distribution of wealth

    @cached_property
    def _lines(self) -> tuple[Array, Array]:
        """By state: the middle and the length of the line that wealth follows through the step."""
        before = np.array([policy.cells.start.wealth for policy in self.policies])
        after = np.array([policy.later_wealth for policy in self.policies])
        middle = (before + after) / 2
        # A node's mass stands for all the wealths up to halfway to its neighbours.
        return middle, np.hypot(after - before, np.gradient(middle, axis=-1))

    @property
    def debts(self) -> float:
        """The mean of what households owe."""
        return self.ranking.debts

    def quantile(self, level: float) -> float:
        """The wealth below which this share of the households lies."""
        return self._ranking_along_lines.quantile(level)

    @cached_property
    def _ranking_along_lines(self) -> Ranking:
        """With little risk, the middles of the steps alone would make a staircase of the CDF."""
        mass = mass_by_cell(edges(self.wealth), *self._lines, self.joint_mass)
        return Ranking(self.wealth, mass, self.nodes.kink, has_atom=True)

    def pooled(self, amounts: Array) -> Array:
        """Return amounts by state, moved to the nodes of ``wealth`` that all cohorts share.

        The result is by (type, cohort, income, node).
        """
        return self._spread(self._in_the_pool, amounts)

    def pooled_from(self, wealth: Array, amounts: Array) -> Array:
        """Return amounts that lie at these wealths, moved to the nodes that all cohorts share.

        ``pooled`` does this for amounts that lie at the wealth of the step's middle.
        """
        return self._spread(self._places_of(np.broadcast_to(wealth, amounts.shape)), amounts)

    @cached_property
    def _in_the_pool(self) -> Stencils:
        return self._places_of(np.array([policy.wealth for policy in self.policies]))

    def _places_of(self, wealth: Array) -> Stencils:
        return Stencils.of(self._pool, np.maximum(wealth, self.wealth[0]), self.nodes.kink)

    def _spread(self, places: Stencils, amounts: Array) -> Array:
        spread, kink = places.spread(amounts), self.nodes.kink
        if not kink:
            return spread
        spread[..., kink + 1] += spread[..., kink]
        return np.delete(spread, kink, axis=-1)

    @cached_property
    def mass(self) -> Array:
        """The mass at each node of ``wealth``."""
        return self.pooled(self.joint_mass).sum(axis=(0, 1, 2))

    @cached_property
    def ranking(self) -> Ranking:
        """The households in order of wealth."""
        return Ranking(self.wealth, self.mass, self.nodes.kink, has_atom=True)

    @cached_property
    def running_mpc(self) -> Array:
        """The quarterly MPC, summed over the households below each edge between nodes."""
        return running_total(self.pooled(self.joint_mass * self.mpcs[0]).sum(axis=(0, 1, 2)))

    @cached_property
    def mean_wealth(self) -> float:
        """Mean wealth, as the equations have it."""
        return self.means[WEALTH]

    @cached_property
    def gross_wealth(self) -> float:
        """The mean of savings and of debts, added up."""
        return float(self.mass @ abs(self.wealth))

    @cached_property
    def tail_exponent(self) -> float:
        """The tail's exponent, which is infinite: nobody has time to build a boundless fortune."""
        return math.inf

    def beyond(self, power: int) -> Beyond:
        """Return zero for the wealth past the last node, since a life cycle has no Pareto tail."""
        return Beyond(0.0, 0.0)

    def mass_in_top(self, fraction: float) -> float:
        """The mass in this fraction of the domain, counted from its top."""
        a = self.wealth
        return float(abs(self.mass[a >= a[-1] - fraction * (a[-1] - a[0])]).sum())
