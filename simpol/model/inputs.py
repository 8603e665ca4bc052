"""The value of every key of an economy at one date: what the households and the equations read."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from simpol.config.formula import Formula
from simpol.config.government import Government
from simpol.config.household import Economy, Type
from simpol.config.illiquid import Illiquid
from simpol.config.keys import is_a_stock, with_numbers
from simpol.config.market import Market
from simpol.config.reading import why_out_of_range
from simpol.config.scenario import Scenario
from simpol.errors import NoValue
from simpol.model.budget import budget_of
from simpol.model.household import INTEREST_RATE, Household
from simpol.model.income import income_chain
from simpol.model.life import INHERITANCE, MEAN_PENSION, Age, Life

S = TypeVar("S", Economy, Illiquid)
NO_GOVERNMENT = Government()  # all of its keys are zero
SCALE_OF_RATES_IN_A_LIFE = 0.04  # at least, since ρ may there be zero or negative


@dataclass(frozen=True)
class Inputs:
    """The value of every key of an economy at one date.

    A price or tax that must be found is a key like any other, and ``Model.inputs_at`` sets it.
    """

    keys: Scenario  # it holds their values
    formulas: tuple[Formula, ...] = ()  # by which some keys follow the others, in order
    # The values that are no keys: the user's unknowns, the aggregates that formulas name, and
    # outcomes made from those.
    aggregates: Mapping[str, float] = field(default_factory=dict)
    # Along a path: d/dt of each stock and jump, by its dotted key or its name as a statistic.
    growth: Mapping[str, float] = field(default_factory=dict)
    # The years in that step. A stock has the value of its end, and a jump that of its start.
    step: float = 0.0

    def __getitem__(self, name: str) -> float:
        """The value of a dotted key or of an aggregate. That of a type's key is the type's own."""
        if "." not in name:
            return self.aggregates[name]
        return self.keys.value_of(name) or 0.0  # with no government, its keys are zero

    def with_keys(self, values: Mapping[str, float], is_whole: bool = True) -> Self:
        """Return a copy with other values for some dotted keys or aggregates.

        Each key that has a formula follows, unless it is among them. NoValue is raised if one then
        leaves its range. If the values are not yet whole, such a key stays as it is instead.
        """
        if not (values or self.formulas):
            return self
        values, formulas = dict(values), self.formulas
        if formulas:
            formulas = tuple(one for one in formulas if one.name not in values)
            self._work_out(formulas, values, is_whole)
        keys = {name: value for name, value in values.items() if "." in name}
        aggregates = self.aggregates
        if len(keys) < len(values):
            aggregates = {**aggregates, **{k: v for k, v in values.items() if k not in keys}}
        return type(self)(
            with_numbers(self.keys, keys), formulas, aggregates, self.growth, self.step
        )

    def _work_out(
        self, formulas: Iterable[Formula], values: dict[str, float], is_whole: bool
    ) -> None:
        """Add to the values those of these formulas."""

        def value_of(name: str) -> float:
            is_the_scenarios = name.startswith("types.") and name not in values
            if is_the_scenarios and self.keys.value_of(name, own_only=True) is None:
                name = name.split(".", 2)[-1]
            return values[name] if name in values else self[name]

        for formula in formulas:
            try:
                value = formula.number(value_of)
                if why := why_out_of_range(formula, value):
                    named = {name: value_of(name) for name in formula.tree.names}
                    raise NoValue(f"{why}; that is at {formula.listed(named)}")
            except NoValue:
                if is_whole:
                    raise
            else:
                values[formula.name] = value

    def through_time(self) -> Self:
        """Return these inputs in the form from which those of a path's other dates are made.

        A formula for a stock, such as ``debt: b*output``, holds only in steady states. From here on
        the stock keeps its value, unless a path moves it.
        """
        return replace(
            self, formulas=tuple(one for one in self.formulas if not is_a_stock(one.name))
        )

    def growth_of(self, stock: str) -> float:
        """The rate at which a stock changes, per year. It is zero in a steady state."""
        return self.growth.get(stock, 0.0)

    def with_growth(self, growth: Mapping[str, float], step: float | None = None) -> Self:
        """Return a copy in which these stocks or jumps change at these rates, over some step."""
        if not growth:
            return self
        return replace(self, growth={**self.growth, **growth}, step=step or self.step)

    def with_only(self, values: Mapping[str, float]) -> Self:
        """Return a copy with these values changed, and with no formula following them."""
        return replace(self, formulas=()).with_keys(values)

    def own_assets(self, at_the_end: bool = True) -> float:
        """Return the assets on offer in the user's own market.

        Any jump that they name is valued at the step's end, or else at its start.
        """
        formula = self.keys.formulas.assets
        assert formula
        values = {name: self[name] for name in formula.tree.names}
        for name in self.keys.jumps_in_assets if at_the_end else ():
            values[name] += self.step * self.growth_of(name)
        return formula.number_at(values)

    def liquid_assets(self) -> float:
        """Return the liquid assets on offer in the user's own market, with two assets."""
        formula = self.keys.formulas.liquid_assets
        assert formula
        return formula.number(self.__getitem__)

    def _with_the_return_as_paid(self, section: S) -> S:
        """The section that has the return on the assets that news revalues.

        That return is earned at the prices of the step's start. The households' step pays it on
        their wealth at its end, so theirs is scaled, and the accounts close exactly.
        """
        if not (self.step and self.keys.jumps_in_assets and section.r):
            return section
        r = section.r * self.own_assets(at_the_end=False) / self.own_assets()
        return section.model_copy(update={"r": r})

    # The households

    @cached_property
    def households(self) -> tuple[Household, ...]:
        """One for each type."""
        keys = self.keys
        life, turnover = None, keys.economy.death
        if ages := keys.life_cycle:
            life = Life(ages, keys.income, self[INHERITANCE], self[MEAN_PENSION])
            turnover = 1 / (ages.end_of_work - ages.first_age)  # for a rough mean of the levels
        shared = Household(
            keys.economy if keys.illiquid else self._with_the_return_as_paid(keys.economy),
            income_chain(keys.income, turnover),
            keys.labour,
            self.government,
            budget_of(keys),
            keys.formulas.terms,
            life=life,
            age=life.typical_age if life else Age(),
            illiquid=keys.illiquid and self._with_the_return_as_paid(keys.illiquid),
        )
        if not keys.types:
            return (replace(shared, named=self._named("")) if shared.own_terms else shared,)
        total = sum(one.share for one in keys.types.values())
        mean_ability = sum(one.share * one.ability for one in keys.types.values()) / total
        return tuple(
            replace(
                shared,
                **_own_sections(one, shared),
                named=self._named(f"types.{name}."),
                share=one.share / total,
                name=name,
                ability=one.ability,
                mean_ability=mean_ability,
            )
            for name, one in keys.types.items()
        )

    def _named(self, prefix: str) -> dict[str, float]:
        """The numbers that the user's terms name, as the type with this prefix sees them."""
        names = {name for term in self.keys.formulas.terms for name in term.tree.names}
        of_keys = {name for name in names if "." in name}
        named = {key: self[key if key.startswith("types.") else prefix + key] for key in of_keys}
        return named | {name: self.aggregates[name] for name in names & self.aggregates.keys()}

    @property
    def household(self) -> Household:
        """Any one type, for what they all share, such as the prices and the borrowing limit."""
        return self.households[0]

    @property
    def government(self) -> Government:
        """The government's keys, which are zero if there is none."""
        return self.keys.government or NO_GOVERNMENT

    @property
    def has_government(self) -> bool:
        """Whether anyone is taxed, or gets a benefit, or may."""
        return self.keys.has_government

    @property
    def market(self) -> Market | None:
        """The market's keys, unless prices are given."""
        return self.keys.market

    @property
    def r(self) -> float:
        """The interest rate."""
        assert self.keys.economy.r is not None
        return self.keys.economy.r

    @property
    def trend(self) -> float:
        """The rate at which productivity grows."""
        return self.keys.economy.growth

    @property
    def rho(self) -> float:
        """The lowest discount rate, net of growth. It sets the scale of interest rates."""
        lowest = min(one.impatience for one in self.households)
        return max(lowest, SCALE_OF_RATES_IN_A_LIFE) if self.keys.life_cycle else lowest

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
        return list(self.keys.types or ())

    # What kind of economy it is, whatever the prices

    @property
    def may_have_tail(self) -> bool:
        """Whether some type's wealth has a Pareto tail at some interest rate."""
        return any(one.may_have_tail for one in self.households)

    @property
    def has_a_distribution(self) -> bool:
        """Whether risk or the user's terms may keep some households away from the limit."""
        return any(one.terms_in_wealth or one.faces_risk for one in self.households)

    @cached_property
    def has_two_rates(self) -> bool:
        """Whether households can borrow, at a rate that is not what saving earns.

        The budget is tried at an ordinary r, and an ordinary value of a key that balances it.
        """
        a_min, ordinary = self.household.a_min, {INTEREST_RATE: 0.05}
        if a_min >= 0:
            return False
        if self.keys.government:
            key = self.government.balancing_key
            ordinary[key] = (self[key] if key.startswith("parameters.") else 0) or 0.2
        return any(
            _bends_at_zero(one.other_income, -1e-3 * a_min)
            for one in self.with_keys(ordinary, is_whole=False).households
        )

    @property
    def has_kink(self) -> bool:
        """Whether zero is a special wealth above the borrowing limit: the budget or the variance
        bends there, or the newborn arrive there."""
        return self.has_two_rates or (self.household.a_min < 0 and self.may_have_tail)


