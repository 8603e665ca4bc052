"""Every statistic of the households, each declared on the function that measures it.

``STATISTICS`` has these and the outcomes of the equations, in the order in which they are shown.
``statistics_in`` adds those that a scenario's formulas name. Artifacts, error bars, sweeps and
tables all follow that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from simpol.bars.allowances import GROUP_MPC_IN_TIME, IMPC_IN_TIME, MEAN_MPC_IN_TIME
from simpol.config.variables import Kind, Role, Topic, Unit, Variable
from simpol.errors import NoValue
from simpol.model.illiquid import ILLIQUID_WEALTH
from simpol.model.means import CONSUMPTION, WEALTH
from simpol.model.outcomes import EVERYWHERE, OUTCOMES, own_variables

if TYPE_CHECKING:
    from simpol.config.formula import Formula
    from simpol.config.scenario import Scenario
    from simpol.households.one_asset.population import Population as WithOneAsset
    from simpol.households.population import Population
    from simpol.households.two_assets.population import Population as WithTwoAssets
    from simpol.model.inputs import Inputs
    from simpol.model.model import Model
    from simpol.numerics.grid import Array

    # It takes a Population, or that of one block if the statistic applies to no other.
    Measure = Callable[[Any], float]


@dataclass(frozen=True)
class Statistic(Variable):
    """A variable, with how it is measured and what its error bar must allow for."""

    measure: Measure | None = None  # None for an outcome of the equations
    applies_to: Callable[[Inputs], bool] = lambda _: True
    is_above_limit: bool = False  # it is a wealth, and so at least a_min
    is_a_mean: bool = False  # over all households, or follows from such, so it is smooth in h
    is_quantile: bool = False  # of wealth, so that it rests on the mass of a few nodes
    sums_all_ranks: bool = False  # it is a share of wealth that rests on no one rank
    is_of_debts: bool = False  # so that it is exactly zero where nobody can borrow
    atom_at: Callable[[Any], int] | None = None  # the node, if it is the mass of an atom
    parts_holders: bool = False  # it tells those with no illiquid wealth from those with a little
    moment: int = 1  # the power of wealth whose mean it needs
    at_kink: bool = False  # it rests on the policy's kink near a_min, so has no clean order
    time_error: float = 0.0  # relative, if it is integrated in time
    is_from_prices: bool = False  # it is a formula in the prices, and is not extrapolated itself
    formula: Formula | None = None  # in other statistics, if it is one of the user's outcomes


class Undefined(Exception):
    """A statistic has no meaning in this economy. The message says why."""


STATISTICS: dict[str, Statistic] = {}
THROUGH_TIME = Role.ON_PATHS | Role.IN_CYCLES
OF_WEALTH_INEQUALITY: dict[str, Any] = {"kind": Kind.STOCK, "topic": Topic.INEQUALITY}


def statistic(label: str, unit: Unit, **traits: Any) -> Callable[[Measure], Measure]:
    """Declare the function below as a statistic, under its own name."""

    def declare(measure: Measure) -> Measure:
        STATISTICS[measure.__name__] = Statistic(label, unit, measure=measure, **traits)
        return measure

    return declare


@statistic(
    "Mean wealth",
    Unit.WEALTH,
    kind=Kind.STOCK,
    roles=EVERYWHERE | THROUGH_TIME | Role.BY_TYPE,
    is_above_limit=True,
    is_a_mean=True,
)
def mean_wealth(people: Population) -> float:
    return people.mean_wealth


@statistic(
    "Standard deviation of wealth",
    Unit.WEALTH,
    short_label="Wealth, s.d.",
    roles=Role.HEADLINE | Role.CHARTED,
    bounds=(0, math.inf),
    moment=2,
    is_a_mean=True,
)
def std_wealth(people: Population) -> float:
    if people.tail_exponent <= 2:
        raise Undefined("the variance of wealth is infinite, as the tail's exponent is not above 2")
    mean = people.mean_wealth
    beyond = people.beyond(2).amount - 2 * mean * people.beyond(1).amount
    return math.sqrt(max((people.mass * (people.wealth - mean) ** 2).sum() + beyond, 0))


@statistic("Median wealth", Unit.WEALTH, roles=Role.CHARTED, is_above_limit=True, is_quantile=True)
def median_wealth(people: Population) -> float:
    return people.quantile(0.5)


@statistic(
    "Gini index of wealth",
    Unit.WEALTH_SHARE,
    short_label="Gini",
    sums_all_ranks=True,
    roles=EVERYWHERE | THROUGH_TIME,
    **OF_WEALTH_INEQUALITY,
)
def gini(people: Population) -> float:
    """Return the Gini index of wealth.

    With F the distribution of wealth, it is ∫F(1 − F) da over mean wealth.
    """
    below = people.ranking.cdf[1:-1]
    above = np.cumsum(people.mass[:0:-1])[::-1]  # 1 − F would lose a long tail's digits
    on_the_grid = (below * above * np.diff(people.wealth)).sum()
    return (on_the_grid + people.beyond(1).amount) / _total_to_share(people)


@statistic(
    "Wealth share of the top 10%",
    Unit.WEALTH_SHARE,
    short_label="Top 10% share",
    roles=THROUGH_TIME | Role.COMPARED | Role.SUPPORTING,
    **OF_WEALTH_INEQUALITY,
)
def top_10_share(people: Population) -> float:
    return 1 - people.ranking.held(0.9) / _total_to_share(people)


@statistic(
    "Mean consumption", Unit.GOODS, roles=THROUGH_TIME | Role.BY_TYPE | Role.LEADING, is_a_mean=True
)
def mean_consumption(people: Population) -> float:
    return people.means[CONSUMPTION]


@statistic(
    "Mass at the borrowing limit",
    Unit.SHARE,
    short_label="At the limit",
    roles=Role.BY_TYPE,
    bounds=(0, 1),
    atom_at=lambda _: 0,
    at_kink=True,
)
def mass_at_limit(people: Population) -> float:
    return people.mass_at_limit


@statistic(
    "Mass at zero wealth",
    Unit.SHARE,
    bounds=(0, 1),
    atom_at=lambda people: people.nodes.kink,
    at_kink=True,
    applies_to=lambda inputs: inputs.has_two_rates,
)
def mass_at_zero(people: Population) -> float:
    return people.mass_at_zero


@statistic(
    "Exponent of the Pareto tail",
    Unit.NUMBER,
    short_label="Tail exponent",
    applies_to=lambda inputs: inputs.may_have_tail,
    is_from_prices=True,
)
def tail_exponent(people: Population) -> float:
    check_tail(people.tail_exponent, people)
    return people.tail_exponent


def check_tail(exponent: float, people: Population) -> None:
    """Raise Undefined unless these households have the tail that the rich's exponent describes.

    If fortunes grow on average, the highest income always saves, so the tail is reached however
    little mass a grid shows there. Luck in returns makes a tail only if somebody has savings.
    """
    riches = [household.rich for household in people.inputs.households]
    if not all(rich.is_mertons for rich in riches):
        raise Undefined("a term under household makes the very rich unlike those of our formula")
    if exponent == math.inf:
        raise Undefined("large fortunes only shrink, so wealth has no Pareto tail")
    if any(rich.variance for rich in riches) and not people.mass[people.wealth > 0].any():
        raise Undefined("nobody saves, so wealth has no Pareto tail")


@statistic("Mean MPC over a quarter", Unit.SHARE, at_kink=True, time_error=MEAN_MPC_IN_TIME)
def mpc_quarter(people: Population) -> float:
    return people.mean(people.mpcs[0])


@statistic(
    "Mean MPC over a year",
    Unit.SHARE,
    short_label="MPC, year",
    roles=Role.BY_TYPE | Role.COMPARED | Role.CHARTED,
    at_kink=True,
    time_error=MEAN_MPC_IN_TIME,
)
def mpc_year(people: Population) -> float:
    return people.mean(people.mpcs[1])


def as_a_statistic(variable: Variable, formula: Formula | None = None) -> Statistic:
    """The declaration of an outcome or a key, which nothing measures on the households."""
    return Statistic(
        **{k.name: getattr(variable, k.name) for k in fields(Variable)}, formula=formula
    )


STATISTICS |= {
    name: replace(as_a_statistic(outcome), is_a_mean=True) for name, outcome in OUTCOMES.items()
}


def _share_between(low: float, high: float, people: Population) -> float:
    total = _total_to_share(people)
    held = total if high == 1 else people.ranking.held(high)  # the total has the tail in it
    return (held - people.ranking.held(low)) / total


def _mpc_between(low: float, high: float, people: Population) -> float:
    below, above = (people.ranking.total(level, people.running_mpc) for level in (low, high))
    return (above - below) / (high - low)


def _declare_a_share(group: str, words: str, low: float, high: float, roles: Role) -> None:
    STATISTICS[f"{group}_share"] = Statistic(
        f"Wealth share of {words}",
        Unit.WEALTH_SHARE,
        roles=roles,
        measure=partial(_share_between, low, high),
        **OF_WEALTH_INEQUALITY,
    )


_declare_a_share("top_1", "the top 1%", 0.99, 1, Role.ON_PATHS)
_declare_a_share("top_01", "the top 0.1%", 0.999, 1, Role.NONE)
_declare_a_share("bottom_50", "the bottom 50%", 0, 0.5, Role.ON_PATHS)
for _k in range(1, 6):
    _declare_a_share(f"quintile_{_k}", f"quintile {_k}", (_k - 1) / 5, _k / 5, Role.NONE)
for _k in range(1, 6):
    STATISTICS[f"quintile_{_k}_mpc"] = Statistic(
        f"Quarterly MPC of wealth quintile {_k}",
        Unit.SHARE,
        measure=partial(_mpc_between, (_k - 1) / 5, _k / 5),
        at_kink=True,
        time_error=GROUP_MPC_IN_TIME,
    )


def _quantile(level: float, people: Population) -> float:
    return people.quantile(level)


for _k in (10, 25, 75, 90, 99):
    STATISTICS[f"wealth_p{_k}"] = Statistic(
        f"Wealth at the {_k}th percentile",
        Unit.WEALTH,
        measure=partial(_quantile, _k / 100),
        is_above_limit=True,
        is_quantile=True,
    )


@statistic(
    "Household debt",
    Unit.WEALTH,
    kind=Kind.STOCK,
    bounds=(0, math.inf),
    is_of_debts=True,
    is_a_mean=True,
)
def household_debt(people: Population) -> float:
    """Return the mean of what households owe, with savers counted as zero."""
    return people.debts


@statistic(
    "Share of a year's extra income spent in that year",
    Unit.SHARE,
    short_label="iMPC, year",
    at_kink=True,
    time_error=IMPC_IN_TIME,
    applies_to=lambda inputs: not inputs.keys.has_own_method,
)
def impc_year(people: WithOneAsset) -> float:
    return people.impc


@statistic("Share living hand to mouth", Unit.NUMBER, bounds=(0, 1), at_kink=True)
def hand_to_mouth(people: Population) -> float:
    """Return the share of the households whose liquid wealth is at most two weeks of their pay."""
    return people.share_up_to(_two_weeks_pay(people))


def _two_weeks_pay(people: Population) -> Array:
    return people.incomes.take_home * (2 / 52)


OF_THE_HAND_TO_MOUTH: dict[str, Any] = {
    "bounds": (0, 1),
    "at_kink": True,
    "parts_holders": True,
    "needs_two_assets": True,
    "applies_to": lambda inputs: bool(inputs.keys.illiquid),
}


@statistic("Poor hand to mouth", Unit.NUMBER, **OF_THE_HAND_TO_MOUTH)
def poor_hand_to_mouth(people: WithTwoAssets) -> float:
    """Return the share of the households who are hand to mouth and have no illiquid wealth."""
    by_holding = people.up_to_by_holding(_two_weeks_pay(people))
    return max(float(min(by_holding[0], by_holding.sum())), 0.0)  # some masses are negative


@statistic("Wealthy hand to mouth", Unit.NUMBER, **OF_THE_HAND_TO_MOUTH)
def wealthy_hand_to_mouth(people: WithTwoAssets) -> float:
    """Return the share of the households who are hand to mouth but have some illiquid wealth."""
    return max(hand_to_mouth(people) - poor_hand_to_mouth(people), 0.0)


@statistic("Gini index of income", Unit.FLOW_SHARE, topic=Topic.INEQUALITY, bounds=(0, math.inf))
def income_gini(people: Population) -> float:
    return _gini_of(people.incomes.before_tax, people, people.income_beyond, "income")


@statistic(
    "Gini index of consumption",
    Unit.FLOW_SHARE,
    topic=Topic.INEQUALITY,
    roles=Role.ON_PATHS | Role.SUPPORTING,
    bounds=(0, 1),
)
def consumption_gini(people: Population) -> float:
    return _gini_of(people.consumption, people, people.consumption_beyond, "consumption")


def _gini_of(values: Array, people: Population, beyond: float, name: str) -> float:
    """The Gini index of a function of the state, of which ``beyond`` lies past the last node."""
    mean = people.mean(values) + beyond
    if mean <= 1e-4 * people.mean(abs(values)):
        raise Undefined(f"mean {name} is not clearly positive, so shares of it have no meaning")
    return (people.half_the_mean_difference(values) + abs(beyond)) / mean


def _total_to_share(people: Population) -> float:
    if people.mean_wealth <= 1e-4 * people.gross_wealth:
        raise Undefined("mean wealth is not clearly positive, so shares of it have no meaning")
    return people.mean_wealth


@dataclass(frozen=True)
class Measured:
    """The values of some statistics on one grid."""

    values: dict[str, float]
    undefined: dict[str, str]  # the reason for each NaN
    hidden: dict[str, float] = field(default_factory=dict)  # errors that no finer grid reveals
    at_kink: set[str] = field(default_factory=set)  # the user's own that rest on an MPC
    from_functions: set[str] = field(default_factory=set)  # those that are the user's own Python

    def with_hidden(self, errors: Mapping[str, float]) -> Measured:
        """Return these statistics, with more of the errors that no finer grid would reveal."""
        hidden = {name: self.hidden.get(name, 0.0) + error for name, error in errors.items()}
        return self.joined(Measured({}, {}, hidden))

    def joined(self, other: Measured) -> Measured:
        """These statistics and the others together. Where both have a name, the other's stands."""
        undefined = {name: why for name, why in self.undefined.items() if name not in other.values}
        return Measured(
            self.values | other.values,
            undefined | other.undefined,
            self.hidden | other.hidden,
            self.at_kink | other.at_kink,
            self.from_functions | other.from_functions,
        )


