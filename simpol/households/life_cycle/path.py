"""All the cohorts along a path of inputs: back through the dates, and then forward.

Time takes the same step as age, so each cohort lives along a diagonal of the grid. With no change
in the inputs, a path repeats the arithmetic of the steady state, and is exactly flat.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.config.government import DEBT
from simpol.equilibrium.failures import Infeasible
from simpol.households.life_cycle.cells import Cells
from simpol.households.life_cycle.cohorts import Cohorts, life_of
from simpol.households.life_cycle.euler import Euler
from simpol.households.life_cycle.nodes import Nodes, Poorest
from simpol.households.life_cycle.policy import Policy, newborn_mass
from simpol.households.life_cycle.population import Part, Population
from simpol.households.life_cycle.steady import Steady, check_the_newborn
from simpol.model.household import BORROWING_LIMIT
from simpol.model.inputs import Inputs
from simpol.model.life import ESTATES, GROWTH_OF_WEALTH
from simpol.model.markets import BOND_SUPPLY
from simpol.model.means import CONSUMPTION, WEALTH, Means
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

NOBODY = 1e-4  # a share of a cohort: the ripples of the cubics on a coarse grid come to less


class Step(NamedTuple):
    """All that is kept of one date. The rest is soon worked out again, and would fill memory."""

    cohorts: Cohorts
    limits_before: Array
    limits_after: Array
    choices: list[Array]  # by type

    def cells_on(self, nodes: Nodes) -> list[Cells]:
        """Each type's cells."""
        limits = self.limits_before, self.limits_after
        return [Cells(one, self.cohorts, nodes, *limits) for one in self.cohorts.households]

    def policies_on(self, nodes: Nodes) -> list[Policy]:
        """Each type's policy."""
        return [*map(Policy, self.cells_on(nodes), self.choices)]


@dataclass(frozen=True)
class Path:
    """The households between two steady states."""

    dates: Dates
    first: Steady
    final: Steady
    steps: list[Step]
    has_fixed_supply: bool  # of the assets
    tick: Callable[[], None]
    guess: Sequence[Array] = ()
    fell_back: bool = False

    @property
    def inputs(self) -> list[Inputs]:
        """The keys of each step."""
        return [step.cohorts.inputs for step in self.steps]

    @property
    def means(self) -> list[Means]:
        """What the households add up to over each step."""
        return self._means_and_least[0]

    @property
    def floor(self) -> float:
        """The floor of ``Policy.utility``, for the path and for both of its ends."""
        return self.first.floor_below(self._means_and_least[1], self.final.unluckiest.least)

    @cached_property
    def _means_and_least(self) -> tuple[list[Means], float]:
        """One pass gives the means, and the least that anybody consumes or bequeaths on the way."""
        means, left_before, least = [], self.first.left_at_the_last_age, math.inf
        unluckiest = list(self.first.unluckiest.wealth[:, self.steps[0].cohorts.place])
        for people in self._followed():
            left = people.left_at_the_last_age
            means.append(self._means_of(people, left, left_before))
            left_before = left
            for k, policy in enumerate(people.policies):
                in_this_step, later = policy.of_the_unluckiest(unluckiest[k][: len(policy.choice)])
                least, unluckiest[k] = min(least, in_this_step), np.append(0.0, later)
        return means, least

    def people(self) -> Iterator[Population]:
        """The population of each step in turn. Each call follows the mass afresh."""
        for means, people in zip(self.means, self._followed(), strict=True):
            people.means = means
            yield people

    def _followed(self) -> Iterator[Population]:
        first, nodes = self.first, self.final.nodes
        masses = [mass[self.steps[0].cohorts.place] for mass in first.masses]
        for n, step in enumerate(self.steps):
            parts = []
            for policy, mass in zip(step.policies_on(nodes), masses, strict=True):
                if n:
                    survivors = mass[: policy.cells.shape[0] - 1]
                    mass = np.concatenate([newborn_mass(policy.cells), survivors])
                parts.append(Part(policy, policy.cells.mixed(mass)))
            if not n:
                _check_all_can_repay(parts)
            yield Population(parts)
            masses = [part.policy.moved(part.mass) for part in parts]
            self.tick()

    def values(self) -> Iterator[tuple[list[Policy], list[Array]]]:
        """Each type's policy and its value at the start of each step, from the last step back."""
        at_the_end = self.final.values(self.floor)
        values = list(at_the_end[:, :-1])
        for step in reversed(self.steps):
            policies = step.policies_on(self.final.nodes)
            for k, policy in enumerate(policies):
                later = step.cohorts.a_step_older(values[k], at_the_end[k, -1])
                values[k] = policy.value_before(policy.utility(self.floor), later)
            yield policies, values

    def _means_of(self, people: Population, left: float, left_before: float) -> Means:
        """Those who reach the last age between two steps leave half of their wealth to each.

        If the news has taken away their wish to bequeath, they spend the second half instead.
        """
        means = dict(people.means)
        means[ESTATES] -= (left - left_before) / 2
        means[GROWTH_OF_WEALTH] += (left - left_before) / 2
        if not life_of(people.inputs).bequest_motive:
            means[ESTATES] -= left_before / 2
            means[CONSUMPTION] += left_before / 2 / people.inputs.household.price
        length = people.cohorts.length
        return to_clear(means, people.inputs, length) if self.has_fixed_supply else means