def _own_sections(kind: Type, shared: Household) -> dict[str, Any]:
    """The sections in which this type differs from the scenario."""
    return {
        name: section.model_copy(update={k: v for k, v in getattr(kind, name) if v is not None})
        for name in ("economy", "labour")
        if (section := getattr(shared, name))
    }


def _bends_at_zero(function: Callable[[np.ndarray], np.ndarray], step: float) -> bool:
    """Over a tenth of the step, a kink bends a tenth as much, and a smooth curve a hundredth."""
    values = function(step * np.array([-1, -0.1, 0, 0.1, 1]))
    wide, near = abs(np.diff(values[:, ::2], 2)), abs(np.diff(values[:, 1:4], 2))
    return bool(((wide > 1e-12 * abs(values).max()) & (near > wide / 30)).any())


def inputs_of(scenario: Scenario) -> Inputs:
    """The keys that a scenario gives. Those that must be found have stand-ins."""
    formulas = scenario.formulas
    inputs = Inputs(scenario, formulas.of_keys)
    names = [*formulas.aggregates, *(one.name for one in formulas.of_keys if "." not in one.name)]
    guesses = {name: one.guess for name, one in (scenario.unknowns or {}).items()}
    if scenario.life_cycle:
        guesses |= {INHERITANCE: 0.0, MEAN_PENSION: 0.0}
    if not (names or guesses):
        return inputs
    inputs = replace(inputs, aggregates=dict.fromkeys(names, 1.0) | guesses)
    return inputs.with_keys(dict.fromkeys(formulas.aggregates, 1.0) | guesses, is_whole=False)
