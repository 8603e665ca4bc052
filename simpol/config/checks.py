"""The sections of the two checks by simulation: ``monte_carlo`` and ``w2``."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import model_validator

from simpol.config.fields import (
    LIST,
    Section,
    Wealth,
    number,
    refuse,
    whole,
)

MAX_AGENT_STEPS = 1e12
Range = Annotated[tuple[Wealth, Wealth], LIST]


class MonteCarlo(Section):
    """The simulation that checks the stationary distribution."""

    agents: Annotated[int, whole(10, 100_000_000)] = 100_000
    dt: Annotated[float, number(1e-7, 100, positive=True)] | None = None
    horizon: Annotated[float, number(most=1e7, positive=True)] | None = None

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        if self.dt:  # a chosen horizon is known only later, and is seldom under ten years
            refuse(too_much_work(self.agents, (self.horizon or 10) / self.dt))
        return self


class W2(Section):
    """The contraction check. Each population is a pair of ranges of starting wealth."""

    agents: Annotated[int, whole(2, 10_000_000)] = 4000
    dt: Annotated[float, number(1e-7, 100, positive=True)] = 0.0025
    steps: Annotated[int, whole(1, 1_000_000)] = 32
    trials: Annotated[int, whole(1, 10_000)] = 25
    populations: Annotated[tuple[Annotated[tuple[Range, Range], LIST], ...], LIST] | None = None

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        pairs = self.populations
        refuse(too_much_work(2 * self.agents * self.trials * len(pairs or range(4)), self.steps))
        if pairs is not None and not 1 <= len(set(pairs)) == len(pairs) <= 100:
            raise ValueError(".populations: give 1 to 100 different pairs of ranges")
        refuse(
            f".populations[{k}]: needs two different ranges, each written [low, high]"
            for k, (first, second) in enumerate(pairs or ())
            if first == second or first[0] > first[1] or second[0] > second[1]
        )
        return self

    def outside(self, a_min: float, a_max: float) -> Iterator[str]:
        """Yield a message for each pair of ranges of starting wealth that leaves the grid."""
        for k, pair in enumerate(self.populations or ()):
            if any(low < a_min or high > a_max for low, high in pair):
                yield (
                    f"w2.populations[{k}]: leaves the grid, which runs from {a_min:g} to "
                    f"{a_max:g}; move the ranges or set grid.a_max"
                )


def too_much_work(agents: int, steps: float) -> Iterator[str]:
    """Yield a message if a simulation of this size would take too long to finish."""
    if steps > 1e8 or agents * steps > MAX_AGENT_STEPS:
        yield (
            f"{agents:,} agents over {steps:.3g} steps is past the limit of 1e8 steps or "
            f"{MAX_AGENT_STEPS:.0e} agent-steps; use fewer agents or a longer dt"
        )