def to_clear(means: Means, inputs: Inputs, length: float) -> Means:
    """Return the means, with the wealth that must equal a fixed supply of assets in mid-step.

    It is the wealth of the step's end, less the growth of that supply in the meantime. A market
    that cleared in the middles alone would let wealth swing above and below it from end to end.
    """
    excess_growth = means[GROWTH_OF_WEALTH] - inputs.growth_of(DEBT) - inputs.growth_of(BOND_SUPPLY)
    return {**means, WEALTH: means[WEALTH] + excess_growth * length / 2}


def solve_path(
    inputs: Sequence[Inputs],
    dates: Dates,
    first: Steady,
    final: Steady,
    has_fixed_supply: bool,
    tick: Callable[[], None],
) -> Path:
    """Find the choices of every date, with these inputs by step and the final ones ever after."""
    alive, by_step = first.cohorts.at_the_start.under(life_of(final.inputs)), []
    for one in inputs:
        by_step.append(Cohorts(one, alive))
        alive = by_step[-1].at_the_end

    steps: list[Step] = []
    limits, marginal_values = final.limits[:-1], [one[:-1] for one in final.marginal_values]
    for cohorts in reversed(by_step):
        step = _unsolved(cohorts, cohorts.a_step_older(limits, 0.0))
        if cohorts is by_step[0]:  # which starts on the nodes of the first steady state
            step = step._replace(limits_before=first.limits[cohorts.place])
        for k, cells in enumerate(step.cells_on(final.nodes)):
            euler = Euler(cells)
            later = cohorts.a_step_older(marginal_values[k], euler.at_the_last_age())
            choice, marginal_values[k] = euler.step_back(later)
            step.choices.append(choice)
        steps.append(step)
        limits = step.limits_before
        tick()
    return Path(dates, first, final, steps[::-1], has_fixed_supply, tick)


def _unsolved(cohorts: Cohorts, limits_after: Array) -> Step:
    """The step with its borrowing limits, and with no choices yet."""
    inputs = cohorts.inputs
    poorest = Poorest.among(cohorts.households, cohorts.length)
    check_the_newborn(poorest, limits_after[0], inputs)
    # The key has the value of the step's middle.
    a_min = inputs[BORROWING_LIMIT] - inputs.growth_of(BORROWING_LIMIT) * cohorts.length / 2
    limits_before = np.maximum(a_min, poorest.natural_limit(limits_after))
    return Step(cohorts, limits_before, limits_after, [])


def _check_all_can_repay(parts: Sequence[Part]) -> None:
    """News may leave some with more debt than they can ever repay, or with nothing to live on."""
    for part in parts:
        cells = part.policy.cells
        ruined = part.mean_by_cohort((part.policy.choice <= cells.least_choice).astype(float))
        if abs(ruined).max() > NOBODY:
            age = life_of(cells.cohorts.inputs).first_age
            age += int(cells.cohorts.place[abs(ruined).argmax()] * cells.cohorts.length)
            raise Infeasible(
                f"the news leaves {abs(ruined).max():.2%} of those aged {age} with nothing to live "
                "on, or with debts that they cannot repay; announce the change some years ahead, "
                "make it smaller, or give the poorest a benefit"
            )
