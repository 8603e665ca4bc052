"""What a set of equations is: its unknowns, a condition for each, and the statistics that follow.

The solvers in ``equilibrium`` know only these classes. So an unknown brings all that a search needs
of it: its bounds, its scale, and the words for when no value will do.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from simpol.config.equations import STATIC
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.model.outcomes import name_as_a_statistic


class Gap(NamedTuple):
    """The two sides of a condition that holds in equilibrium."""

    supply: float
    demand: float

    @property
    def excess(self) -> float:
        """Supply less demand."""
        return self.supply - self.demand


@dataclass(frozen=True)
class Unknown:
    """A key whose value an equation determines. The model is sound strictly between its bounds.

    A path moves it by a coordinate, which is its value unless another number is better behaved.
    """

    key: str  # dotted, unless it is an aggregate or the user's own
    floor: float = -math.inf
    ceiling: float = math.inf
    first_guess: float = 0.0
    kind: str = STATIC  # or STOCK or JUMP, if the equations may name its rate of change
    # Whether its condition is on a stock, such as wealth, and not on a flow, such as revenue.
    clears_a_stock: ClassVar[bool] = False

    @property
    def name(self) -> str:
        """Its name as a statistic."""
        return name_as_a_statistic(self.key)

    @property
    def condition(self) -> str:
        """Words for the gap in its condition, which is supply less demand."""
        return f"the gap that {self.key} must close"

    def coordinate_of(self, value: float, inputs: Inputs) -> float:
        """Return the coordinate by which a path moves the unknown, when it has this value."""
        return value

    def value_at(self, coordinate: float, inputs: Inputs) -> float:
        """Return the unknown's value at this coordinate. It undoes ``coordinate_of``."""
        return coordinate

    def typical_step(self, steady: Inputs) -> float:
        """A change in its coordinate that is large for the economy of this steady state."""
        return 1.0

    def size_of_its_gap(self, steady: Inputs) -> float:
        """A gap in its condition that is large for that economy."""
        return steady.household.typical_income

    def why_impossible(self, value: float) -> str:
        """Return why the unknown cannot have this value at a date of a path, or "" if it can."""
        return ""

    def why_indeterminate(self) -> str:
        """Return how this unknown may cause there to be many paths or none, with the remedy.

        The result is "" if it is no likely cause.
        """
        return ""


@dataclass(frozen=True)
class Price(Unknown):
    """The return on an asset. The households' supply of it explodes towards the ceiling."""

    # A first guess at how fast log(supply/demand) falls as log(ceiling − price) rises.
    steepness: float = 1.0
    clears_a_stock = True

    @property
    def condition(self) -> str:
        return "mean wealth less the assets on offer"

    def relative_excess(self, gap: Gap, inputs: Inputs) -> float:
        """Roughly log(supply/demand), with both counted from the borrowing limit."""
        household = inputs.household
        demand = max(gap.demand - household.a_min, 1e-9 * household.typical_income)
        # The 0.95 keeps the logarithm finite where everyone is at the borrowing limit.
        return math.log1p(max(0.95 * gap.excess / demand, -0.95))

    def typical_step(self, steady: Inputs) -> float:
        value = steady[self.key]
        higher = self.coordinate_of(value + steady.rho, steady)
        return abs(higher - self.coordinate_of(value, steady))

    def why_none_clears(self, gap: Gap, inputs: Inputs, obstacle: str) -> str:
        """The words for a search that has ended at a bound, with this gap still open.

        ``obstacle`` is what keeps the households from holding more, if they know of anything.
        """
        if gap.excess > 0:
            obstacle = (
                "even at the lowest rate tried, so none lies above it; "
                "lower economy.a_min or the risk"
            )
            if inputs.keys.life_cycle:
                obstacle += ", or raise the pension or the assets on offer"
        elif not obstacle:
            ceiling = "rho" if self.ceiling == inputs.rho else f"{self.ceiling:.4g}"
            obstacle = f"and {self.name} must stay below {ceiling}; add risk, or raise grid.points"
        return (
            f"at {self.name} = {inputs[self.key]:.6g} households hold {gap.supply:.6g} and the "
            f"market needs {gap.demand:.6g}, {obstacle}"
        )


@dataclass(frozen=True)
class SecondPrice(Unknown):
    """The return on another asset, in an economy that has a ``Price`` already."""

    clears_a_stock = True

    @property
    def alone(self) -> Price:
        """This price as a plain ``Price``, for a search that moves no other one."""
        return Price(self.key, self.floor, self.ceiling, self.first_guess)


@dataclass(frozen=True)
class Instrument(Unknown):
    """A key that closes a gap in a flow of goods. That gap may turn, as a Laffer curve does."""

    scale: float = 1.0  # a change in it that adds about one typical income to the supply
    may_turn: ClassVar[bool] = False  # whether two values may close the gap, of which one is absurd

    def why_none_balances(self, gap: Gap, inputs: Inputs, is_a_peak: bool, obstacle: str) -> str:
        """The words for a search whose best value, that of these inputs, leaves this gap open.

        ``obstacle`` is why values farther on have no solution, if they have none.
        """
        raise NotImplementedError

    def word_of_a_second_value(self, value: float, low: float, high: float) -> str:
        """The warning that another value, between low and high, would close the gap too."""
        raise NotImplementedError


class Equations:
    """A set of equations. This one is empty: it has no unknown, and says nothing."""

    def unknowns(self, inputs: Inputs) -> tuple[Unknown, ...]:
        """What it determines. The unknowns of earlier sets are at their first guesses."""
        return ()

    def implied_keys(self, values: dict[str, float], inputs: Inputs) -> dict[str, float]:
        """The keys that follow at once from the inputs with these values, as a wage does from r."""
        return {}

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        """Return the set's conditions, each under the key of the unknown that it determines."""
        return {}

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        """The statistics that it adds, each of which is declared in ``outcomes``."""
        return {}
