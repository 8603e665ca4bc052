"""The price at which the market for assets clears, on one grid.

The price lies below a ceiling, towards which the households' supply explodes. So the search runs on

    z = log(ceiling − price)        and on        log(supply/demand),

which are nearly linear in each other. It steps until the sign changes, and Brent's method closes
the bracket. Each solve of the households starts from the nearest ones before it.
"""

import math
from typing import Any, Generic

import numpy as np

from simpol.equilibrium.failures import TooCoarse
from simpol.equilibrium.protocol import Households, S
from simpol.equilibrium.solution import Search, SteadyState, Trial
from simpol.errors import NotConverged
from simpol.model.equations import Gap, Price
from simpol.model.model import Model
from simpol.numerics.grid import Array
from simpol.numerics.roots import root_between

LONGEST_STEP = 2  # in z
MOST_TRIALS = 100
WIDEST_GAP = 1e-6  # at the end of Brent's method: a wider one is a jump, and no root
NEXT_TO_THE_CEILING, NEXT_TO_THE_FLOOR = 20, 1e-6  # the ends of the search, below the floor's z
LONGEST_REACH = 0.1  # in z, of a guess that is extrapolated from two solutions


def clear(
    model: Model, households: Households[S, Any], near: SteadyState[S] | None, tolerance: float
) -> SteadyState[S]:
    """Solve a model whose only unknown, if it has any, is a price."""
    guess = households.guess_from(near.people) if near else None
    if not model.price:
        return SteadyState(households.steady(model.inputs_at([]), guess))

    search = PriceSearch(model, model.price, households, guess, tolerance)
    before = near.search if near else Search()
    # The grid's error is of second order, so each halving moves z a quarter as far as the last.
    is_halved = near is not None and households.is_next_finer_than(near.people)
    expected = before.z + (before.last_move / 4 if is_halved else 0.0)
    if expected < search.z_of(model.price.floor):  # and so it is not NaN
        low, high = search.bracket(expected, before.slope)
    else:
        low, high = search.bracket(search.z_of(model.price.first_guess), -model.price.steepness)

    z = low if low == high else root_between(search.excess, low, high, tolerance / 1e4)
    if abs(search.excess(z)) > WIDEST_GAP:
        raise search.failure(
            TooCoarse,
            f"asset supply jumps past demand at {model.price.name} = {search.price_at(z):.8g} "
            f"without meeting it; {households.why_supply_may_jump()}",
        )
    trials = [Trial(people.inputs, people.means) for people in search.solved.values()]
    last_move = z - before.z if is_halved else 0.0
    return SteadyState(search.solved[z], Search(trials, z, search.slope_at(z), last_move))


class PriceSearch(Generic[S]):
    """The trials of one price, and the steps that bracket it."""

    def __init__(
        self,
        model: Model,
        price: Price,
        households: Households[S, Any],
        first_guess: Array | None,
        tolerance: float,
    ) -> None:
        self.model, self.price, self.households = model, price, households
        self.first_guess, self.tolerance = first_guess, tolerance
        self.solved: dict[float, S] = {}  # by z, in the order in which they were tried
        self.gaps: dict[float, Gap] = {}

    def price_at(self, z: float) -> float:
        return self.price.ceiling - math.exp(z)

    def z_of(self, price: float) -> float:
        return math.log(self.price.ceiling - price)

    def excess(self, z: float) -> float:
        """Return the relative excess supply at the price z, or exactly 0 once the market clears."""
        if z not in self.solved:
            self.solved[z], self.gaps[z] = self.trial_at(z)
        excess = self.price.relative_excess(self.gaps[z], self.solved[z].inputs)
        return 0.0 if abs(excess) < self.tolerance else excess

    def trial_at(self, z: float) -> tuple[S, Gap]:
        """The households at that price, and the two sides of its market."""
        inputs = self.model.inputs_at([self.price_at(z)])
        people = self.households.steady(inputs, self.guess_at(z))
        (gap,) = self.model.gaps(inputs, people.means)
        return people, gap

    def guess_at(self, z: float) -> Array | None:
        """A guess on the line through the two nearest solutions, or else from the nearest."""
        if not self.solved:
            return self.first_guess
        nearest, *others = sorted(self.solved, key=lambda other: abs(other - z))
        guess = self.households.guess_from(self.solved[nearest])
        if others and abs(z - nearest) < min(abs(others[0] - nearest), LONGEST_REACH):
            weight = (z - nearest) / (others[0] - nearest)
            return guess + weight * (self.households.guess_from(self.solved[others[0]]) - guess)
        return guess

    def bracket(self, z: float, slope: float) -> tuple[float, float]:
        """Take secant steps of bounded length, until the excess changes sign or vanishes."""
        z_of_floor = self.z_of(self.price.floor)
        lowest, highest = z_of_floor - NEXT_TO_THE_CEILING, z_of_floor - NEXT_TO_THE_FLOOR
        while excess := self.excess(z):
            step = min(max(-excess / slope, -LONGEST_STEP), LONGEST_STEP)
            halfway_to_floor = (z + z_of_floor) / 2  # demand may explode there, so creep up on it
            following = min(max(z + step, lowest), halfway_to_floor, highest)
            if self.excess(following) * excess < 0:
                return min(z, following), max(z, following)
            if following in (lowest, highest, z) or len(self.solved) > MOST_TRIALS:
                raise self.no_equilibrium(following)
            # Where supply is flat or bends backwards, keep going, and faster.
            secant = (self.excess(following) - excess) / (following - z)
            z, slope = following, min(secant, slope / 3)
        return z, z

    def slope_at(self, root: float) -> float:
        """The secant from the root to the nearest trial that is clear of its rounding."""
        apart = [z for z in self.solved if abs(z - root) > 1e-6]
        if not apart:
            return -self.price.steepness
        nearest = min(apart, key=lambda z: abs(z - root))
        slope = self.excess(nearest) / (nearest - root)
        return slope if slope < 0 else -self.price.steepness

    def no_equilibrium(self, z: float) -> NotConverged:
        """Return the error to raise for a search that has reached a bound at z.

        Its message has the cause, if the households know of one.
        """
        people, gap = self.solved[z], self.gaps[z]
        obstacle = (
            self.households.why_no_more_wealth(people, gap.demand) if gap.excess < 0 else None
        )
        cause = self.price.why_none_clears(gap, people.inputs, str(obstacle or ""))
        return self.failure(type(obstacle) if obstacle else NotConverged, cause)

    def failure(self, kind: type[NotConverged], cause: str) -> NotConverged:
        supply, demand = np.array(list(self.gaps.values())).T
        prices = np.array([self.price_at(z) for z in self.gaps])
        trace = {self.price.name: prices, "supply": supply, "demand": demand}
        return kind(f"no equilibrium: {cause}", trace)
