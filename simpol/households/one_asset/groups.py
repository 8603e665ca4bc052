"""The consumption of the groups of time 0, through time: the quintiles of wealth, then the incomes.

A household stays in its group, however its wealth and income change, and whoever dies is replaced
in it by a newborn. So the groups always add up to everyone. Each group's mass follows the path's
own equation, from its part of the first distribution.

A group's consumption would move even with no news, as its luck runs out. So its change is counted
from what it would then have consumed at the same date.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.households.one_asset.fpk import generator_of
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.revaluation import moved_by
from simpol.numerics.elimination import Resolvent
from simpol.numerics.grid import Array

QUINTILES = 5


class ByGroup(NamedTuple):
    """The consumption of groups by (step, group), as each group's mean less that of everyone."""

    consumption: Array
    change: Array  # in consumption, from what it would have been with no news


class Groups:
    """The groups of a steady state, to be followed over steps of these lengths."""

    def __init__(self, first: Population, lengths: Array) -> None:
        self.first, self.lengths = first, lengths.tolist()
        mass, states = first.signed_mass, len(first.problem.cash_flow)
        below = [first.ranking.weights_below(k / QUINTILES) for k in range(QUINTILES + 1)]
        by_quintile = mass[..., None] * np.diff(below, axis=0).T
        by_income = mass[..., None] * np.eye(states)[:, None, :]
        self.mass = np.concatenate(
            [by_quintile, by_income], axis=-1
        )  # (type, income, wealth, group)
        self.sizes = self.mass.sum(axis=(0, 1, 2))

    def following(
        self,
        policies: Iterable[Sequence[Policy]],
        revaluation: float,
        tails: Sequence[Array] | None = None,
    ) -> ByGroup:
        """Return the groups' consumption under these policies, which are by step and then by type.

        ``tails`` has ``of_the_tail`` for each step. Without it, the tail stays as it was at first.
        """
        tails = tails or [of_the_tail(self.first)] * len(self.lengths)
        masses, totals = list(self.mass), []
        if revaluation != 1:
            masses = [moved_by(revaluation, self.first.wealth, mass) for mass in masses]
        for by_type, tail, dt in zip(policies, tails, self.lengths, strict=True):
            masses = [_forward(*pair, dt) for pair in zip(masses, by_type, strict=True)]
            totals.append(self._totals(masses, [k.net_consumption + tail for k in by_type]))
            masses = [k.problem.at_the_end(mass) for k, mass in zip(by_type, masses, strict=True)]
        consumption = self._above_the_mean(np.array(totals))
        return ByGroup(consumption, consumption - self._with_no_news)

    @cached_property
    def _with_no_news(self) -> Array:
        """One policy holds throughout, so one table of expected consumption serves all groups."""
        generators = [generator_of(policy) for policy in self.first.policies]
        tail = of_the_tail(self.first)
        expected, totals = [policy.net_consumption + tail for policy in self.first.policies], []
        for dt in self.lengths:
            for k, policy in enumerate(self.first.policies):
                death, births = policy.problem.death, policy.problem.births
                solved = Resolvent.of(generators[k], 1 / dt + death).solve(expected[k])
                expected[k] = solved / dt + death * (births * solved).sum()
            totals.append(self._totals(self.mass, expected))
        return self._above_the_mean(np.array(totals))

    def _totals(self, masses: Iterable[Array], by_type: Sequence[Array]) -> Array:
        pairs = zip(by_type, masses, strict=True)
        return np.sum([np.einsum("jn,jng->g", amount, mass) for amount, mass in pairs], axis=0)

    def _above_the_mean(self, totals: Array) -> Array:
        """An income state that nobody is in has no mean."""
        means = totals / np.where(self.sizes > 1e-12, self.sizes, np.nan)
        return means - totals[:, QUINTILES:].sum(axis=1, keepdims=True)


def consumption_on(path: Path) -> ByGroup:
    """The groups' consumption along a path."""
    policies = (people.policies for people in path.people)
    tails = [*map(of_the_tail, path.people)]
    return Groups(path.first, path.dates.lengths).following(policies, path.revaluation, tails)


def of_the_tail(people: Population) -> Array:
    """Return by node what each household consumes past the last one, which is counted there."""
    amounts, beyond = np.zeros(people.wealth.size), people.consumption_beyond
    if beyond and (at_the_top := people.signed_mass[..., -1].sum()) > 0:
        amounts[-1] = beyond / at_the_top
    return amounts


def _forward(mass: Array, policy: Policy, dt: float) -> Array:
    """One step of ``fpk.forward``, for all the groups of one type."""
    problem, inflow = policy.problem, mass / dt
    if problem.death:
        inflow += problem.death * problem.births[..., None] * mass.sum(axis=(0, 1))
    return Resolvent.of(generator_of(policy), 1 / dt + problem.death).solve_all_transposed(inflow)
