"""The value of every key of an economy at one date: what the households and the equations read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from simpol.config.government import Government
from simpol.config.market import Market
from simpol.config.scenario import Scenario
from simpol.model.household import Household
from simpol.model.income import income_chain

NO_GOVERNMENT = Government()  # all of its keys are zero


@dataclass(frozen=True)
class Inputs:
    """A price or tax that must be found is a key like any other. ``Model.inputs_at`` sets it."""

    households: tuple[Household, ...]  # one for each type
    market: Market | None
    has_government: bool
    # Along a path: d/dt of each stock, by its dotted key or its name as a statistic.
    growth: Mapping[str, float] = field(default_factory=dict)

    @property
    def household(self) -> Household:
        """Any one type, for what they all share: everything but preferences."""
        return self.households[0]

    @property
    def government(self) -> Government:
        """The government's keys, which are zero if there is none."""
        return self.household.government

    @property
    def r(self) -> float:
        """The interest rate."""
        return self.household.r

    @property
    def rho(self) -> float:
        """The lowest discount rate, which sets the scale of interest rates."""
        return min(one.rho for one in self.households)

    @property
    def typical_income(self) -> float:
        """The mean over the types of their typical incomes."""
        return sum(one.share * one.typical_income for one in self.households)

    @property
    def left_at_limit(self) -> float:
        """What the poorest can consume at the borrowing limit."""
        return min(one.least_cash_flow(one.a_min) for one in self.households)

    @property
    def tail_exponent(self) -> float:
        """The exponent of the fattest Pareto tail that these prices give any type."""
        return min(one.rich.tail_exponent for one in self.households)

    @property
    def type_names(self) -> list[str]:
        """The names of the types, or none if the scenario has no types."""
        return [one.name for one in self.households if one.name]

    def __getitem__(self, key: str) -> float:
        """The value of a dotted key that all types share."""
        section, name = key.split(".")
        return getattr(getattr(self.household, section), name)

    def with_keys(self, values: Mapping[str, float]) -> Self:
        """The same inputs, with other values for some dotted keys that all types share."""
        if not values:
            return self
        return replace(self, households=tuple(one.with_keys(values) for one in self.households))

    def growth_of(self, stock: str) -> float:
        """The rate at which a stock changes, per year. It is zero in a steady state."""
        return self.growth.get(stock, 0.0)

    def with_growth(self, growth: Mapping[str, float]) -> Self:
        """The same inputs, with these stocks changing at these rates."""
        return replace(self, growth={**self.growth, **growth})


def inputs_of(scenario: Scenario) -> Inputs:
    """The keys that a scenario gives. Those that must be found have their defaults."""
    economy, labour = scenario.economy, scenario.labour
    chain, government = income_chain(scenario.income), scenario.government or NO_GOVERNMENT
    households = [Household(economy, chain, labour, government)]
    if scenario.types:
        total = sum(one.share for one in scenario.types.values())
        households = [
            Household(
                economy.model_copy(update=one.economy.model_dump(exclude_none=True)),
                chain,
                labour and labour.model_copy(update=one.labour.model_dump(exclude_none=True)),
                government,
                one.share / total,
                name,
            )
            for name, one in scenario.types.items()
        ]
    return Inputs(tuple(households), scenario.market, scenario.government is not None)
