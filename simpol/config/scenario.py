"""A scenario's sections. Whether its economy has a solution is for model/validity.py to say."""

from typing import Annotated, Any, Self

from simpol.config.calibrate import Calibrate
from simpol.config.checks import W2, MonteCarlo
from simpol.config.fields import (
    OR_FALSE,
    Section,
    Text,
)
from simpol.config.government import Government
from simpol.config.household import Economy, Labour, Types
from simpol.config.income import Income
from simpol.config.market import OUTCOMES_OF_MARKET, Market
from simpol.config.numerics import Grid, Numerics, Postprocess, Solver
from simpol.config.origin import Origin

ECONOMY_SECTIONS = ("economy", "income", "labour", "government", "types", "market")
NUMERICAL_SECTIONS = ("grid", "solver", "postprocess")
MODEL_SECTIONS = (*ECONOMY_SECTIONS, *NUMERICAL_SECTIONS)  # all that the statistics depend on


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
        """How to solve it. Giving grid.power, or a monotone scheme, selects power spacing."""
        grid, solver = self.grid, self.solver
        asks_for_power = "power" in grid.model_fields_set or solver.scheme != "second_order"
        if asks_for_power and "spacing" not in grid.model_fields_set:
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
        keys = [
            f"economy.{name}"
            for name, key in Economy.declared().items()
            if key.is_extension and getattr(self.economy, name)
        ]
        return sections + keys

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
        grid = self.numerics.grid
        data["grid"]["spacing"] = grid.spacing
        data["grid"]["more_points"] = self.numerics.chooses_points
        if grid.tolerance:
            del data["grid"]["points"]
        if self.market:
            data["market"] = {"kind": self.market.kind, **self.market.parameters}
        for section, key in (path.split(".") for path in self.outcomes):
            data[section].pop(key, None)
        return {name: data[name] for name in sections or data if name in data}

    def implied_keys(self) -> list[str]:
        """Those that ``settings`` fills in, but which follow other keys if those are changed."""
        names = ("spacing", "power", "points", "more_points")
        return [f"grid.{name}" for name in names if name not in self.grid.model_fields_set]

    def but(self, **sections: dict[str, Any]) -> Self:
        """A copy with some keys changed, for variations known to be valid."""
        changed = {k: getattr(self, k).model_copy(update=keys) for k, keys in sections.items()}
        return self.model_copy(update=changed)
