"""Welfare on one grid, as the share λ by which consumption would have to rise for the rest of life,
in the first steady state, to be worth as much as the change. Hours and bequests stay as they were.

A group's λ rests on the sum of its members' values, and ``equivalents`` finds it. A cohort that is
not yet born at the news is judged by its value at birth.

The change in government spending G is given beside it, as a share of mean consumption C. Each date
counts as much as it does for those who are alive at the news, by their discounting and survival.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpol.bars.allowances import WELFARE_BY_MIDPOINTS, WELFARE_NOISE
from simpol.households.equivalents import Equivalents, Plan
from simpol.households.life_cycle.cohorts import fading, life_of
from simpol.households.life_cycle.path import Path
from simpol.households.life_cycle.policy import at_birth
from simpol.households.life_cycle.steady import Steady, summed_over_life
from simpol.households.ranking import Ranking, running_total
from simpol.households.welfare import (
    Infinite,
    Totals,
    long_run_change_in_spending,
)
from simpol.model.government import spending
from simpol.model.means import CONSUMPTION
from simpol.numerics.dates import EvenDates
from simpol.numerics.grid import Array


def births_on(years_of_life: int, horizon: float) -> NDArray[np.int64]:
    """The whole years from the news to the first age of each cohort that a path judges."""
    return np.arange(1 - years_of_life, round(horizon))


def long_run_gains(first: Steady, final: Steady) -> Totals:
    """The gain of one who is born into the final steady state, which needs no path."""
    floor = first.floor_below(final.unluckiest.least)
    results = _between(first, final, _equivalents(first, floor), floor)
    return _totals(results)


def gains_on(path: Path) -> Totals:
    """The gains of those who are alive at the news, in groups, and that of each cohort."""
    first, equivalents = path.first, _equivalents(path.first, path.floor)
    gain, of_the_unborn = _changes_in_value(path)
    alive, steps_in_a_year = first.cohorts.at_the_start, first.cohorts.at_the_start.steps_in_a_year
    mass = _mass_by_edge(first) * alive.weights[:, None, None]
    wealth = first.nodes.above(first.limits)
    ranking = Ranking(first.wealth, _by_wealth(first, wealth, mass), first.nodes.kink, True)

    def summed_over(*axes: int) -> Callable[[Array], Array]:
        return lambda values: (mass * values).sum(axis=axes)

    def by_quintile(values: Array) -> Array:
        running = running_total(_by_wealth(first, wealth, mass * values))
        return np.diff([ranking.total(k / 5, running) for k in range(6)])

    births = births_on(life_of(first.inputs).years, path.dates.horizon)
    places = np.maximum(-births, 0) * steps_in_a_year

    def by_birth(values: Array) -> Array:
        return _by_age(first, values)[places]

    def of_groups(total: Callable[[Array], Array]) -> Array:
        return equivalents.of_groups(total(gain.of_all), total)

    of_cohorts = np.append(by_birth(gain.of_the_older_half)[births <= 0], of_the_unborn)
    with np.errstate(invalid="ignore"):  # nobody may be in some income state
        results = _between(first, path.final, equivalents, path.floor) | {
            "welfare": of_groups(summed_over(0, 1, 2, 3)),
            "welfare_by_income": of_groups(summed_over(0, 1, 3)),
            "welfare_by_quintile": of_groups(by_quintile),
            "welfare_by_type": equivalents.of_each_type(gain.of_all, summed_over(1, 2, 3)),
            "welfare_by_birth": equivalents.of_groups(of_cohorts, by_birth),
            "share_gaining": _share_gaining(gain.of_all, equivalents.scale, mass),
            "spending_change": _change_in_spending(path),
        }
    return _totals(results)


class _Gain(NamedTuple):
    """The change in value at the news, by (type, edge of age, income, node).

    A cohort is split if it has just reached an age that the news raises.
    """

    of_all: Array
    of_the_older_half: Array


def _changes_in_value(path: Path) -> tuple[_Gain, Array]:
    """Those of the living; and that at birth, of the cohorts born after each whole year."""
    first, steps_in_a_year = path.first, path.first.cohorts.at_the_start.steps_in_a_year
    before = first.values(path.floor)
    with_no_news, unborn = _by_age(first, before)[0], []
    for steps_left, (policies, values) in enumerate(path.values(), start=1):
        date = len(path.steps) - steps_left
        if date and date % steps_in_a_year == 0:
            by_type = [
                policy.cells.household.chain.newborn @ at_birth(policy.cells).read(value[:1])[0]
                for policy, value in zip(policies, values, strict=True)
            ]
            unborn.append((first.shares @ by_type).item() - with_no_news)

    place = path.steps[0].cohorts.place
    change = np.array(values) - before[:, place]
    ages = np.arange(place[-1] + 1)
    younger, older = np.searchsorted(place, ages), np.searchsorted(place, ages, side="right") - 1
    of_all, of_the_older = np.zeros((2, *before.shape))  # nothing changes at the last age
    of_the_older[:, :-1] = change[:, older]
    of_all[:, :-1] = (change[:, younger] + change[:, older]) / 2
    return _Gain(of_all, of_the_older), np.array(unborn[::-1])


def _equivalents(people: Steady, floor: float) -> Equivalents:
    plans, unit = [], people.nodes.unit
    for policy in people.policies:
        household, choice = policy.cells.household, np.maximum(policy.choice, floor) / unit
        supply, value_of = household.supply.in_units_of(unit), partial(summed_over_life, policy)
        plans.append(
            Plan(household.preferences, household.weight_of_utility, supply, choice, value_of)
        )
    return Equivalents(plans)


def _mass_by_edge(people: Steady) -> Array:
    """By (type, edge of age, income, node). That of each age sums to one."""
    return people.shares[:, None, None, None] * np.array(people.masses)


def _by_age(people: Steady, values: Array) -> Array:
    return (_mass_by_edge(people) * values).sum(axis=(0, 2, 3))


def _by_wealth(people: Steady, wealth: Array, amounts: Array) -> Array:
    return people.pooled_from(wealth, amounts).sum(axis=(0, 1, 2))


def _totals(results: dict[str, Array]) -> Totals:
    return Totals(results, Infinite(), EvenDates.order, of_the_last_change=WELFARE_BY_MIDPOINTS)


def _between(
    first: Steady, final: Steady, equivalents: Equivalents, floor: float
) -> dict[str, Array]:
    gain = _by_age(final, final.values(floor))[0] - _by_age(first, first.values(floor))[0]
    return {
        "long_run_welfare": equivalents.of_groups(gain, lambda values: _by_age(first, values)[0]),
        "long_run_spending_change": long_run_change_in_spending(first, final),
    }


def _share_gaining(gain: Array, scale: Array, mass: Array) -> Array:
    """A state stands for those halfway to its neighbours in age and wealth, so a part may gain."""
    relative = (gain[:, :-1] / abs(scale[:, :-1])).clip(-1, 1) - WELFARE_NOISE
    by_age = np.gradient(relative, axis=1) if relative.shape[1] > 1 else 0.0
    width = np.hypot(by_age, np.gradient(relative, axis=-1))
    part = (0.5 + relative / (width + 1e-300)).clip(0, 1)
    part = np.append(part, part[:, -1:], axis=1)  # those at the last age are like the nearly so
    return np.array((mass * part).sum()).clip(0, 1)


def _change_in_spending(path: Path) -> Array:
    first, cohorts = path.first, path.first.cohorts
    weights, steps = cohorts.at_the_start.weights, cohorts.place.size
    still_counts = np.zeros(steps + 1)  # by the steps since the news
    for share, household in zip(first.shares, first.inputs.households, strict=True):
        each_step = fading(household.discount + cohorts.mortality, cohorts.length)
        left = np.append(1.0, np.cumprod(each_step))
        still_counts += share * np.correlate(left, weights / left, "full")[steps:]
    by_step = (still_counts[1:] + still_counts[:-1]) / 2
    on_the_way = np.array([*map(spending, path.inputs[:steps], path.means[:steps])])
    change = np.average(on_the_way, weights=by_step) - spending(first.inputs, first.means)
    return np.array(change / first.means[CONSUMPTION])
