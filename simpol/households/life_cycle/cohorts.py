"""Who is alive: the number of each age, and who works and who draws a pension.

Age and time take the same step Δ, so a cohort moves up by one place in age at each date. Every
exp(−k·Δ) is written as (1 − kΔ/2)/(1 + kΔ/2), here and in the budget. The accounts of all the
cohorts then add up exactly.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simpol.config.life_cycle import LifeCycle
from simpol.equilibrium.failures import Infeasible
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.life import Age, efficiency_by_step, rates_of_death
from simpol.numerics.grid import Array

Places = NDArray[np.int64]  # ages, counted in steps from the first age
MOST_ROUNDS = 30  # in finding the growth of the population, of which each gains two digits


def fading(rate: Array | float, length: float) -> Array | float:
    """What is left after one step, of something that fades at this rate."""
    return (1 - rate * length / 2) / (1 + rate * length / 2)


@dataclass(frozen=True)
class Alive:
    """The cohorts at the instant between two steps, from the newborn to those at the last age."""

    place: Places
    density: Array  # the share of the population for each year of age
    retires_at: Places
    draws_from: Places
    shares: Array  # of the income states, by (cohort, income)
    steps_in_a_year: int

    @classmethod
    def stationary(cls, inputs: Inputs, steps_in_a_year: int) -> "Alive":
        """Return the cohorts of an economy whose keys have always been as they are now."""
        keys, chain, length = life_of(inputs), inputs.household.chain, 1 / steps_in_a_year
        place = np.arange(keys.years * steps_in_a_year + 1)
        retires_at, draws_from = _places_of_the_ages(keys, steps_in_a_year)
        rate = _mortality(keys, place[:-1], steps_in_a_year) + keys.population_growth
        density = np.append(1.0, np.cumprod(fading(rate, length)))
        shares = [chain.newborn]
        for _ in range(retires_at):
            shares.append(shares[-1] @ chain.moves_over(length))
        alive = cls(
            place,
            density,
            np.full(place.size, retires_at),
            np.full(place.size, draws_from),
            np.array(shares)[np.minimum(place, retires_at)],
            steps_in_a_year,
        )
        return replace(alive, density=density / alive.weights.sum())

    @property
    def weights(self) -> Array:
        """Each cohort's share of the population, by the trapezoid rule."""
        return self.density * _widths(self.place, self.place[-1]) / self.steps_in_a_year

    def under(self, keys: LifeCycle) -> "Alive":
        """Return these cohorts once they have heard of new ages of retirement and of the pension.

        Whoever has retired, or draws a pension, goes on doing so. A cohort stands for all who are
        within half a step of its age. So if an age is raised, the cohort that has just reached it
        is split: its younger half falls under the new rule.
        """
        old = int(self.retires_at[0]), int(self.draws_from[0])
        new = _places_of_the_ages(keys, self.steps_in_a_year)
        split = sorted({before for before, after in zip(old, new, strict=True) if after > before})
        place = np.sort(np.append(self.place, split).astype(np.int64))
        is_a_younger_half = np.append(place[:-1] == place[1:], False)

        def as_it_applies(before: int, after: int) -> Places:
            has_reached_it = (place > before) | ((place == before) & ~is_a_younger_half)
            return np.where(has_reached_it, min(before, after), after)

        density = self.density[place] * np.where(np.isin(place, split), 0.5, 1.0)
        retires_at, draws_from = map(as_it_applies, old, new)
        return Alive(
            place, density, retires_at, draws_from, self.shares[place], self.steps_in_a_year
        )


