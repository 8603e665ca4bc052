"""What a life cycle adds to a household: its age, and what follows from that.

From the first age to the last, T, a household solves

    (ρ + m)·V = max U(c, h) + m·B(a) + drift·∂V/∂a + ∂V/∂age + the jumps of income,     V(T) = B,

where m is the rate of death at its age, and B(a) = weight·u(shift + a) is what a bequest is worth.
It is born with no wealth, and may leave no debt at T. While it works it earns y·e·z·h, where e is
the efficiency of its age. Once it has retired, its income level z stays as it is.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simpol.config.income import Income
from simpol.config.life_cycle import Earnings, LifeCycle, Mortality
from simpol.model.income import income_chain
from simpol.numerics.grid import Array

# The names of what is found in equilibrium, beside one of the pension's two rates.
INHERITANCE, MEAN_PENSION = "inheritance", "mean_pension"
# And those of the means that a life cycle adds.
CONTRIBUTIONS, PENSIONS, INHERITED = "payroll_taxes", "pensions", "inheritances"
PENSIONERS, ESTATES = "pensioners", "estates"
GROWTH_OF_POPULATION, GROWTH_OF_WEALTH = "growth_of_population", "growth_of_wealth"
OF_THE_POPULATION = (PENSIONERS, ESTATES, GROWTH_OF_POPULATION, GROWTH_OF_WEALTH)


class Age(NamedTuple):
    """Where a household stands in life. Each field is a number, or an array by (cohort, 1, 1).

    With no life cycle, a household always has these defaults.
    """

    years: Array | float = np.nan
    efficiency: Array | float = 1.0  # e, which is zero in retirement
    is_working: Array | float = 1.0
    mortality: Array | float = 0.0  # m
    draws_a_pension: Array | float = 0.0
    level_of_pensioners: float = 1.0  # the mean of z among all who draw one at that date


@dataclass(frozen=True)
class Life:
    """A life cycle's keys, and what the other generations pay a household."""

    keys: LifeCycle
    income: Income | None
    inheritance: float  # goods a year, for each of the living
    mean_pension: float

    @property
    def payroll_tax(self) -> float:
        """The rate of the tax on earnings that pays for the pensions."""
        return (self.keys.pension and self.keys.pension.payroll_tax) or 0.0

    @property
    def tastes(self) -> list[object]:
        """The mortality and bequest motive, which two economies must share to compare values."""
        keys = self.keys
        chances = chances_of_death(keys.mortality, keys.first_age, keys.last_age)
        return [chances.tolist(), keys.bequest_motive]

    @property
    def typical_age(self) -> Age:
        """A worker halfway through working life, who has the mean efficiency of that life."""
        first, end = self.keys.first_age, self.keys.end_of_work
        efficiency = efficiency_by_step(self.keys.earnings, first, end, 1).mean()
        return Age((first + end) // 2 + 0.5, float(efficiency))

    @property
    def mean_level(self) -> float:
        """The mean of e·z over a working life, in which every year counts alike."""
        return _mean_level(
            self.keys.earnings, self.keys.first_age, self.keys.end_of_work, self.income
        )

    def pension(self, levels: Array, age: Age) -> Array | float:
        """The pension of those with these income levels. Its mean is ``mean_pension``."""
        if not self.keys.pension:
            return 0.0
        link = self.keys.pension.link
        relative = 1 - link + link * levels / age.level_of_pensioners if link else 1.0
        return age.draws_a_pension * self.mean_pension * relative


@lru_cache(maxsize=64)
def efficiency_by_step(
    earnings: Earnings | None, first_age: int, last_age: int, steps_in_a_year: int
) -> Array:
    """The mean of e over each step of age, as if nobody retired."""
    edges = np.linspace(first_age, last_age, (last_age - first_age) * steps_in_a_year + 1)
    if earnings is None:
        return np.ones(edges.size - 1)
    corners = np.union1d(edges, np.clip(earnings.ages, first_age, last_age))
    in_the_middle = np.interp((corners[1:] + corners[:-1]) / 2, earnings.ages, earnings.values)
    areas = in_the_middle * np.diff(corners)
    return np.add.reduceat(areas, np.searchsorted(corners, edges[:-1])) * steps_in_a_year


def chances_of_death(mortality: Mortality | None, first_age: int, last_age: int) -> Array:
    """Return the probability q of dying within each year of age.

    Between two of the listed ages, log q follows a straight line. If q is zero at one of them, q
    itself does.
    """
    ages = np.arange(first_age, last_age)
    if mortality is None:
        return np.zeros(ages.size)
    listed = np.array(mortality.probabilities)
    in_logs = np.exp(np.interp(ages, mortality.ages, np.log(np.where(listed > 0, listed, 1))))
    is_beside_a_zero = np.interp(ages, mortality.ages, listed == 0) > 0
    return np.where(is_beside_a_zero, np.interp(ages, mortality.ages, listed), in_logs)


@lru_cache(maxsize=64)
def rates_of_death(mortality: Mortality | None, first_age: int, last_age: int) -> Array:
    """The rate m = −log(1 − q) in each year of age."""
    with np.errstate(divide="ignore"):  # a q of one is refused, by the age at which it is infinite
        return -np.log1p(-chances_of_death(mortality, first_age, last_age))


def share_of_pensioners(keys: LifeCycle) -> float:
    """The share of the living who draw a pension, if births have always grown as they do now."""
    fading = rates_of_death(keys.mortality, keys.first_age, keys.last_age) + keys.population_growth
    at_the_birthday = np.exp(fading - np.cumsum(fading))
    over_the_year = np.divide(-np.expm1(-fading), fading, np.ones(keys.years), where=fading != 0)
    weights = at_the_birthday * over_the_year
    return float(weights[keys.start_of_pensions - keys.first_age :].sum() / weights.sum())


@lru_cache(maxsize=64)
def _mean_level(
    earnings: Earnings | None, first_age: int, end_of_work: int, income: Income | None
) -> float:
    months = efficiency_by_step(earnings, first_age, end_of_work, 12)
    chain = income_chain(income, 1 / (end_of_work - first_age))
    half_a_month = chain.moves_over(1 / 24)
    shares, total = chain.newborn, 0.0
    for efficiency in months.tolist():
        shares = shares @ half_a_month
        total += efficiency * float(shares @ chain.levels)
        shares = shares @ half_a_month
    return total / months.size
