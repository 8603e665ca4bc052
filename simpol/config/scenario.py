"""A scenario's sections. Whether its economy has a solution is for model/validity.py to say."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from pydantic import model_validator

from simpol.config.calibrate import Calibrate
from simpol.config.fields import (
    FRACTION,
    LIST,
    MISSING,
    OR_FALSE,
    Flag,
    Scale,
    Section,
    Text,
    Wealth,
    choice,
    number,
    refuse,
    whole,
)
from simpol.config.government import Government
from simpol.config.household import Economy, Labour, Types
from simpol.config.income import Income
from simpol.config.origin import Origin

MAX_POINTS = 1_000_000
MAX_MATRIX = 50_000_000  # points × states², which sets the memory of a solve
MAX_GRADING = 1e12  # the domain over the first gap; beyond it, slopes are lost to round-off
MAX_AGENT_STEPS = 1e12

Points = Annotated[int, whole(10, MAX_POINTS)]
Range = Annotated[tuple[Wealth, Wealth], LIST]


KEYS_OF_MARKET = {"huggett": ("bond_supply",), "aiyagari": ("alpha", "delta", "tfp")}
# The keys that each market determines, and why.
OUTCOMES_OF_MARKET = {
    "huggett": {"economy.r": "with a market, r is an outcome"},
    "aiyagari": {
        "economy.r": "with a market, r is an outcome",
        "economy.y": "with an Aiyagari market, y is the wage, an outcome",
    },
}


class Market(Section):
    """What closes the model: bonds in fixed supply, or a Cobb-Douglas firm."""

    kind: Annotated[str, choice(*KEYS_OF_MARKET)]
    bond_supply: Wealth = 0.0
    alpha: Annotated[float, number(0.01, 0.9, positive=True)] | None = None
    delta: Annotated[float, number(0, 1, hint=FRACTION)] | None = None
    tfp: Scale = 1.0

    @property
    def parameters(self) -> dict[str, float]:
        """The keys that this kind of market uses, with their values."""
        return {key: getattr(self, key) for key in KEYS_OF_MARKET[self.kind]}

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        missing = [key for key, value in self.parameters.items() if value is None]
        unused = sorted(self.model_fields_set - {"kind", *self.parameters})
        refuse(
            [f".{key}: {MISSING}" for key in missing]
            + [
                f".{key}: has no meaning in a market of kind {self.kind}; remove it"
                for key in unused
            ]
        )
        return self


class Grid(Section):
    """The wealth nodes: ``adapted`` to the economy, or at a_min + (a_max − a_min)·x^power."""

    a_max: Wealth | None = None
    points: Points = 961
    power: Annotated[float, number(1, 4)] = 2.0
    spacing: Annotated[str, choice("adapted", "power")] = "adapted"
    tolerance: Annotated[float, number(1e-8, 0.1, positive=True)] | None = None

    @model_validator(mode="after")
    def _nothing_is_ignored(self) -> Self:
        given = self.model_fields_set
        if self.tolerance and "points" in given:
            raise ValueError(
                ".tolerance: chooses the number of points, so give it or points, not both; "
                "null unsets an inherited key"
            )
        if "spacing" in given and self.spacing == "adapted" and self.power != 2:
            raise ValueError(".power: has no meaning with spacing: adapted; remove one of them")
        return self


class Solver(Section):
    """The discretisation of the HJB, and when Howard's iteration stops."""

    scheme: Annotated[str, choice("second_order", "hybrid", "upwind", "as_printed")] = (
        "second_order"
    )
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


MODEL_SECTIONS = (
    *("economy", "income", "labour", "government", "types", "market"),
    *("grid", "solver", "postprocess"),
)


@dataclass(frozen=True)
class Numerics:
    """How to solve: all that the solvers are told, beside the problem's arrays."""

    grid: Grid
    solver: Solver
    postprocess: Postprocess

    @property
    def has_default_kind(self) -> bool:
        """Whether the spacing and the scheme are the defaults."""
        return self.grid.spacing == "adapted" and self.solver.scheme == "second_order"

    @property
    def chooses_points(self) -> bool:
        """Whether the number of points is left to us, so that a solve takes more where needed."""
        is_given = "points" in self.grid.model_fields_set or self.grid.tolerance
        return self.has_default_kind and self.postprocess.when == "never" and not is_given

    def on_points(self, points: int) -> "Numerics":
        """With this number of points, such as the one found for a tolerance."""
        return replace(self, grid=self.grid.model_copy(update={"points": points}))

    def with_default_solver(self, scheme: str | None = None) -> "Numerics":
        """With the default tolerances and boundary, and no post-processing. Unless a scheme is
        named, a monotone one becomes hybrid."""
        if scheme is None:
            scheme = "second_order" if self.solver.scheme == "second_order" else "hybrid"
        enforce = self.solver.enforce_mu_nonneg_sigma0  # it changes the economy, so it stays
        solver = Solver(scheme=scheme, enforce_mu_nonneg_sigma0=enforce)
        return Numerics(self.grid, solver, Postprocess())