@dataclass(frozen=True)
class Cohorts:
    """The cohorts that live through one step, youngest first. Each array is by cohort."""

    inputs: Inputs
    at_the_start: Alive  # which has those at the last age too, who die at once

    @property
    def length(self) -> float:
        """The step Δ, in years."""
        return 1 / self.at_the_start.steps_in_a_year

    @cached_property
    def place(self) -> Places:
        """Their ages at the start of the step."""
        place = self.at_the_start.place
        return place[place < self._last_place]

    @cached_property
    def is_last(self) -> NDArray[np.bool_]:
        """Whether they reach the last age as the step ends."""
        return self.place == self._last_place - 1

    @cached_property
    def working(self) -> int:
        """How many of them work. Those are the youngest."""
        return int((self.place < self.at_the_start.retires_at[: self.place.size]).sum())

    @cached_property
    def mortality(self) -> Array:
        """Their rates of death."""
        return _mortality(life_of(self.inputs), self.place, self.at_the_start.steps_in_a_year)

    @property
    def before(self) -> Array:
        """Their densities at the start of the step."""
        return self.at_the_start.density[: self.place.size]

    @cached_property
    def after(self) -> Array:
        """Their densities at its end."""
        return self._densities_if(self.growth)[1:]

    @cached_property
    def weights(self) -> Array:
        """Their shares of the population, over the step."""
        return (self.before + self.after) * self.length / 2

    @cached_property
    def growth(self) -> float:
        """The rate at which the population grows. It makes the shares at the end sum to one."""
        widths = _widths(np.append(0, self.place + 1), self._last_place) * self.length
        growth = life_of(self.inputs).population_growth
        for _ in range(MOST_ROUNDS):
            excess = float(self._densities_if(growth) @ widths) - 1
            if abs(excess) < 1e-13:
                break
            growth += excess / self.length
        return growth

    @cached_property
    def age(self) -> Age:
        """What the budget needs to know of them, in the middle of the step."""
        keys, start, count = life_of(self.inputs), self.at_the_start, self.place.size
        efficiency = efficiency_by_step(
            keys.earnings, keys.first_age, keys.last_age, start.steps_in_a_year
        )
        is_working = (np.arange(count) < self.working).astype(float)
        draws = (self.place >= start.draws_from[:count]).astype(float)
        household, pensioners = self.inputs.household, self.weights * draws
        levels = self._shares_after(self.length / 2) @ household.chain.levels
        mean_level = household.mean_ability * (pensioners @ levels) / (pensioners.sum() or 1)
        years = keys.first_age + (self.place + 0.5) * self.length
        columns = years, efficiency[self.place] * is_working, is_working, self.mortality, draws
        return Age._make([*(one[:, None, None] for one in columns), float(mean_level) or 1.0])

    @cached_property
    def households(self) -> list[Household]:
        """Each type of household at these ages. It raises Infeasible if work would pay nothing."""
        taxes = self.inputs.government.labour_tax + self.inputs.household.payroll_tax
        if taxes >= 1:
            raise Infeasible(
                f"no equilibrium: labour_tax and the payroll tax take {taxes:.0%} of all earnings; "
                "lower the pension, or the government's outlays"
            )
        return [household.at(self.age) for household in self.inputs.households]

    @property
    def at_the_end(self) -> Alive:
        """The cohorts that are alive when the step ends, the newborn among them."""
        start, count = self.at_the_start, self.place.size
        retires_at, draws_from = _places_of_the_ages(life_of(self.inputs), start.steps_in_a_year)
        return Alive(
            np.append(0, self.place + 1),
            self._densities_if(self.growth),
            np.append(retires_at, start.retires_at[:count]),
            np.append(draws_from, start.draws_from[:count]),
            np.vstack([self.inputs.household.chain.newborn, self._shares_after(self.length)]),
            start.steps_in_a_year,
        )

    def a_step_older(self, of_the_next_step: Array, at_the_last_age: Array | float) -> Array:
        """Return a function at this step's end by cohort, given it at the next step's start.

        The next step has the newborn too, and lacks those who have reached the last age.
        """
        values = np.empty((self.place.size, *of_the_next_step.shape[1:]))
        survivors = len(of_the_next_step) - 1
        values[:survivors], values[survivors:] = of_the_next_step[1:], at_the_last_age
        return values

    @property
    def _last_place(self) -> int:
        return life_of(self.inputs).years * self.at_the_start.steps_in_a_year

    def _densities_if(self, growth: float) -> Array:
        """Those of the newborn and of these cohorts, if the population grows at this rate."""
        births = fading(growth - life_of(self.inputs).population_growth, self.length)
        survivors = self.before * fading(self.mortality + growth, self.length)
        return np.append(self.before[0] * births, survivors)

    def _shares_after(self, years: float) -> Array:
        shares = self.at_the_start.shares[: self.place.size].copy()
        moves = self.inputs.household.chain.moves_over(years)
        shares[: self.working] = shares[: self.working] @ moves
        return shares


def life_of(inputs: Inputs) -> LifeCycle:
    """The keys of the life cycle, which every economy in this package has."""
    assert inputs.keys.life_cycle
    return inputs.keys.life_cycle


def _places_of_the_ages(keys: LifeCycle, steps_in_a_year: int) -> tuple[int, int]:
    retirement, pension = keys.end_of_work - keys.first_age, keys.start_of_pensions - keys.first_age
    return retirement * steps_in_a_year, pension * steps_in_a_year


def _mortality(keys: LifeCycle, place: Places, steps_in_a_year: int) -> Array:
    return rates_of_death(keys.mortality, keys.first_age, keys.last_age)[place // steps_in_a_year]


def _widths(place: Places, last: int) -> Array:
    """The trapezoid rule's weights, in steps."""
    return np.where((place == 0) | (place == last), 0.5, 1.0)
