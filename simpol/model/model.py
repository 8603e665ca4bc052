"""A whole economy: its keys, and one function of equations.

    F(x, dx/dt, means, parameters) = 0

Here x are the unknowns, and the means are those of the households. ``Model.inputs_at`` puts x among
the parameters, and ``Model.gaps`` is F. A steady state sets dx/dt to zero, a path takes differences
between its dates, and the linear model nudges the arguments. All three call this one function.

The goods market is no part of F. By Walras's law it must then clear, so it serves as a check.
"""

import math
import re
from collections import ChainMap
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from simpol.config.formula import Formula
from simpol.config.government import DEBT, OWN
from simpol.config.keys import declaration_of, is_on_a_diagonal, parameter_named_by
from simpol.config.own import KINDS_OF_TERM
from simpol.config.scenario import Scenario
from simpol.config.variables import Kind
from simpol.errors import NoValue
from simpol.model import government
from simpol.model.budget import Account
from simpol.model.equations import Equations, Gap, Instrument, Price, Unknown
from simpol.model.feedback import Feedback
from simpol.model.generations import Generations
from simpol.model.household import WAGE, Household
from simpol.model.illiquid import COSTS
from simpol.model.inputs import Inputs, inputs_of
from simpol.model.life import INHERITANCE, MEAN_PENSION
from simpol.model.markets import MARKETS, Market
from simpol.model.means import (
    CONSUMPTION,
    HOURS,
    LABOUR,
    WEALTH,
    Means,
    any_means,
    rough_means,
    total_of,
)
from simpol.model.outcomes import keys_reported, name_as_a_statistic
from simpol.model.own_equations import Moment, OwnEquations, anchored, check_keys_rest
from simpol.model.two_markets import MARKETS_OF_TWO_ASSETS