class Scenario(Section):
    """One economy, and how to solve and check it."""

    title: Text | None = None  # its label in tables and figures
    economy: Economy = Economy()
    income: Income | None = None
    labour: Labour | None = None
    government: Government | None = None
    types: Types | None = None
    market: Market | None = None
    calibrate: Calibrate | None = None
    grid: Grid = Grid()
    solver: Solver = Solver()
    postprocess: Postprocess = Postprocess()
    monte_carlo: Annotated[MonteCarlo | None, OR_FALSE] = MonteCarlo()
    w2: Annotated[W2 | None, OR_FALSE] = W2()
    origin: Origin = Origin()

    @property
    def numerics(self) -> Numerics:
        """Giving grid.power selects the hybrid scheme, and giving a monotone scheme selects power
        spacing, unless the other is given too."""
        grid, solver = self.grid, self.solver
        is_adapted = "spacing" in grid.model_fields_set and grid.spacing == "adapted"
        has_power = "power" in grid.model_fields_set and not is_adapted
        if has_power and "scheme" not in solver.model_fields_set:
            solver = solver.model_copy(update={"scheme": "hybrid"})
        if "spacing" not in grid.model_fields_set and (
            has_power or solver.scheme != "second_order"
        ):
            grid = grid.model_copy(update={"spacing": "power"})
        return Numerics(grid, solver, self.postprocess)

    @property
    def states(self) -> int:
        """The number of income states."""
        return self.income.size if self.income else 1

    @property
    def outcomes(self) -> dict[str, str]:
        """The keys that the market and the budget determine, each with the reason."""
        outcomes = dict(OUTCOMES_OF_MARKET[self.market.kind]) if self.market else {}
        if self.government:
            key = self.government.balance
            outcomes[f"government.{key}"] = f"{key} is an outcome, since it balances the budget"
        return outcomes

    @property
    def has_unknowns(self) -> bool:
        """Whether a price, tax or transfer must be searched for."""
        return bool(self.market or (self.government and self.government.balance != "spending"))

    @property
    def beyond_the_paper(self) -> list[str]:
        """The keys in use for which the paper's own devices have no meaning."""
        sections = [name for name in ("labour", "government", "types") if getattr(self, name)]
        keys = [key for key in ("spread", "return_sd", "death") if getattr(self.economy, key)]
        return [*sections, *(f"economy.{key}" for key in keys)]

    @property
    def skipped_checks(self) -> list[str]:
        return [check for check in ("monte_carlo", "w2") if getattr(self, check) is None]

    def as_written(self) -> dict[str, Any]:
        """The keys that were given, as plain data."""
        data = self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        return data | dict.fromkeys(self.skipped_checks, False)

    def settings(self, *sections: str) -> dict[str, Any]:
        """The sections (all, by default) as plain data with defaults filled in."""
        data = self.model_dump(mode="json", exclude_none=True, exclude={"origin"})
        data |= dict.fromkeys(self.skipped_checks, False)
        grid, solver = self.numerics.grid, self.numerics.solver
        data["grid"]["spacing"], data["solver"]["scheme"] = grid.spacing, solver.scheme
        if grid.tolerance or self.numerics.chooses_points:
            del data["grid"]["points"]
        if self.market:
            data["market"] = {"kind": self.market.kind, **self.market.parameters}
        for section, key in (path.split(".") for path in self.outcomes):
            data[section].pop(key, None)
        return {name: data[name] for name in sections or data if name in data}

    def implied_keys(self) -> list[str]:
        """Those that ``settings`` fills in, but which follow other keys if those are changed."""
        keys = ("grid.spacing", "grid.power", "solver.scheme")
        pairs = (key.split(".") for key in keys)
        return [f"{a}.{b}" for a, b in pairs if b not in getattr(self, a).model_fields_set]

    def but(self, **sections: dict[str, Any]) -> Self:
        """A copy with some keys changed, for variations known to be valid."""
        changed = {k: getattr(self, k).model_copy(update=keys) for k, keys in sections.items()}
        return self.model_copy(update=changed)


def most_points(grid: Grid, states: int) -> int:
    """The limit that memory and round-off set."""
    most = min(MAX_POINTS, MAX_MATRIX // states**2)
    if grid.spacing == "power" or states == 1:
        most = min(most, int(MAX_GRADING ** (1 / grid.power)) + 1)
    return most
