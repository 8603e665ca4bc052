"""One type's choices over a step: where they take each household, and what it adds to the means."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.households.life_cycle.cells import EVERY_ROW, Cells
from simpol.households.life_cycle.cohorts import life_of
from simpol.model.budget import Amount
from simpol.model.life import ESTATES, GROWTH_OF_WEALTH, PENSIONERS
from simpol.model.means import amounts_at_a_wealth, amounts_of_the_choice
from simpol.numerics.cubics import Stencils
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Policy:
    """One type's choices over one step.

    Functions of the state are by (cohort, income, node), with the nodes of the step's start.
    """

    cells: Cells
    choice: Array

    @cached_property
    def stencils(self) -> Stencils:
        """Where each household ends the step, among the nodes of its end."""
        cells = self.cells
        cash = cells.start.cash + cells.cohorts.length * (cells.income - cells.outlay(self.choice))
        return Stencils.of(
            cells.end.cash, np.maximum(cash, cells.end.cash[..., :1]), cells.nodes.kink
        )

    @cached_property
    def later_wealth(self) -> Array:
        """The wealth a′ with which it ends the step."""
        return self.stencils.read(self.cells.end.wealth)

    @cached_property
    def wealth(self) -> Array:
        """Its wealth in the middle of the step."""
        return (self.cells.start.wealth + self.later_wealth) / 2

    @cached_property
    def consumption(self) -> Array:
        """What it consumes in a year."""
        return self.cells.household.supply.consumption(self.choice)

    def moved(self, mass: Array, rows: slice = EVERY_ROW) -> Array:
        """The mass at the end of the step, from that which has had its first half of the jumps."""
        return self.cells.mixed(self.stencils.spread(mass, rows), rows)

    def awaited(self, later: Array, rows: slice = EVERY_ROW) -> Array:
        """Return by state the expectation of a function of the state at the step's end.

        This is the transpose of ``moved``.
        """
        return self.stencils.read(self.cells.expected(later, rows), rows)

    def staying_at(self, wealth_before: Array | float, wealth_after: Array | float) -> Array:
        """Return 1 at each state whose household starts and ends the step at these wealths.

        At every other state the result is 0.
        """
        ends_there = self.stencils.read((self.cells.end.wealth == wealth_after).astype(float))
        return (self.cells.start.wealth == wealth_before) * ends_there

    @property
    def staying_at_the_limit(self) -> Array:
        """By state: 1 if the household stays at the borrowing limit over the step, and else 0."""
        return self.staying_at(self.cells.start.wealth[..., :1], self.cells.end.wealth[..., :1])

    def followed_from(self, wealth: Array, rows: slice = EVERY_ROW) -> tuple[Array, Array]:
        """Return the choice and the later wealth of a household that starts with this wealth.

        The ``wealth`` is by cohort, and both results are by (cohort, income).
        """
        points = np.repeat(wealth[:, None, None], self.cells.shape[1], axis=1)
        stencils = Stencils.of(self.cells.start.wealth[rows], points, self.cells.nodes.kink)
        choice, later = (stencils.read(k[rows])[..., 0] for k in (self.choice, self.later_wealth))
        return choice, later

    def of_the_unluckiest(self, wealth: Array, rows: slice = EVERY_ROW) -> tuple[float, Array]:
        """Follow over this step the households who always get the worst income.

        Given their ``wealth`` by cohort, it returns the least that any of them consumes or
        bequeaths, and their later wealth by cohort.
        """
        choice, later = self.followed_from(wealth, rows)
        cohorts, least, later = self.cells.cohorts, choice.min(), later.min(axis=1)
        if motive := life_of(cohorts.inputs).bequest_motive:
            may_die = ((cohorts.mortality > 0) | cohorts.is_last)[rows]
            least = (motive.shift + later[may_die]).min(initial=least)
        return float(least), later

    def contributions(self) -> Iterator[tuple[str, Array, Amount]]:
        """Yield each part of each mean: its name, its weight by cohort, and its amount by state.

        What varies with wealth is the mean of its amounts at the two ends, as it is in the budget.
        """
        household, cohorts, x = self.cells.household, self.cells.cohorts, self.choice
        weights, before, after = cohorts.weights, self.cells.start.wealth, self.later_wealth
        for name, amount in amounts_of_the_choice(household, x).items():
            yield name, weights, amount
        for wealth in (before, after):
            for name, amount in amounts_at_a_wealth(household, wealth, x).items():
                yield name, weights / 2, amount
        yield PENSIONERS, weights, household.age.draws_a_pension

        dying = weights * cohorts.mortality * life_of(cohorts.inputs).leaves_estates
        yield ESTATES, dying / 2, before
        yield ESTATES, dying / 2 + cohorts.after * cohorts.is_last, after
        yield GROWTH_OF_WEALTH, -cohorts.before, before
        yield GROWTH_OF_WEALTH, cohorts.after * ~cohorts.is_last, after

    # The value

    def utility(self, floor: float) -> Array:
        """Return the flow of utility over the step, from the choice and from wealth at both ends.

        A choice or a bequest counts as at least the ``floor``, which must be less than anybody's.
        Where nobody is, utility may be all but infinite, and a cubic would carry that far away.
        """
        cells, choice = self.cells, np.maximum(self.choice, floor)
        x = choice / cells.nodes.unit
        household, tastes = cells.household, cells.household.preferences
        weight, price = household.weight_of_utility, household.price
        # Counted so, its constant does not depend on the tax on consumption.
        flow = weight * price ** (1 - tastes.gamma) * tastes.utility(x / price)
        if household.supply.responds:
            loss = household.supply.loss(choice) / cells.nodes.unit
            flow -= weight * tastes.marginal_utility(x) * loss
        at_the_end = self.stencils.read(cells.utility_of_wealth(cells.end.wealth, floor))
        return flow + (cells.utility_of_wealth(cells.start.wealth, floor) + at_the_end) / 2

    def value_before(self, flow: Array, later: Array, rows: slice = EVERY_ROW) -> Array:
        """The value at the step's start, from this flow by state and from the value at its end."""
        cells, half_discount = self.cells, self.cells.half_discount[rows]
        value = cells.cohorts.length * flow + (1 - half_discount) * self.awaited(later, rows)
        return cells.expected(value / (1 + half_discount), rows)


def at_birth(cells: Cells) -> Stencils:
    """Where the newborn lie among the nodes of the step's start, by (1, income, 1)."""
    return Stencils.of(cells.start.wealth[:1], np.zeros((1, cells.shape[1], 1)), cells.nodes.kink)


def newborn_mass(cells: Cells) -> Array:
    """The mass of the newborn, by (1, income, node)."""
    return at_birth(cells).spread(cells.household.chain.newborn[None, :, None])
