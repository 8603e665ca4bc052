"""The tax or transfer at which the government's budget balances, with r found at each trial.

Revenue need not rise with a tax. So the search starts from none, and takes short steps until the
surplus changes sign: of two rates that balance the budget, it meets the lower.
"""

import math
from dataclasses import replace

import numpy as np

from simpol.config.scenario import Numerics
from simpol.equilibrium.clearing import clear, trial_of
from simpol.equilibrium.solution import (
    BudgetTrial,
    DomainTooSmall,
    Equilibrium,
    NotTheGrid,
    TooCoarse,
    Unbearable,
)
from simpol.errors import NotConverged
from simpol.model.markets import Market, Unknown
from simpol.numerics.grid import Array
from simpol.numerics.roots import root_between

LONGEST_STEP = 0.15  # of a tax rate
RESOLUTION = 1e-3  # how near the search comes to a value with no solution, or to the peak
STARTS = (0.0, 0.05, 0.25, 0.5, 0.75, -0.25, -0.75)  # in turn, until one has a solution


def scale_of(market: Market) -> float:
    """A change in the instrument that raises about one typical income."""
    assert market.instrument
    return -market.typical_income if market.instrument.name == "transfer" else 1.0


def surplus_of(found: Equilibrium, market: Market) -> float:
    """In goods."""
    budget = market.budget(found.prices, found.totals)
    return budget.revenue - budget.outlays


def balance(wealth: Array, market: Market, numerics: Numerics, tolerance: float) -> Equilibrium:
    """From cold."""
    search = _Search(wealth, market, numerics, tolerance)
    low, high = search.bracket()
    x = low if low == high else root_between(search.surplus, low, high, tolerance / 1e4)
    if abs(search.surplus(x)) > 1e-6:
        raise TooCoarse(
            f"no equilibrium: the surplus jumps past zero at government.{search.unknown.name} = "
            f"{x * search.scale:.6g}; raise grid.points"
        )
    tried = search.found.items()
    return replace(
        search.found[x],
        search=replace(
            search.found[x].search,
            trials=[trial_of(found, market) for _, found in tried],
            budgets=[BudgetTrial(k * search.scale, surplus_of(one, market)) for k, one in tried],
        ),
    )


class _Search:
    """In x = instrument/scale, in which a tighter policy is a higher x."""

    def __init__(self, wealth: Array, market: Market, numerics: Numerics, tolerance: float) -> None:
        assert market.instrument
        self.wealth, self.market, self.numerics = wealth, market, numerics
        self.unknown: Unknown = market.instrument
        self.scale, self.tolerance = scale_of(market), tolerance
        self.found: dict[float, Equilibrium] = {}
        self.obstacle: NotConverged | None = None

    def surplus(self, x: float) -> float:
        """Relative to income; exactly 0 once the budget balances."""
        if x not in self.found:
            nearest = min(self.found, key=lambda other: abs(other - x), default=math.nan)
            market, tolerance = self.market.holding(x * self.scale + 0.0), self.tolerance / 100
            found = clear(self.wealth, market, self.numerics, self.found.get(nearest), tolerance)
            if found.people.why_none:
                raise Unbearable(f"no equilibrium: {found.people.why_none}")
            self.found[x] = found
        surplus = surplus_of(self.found[x], self.market) / self.market.typical_income
        return 0.0 if abs(surplus) < self.tolerance else surplus

    def is_solved(self, x: float) -> bool:
        try:
            self.surplus(x)
        except (DomainTooSmall, TooCoarse):
            raise
        except NotConverged as failure:
            self.obstacle = failure
        return x in self.found

    def start(self) -> float:
        first_obstacle = None
        for x in STARTS:
            if self.is_solved(x):
                return x
            first_obstacle = first_obstacle or self.obstacle
        assert first_obstacle
        raise first_obstacle

    def bracket(self) -> tuple[float, float]:
        """Secant steps of bounded length, until the surplus changes sign or vanishes."""
        x, slope, self.obstacle = self.start(), 1.0, None
        bounds = sorted(bound / self.scale for bound in (self.unknown.floor, self.unknown.ceiling))
        end = bounds[1] if self.surplus(x) < 0 else bounds[0]
        while surplus := self.surplus(x):
            if abs(end - x) < RESOLUTION:
                return self.around_the_peak()
            longest = LONGEST_STEP if self.scale == 1 else max(1, abs(x))
            length = abs(surplus / slope) * 1.1 if slope > 0 else longest  # a little past the root
            following = x + math.copysign(min(length, longest, abs(end - x) / 2), end - x)
            if not self.is_solved(following):
                end = following
            elif self.surplus(following) * surplus < 0:
                return min(x, following), max(x, following)
            else:
                x, slope = following, (self.surplus(following) - surplus) / (following - x)
        return x, x

    def around_the_peak(self) -> tuple[float, float]:
        """A narrow range of surpluses may lie between two trials, so close in on the best."""
        sign = math.copysign(1, self.surplus(next(iter(self.found))))
        while True:
            tried = sorted(self.found)
            k = int(np.argmin([sign * self.surplus(x) for x in tried]))
            best = tried[k]
            if sign * self.surplus(best) <= 0:
                return tried[max(k - 1, 0)], best
            farther = max(tried[max(k - 1, 0) : k + 2], key=lambda x: abs(x - best))
            is_inside = 0 < k < len(tried) - 1
            between = (best + farther) / 2
            if not is_inside or abs(farther - best) < RESOLUTION or not self.is_solved(between):
                raise self.no_balance(best, is_inside)

    def no_balance(self, x: float, is_a_peak: bool) -> NotConverged:
        name, value = self.unknown.name, x * self.scale
        surplus = surplus_of(self.found[x], self.market)
        cause = f"the best is {value:.3g}, which leaves a {'surplus' if surplus > 0 else 'deficit'}"
        cause += f" of {abs(surplus):.3g}"
        if is_a_peak:
            cause += ", at the top of the Laffer curve"
        elif (
            self.obstacle
            and name == "transfer"
            and self.market.left_at_limit(self.found[x].prices) < 0.05 * abs(self.scale)
        ):
            cause += ", and a larger lump-sum tax leaves the poorest nothing"
        elif self.obstacle:
            cause += f", and past it there is {self.obstacle}"
        remedy = "raise government.spending" if surplus > 0 else "lower government.spending"
        may_be_the_grid = self.obstacle and not isinstance(self.obstacle, NotTheGrid)
        return (NotConverged if may_be_the_grid else NotTheGrid)(
            f"no equilibrium: no government.{name} balances the budget: {cause}; {remedy} by more "
            "than that, or change another tax or transfer"
        )


def higher_tax(found: Equilibrium, wealth: Array, market: Market, numerics: Numerics) -> list[str]:
    """A warning, if a higher tax rate than the one found balances the budget too."""
    if not market.instrument or market.instrument.name == "transfer":
        return []
    name = market.instrument.name
    lower = tax = getattr(found.prices, name)
    search = _Search(wealth, market, numerics, 1e-4)
    for share_kept in (1 / 2, 1 / 4, 1 / 16, 1 / 64):
        higher = 1 - share_kept * (1 - tax)
        try:
            surplus = search.surplus(higher)
        except NotConverged:
            return []
        if surplus < 0:
            return [
                f"two values of government.{name} balance the budget: the lower, {tax:.3g}, is "
                f"taken; the other lies past the top of the Laffer curve, between {lower:.2f} "
                f"and {higher:.2f}"
            ]
        lower = higher
    return []