@dataclass(frozen=True)
class Model:
    """An economy whose unknowns are still to be found."""

    given: Inputs
    market: Market
    feedback: Feedback | None = None  # if the user's formulas name aggregates
    own: OwnEquations | None = None
    checks: tuple[Formula, ...] = ()  # the user's, which are never imposed
    held: frozenset[str] = frozenset()  # the keys of any unknowns that are taken as given for now

    @cached_property
    def equations(self) -> tuple[Equations, ...]:
        """The market's set, and any of the user, of feedback, of a government or of generations."""
        fiscal = government.Government() if self.given.has_government else None
        generations = Generations() if self.given.keys.life_cycle else None
        sets = self.own, self.feedback, self.market, fiscal, generations
        return tuple(one for one in sets if one)

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        """What must be found. It is x."""
        unknowns: list[Unknown] = []
        for one in self.equations:
            guesses = {each.key: each.first_guess for each in unknowns}
            inputs = self._with_unknowns(guesses, self.given, is_whole=False)
            unknowns += [each for each in one.unknowns(inputs) if each.key not in self.held]
        return tuple(unknowns)

    def inputs_at(self, x: Sequence[float], given: Inputs | None = None) -> Inputs:
        """Return the value of every key, when the unknowns have the values x.

        The other keys are the model's own, unless others are ``given``, as at a date of a path.
        """
        values = {unknown.key: value for unknown, value in zip(self.unknowns, x, strict=True)}
        return self._with_unknowns(values, given or self.given)

    def gaps(self, inputs: Inputs, means: Means) -> list[Gap]:
        """Return F, as the supply and the demand in each unknown's condition."""
        gaps = {key: gap for one in self.equations for key, gap in one.gaps(inputs, means).items()}
        return [gaps[unknown.key] for unknown in self.unknowns]

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        """The statistics of a steady state that are keys or means, or that the equations give."""
        formulas, outcomes = inputs.keys.formulas, {"r": inputs.r}
        if inputs.keys.labour or {HOURS, LABOUR} & formulas.names_in_all:
            outcomes |= {name: means[name] for name in (HOURS, LABOUR)}
        for one in reversed(self.equations):
            outcomes |= one.outcomes(inputs, means)
        outcomes |= {name: inputs[name] for name in inputs.keys.unknowns or ()}
        outcomes |= {name_as_a_statistic(key): inputs[key] for key in formulas.found_keys}
        return outcomes | {term.name: means[term.name] for term in formulas.terms}

    def outcomes_on_a_path(self, inputs: Inputs, means: Means) -> dict[str, float]:
        """Return the ``outcomes``, with the further statistics that may move along a path.

        Those are hours, labour, spending, some keys, and the user's outcomes of them all.
        """
        keys = {name: inputs[key] for name, key in self.keys_reported.items()}
        outcomes = keys | {name: means[name] for name in (HOURS, LABOUR)}
        outcomes["spending"] = government.spending(inputs, means)
        outcomes["output"] = inputs[WAGE] * means[LABOUR]  # unless the market has its own
        outcomes |= self.outcomes(inputs, means)
        return outcomes | _own_outcomes(inputs, {**means, **outcomes})

    def goods_market(self, inputs: Inputs, means: Means, investment: float = 0.0) -> Gap:
        """The goods on hand, and their uses. Investment is the growth of the market's assets."""
        from_outside = total_of(inputs.household, means, Account.OUTSIDE)
        uses = means[CONSUMPTION] + investment + government.spending(inputs, means)
        uses += means[COSTS] if inputs.keys.illiquid else 0.0
        return Gap(self.market.net_output(inputs, means) + from_outside, uses)

    def holding(self, values: Mapping[str, float]) -> Self:
        """Return the economy with some unknowns held at these values, and without their gaps."""
        given = self.given.with_keys(values, is_whole=False)
        return replace(self, given=given, held=self.held.union(values))

    def at(self, inputs: Inputs, means: Means) -> Moment:
        """Every number that an equation may name, at these inputs and means."""
        return Moment(inputs, means, self.outcomes_on_a_path)

    def around(self, first: Moment, final: Moment) -> Self:
        """Return the model for the dates of a path from the first steady state to the final one.

        The final one must be this model's own. Each steady() and before() in a formula becomes a
        number.
        """
        formulas = final.inputs.keys.formulas
        if not (final.inputs.formulas or formulas.of_the_model):
            return self
        given = final.inputs.through_time()
        given = replace(given, formulas=anchored(given.formulas, first, final))
        check_keys_rest(given, final.inputs)
        own = self.own and self.own.through_time(first, final)
        return replace(self, given=given, own=own, checks=anchored(self.checks, first, final))

    def revaluation(self, first: Inputs, at_the_news: Inputs) -> float:
        """The factor on everyone's wealth at time 0. Only a jump that the assets name moves it."""
        if not (jumps := at_the_news.keys.jumps_in_assets):
            return 1.0
        revalued = first
        for name in jumps:
            revalued = revalued.with_only({name: at_the_news[name]})
        return revalued.own_assets() / first.own_assets()

    def _with_unknowns(
        self, values: dict[str, float], given: Inputs, is_whole: bool = True
    ) -> Inputs:
        return given.with_keys(values | self._implied_keys(values, given), is_whole)

    def _implied_keys(self, values: dict[str, float], given: Inputs) -> dict[str, float]:
        implied: dict[str, float] = {}
        for one in self.equations if values else ():
            implied |= one.implied_keys(values, given)
        return implied

    def aggregates(self, inputs: Inputs, means: Means) -> dict[str, float]:
        """Every statistic that a key or a term may name: the means, and what comes from them."""
        return {**means, **self.outcomes(inputs, means)}

    # What can be told without solving it

    @property
    def price(self) -> Price | None:
        """The unknown that clears the market for assets, if there is one."""
        return next((one for one in self.unknowns if isinstance(one, Price)), None)

    @property
    def instrument(self) -> Instrument | None:
        """The unknown that balances the government's budget, if there is one."""
        return next((one for one in self.unknowns if isinstance(one, Instrument)), None)

    @property
    def others(self) -> list[Unknown]:
        """The unknowns that have no search of their own, since they have no bounds."""
        return [one for one in self.unknowns if not isinstance(one, Price | Instrument)]

    @property
    def judged(self) -> list[str]:
        """The statistics whose bars decide how fine a path's grids must be."""
        own = [one.name for one in self.others if self.own or one.key == DEBT]
        return list(dict.fromkeys([*self.market.judged, *own]))

    @property
    def fixed_mean(self) -> str:
        """The name of any mean of wealth that no shock can move."""
        return "" if DEBT in self.given.keys.determined_keys else self.market.fixes

    @property
    def fixes_mean_wealth(self) -> bool:
        """Whether no shock can move the mean of all wealth."""
        return self.fixed_mean == WEALTH

    @property
    def knows_its_budget(self) -> bool:
        """Whether the budget is the built-in one, and none of the user's equations."""
        return self.given.government.balance != OWN

    @property
    def knows_its_goods(self) -> bool:
        """Whether ``goods_market`` has all the goods and their uses. If not, the user may check."""
        return self.market.knows_its_goods and self.knows_its_budget

    @cached_property
    def keys_of_households(self) -> list[str]:
        """The keys and aggregates that follow the unknowns, and that the households face."""
        return faced_by_households(self.given.keys.formulas.moved_by(self.found_keys), self.given)

    @cached_property
    def first_inputs(self) -> Inputs:
        """The value of every key, with the unknowns at their first guesses."""
        guesses = {unknown.key: unknown.first_guess for unknown in self.unknowns}
        return self._with_unknowns(guesses, self.given, is_whole=False)

    @cached_property
    def keys_reported(self) -> dict[str, str]:
        """The dotted key behind each statistic that is one."""
        return keys_reported(self.given.keys)

    @cached_property
    def found_keys(self) -> list[str]:
        """The keys that the equations determine: the unknowns, and what follows from them."""
        values = {unknown.key: unknown.first_guess for unknown in self.unknowns}
        return [*values, *self._implied_keys(values, self.given)]

    @cached_property
    def outcome_names(self) -> tuple[str, ...]:
        """The names of the statistics that ``outcomes`` gives."""
        inputs = self.first_inputs
        return tuple(self.outcomes(inputs, any_means(inputs.household)))

    @property
    def household(self) -> Household:
        """Any one type, at the first guess, for what they all share and no price changes."""
        return self.first_inputs.household

    @cached_property
    def typical_income(self) -> float:
        """The households' typical income at the first guess. It sets the scale of the grid."""
        return self.first_inputs.typical_income

    @cached_property
    def is_unbounded(self) -> bool:
        """Whether prices are given, and at them some type's mean wealth grows without bound."""
        return not (self.unknowns or self.given.keys.life_cycle) and self.given.tail_exponent <= 1

    @property
    def is_papers_kind(self) -> bool:
        """Whether all the mass lies next to the borrowing limit, as in the paper's own model."""
        inputs = self.first_inputs
        if inputs.keys.has_own_method:
            return False
        has_own_return = any("a" in term.tree.names for term in self.household.own_terms)
        is_spread_out = inputs.has_kink or inputs.may_have_tail or self.is_unbounded
        return self.household.levels.size == 1 and not (is_spread_out or has_own_return)