Statistics = Mapping[str, Statistic]  # by name


def statistics_in(*scenarios: Scenario) -> Statistics:
    """Every statistic that we declare, and then those that these scenarios' formulas add."""
    statistics = STATISTICS
    for scenario in scenarios:
        if scenario.parameters or scenario.unknowns or scenario.formulas.as_written:
            formulas = {one.name: one for one in scenario.formulas.outcomes}
            statistics = statistics | {
                name: as_a_statistic(variable, formulas.get(name))
                for name, variable in own_variables(scenario).items()
            }
        if scenario.jumps_in_assets:  # news revalues it
            revalued = [WEALTH]
            if scenario.illiquid:  # only one kind is revalued, so the shares jump too
                shares = (k for k, one in STATISTICS.items() if one.unit is Unit.WEALTH_SHARE)
                revalued += [ILLIQUID_WEALTH, *shares]
            statistics = statistics | {k: replace(STATISTICS[k], kind=Kind.FLOW) for k in revalued}
    return statistics


def having(role: Role, statistics: Statistics = STATISTICS, two_assets: bool = False) -> list[str]:
    """The names of the statistics that have this role, or any of these, with so many assets."""
    names = (name for name, one in statistics.items() if one.roles & role)
    return [name for name in names if two_assets or not statistics[name].needs_two_assets]


