"""Every statistic, declared once. Artifacts, error bars, sweeps and tables all follow this list."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from simpol.households.one_asset.population import Population
    from simpol.model.government import Incomes
    from simpol.model.markets import Market
    from simpol.numerics.grid import Array


class Unit(Enum):
    NUMBER = auto()
    RATIO = auto()  # a number that is no share of wealth; its noise is measured against 1
    OF_A_FLOW = auto()  # a share of income or consumption; its noise is measured against 1 too
    RATE = auto()  # per year; its noise is measured against ρ
    GOODS = auto()
    BALANCE = auto()  # goods that may be near zero, whose noise is measured against income
    WEALTH = auto()  # goods too, whose noise is measured against the spread of wealth


@dataclass(frozen=True)
class Statistic:
    label: str
    unit: Unit
    measure: Callable[..., float] | None = None  # of the Population; None if the market gives it
    short_label: str = ""  # for the head of a column
    is_rate: bool = False  # a table shows it in percent, and a change in it in points
    bounds: tuple[float, float] = (-math.inf, math.inf)
    is_above_limit: bool = False  # at least a_min
    atom_at: Callable[[Population], int] | None = None  # the node, for the mass of an atom
    applies_to: Callable[[Market], bool] = lambda _: True
    moment: int = 1  # the power of wealth whose mean it needs
    at_kink: bool = False  # rests on the policy's kink at the limit, so has no clean order there
    # Relative, if it is integrated in time, and where noise smooths the path: more than the largest
    # seen against steps 16 times shorter.
    time_error: float = 0.0
    needs_incomes: bool = False  # the measure takes the Incomes too

    @property
    def is_in_goods(self) -> bool:
        """Whether it changes with the unit in which goods are counted."""
        return self.unit in (Unit.GOODS, Unit.BALANCE, Unit.WEALTH)

    @property
    def heading(self) -> str:
        return self.short_label or self.label


class Undefined(Exception):
    """A statistic has no meaning in this economy. The message says why."""


STATISTICS: dict[str, Statistic] = {}


def statistic(label: str, unit: Unit, **traits: Any) -> Callable[[Callable[..., float]], Any]:
    """Declare the function below as a statistic, under its own name."""

    def declare(measure: Callable[..., float]) -> Callable[..., float]:
        STATISTICS[measure.__name__] = Statistic(label, unit, measure, **traits)
        return measure

    return declare


@statistic("Mean wealth", Unit.WEALTH, is_above_limit=True)
def mean_wealth(people: Population) -> float:
    return people.mean_wealth


@statistic(
    "Standard deviation of wealth",
    Unit.WEALTH,
    short_label="Wealth, s.d.",
    bounds=(0, math.inf),
    moment=2,
)
def std_wealth(people: Population) -> float:
    if people.tail_exponent <= 2:
        raise Undefined("the variance of wealth is infinite, as the tail's exponent is not above 2")
    mean = people.mean_wealth
    beyond = people.beyond(2).amount - 2 * mean * people.beyond(1).amount
    return math.sqrt(max((people.mass * (people.wealth - mean) ** 2).sum() + beyond, 0))


@statistic("Median wealth", Unit.WEALTH, is_above_limit=True)
def median_wealth(people: Population) -> float:
    return people.ranking.quantile(0.5)


@statistic("Gini index of wealth", Unit.NUMBER, short_label="Gini")
def gini(people: Population) -> float:
    """∫F(1 − F) da over the mean."""
    below = people.cdf[:-1]
    above = np.cumsum(people.mass[:0:-1])[::-1]  # 1 − F would lose a long tail's digits
    on_the_grid = (below * above * np.diff(people.wealth)).sum()
    return (on_the_grid + people.beyond(1).amount) / _total_to_share(people)


@statistic("Wealth share of the top 10%", Unit.NUMBER, short_label="Top 10% share")
def top_10_share(people: Population) -> float:
    return 1 - people.ranking.held(0.9) / _total_to_share(people)


@statistic("Mean consumption", Unit.GOODS)
def mean_consumption(people: Population) -> float:
    return people.mean_consumption


@statistic(
    "Mass at the borrowing limit",
    short_label="At the limit",
    unit=Unit.NUMBER,
    bounds=(0, 1),
    atom_at=lambda _: 0,
    at_kink=True,
)
def mass_at_limit(people: Population) -> float:
    return people.mass[0] if people.problem.has_atom else 0.0


@statistic(
    "Mass at zero wealth",
    Unit.NUMBER,
    bounds=(0, 1),
    atom_at=lambda people: people.problem.kink,
    at_kink=True,
    applies_to=lambda market: market.household.has_two_rates,
)
def mass_at_zero(people: Population) -> float:
    kink = people.problem.kink
    is_at_rest = np.array([policy.drift[:, kink] == 0 for policy in people.policies])
    return (
        people.joint_mass[:, :, kink][is_at_rest].sum() if kink and people.problem.has_atom else 0.0
    )


@statistic(
    "Exponent of the Pareto tail",
    Unit.RATIO,
    short_label="Tail exponent",
    applies_to=lambda market: market.household.may_have_tail,
)
def tail_exponent(people: Population) -> float:
    check_tail(people.tail_exponent, people)
    return people.tail_exponent


def check_tail(exponent: float, people: Population) -> None:
    """Raise Undefined unless these households have the tail that the rich's exponent describes.

    If fortunes grow on average, the highest income always saves, so the tail is reached however
    little mass a grid shows there. Luck in returns makes a tail only if somebody has savings.
    """
    if exponent == math.inf:
        raise Undefined("large fortunes only shrink, so wealth has no Pareto tail")
    if people.problem.rich.variance and not people.mass[people.wealth > 0].any():
        raise Undefined("nobody saves, so wealth has no Pareto tail")


@statistic("Mean MPC over a quarter", Unit.NUMBER, at_kink=True, time_error=2e-7)
def mpc_quarter(people: Population) -> float:
    return people.mean(people.mpcs[0])


@statistic(
    "Mean MPC over a year", Unit.NUMBER, short_label="MPC, year", at_kink=True, time_error=2e-7
)
def mpc_year(people: Population) -> float:
    return people.mean(people.mpcs[1])


STATISTICS |= {
    "r": Statistic("Interest rate", Unit.RATE, short_label="r", is_rate=True),
    "wage": Statistic("Wage", Unit.GOODS),
    "capital": Statistic("Capital", Unit.GOODS),
    "output": Statistic("Output", Unit.GOODS),
    "mean_hours": Statistic("Mean hours", Unit.RATIO),
    "labour": Statistic("Labour, in efficiency units", Unit.RATIO, short_label="Labour"),
    "revenue": Statistic("Tax revenue", Unit.BALANCE),
    "labour_tax": Statistic("Tax on earnings", Unit.RATIO, is_rate=True),
    "capital_tax": Statistic("Tax on interest", Unit.RATIO, is_rate=True),
    "transfer": Statistic("Transfer", Unit.BALANCE),
    "spending": Statistic("Government spending", Unit.BALANCE, short_label="Spending"),
    "debt": Statistic("Public debt", Unit.BALANCE),  # only along a path
    "debt_output": Statistic("Public debt over output", Unit.RATIO),
    "spending_output": Statistic("Government spending over output", Unit.RATIO),
    "capital_output": Statistic("Capital over output", Unit.RATIO),
    "saving_rate": Statistic("Saving rate", Unit.RATIO, is_rate=True),
}


def _share_between(low: float, high: float, people: Population) -> float:
    total = _total_to_share(people)
    held = total if high == 1 else people.ranking.held(high)  # the total has the tail in it
    return (held - people.ranking.held(low)) / total


def _mpc_between(low: float, high: float, people: Population) -> float:
    below, above = (people.ranking.total(level, people.running_mpc) for level in (low, high))
    return (above - below) / (high - low)


QUINTILES = {k: ((k - 1) / 5, k / 5) for k in range(1, 6)}
GROUPS = {
    "top_1": ("the top 1%", (0.99, 1)),
    "bottom_50": ("the bottom 50%", (0, 0.5)),
    **{f"quintile_{k}": (f"quintile {k}", levels) for k, levels in QUINTILES.items()},
}
STATISTICS |= {
    f"{name}_share": Statistic(
        f"Wealth share of {words}", Unit.NUMBER, partial(_share_between, *levels)
    )
    for name, (words, levels) in GROUPS.items()
}
STATISTICS |= {
    f"quintile_{k}_mpc": Statistic(
        f"Quarterly MPC of wealth quintile {k}",
        Unit.NUMBER,
        partial(_mpc_between, *levels),
        at_kink=True,
        time_error=1e-5,
    )
    for k, levels in QUINTILES.items()
}


@statistic(
    "Share living hand to mouth", Unit.RATIO, bounds=(0, 1), at_kink=True, needs_incomes=True
)
def hand_to_mouth(people: Population, incomes: Incomes) -> float:
    """Their wealth is at most two weeks of their own pay."""
    return people.ranking.share_up_to(people.joint_mass, incomes.take_home * (2 / 52))


@statistic("Gini index of income", Unit.OF_A_FLOW, bounds=(0, math.inf), needs_incomes=True)
def income_gini(people: Population, incomes: Incomes) -> float:
    return _gini_of(incomes.before_tax, people, incomes.r * people.beyond(1).amount, "income")


@statistic("Gini index of consumption", Unit.OF_A_FLOW, bounds=(0, 1))
def consumption_gini(people: Population) -> float:
    return _gini_of(people.consumption, people, people.consumption_beyond, "consumption")


def _gini_of(values: Array, people: Population, beyond: float, name: str) -> float:
    """Of a function of the state, of which ``beyond`` lies past the last node."""
    order = values.argsort(axis=None, kind="stable")  # which is quick on rows that are sorted
    values, mass = values.ravel()[order], people.joint_mass.ravel()[order]
    mean = mass @ values + beyond
    if mean <= 1e-4 * (mass @ abs(values)):
        raise Undefined(f"mean {name} is not clearly positive, so shares of it have no meaning")
    below, above = mass[:-1].cumsum(), mass[:0:-1].cumsum()[::-1]
    return ((below * above) @ (values[1:] - values[:-1]) + abs(beyond)) / mean


def _total_to_share(people: Population) -> float:
    if people.mean_wealth <= 1e-4 * people.gross_wealth:
        raise Undefined("mean wealth is not clearly positive, so shares of it have no meaning")
    return people.mean_wealth


@dataclass(frozen=True)
class Measured:
    values: dict[str, float]
    undefined: dict[str, str]  # the reason for each NaN
    hidden: dict[str, float] = field(default_factory=dict)  # errors that no finer grid reveals
    at_kink: set[str] = field(default_factory=set)  # the user's own that rest on an MPC

    def joined(self, other: Measured) -> Measured:
        return Measured(
            self.values | other.values,
            self.undefined | other.undefined,
            self.hidden | other.hidden,
            self.at_kink | other.at_kink,
        )


def statistic_names(market: Market) -> list[str]:
    """The statistics of this economy."""
    outcomes = market.outcome_names
    return [
        name
        for name, one in STATISTICS.items()
        if (one.applies_to(market) if one.measure else name in outcomes)
    ]


def measure(
    names: Iterable[str],
    people: Population,
    outcomes: Mapping[str, float],
    incomes: Incomes | None = None,
) -> Measured:
    """These statistics of the households, or of their market's outcomes."""
    found = Measured({}, {})
    for name in names:
        one = STATISTICS[name]
        try:
            if people.why_none and name != "r":
                raise Undefined(people.why_none)
            if one.measure is None:
                found.values[name] = outcomes[name]
            else:
                arguments = (people, incomes) if one.needs_incomes else (people,)
                found.values[name] = float(one.measure(*arguments))
        except Undefined as reason:
            found.values[name], found.undefined[name] = math.nan, str(reason)
    return found
