"""A whole economy: its keys, and one function of equations.

    F(x, dx/dt, means, parameters) = 0

Here x are the unknowns, and the means are those of the households. ``Model.inputs_at`` puts x among
the parameters, and ``Model.gaps`` is F. A steady state sets dx/dt to zero, a path takes differences
between its dates, and the linear model nudges the arguments. All three call this one function.

The goods market is no part of F. By Walras's law it must then clear, so it serves as a check.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from simpol.config.scenario import Scenario
from simpol.model import government
from simpol.model.budget import Account
from simpol.model.equations import Equations, Gap, Instrument, Price, Unknown
from simpol.model.household import Household
from simpol.model.inputs import Inputs, inputs_of
from simpol.model.markets import MARKETS, GivenPrices, Market
from simpol.model.means import CONSUMPTION, HOURS, LABOUR, Means, any_means, total_of


@dataclass(frozen=True)
class Model:
    """An economy whose unknowns are still to be found."""

    given: Inputs
    market: Market
    held: frozenset[str] = frozenset()  # the keys of any unknowns that are taken as given for now

    @cached_property
    def equations(self) -> tuple[Equations, ...]:
        """The market's set, and the government's if there is one."""
        if self.given.has_government:
            return self.market, government.Government()
        return (self.market,)

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        """What must be found. It is x."""
        unknowns: list[Unknown] = []
        for one in self.equations:
            guesses = {each.key: each.first_guess for each in unknowns}
            inputs = self._with_unknowns(guesses, self.given)
            unknowns += [each for each in one.unknowns(inputs) if each.key not in self.held]
        return tuple(unknowns)

    def inputs_at(self, x: Sequence[float], given: Inputs | None = None) -> Inputs:
        """The value of every key, when the unknowns have these values.

        The other keys are the model's own, unless others are ``given``, as at a date of a path.
        """
        values = {unknown.key: value for unknown, value in zip(self.unknowns, x, strict=True)}
        return self._with_unknowns(values, given or self.given)

    def gaps(self, inputs: Inputs, means: Means) -> list[Gap]:
        """F: the two sides of each unknown's condition."""
        gaps = {key: gap for one in self.equations for key, gap in one.gaps(inputs, means).items()}
        return [gaps[unknown.key] for unknown in self.unknowns]

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        """The statistics of a steady state that come from the keys and the means."""
        outcomes = {"r": inputs.r}
        if inputs.household.labour:
            outcomes |= {name: means[name] for name in (HOURS, LABOUR)}
        for one in reversed(self.equations):
            outcomes |= one.outcomes(inputs, means)
        return outcomes

    def outcomes_on_a_path(self, inputs: Inputs, means: Means) -> dict[str, float]:
        """The same, with what else may move: any fiscal key, and labour even with fixed hours."""
        of_work = {name: means[name] for name in (HOURS, LABOUR)}
        return self.outcomes(inputs, means) | of_work | government.policy(inputs, means)

    def goods_market(self, inputs: Inputs, means: Means, investment: float = 0.0) -> Gap:
        """The goods on hand, and their uses. Investment is the growth of the market's assets."""
        on_hand = self.market.net_output(inputs, means) + total_of(means, Account.OUTSIDE)
        return Gap(on_hand, means[CONSUMPTION] + investment + government.spending(inputs, means))

    def holding(self, unknown: Unknown, value: float) -> Self:
        """The same economy with one unknown held at this value, and its condition dropped."""
        given = self.given.with_keys({unknown.key: value})
        return replace(self, given=given, held=self.held | {unknown.key})

    def _with_unknowns(self, values: dict[str, float], given: Inputs) -> Inputs:
        return given.with_keys(values | self._implied_keys(values, given))

    def _implied_keys(self, values: dict[str, float], given: Inputs) -> dict[str, float]:
        implied: dict[str, float] = {}
        for one in self.equations if values else ():
            implied |= one.implied_keys(values, given)
        return implied

    # What can be told without solving it

    @property
    def price(self) -> Price | None:
        """The unknown that clears the market for assets, if there is one."""
        return next((one for one in self.unknowns if isinstance(one, Price)), None)

    @property
    def instrument(self) -> Instrument | None:
        """The unknown that balances the government's budget, if there is one."""
        return next((one for one in self.unknowns if isinstance(one, Instrument)), None)

    @cached_property
    def first_inputs(self) -> Inputs:
        """The value of every key, with the unknowns at their first guesses."""
        return self.inputs_at([unknown.first_guess for unknown in self.unknowns])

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
        return not self.unknowns and self.given.tail_exponent <= 1

    @property
    def is_papers_kind(self) -> bool:
        """Whether all the mass lies next to the borrowing limit, as in the paper's own model."""
        household = self.household
        is_spread_out = household.has_kink or household.may_have_tail or self.is_unbounded
        return len(household.chain.levels) == 1 and not is_spread_out


def model_of(scenario: Scenario) -> Model:
    """The economy that a scenario describes."""
    market = MARKETS[scenario.market.kind] if scenario.market else GivenPrices()
    return Model(inputs_of(scenario), market)
