"""The steady state at given inputs: one cohort, followed back through its life and then forward."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.failures import Infeasible
from simpol.households.life_cycle.cells import Cells
from simpol.households.life_cycle.cohorts import Alive, Cohorts, life_of
from simpol.households.life_cycle.euler import Euler
from simpol.households.life_cycle.nodes import Nodes, Poorest
from simpol.households.life_cycle.policy import Policy, newborn_mass
from simpol.households.life_cycle.population import Part, Population
from simpol.model.inputs import Inputs
from simpol.numerics.grid import Array

NOTHING = 1e-9  # typical incomes
FLOOR = 0.25  # of the least that anybody has


class Unluckiest(NamedTuple):
    """The households who always get the worst income."""

    wealth: Array  # by (type, edge)
    least: float  # that they ever consume or bequeath


class Steady(Population):
    """A stationary population. Its arrays by edge have one more row, for the last age."""

    def __init__(
        self, parts: Sequence[Part], marginal_values: list[Array], masses: list[Array]
    ) -> None:
        super().__init__(parts)
        self.marginal_values, self.masses = marginal_values, masses  # by type, and then by edge
        cells = self.policies[0].cells
        self.limits = np.append(cells.limits_before, cells.limits_after[-1])  # by edge

    def values(self, floor: float) -> Array:
        """Return the value by (type, edge, income, node), with goods counted in the nodes' unit.

        The floor is that of ``Policy.utility``.
        """
        values = []
        for policy in self.policies:
            at_the_last_age = policy.cells.bequest(policy.cells.end.wealth[-1], floor)
            values.append(summed_over_life(policy, policy.utility(floor), at_the_last_age))
        return np.array(values)

    @cached_property
    def reach(self) -> float:
        """The most wealth that anybody has: that of one who is always lucky."""
        most = 0.0
        for policy in self.policies:
            wealth = np.zeros(1)
            for n in range(self.cohorts.place.size):
                wealth = policy.followed_from(wealth, slice(n, n + 1))[1].max(axis=1)
                most = max(most, wealth.item())
        return most

    @cached_property
    def unluckiest(self) -> Unluckiest:
        """The households of each type who always get the worst income."""
        wealth, least = np.zeros((len(self.policies), self.limits.size)), math.inf
        for policy, own in zip(self.policies, wealth, strict=True):
            for n in range(self.cohorts.place.size):
                now = slice(n, n + 1)
                in_this_step, own[n + 1 : n + 2] = policy.of_the_unluckiest(own[now], now)
                least = min(least, in_this_step)
        return Unluckiest(wealth, least)

    def floor_below(self, *others: float) -> float:
        """A floor for ``values``: well below what the unluckiest have, and these other amounts."""
        least = min([self.unluckiest.least, *others])
        return max(FLOOR * least, self.policies[0].cells.least_choice)

    def mass_in_top(self, fraction: float) -> float:
        """Return the mass in this fraction of the domain, counted from its top.

        It is zero if nobody can pass the top, since any mass there is only a ripple of the cubics.
        """
        return super().mass_in_top(fraction) if self.reach > self.nodes.a_max else 0.0


def solve_steady(inputs: Inputs, nodes: Nodes, steps_in_a_year: int) -> Steady:
    """Return the households' steady state, or raise Infeasible if the poorest cannot live."""
    cohorts = Cohorts(inputs, Alive.stationary(inputs, steps_in_a_year))
    households = cohorts.households
    poorest = Poorest.among(households, cohorts.length)
    limits = poorest.limits_through_life(inputs.household.a_min)
    check_the_newborn(poorest, limits[1], inputs)

    parts, marginal_values, masses = [], [], []
    for household in households:
        cells = Cells(household, cohorts, nodes, limits[:-1], limits[1:])
        policy, marginal_value = _backward(cells)
        part, mass = _forward(policy)
        parts.append(part)
        marginal_values.append(marginal_value)
        masses.append(mass)
    return Steady(parts, marginal_values, masses)


def check_the_newborn(poorest: Poorest, later_limit: float, inputs: Inputs) -> None:
    """Raise Infeasible, unless all can live from their first step, which starts with no wealth."""
    if poorest.natural_limit(later_limit, 0) < -NOTHING * inputs.typical_income:
        return
    first_with_nothing = int((poorest.income <= NOTHING * inputs.typical_income).argmax())
    age = life_of(inputs).first_age + int(first_with_nothing * poorest.length)
    raise Infeasible(
        f"no equilibrium: the poorest cannot live: at the age of {age} they have "
        f"{poorest.income[first_with_nothing] + 0.0:.3g} a year, and were born with no wealth; "
        "give them a small income or a benefit, or lower any tax that they pay"
    )


def summed_over_life(policy: Policy, flow: Array, at_the_last_age: Array | float = 0.0) -> Array:
    """Return the discounted sum of a flow by state, over the rest of life.

    The result is by (edge, income, node), where an edge is the start or the end of a step of age.
    """
    values = np.empty((len(flow) + 1, *flow.shape[1:]))
    values[-1] = at_the_last_age
    for n in reversed(range(len(flow))):
        now = slice(n, n + 1)
        values[now] = policy.value_before(flow[now], values[n + 1 : n + 2], now)
    return values


def _backward(cells: Cells) -> tuple[Policy, Array]:
    """The policy, and the marginal value by edge."""
    euler, (steps, *states) = Euler(cells), cells.shape
    choice, marginal = np.empty(cells.shape), np.empty((steps + 1, *states))
    marginal[steps:] = euler.at_the_last_age()
    for n in reversed(range(steps)):
        now = slice(n, n + 1)
        choice[now], marginal[now] = euler.step_back(marginal[n + 1 : n + 2], now)
    return Policy(cells, choice), marginal


def _forward(policy: Policy) -> tuple[Part, Array]:
    """The mass that follows the policy through each step, and the mass by edge."""
    cells, (steps, *states) = policy.cells, policy.cells.shape
    in_the_step, at_the_edge = np.empty(cells.shape), np.empty((steps + 1, *states))
    at_the_edge[:1] = newborn_mass(cells)
    for n in range(steps):
        now = slice(n, n + 1)
        in_the_step[now] = cells.mixed(at_the_edge[now], now)
        at_the_edge[n + 1 : n + 2] = policy.moved(in_the_step[now], now)
    return Part(policy, in_the_step), at_the_edge
