"""The part of a step's saving that is moved directly, while the borrowing limit moves fast.

An implicit step of length Δ spreads those who drift at the speed μ, by a false variance of μ²·Δ a
year. That is harmless where the value is smooth. But a limit that moves fast drives a kink through
the distribution, and the error then falls only as about √Δ.

So such a step has two parts. With μ̄ a household's drift in the next step, it is moved by
μ̄·Δ directly (a semi-Lagrangian step). The implicit step carries only μ − μ̄, which is small. At both
ends of the grid μ̄ goes to zero, so that nobody is moved past them, and whoever is at the limit is
still free to stay.
"""

from dataclasses import dataclass
from typing import Self

from simpol.numerics.grid import Array
from simpol.numerics.remapping import Remapping

# The scheme changes its direction where the drift that it carries is zero, and the policy jumps a
# little there. At every node at once, that would keep the search for prices from ending. So it is
# left with some saving to carry, of so many typical incomes a year.
LEFT_OVER = 0.03


@dataclass(frozen=True)
class DirectMove:
    """The part of a step's saving that is moved directly, and not by the implicit step.

    Both arrays are by (income, wealth).
    """

    drift: Array  # μ̄, relative to the nodes
    wealth: Array  # at the end of the step, of those whom the implicit step leaves at each node
    remapping: Remapping

    @classmethod
    def of(cls, drift: Array, nodes: Array, dt: float) -> Self:
        """Return the direct move of those who drift at this speed for dt years from these nodes."""
        wealth = nodes + dt * drift
        return cls(drift, wealth, Remapping.to(wealth, nodes, is_repeated=True))


def direct_part_of(drift: Array, nodes: Array, dt: float, income: float) -> Array:
    """Return μ̄, the part of this expected drift that is to be moved directly."""
    drift, room = drift - LEFT_OVER * income, nodes - nodes[0]
    at_the_limit = room**2 / (room**2 + (dt * drift) ** 2).clip(min=1e-300)
    return drift * at_the_limit * (1 - (room / room[-1]) ** 2)
