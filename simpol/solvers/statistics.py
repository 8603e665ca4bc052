"""Every statistic, declared once. Artifacts, error bars, sweeps and tables all follow this list."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from simpol.solvers.population import Population


class Unit(Enum):
    NUMBER = auto()
    RATE = auto()  # per year; its noise is measured against ρ
    GOODS = auto()
    WEALTH = auto()  # goods too, whose noise is measured against the spread of wealth


@dataclass(frozen=True)
class Statistic:
    label: str
    unit: Unit
    measure: Callable[[Population], float] | None = None  # None if the market gives it
    short_label: str = ""  # for the head of a column
    bounds: tuple[float, float] = (-math.inf, math.inf)
    is_above_limit: bool = False  # at least a_min
    is_atom: bool = False  # exactly zero wherever noise leaves no atom at the limit
    at_kink: bool = False  # rests on the policy's kink at the limit, so has no clean order there
    over_time: bool = False  # is integrated in time, which has an error of its own

    @property
    def heading(self) -> str:
        return self.short_label or self.label


class Undefined(Exception):
    """A statistic has no meaning in this economy. The message says why."""


STATISTICS: dict[str, Statistic] = {}


def statistic(label: str, unit: Unit, **traits: Any) -> Callable[[Callable[..., float]], Any]:
    """Declare the function below as a statistic, under its own name."""

    def declare(measure: Callable[[Population], float]) -> Callable[[Population], float]:
        STATISTICS[measure.__name__] = Statistic(label, unit, measure, **traits)
        return measure

    return declare


@statistic("Mean wealth", Unit.WEALTH, is_above_limit=True)
def mean_wealth(people: Population) -> float:
    return people.mean_wealth


@statistic(
    "Standard deviation of wealth", Unit.WEALTH, short_label="Wealth, s.d.", bounds=(0, math.inf)
)
def std_wealth(people: Population) -> float:
    return math.sqrt((people.mass * (people.wealth - people.mean_wealth) ** 2).sum())


@statistic("Median wealth", Unit.WEALTH, is_above_limit=True)
def median_wealth(people: Population) -> float:
    return people.quantile(0.5)[0]


@statistic("Gini index of wealth", Unit.NUMBER, short_label="Gini")
def gini(people: Population) -> float:
    """∫F(1 − F) da over the mean."""
    below = people.cdf[:-1]
    return (below * (1 - below).clip(0) * np.diff(people.wealth)).sum() / _total_to_share(people)


@statistic("Wealth share of the top 10%", Unit.NUMBER, short_label="Top 10% share")
def top_10_share(people: Population) -> float:
    return 1 - people.quantile(0.9)[1] / _total_to_share(people)


@statistic("Mean consumption", Unit.GOODS)
def mean_consumption(people: Population) -> float:
    return people.mean(people.consumption)


@statistic("Mass at the borrowing limit", Unit.NUMBER, bounds=(0, 1), is_atom=True, at_kink=True)
def mass_at_limit(people: Population) -> float:
    return people.mass[0] if people.problem.has_atom else 0.0


@statistic("Mean MPC over a quarter", Unit.NUMBER, at_kink=True, over_time=True)
def mpc_quarter(people: Population) -> float:
    return people.mean(people.mpcs[0])


@statistic(
    "Mean MPC over a year", Unit.NUMBER, short_label="MPC, year", at_kink=True, over_time=True
)
def mpc_year(people: Population) -> float:
    return people.mean(people.mpcs[1])


STATISTICS |= {
    "r": Statistic("Interest rate", Unit.RATE, short_label="r"),
    "wage": Statistic("Wage", Unit.GOODS),
    "capital": Statistic("Capital", Unit.GOODS),
    "output": Statistic("Output", Unit.GOODS),
}


def _total_to_share(people: Population) -> float:
    if people.mean_wealth <= 1e-4 * abs(people.mass * people.wealth).sum():
        raise Undefined("mean wealth is not clearly positive, so shares of it have no meaning")
    return people.mean_wealth


@dataclass(frozen=True)
class Measured:
    values: dict[str, float]
    undefined: dict[str, str]  # the reason for each NaN


def statistic_names(outcome_names: tuple[str, ...]) -> list[str]:
    """The statistics of an economy whose market has these outcomes."""
    return [name for name, one in STATISTICS.items() if one.measure or name in outcome_names]


def measure_all(people: Population, outcomes: Mapping[str, float]) -> Measured:
    """Every statistic of these households, beside their market's outcomes."""
    return measure(statistic_names(tuple(outcomes)), people, outcomes)


def measure(names: Iterable[str], people: Population, outcomes: Mapping[str, float]) -> Measured:
    """Only these statistics."""
    found = Measured({}, {})
    for name in names:
        try:
            found.values[name] = _measured(name, people, outcomes)
        except Undefined as reason:
            found.values[name], found.undefined[name] = math.nan, str(reason)
    return found


def _measured(name: str, people: Population, outcomes: Mapping[str, float]) -> float:
    measure = STATISTICS[name].measure
    if measure is None:
        return outcomes[name]
    if people.distribution.why_none:
        raise Undefined(people.distribution.why_none)
    return float(measure(people))
