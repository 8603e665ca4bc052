"""A scenario's sections, and the checks that make its economy well posed."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import model_validator

from simpol.config.fields import LIST, Flag, Section, choice, number, refuse, whole
from simpol.config.income import Income

MAX_POINTS = 1_000_000
MAX_MATRIX = 50_000_000  # points × states², which sets the memory of a solve
MAX_GRADING = 1e12  # the domain over the first gap; beyond it, slopes are lost to round-off
MAX_AGENT_STEPS = 1e12
NO_RATE = ".economy.r: is missing; give a rate, or a market that determines it"
FRACTION = "rates are fractions per year, 0.03 for 3%"

Points = Annotated[int, whole(10, MAX_POINTS)]
Wealth = Annotated[float, number(-1e18, 1e18)]
Positive = Annotated[float, number(positive=True)]
Scale = Annotated[float, number(1e-12, 1e12, positive=True)]
Range = Annotated[tuple[Wealth, Wealth], LIST]


class Economy(Section):
    """Preferences, prices and wealth risk. Time is in years."""

    r: Annotated[float, number(-1, 1, hint=FRACTION)] | None = None
    rho: Annotated[float, number(1e-5, 1, positive=True, hint=FRACTION)]
    gamma: Annotated[float, number(0.01, 50, positive=True)]
    y: Scale = 1.0
    sigma: Annotated[float, number(0, 1e15, hint="use 0 for no risk")] = 0.0
    a_min: Wealth = 0.0


class Market(Section):
    """What closes the model: bonds in fixed supply, or a Cobb-Douglas firm."""

    kind: Annotated[str, choice("huggett", "aiyagari")]
    bond_supply: Wealth = 0.0
    alpha: Annotated[float, number(0.01, 0.9, positive=True)] | None = None
    delta: Annotated[float, number(0, 1, hint=FRACTION)] | None = None
    tfp: Scale = 1.0

    @property
    def unused(self) -> set[str]:
        return {"bond_supply"} if self.kind == "aiyagari" else {"alpha", "delta", "tfp"}

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        given = self.model_fields_set
        missing = {"alpha", "delta"} - self.unused - given
        refuse(
            [f".{key}: is missing, and has no default" for key in sorted(missing)]
            + [
                f".{key}: has no meaning in a market of kind {self.kind}; remove it"
                for key in sorted(self.unused & given)
            ]
        )
        return self


class Grid(Section):
    """Wealth nodes at a_min + (a_max − a_min)·x^power, for evenly spaced x in [0, 1]."""

    a_max: Wealth | None = None
    points: Points = 961
    power: Annotated[float, number(1, 4)] = 2.0


class Solver(Section):
    """The discretisation of the HJB, and when Howard's iteration stops."""

    scheme: Annotated[str, choice("hybrid", "upwind", "as_printed")] = "hybrid"
    tol_foc: Annotated[float, number(most=1, positive=True)] = 1e-6
    tol_hjb: Annotated[float, number(most=1, positive=True)] = 1e-6
    max_iterations: Annotated[int, whole(1, 100_000)] = 400
    boundary: Annotated[str, choice("priced", "reflecting")] = "priced"
    enforce_mu_nonneg_sigma0: Flag = False


class Postprocess(Section):
    """Smoothing of the policy, and the band [r + s_min, r + s_max] on its slope."""

    when: Annotated[str, choice("never", "after", "in_loop")] = "never"
    smoothing_passes: Annotated[int, whole(0, 1000)] = 2
    s_min: Annotated[float, number(0, 1e6)] = 0.0075
    s_max: Annotated[float, number(0, 1e6)] = 0.25

    @model_validator(mode="after")
    def _band_is_not_empty(self) -> Self:
        if self.s_min > self.s_max:
            raise ValueError(f".s_min: {self.s_min:g} is above s_max, {self.s_max:g}")
        return self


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
        """A problem for each pair of starting ranges that leaves the grid."""
        for k, pair in enumerate(self.populations or ()):
            if any(low < a_min or high > a_max for low, high in pair):
                yield (
                    f"w2.populations[{k}]: leaves the grid, which runs from {a_min:g} to "
                    f"{a_max:g}; move the ranges or set grid.a_max"
                )


def too_much_work(agents: int, steps: float) -> Iterator[str]:
    if steps > 1e8 or agents * steps > MAX_AGENT_STEPS:
        yield (
            f"{agents:,} agents over {steps:.3g} steps is past the limit of 1e8 steps or "
            f"{MAX_AGENT_STEPS:.0e} agent-steps; use fewer agents or a longer dt"
        )


MODEL_SECTIONS = ("economy", "income", "market", "grid", "solver", "postprocess")


