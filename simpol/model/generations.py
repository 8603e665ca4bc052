"""What the generations of a life cycle pay each other, as a set of equations.

With N the share of the living who are below the pension age, and y·L the mean of earnings,

    inheritance = the estates of those who die, net of their debts
    mean pension = replacement·y·L/N
    payroll_tax·y·L = the pensions that are paid.

One of the pension's two rates is given, and the other is an unknown.
"""

import math
from dataclasses import dataclass

from simpol.config.government import HIGHEST_TAX
from simpol.config.life_cycle import PAYROLL_TAX, REPLACEMENT, LifeCycle
from simpol.model.equations import Equations, Gap, Unknown
from simpol.model.household import WAGE
from simpol.model.inputs import Inputs
from simpol.model.life import (
    CONTRIBUTIONS,
    ESTATES,
    INHERITANCE,
    INHERITED,
    MEAN_PENSION,
    PENSIONERS,
    PENSIONS,
    share_of_pensioners,
)
from simpol.model.means import LABOUR, Means
from simpol.model.outcomes import name_as_a_statistic

USUAL_INHERITANCE = 0.05  # in typical incomes: where the search starts


@dataclass(frozen=True)
class Payment(Unknown):
    """An amount of goods a year that one generation gets from the others."""

    words: str = ""  # for the gap in its condition

    @property
    def condition(self) -> str:
        return self.words

    def typical_step(self, steady: Inputs) -> float:
        return steady.typical_income


@dataclass(frozen=True)
class PensionRate(Unknown):
    """The payroll tax or the replacement rate, whichever balances the pension's budget."""

    @property
    def condition(self) -> str:
        return "the surplus in the pension's budget"

    def why_impossible(self, value: float) -> str:
        if value < self.ceiling:
            return ""
        return f"no payroll tax can pay the pensions; lower {REPLACEMENT}, or raise the pension age"


def pension_rates(keys: LifeCycle) -> dict[str, float]:
    """The two rates by dotted key, if the shares of the ages are those of a steady state."""
    assert keys.pension
    pensioners = share_of_pensioners(keys)
    for_each_worker = pensioners / (1 - pensioners)
    if keys.pension.outcome == PAYROLL_TAX:
        replacement = keys.pension.replacement or 0.0
        return {REPLACEMENT: replacement, PAYROLL_TAX: replacement * for_each_worker}
    payroll_tax = keys.pension.payroll_tax or 0.0
    return {REPLACEMENT: payroll_tax / for_each_worker, PAYROLL_TAX: payroll_tax}


def pension_budget(means: Means) -> Gap:
    """What the payroll tax brings in, and what the pensions cost."""
    return Gap(means[CONTRIBUTIONS], means[PENSIONS])


class Generations(Equations):
    """The conditions on estates and on pensions."""

    def unknowns(self, inputs: Inputs) -> tuple[Unknown, ...]:
        keys, unknowns = inputs.keys.life_cycle, list[Unknown]()
        assert keys
        if keys.leaves_estates:
            words = "what the living inherit, less the estates of the dead"
            guess = USUAL_INHERITANCE * inputs.typical_income
            unknowns.append(Payment(INHERITANCE, first_guess=guess, words=words))
        if keys.pension:
            rates, key = pension_rates(keys), keys.pension.outcome
            earnings = inputs.typical_income / (1 - inputs.government.labour_tax)
            guess = rates[REPLACEMENT] * earnings
            words = "the mean pension, less what the replacement rate promises"
            unknowns.append(Payment(MEAN_PENSION, first_guess=guess, words=words))
            ceiling = HIGHEST_TAX if key == PAYROLL_TAX else math.inf
            unknowns.append(PensionRate(key, ceiling=ceiling, first_guess=rates[key]))
        return tuple(unknowns)

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        keys = inputs.keys.life_cycle
        gaps = {INHERITANCE: Gap(means[INHERITED], means[ESTATES])}
        if keys and keys.pension:
            earnings = inputs[WAGE] * means[LABOUR] / (1 - means[PENSIONERS])
            gaps[MEAN_PENSION] = Gap(inputs[MEAN_PENSION], inputs[REPLACEMENT] * earnings)
            gaps[keys.pension.outcome] = pension_budget(means)
        return gaps

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        keys, outcomes = inputs.keys.life_cycle, {INHERITANCE: inputs[INHERITANCE]}
        if keys and keys.pension:
            outcomes[MEAN_PENSION] = inputs[MEAN_PENSION]
            outcomes[name_as_a_statistic(keys.pension.outcome)] = inputs[keys.pension.outcome]
        return outcomes
