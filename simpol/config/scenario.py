"""A scenario's sections. Whether its economy has a solution is for model/validity.py to say."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import PrivateAttr, ValidationInfo, field_validator

from simpol.config.calibrate import Calibrate
from simpol.config.checks import W2, MonteCarlo
from simpol.config.dotted import spelt_as_in, value_at, with_values
from simpol.config.equations import JUMP, Checks, NamedEquations, Unknowns
from simpol.config.fields import (
    OR_FALSE,
    Section,
    Text,
)
from simpol.config.formula import NO_FORMULAS, Formulas
from simpol.config.government import OWN, Government, keeps_a_first_guess
from simpol.config.household import Economy, Labour, Types
from simpol.config.illiquid import ILLIQUID, Illiquid
from simpol.config.income import Income
from simpol.config.life_cycle import LIFE_CYCLE, LifeCycle
from simpol.config.market import Market, outcomes_of_market
from simpol.config.numerics import Grid, Numerics, Postprocess, Solver
from simpol.config.origin import Origin
from simpol.config.own import (
    SECTIONS_OF_A_MODEL,
    Labels,
    NamedFormulas,
    Parameters,
    Terms,
    own_names_in,
    statistic_as_defined,
)
from simpol.formulas.parsing import in_standard_form

ECONOMY_SECTIONS = (
    *("economy", "income", "labour", "government", "types", "market", LIFE_CYCLE, ILLIQUID),
    *("parameters", "household", "outcomes", *SECTIONS_OF_A_MODEL),
)
NUMERICAL_SECTIONS = ("grid", "solver", "postprocess")
# All that the statistics depend on, and the words under which an artifact has the user's own.
MODEL_SECTIONS = (*ECONOMY_SECTIONS, *NUMERICAL_SECTIONS, "labels")


class Scenario(Section):
    """One economy, and how to solve and check it.

    Its keys hold numbers. ``config/reading`` works out those that are written as formulas.
    """

    title: Text | None = None  # its label in tables and figures
    economy: Economy = Economy()
    income: Income | None = None
    labour: Labour | None = None
    government: Government | None = None
    types: Types | None = None
    market: Market | None = None
    life_cycle: LifeCycle | None = None
    illiquid: Illiquid | None = None
    parameters: Parameters | None = None
    household: Terms | None = None
    outcomes: NamedFormulas | None = None
    unknowns: Unknowns | None = None
    equations: NamedEquations | None = None
    checks: Checks | None = None
    labels: Labels | None = None
    calibrate: Calibrate | None = None
    grid: Grid = Grid()
    solver: Solver = Solver()
    postprocess: Postprocess = Postprocess()
    monte_carlo: Annotated[MonteCarlo | None, OR_FALSE] = MonteCarlo()
    w2: Annotated[W2 | None, OR_FALSE] = W2()
    origin: Origin = Origin()
    _formulas: Formulas = PrivateAttr(NO_FORMULAS)

    @field_validator("calibrate")
    @classmethod
    def _targets_as_defined(cls, section: Calibrate | None, read: ValidationInfo) -> Any:
        """In alphabetical order, so that the order in the file changes no result."""
        if section is None:
            return None
        own = own_names_in(*map(read.data.get, ("household", "parameters", "outcomes", "unknowns")))
        targets = {statistic_as_defined(name, own): one for name, one in section.targets.items()}
        if len(targets) < len(section.targets):
            raise ValueError(".targets: one is repeated in another letter case; keep one")
        return section.model_copy(update={"targets": dict(sorted(targets.items()))})

    @property
    def own_names(self) -> set[str]:
        """The names of the user's parameters, terms, outcomes and unknowns."""
        return own_names_in(self.household, self.parameter_names, self.outcomes, self.unknowns)

    def unknowns_of_kind(self, *kinds: str) -> list[str]:
        """The names of the user's unknowns that are static, stocks or jumps."""
        return [name for name, one in (self.unknowns or {}).items() if one.kind in kinds]

    @property
    def jumps_in_assets(self) -> list[str]:
        """The jumps that the user's own market names. News revalues wealth through them."""
        assets = self.formulas.assets
        return [
            name for name in self.unknowns_of_kind(JUMP) if assets and name in assets.tree.names
        ]

    def title_of(self, name: str) -> str:
        """The words for one of the user's names: its title, or else the name itself."""
        label = (self.labels or {}).get(name)
        return (label and label.title) or name

    @property
    def values_spending(self) -> bool:
        """Whether a term of the households' utility moves with the government's spending."""
        moved = self.formulas.moved_by(["spending", "government.spending"])
        return any(term.kind == "utility" and term.name in moved for term in self.formulas.terms)

    @property
    def has_government(self) -> bool:
        """The user's taxes and benefits imply one, whose spending is what is left over."""
        terms = self.household
        return bool(self.government or (terms and (terms.taxes or terms.benefits)))

    @property
    def formulas(self) -> Formulas:
        """All that the user wrote as formulas."""
        assert self.__pydantic_private__  # which is many times quicker than self._formulas
        return self.__pydantic_private__["_formulas"]

    def with_formulas(self, formulas: Formulas) -> Self:
        """Return a copy of the scenario that records the formulas from which its keys came."""
        copy = self.model_copy()
        copy._formulas = formulas
        return copy

    @property
    def parameter_names(self) -> list[str]:
        """The names of the parameters, among them those that only the types give."""
        of_types = [one.parameters for one in (self.types or {}).values()]
        return sorted({name for some in (self.parameters, *of_types) for name in some or ()})

    def value_of(self, key: str, own_only: bool = False) -> Any:
        """The value of a dotted key, or None. A type takes the scenario's, if it has none."""
        value: Any = self
        for part in key.split("."):
            if isinstance(value, tuple):
                value = value[int(part)] if int(part) < len(value) else None
            elif isinstance(value, dict):
                value = value.get(spelt_as_in(value, part) if value is self.types else part)
            else:
                value = getattr(value, part, None)
        if value is None and key.startswith("types.") and not own_only:
            return self.value_of(key.split(".", 2)[-1])
        return value

    @property
    def numerics(self) -> Numerics:
        """How to solve it. Giving grid.power, or a monotone scheme, selects power spacing."""
        grid, solver = self.grid, self.solver
        asks_for_power = "power" in grid.model_fields_set or solver.scheme != "second_order"
        if asks_for_power and "spacing" not in grid.model_fields_set:
            grid = grid.model_copy(update={"spacing": "power"})
        return Numerics(grid, solver, self.postprocess)

    @property
    def has_own_method(self) -> bool:
        """Whether it has a life cycle or a second asset. Each is solved by a method of its own."""
        return bool(self.life_cycle or self.illiquid)

    @property
    def states(self) -> int:
        """The number of income states."""
        return self.income.size if self.income else 1

    @property
    def determined_keys(self) -> dict[str, str]:
        """The keys that the market and the budgets determine, each with the reason."""
        keys = outcomes_of_market(self.market.kind if self.market else "", bool(self.illiquid))
        if (government := self.government) and government.balance != OWN:
            reason = f"{government.balance} is an outcome, since it balances the budget"
            keys[government.balancing_key] = reason
        if self.life_cycle and (pension := self.life_cycle.pension):
            keys[pension.outcome] = "it is an outcome, since it balances the pension's budget"
        return keys

    @property
    def keys_found(self) -> list[str]:
        """The ``determined_keys``, and the keys whose formulas name an unknown or a statistic."""
        return [*self.determined_keys, *self.formulas.found_keys]

    @property
    def has_unknowns(self) -> bool:
        """Whether a price, a tax, an unknown or an aggregate in a formula must be searched for."""
        has_instrument = self.government and self.government.balance not in ("spending", OWN)
        life = self.life_cycle
        if life and (life.pension or life.leaves_estates):
            return True
        return bool(self.market or has_instrument or self.unknowns or self.formulas.aggregates)

    @property
    def beyond_the_paper(self) -> list[str]:
        """The keys in use for which the paper's own devices have no meaning."""
        added = ("labour", "government", "types", "household", "unknowns", LIFE_CYCLE, ILLIQUID)
        sections = [name for name in added if getattr(self, name)]
        keys = [
            f"economy.{name}"
            for name, key in Economy.declared().items()
            if key.is_extension and getattr(self.economy, name)
        ]
        return sections + keys

    @property
    def skipped_checks(self) -> list[str]:
        """The checks that the config turns off."""
        return [check for check in ("monte_carlo", "w2") if getattr(self, check) is None]

    @property
    def checks_not_made(self) -> set[str]:
        """The checks that the config turns off, and any that this economy cannot have.

        The check of contraction needs one asset and no life cycle.
        """
        return {*self.skipped_checks, *(["w2"] if self.has_own_method else [])}

    def as_written(self) -> dict[str, Any]:
        """The keys that were given, as plain data."""
        data = self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        return self._with_the_formulas(data, str) | dict.fromkeys(self.skipped_checks, False)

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
        if self.labour:
            data["labour"] = {"kind": self.labour.kind, **self.labour.parameters}
        for key in self.determined_keys:
            section, _, name = key.rpartition(".")
            if not keeps_a_first_guess(key):
                value_at(data, section).pop(name, None)
        data = self._with_the_formulas(data, in_standard_form)
        return {name: data[name] for name in sections or data if name in data}

    def _with_the_formulas(
        self, data: dict[str, Any], spelt: Callable[[str], str]
    ) -> dict[str, Any]:
        """The data with each formula in place of its value, and without the types' copies."""
        formulas = self.formulas
        texts: dict[str, str | None] = {one.place: spelt(one.text) for one in formulas.as_written}
        copies = (one.name for one in formulas.of_keys if "." in one.name and one.name != one.place)
        return with_values(data, texts | dict.fromkeys(copies), mends_diagonal=False)

    def implied_keys(self) -> list[str]:
        """Return the keys that ``settings`` fills in, but that follow changes in other keys."""
        names = ("spacing", "power", "points", "more_points")
        return [f"grid.{name}" for name in names if name not in self.grid.model_fields_set]

    def but(self, **sections: dict[str, Any]) -> Self:
        """A copy with some keys changed, for variations known to be valid."""
        changed = {k: getattr(self, k).model_copy(update=keys) for k, keys in sections.items()}
        return self.model_copy(update=changed)