class Scenario(Section):
    """One economy, and how to solve and check it."""

    economy: Economy
    income: Income | None = None
    market: Market | None = None
    grid: Grid = Grid()
    solver: Solver = Solver()
    postprocess: Postprocess = Postprocess()
    monte_carlo: MonteCarlo = MonteCarlo()
    w2: W2 = W2()

    @model_validator(mode="after")
    def _well_posed(self) -> Self:
        levels = self.income_levels
        prices = _market_problems if self.market else _given_rate_problems
        refuse([*prices(self, levels), *_grid_problems(self, len(levels))])
        return self

    @property
    def income_levels(self) -> list[float]:
        return self.income.chain()[0] if self.income else [1.0]

    @property
    def has_firm(self) -> bool:
        return self.market is not None and self.market.kind == "aiyagari"

    def settings(self, *sections: str) -> dict[str, Any]:
        """The sections (all, by default) as plain data with defaults filled in."""
        data = self.model_dump(mode="json", exclude_none=True)
        if self.market:
            data["market"] = {
                k: v for k, v in data["market"].items() if k not in self.market.unused
            }
        if self.has_firm:
            del data["economy"]["y"]
        return {name: data[name] for name in sections or data if name in data}

    def but(self, **sections: dict[str, Any]) -> Self:
        """A copy with some keys changed, for variations known to be valid."""
        changed = {k: getattr(self, k).model_copy(update=keys) for k, keys in sections.items()}
        return self.model_copy(update=changed)


def _given_rate_problems(scenario: Scenario, levels: list[float]) -> Iterator[str]:
    economy = scenario.economy
    r, lowest = economy.r, economy.y * min(levels)
    if r is None:
        yield NO_RATE
        return
    if economy.rho <= (1 - economy.gamma) * r and economy.gamma < 1:
        yield (
            f".economy: the problem is ill-posed: with gamma = {economy.gamma:g}, utility is "
            f"unbounded unless rho ({economy.rho:g}) exceeds (1 − gamma)·r "
            f"({(1 - economy.gamma) * r:g}); raise rho or gamma, or lower r"
        )
    if lowest + r * economy.a_min <= 1e-12 * lowest:
        natural = f" of {-lowest / r + 0.0:g}" if r else ""
        yield (
            f".economy.a_min: {economy.a_min:g} is at or past the natural limit{natural}, where "
            f"the lowest income ({lowest:g}) leaves nothing after interest; move a_min so that "
            "lowest income + r·a_min > 0"
        )
    if scenario.solver.enforce_mu_nonneg_sigma0 and economy.sigma == 0 and r < 0:
        a_max = scenario.grid.a_max
        if a_max is None or lowest + r * a_max <= 0:
            yield (
                ".solver.enforce_mu_nonneg_sigma0: with r < 0 nobody above wealth "
                f"{-lowest / r:g} can avoid dissaving; set grid.a_max below that, or turn this off"
            )
    if abs((1 - economy.gamma) * math.log10(economy.y * (max(levels) or 1))) > 200:
        yield ".economy.y: with this gamma, utility overflows; measure income in units nearer 1"


def _market_problems(scenario: Scenario, levels: list[float]) -> Iterator[str]:
    economy, market = scenario.economy, scenario.market
    assert market
    if economy.r is not None:
        yield ".economy.r: with a market, r is an outcome; remove it (r: null if it is inherited)"
    if scenario.has_firm and "y" in economy.model_fields_set:
        yield (
            ".economy.y: with an Aiyagari market, y is the wage, an outcome; remove it "
            "(y: null if it is inherited)"
        )
    if economy.sigma == 0 and min(levels) == max(levels):
        yield (
            ".market: with no risk, nobody saves below r = rho and any wealth is held at it, so "
            "there is no equilibrium distribution; add an income section or economy.sigma"
        )
    if not scenario.has_firm and market.bond_supply <= economy.a_min:
        yield (
            f".market.bond_supply: there is no equilibrium: mean wealth must equal "
            f"{market.bond_supply:g}, but nobody holds less than a_min = {economy.a_min:g}; "
            "lower economy.a_min or raise the supply"
        )
    if min(levels) == 0 and economy.a_min <= 0:
        yield (
            ".economy.a_min: with an income level of zero, the natural limit is zero and a_min "
            "is at or past it; make the lowest level positive"
        )
    if scenario.solver.enforce_mu_nonneg_sigma0 and economy.sigma == 0:
        yield ".solver.enforce_mu_nonneg_sigma0: no market clears if nobody dissaves; turn it off"


def _grid_problems(scenario: Scenario, states: int) -> Iterator[str]:
    grid, a_min = scenario.grid, scenario.economy.a_min
    if grid.a_max is not None and grid.a_max <= a_min:
        yield f".grid.a_max: {grid.a_max:g} is not above the borrowing limit, a_min = {a_min:g}"
    if grid.points * states**2 > MAX_MATRIX:
        yield (
            f".grid.points: {grid.points:,} is above the limit of {MAX_MATRIX // states**2:,} "
            f"for {states} income states"
        )
    if (grid.points - 1) ** grid.power > MAX_GRADING:
        yield (
            f".grid.power: with {grid.points:,} points, {grid.power:g} makes the first gap less "
            f"than {1 / MAX_GRADING:.0e} of the domain, which round-off swamps; lower one of them"
        )
    a_max = math.inf if grid.a_max is None else grid.a_max
    yield from (f".{problem}" for problem in scenario.w2.outside(a_min, a_max))