def faced_by_households(
    references: Iterable[str], inputs: Inputs, kinds: Container[str] = KINDS_OF_TERM
) -> list[str]:
    """Return those references that enter the households' problem, directly or through a term.

    Only terms of these ``kinds`` count.
    """
    terms = (term for term in inputs.keys.formulas.terms if term.kind in kinds)
    in_terms = {name for term in terms for name in term.tree.names}

    def is_faced(reference: str) -> bool:
        if "." not in reference:
            return reference in in_terms and reference in inputs.aggregates
        if in_terms & {reference, re.sub(r"^types\.[^.]*\.", "", reference)}:
            return True
        key = declaration_of(reference)
        if key is None or parameter_named_by(reference) or is_on_a_diagonal(reference):
            return False
        return key.reaches_households and key.kind is not Kind.STOCK

    return sorted(filter(is_faced, references))


def _own_outcomes(inputs: Inputs, statistics: Mapping[str, float]) -> dict[str, float]:
    """Those of the user's outcomes that name only keys and these statistics. One may be NaN."""
    own: dict[str, float] = {}
    known = ChainMap(own, dict(statistics))
    for formula in inputs.keys.formulas.outcomes:
        if all("." in name or name in known for name in formula.tree.names):
            try:
                own[formula.name] = formula.number(lambda k: inputs[k] if "." in k else known[k])
            except NoValue:
                own[formula.name] = math.nan
    return own


def model_of(scenario: Scenario) -> Model:
    """The economy that a scenario describes."""
    markets = MARKETS_OF_TWO_ASSETS if scenario.illiquid else MARKETS
    market = markets[scenario.market.kind if scenario.market else ""]
    model = Model(inputs_of(scenario), market, checks=scenario.formulas.checks)
    if scenario.unknowns:
        own = OwnEquations(scenario.formulas.in_steady_states, model.outcomes_on_a_path)
        model = replace(model, own=own)
    found_already = (INHERITANCE, MEAN_PENSION) if scenario.life_cycle else ()
    if not (named := [k for k in scenario.formulas.aggregates if k not in found_already]):
        return model
    rough = model.aggregates(model.first_inputs, rough_means(model.household))
    # A name that is no aggregate has no guess. It is refused before anything is solved.
    guesses = {name: rough.get(name, 1.0) for name in named}
    return replace(model, feedback=Feedback(guesses, model.aggregates))
