"""One type's problem on a grid, as arrays. The solvers see nothing else of the economy.

A function of the state is by (holding, income, liquid wealth). Utility is counted with goods in
units of a typical income, so that no power of them overflows.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.config.illiquid import Illiquid
from simpol.households.two_assets.nodes import Nodes
from simpol.model.household import Household
from simpol.model.illiquid import RichInIlliquid, scale_of_the_cost
from simpol.model.labour import Separable
from simpol.numerics.grid import Array

AMPLE = 8  # times the highest earnings over the discount rate


class Tastes(NamedTuple):
    """The numbers that the choice at a node needs, and that are the same at all nodes."""

    gamma: float
    linear_cost: float
    convex_cost: float
    power: float
    elasticity: float  # of earnings, as consumption falls
    burden: float  # the disutility of work, over the worth of its earnings


@dataclass(frozen=True)
class Problem:
    """One type's problem on a grid, as arrays.

    Amounts of goods are counted in the ``unit`` here, but the nodes are not.
    """

    household: Household  # with the holding of each row
    nodes: Nodes
    unit: float

    @classmethod
    def of(cls, household: Household, nodes: Nodes, unit: float) -> "Problem":
        """Return this household's problem on these nodes."""
        return cls(household.with_holdings(nodes.illiquid), nodes, unit)

    @property
    def keys(self) -> Illiquid:
        """The illiquid asset's return and costs."""
        assert self.household.illiquid
        return self.household.illiquid

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a function of the state: (holding, income, liquid wealth)."""
        return self.nodes.illiquid.size, self.household.levels.size, self.nodes.liquid.size

    @cached_property
    def tastes(self) -> Tastes:
        """What the choice needs, beside the arrays."""
        keys, supply = self.keys, self.household.supply
        work = (supply.elasticity, supply.burden) if isinstance(supply, Separable) else (0, 0)
        costs = keys.linear_cost, keys.convex_cost, keys.power
        return Tastes._make(map(float, (self.household.preferences.gamma, *costs, *work)))

    @cached_property
    def earnings(self) -> Array:
        """By income: earnings after tax, if the choice x is one unit."""
        supply = self.household.supply
        return supply.earnings(np.full_like(supply.pay, self.unit))[:, 0] / self.unit

    @cached_property
    def other_income(self) -> Array:
        """All liquid income but earnings, by state."""
        return self.household.other_income(self.nodes.liquid) / self.unit

    @cached_property
    def illiquid_income(self) -> Array:
        """By holding: what it grows by in a year, with no deposit."""
        income = np.broadcast_to(self.household.illiquid_income(), (*self.shape[:2], 1))
        return income[:, 0, 0] / self.unit

    @cached_property
    def scale(self) -> Array:
        """The scale s in the cost of a deposit, by holding."""
        return scale_of_the_cost(self.keys, self.nodes.illiquid) / self.unit

    @cached_property
    def other_utility(self) -> Array | float:
        """The user's terms of utility; and with log utility, what a tax and the trend add to it."""
        household = self.household
        own = household.other_utility(self.nodes.liquid)
        constant = household.constant_in_utility() if self.tastes.gamma == 1 else 0.0
        return own / float(household.preferences.scale(np.array(self.unit))) + constant

    @cached_property
    def births(self) -> Array:
        """The mass of the newborn, who have neither asset."""
        births = np.zeros(self.shape)
        births[0, :, self.nodes.kink] = self.household.chain.newborn
        return births

    @cached_property
    def ample_wealth(self) -> float:
        """A wealth, in goods, that is well above the worth of the highest earnings for ever."""
        return AMPLE * self.unit * max(self.earnings.max(), 1) / self.household.discount

    @cached_property
    def all_at_the_top(self) -> Array:
        """Both kinds of wealth plus the worth of future earnings, in the top row by liquid wealth.

        That worth is the one which the very rich put on them. Were it too low at a top that is not
        so far out, W would be convex there. So such a top adds an ample margin.
        """
        household, nodes, rich = self.household, self.nodes, self.household.rich
        assert isinstance(rich, RichInIlliquid)
        margin = self.ample_wealth / (1 + nodes.a_max / (10 * self.ample_wealth)) ** 3
        future = rich.worth_of_an_income * household.typical_income + margin
        return nodes.a_max + nodes.liquid - nodes.liquid[0] + future

    @cached_property
    def rounding(self) -> Array:
        """The relative error that rounding leaves in a slope. It is large for the very rich."""
        holdings, liquid = self.nodes.illiquid[:, None, None], self.nodes.liquid
        everything = holdings + liquid - liquid[0] + self.unit / self.household.discount
        return 16 * np.finfo(float).eps * everything / np.gradient(liquid)
