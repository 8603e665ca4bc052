"""Two prices that clear two markets, roughly, and with no solution to start from.

The second price is bracketed as ``clearing`` brackets a price alone. At each of its trials, the
first price clears its own market. That is sure but slow, so ``newton`` finishes the search.
"""

from typing import Any

from simpol.equilibrium.clearing import PriceSearch, clear
from simpol.equilibrium.protocol import Households, S
from simpol.equilibrium.solution import SteadyState
from simpol.model.equations import Gap, SecondPrice
from simpol.model.model import Model
from simpol.numerics.roots import root_between

# The relative gaps that will do, in the second market and in the first.
NEAR_ENOUGH, IN_A_TRIAL = 0.05, 2e-3


def clear_both(model: Model, second: SecondPrice, households: Households[S, Any]) -> SteadyState[S]:
    """Return a rough steady state of a model whose only unknowns are two prices.

    It is a start for Newton's method. Raises NotConverged if either market cannot be cleared.
    """
    search = _Search(model, second, households)
    low, high = search.bracket(search.z_of(second.first_guess), -1.0)
    z = low if low == high else root_between(search.excess, low, high, NEAR_ENOUGH / 100)
    search.excess(z)
    return search.solutions[z]


class _Search(PriceSearch[S]):
    def __init__(self, model: Model, second: SecondPrice, households: Households[S, Any]) -> None:
        super().__init__(model, second.alone, households, None, NEAR_ENOUGH)
        self.place = model.unknowns.index(second)
        self.solutions: dict[float, SteadyState[S]] = {}  # by z

    def trial_at(self, z: float) -> tuple[S, Gap]:
        held = self.model.holding({self.price.key: self.price_at(z)})
        nearest = sorted(self.solutions, key=lambda other: abs(other - z))
        near = self.solutions[nearest[0]] if nearest else None
        self.solutions[z] = solution = clear(held, self.households, near, IN_A_TRIAL)
        return solution.people, self.model.gaps(*solution.trial)[self.place]
