"""The value of an instrument at which its budget balances, with all else found at each trial.

The search runs on x = instrument/scale, in which a tighter policy is a higher x. The surplus need
not rise with x. So the search starts from no policy at all, and takes short steps until the surplus
changes sign. Of two values that balance the budget, it thus meets the milder.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic

from simpol.equilibrium.clearing import WIDEST_GAP
from simpol.equilibrium.failures import DomainTooSmall, Infeasible, NotTheGrid, TooCoarse
from simpol.equilibrium.protocol import Households, S
from simpol.equilibrium.solution import SteadyState
from simpol.errors import NotConverged
from simpol.model.equations import Gap
from simpol.model.model import Model
from simpol.numerics.roots import root_between

LONGEST_STEP = 0.15  # where the surplus may turn
RESOLUTION = 1e-3  # how near the search comes to a value with no solution, or to the peak
STARTS = (0.0, 0.05, 0.25, 0.5, 0.75, -0.25, -0.75)  # tried in turn, until one has a solution
SHARES_LEFT = (
    1 / 2,
    1 / 4,
    1 / 16,
    1 / 64,
)  # of the way to the ceiling, in looking for a second value


# What solves the rest of the economy at each trial. It has the arguments of ``steady_state``.
Solve = Callable[[Model, Households[S, Any], SteadyState[S] | None, float], SteadyState[S]]


def balance(
    model: Model, households: Households[S, Any], tolerance: float, solve: Solve[S]
) -> SteadyState[S]:
    """Solve a model that has an instrument, with no solution to start from."""
    search = _Search(model, households, tolerance, solve)
    low, high = search.bracket()
    x = low if low == high else root_between(search.surplus, low, high, tolerance / 1e4)
    if abs(search.surplus(x)) > WIDEST_GAP:
        instrument = search.instrument
        raise TooCoarse(
            f"no equilibrium: the surplus jumps past zero at {instrument.key} = "
            f"{x * instrument.scale:.6g}; raise grid.points"
        )
    solution, trials = search.solved[x], [one.trial for one in search.solved.values()]
    return replace(solution, search=replace(solution.search, trials=trials))


def second_value(
    model: Model, households: Households[S, Any], value: float, solve: Solve[S]
) -> list[str]:
    """A warning, if the budget also balances at a higher value of the instrument than this."""
    search = _Search(model, households, 1e-4, solve)
    lower, top = value, search.instrument.ceiling
    for share_left in SHARES_LEFT:
        higher = top - share_left * (top - value)
        try:
            surplus = search.surplus(higher)
        except NotConverged:
            return []
        if surplus < 0:
            return [search.instrument.word_of_a_second_value(value, lower, higher)]
        lower = higher
    return []


class _Search(Generic[S]):
    def __init__(
        self, model: Model, households: Households[S, Any], tolerance: float, solve: Solve[S]
    ) -> None:
        assert model.instrument
        self.model, self.instrument = model, model.instrument
        self.households, self.tolerance, self.solve = households, tolerance, solve
        self.solved: dict[float, SteadyState[S]] = {}  # by x, in the order in which they were tried
        self.obstacle: NotConverged | None = None  # why the last value with no solution had none

    def gap(self, x: float) -> Gap:
        """The two sides of the budget, once the other unknowns are found."""
        if x not in self.solved:
            nearest = min(self.solved, key=lambda other: abs(other - x), default=math.nan)
            held = self.model.holding(
                {self.instrument.key: x * self.instrument.scale + 0.0}
            )  # no −0
            near = self.solved.get(nearest)
            solution = self.solve(held, self.households, near, self.tolerance / 100)
            if why := solution.people.why_none:
                raise Infeasible(f"no equilibrium: {why}")
            self.solved[x] = solution
        return self.model.gaps(*self.solved[x].trial)[self.model.unknowns.index(self.instrument)]

    def surplus(self, x: float) -> float:
        """The surplus relative to income, which is exactly 0 once the budget balances."""
        surplus = self.gap(x).excess / self.model.typical_income
        return 0.0 if abs(surplus) < self.tolerance else surplus

    def has_solution(self, x: float) -> bool:
        """Whether the economy can be solved at x. A fault of the grid is raised."""
        try:
            self.gap(x)
        except (DomainTooSmall, TooCoarse):
            raise
        except NotConverged as failure:
            self.obstacle = failure
        return x in self.solved

    def start(self) -> float:
        """The first of STARTS that has a solution. If none has, the first failure is raised."""
        first_obstacle = None
        for x in STARTS:
            if self.has_solution(x):
                self.obstacle = None
                return x
            first_obstacle = first_obstacle or self.obstacle
        assert first_obstacle
        raise first_obstacle

    def bracket(self) -> tuple[float, float]:
        """Take secant steps of bounded length, until the surplus changes sign or vanishes."""
        x, slope, instrument = self.start(), 1.0, self.instrument
        lowest, highest = sorted(
            b / instrument.scale for b in (instrument.floor, instrument.ceiling)
        )
        end = highest if self.surplus(x) < 0 else lowest
        while surplus := self.surplus(x):
            if abs(end - x) < RESOLUTION:
                return self.around_the_peak()
            longest = LONGEST_STEP if instrument.may_turn else max(1, abs(x))
            length = abs(surplus / slope) * 1.1 if slope > 0 else longest  # a little past the root
            following = x + math.copysign(min(length, longest, abs(end - x) / 2), end - x)
            if not self.has_solution(following):
                end = following
            elif self.surplus(following) * surplus < 0:
                return min(x, following), max(x, following)
            else:
                x, slope = following, (self.surplus(following) - surplus) / (following - x)
        return x, x

    def around_the_peak(self) -> tuple[float, float]:
        """A narrow range of surpluses may lie between two trials, so close in on the best."""
        first_tried = next(iter(self.solved))
        sign = math.copysign(1, self.surplus(first_tried))
        while True:
            tried = sorted(self.solved)
            best = min(tried, key=lambda x: sign * self.surplus(x))
            place = tried.index(best)
            neighbours = tried[max(place - 1, 0) : place + 2]
            if sign * self.surplus(best) <= 0:
                return neighbours[0], best
            farther = max(neighbours, key=lambda x: abs(x - best))
            is_a_peak = len(neighbours) == 3
            is_resolved = abs(farther - best) < RESOLUTION
            if not is_a_peak or is_resolved or not self.has_solution((best + farther) / 2):
                raise self.no_balance(best, is_a_peak)

    def no_balance(self, best: float, is_a_peak: bool) -> NotConverged:
        inputs, obstacle = self.solved[best].inputs, str(self.obstacle or "")
        cause = self.instrument.why_none_balances(self.gap(best), inputs, is_a_peak, obstacle)
        may_be_the_grid = self.obstacle and not isinstance(self.obstacle, NotTheGrid)
        return (NotConverged if may_be_the_grid else NotTheGrid)(f"no equilibrium: {cause}")