def in_a_papers_order(names: Iterable[str], statistics: Statistics = STATISTICS) -> list[str]:
    """These statistics by topic, and within one the outcomes first. Ties keep their order."""
    return sorted(names, key=lambda name: (statistics[name].topic, name not in OUTCOMES))


def statistic_names(model: Model) -> list[str]:
    """The names of the statistics that this economy has in a steady state."""
    inputs, outcomes = model.first_inputs, model.outcome_names
    return [
        name
        for name, one in statistics_in(inputs.keys).items()
        if (one.applies_to(inputs) if one.measure else one.formula or name in outcomes)
    ]


def statistics_of(people: Population, model: Model, names: Iterable[str] | None = None) -> Measured:
    """Every statistic of a steady state, or those named."""
    outcomes = model.outcomes(people.inputs, people.means)
    statistics = statistics_in(model.given.keys)
    return measure(names or statistic_names(model), people, outcomes, statistics)


def measure(
    names: Iterable[str],
    people: Population,
    outcomes: Mapping[str, float],
    statistics: Statistics = STATISTICS,
) -> Measured:
    """These statistics, each of which is measured on the households or is among the outcomes."""
    known: dict[str, float] = {}

    def value_of(name: str) -> float:
        if name not in known:
            known[name] = worked_out(name)
        return known[name]

    def worked_out(name: str) -> float:
        if name not in statistics:
            return people.inputs[name]  # it is a key that a formula names
        one = statistics[name]
        if people.why_none and one.topic is not Topic.PRICES:
            raise Undefined(people.why_none)
        if one.formula:
            return one.formula.number(value_of)
        return float(one.measure(people)) if one.measure else outcomes[name]

    measured = Measured({}, {})
    for name in names:
        try:
            measured.values[name] = value_of(name)
        except (Undefined, NoValue) as reason:
            measured.values[name], measured.undefined[name] = math.nan, str(reason)
    return measured
