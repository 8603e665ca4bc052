"""Whether a life cycle has a solution, as far as one can tell without solving it.

Every line starts with the path of the key at fault.
"""

from collections.abc import Iterator

import numpy as np

from simpol.config.formula import Formula
from simpol.config.government import HIGHEST_TAX
from simpol.config.life_conflicts import NOT_SUPPORTED
from simpol.config.life_cycle import PAYROLL_TAX, REPLACEMENT, LifeCycle
from simpol.config.names import AGE, OF_A_LIFE
from simpol.config.numerics import POINTS_WITH_AGES, fewest_points_among
from simpol.config.scenario import Scenario
from simpol.formulas.tree import COMPARISONS
from simpol.model.generations import pension_rates
from simpol.model.household import WAGE, Household
from simpol.model.life import chances_of_death, efficiency_by_step, share_of_pensioners
from simpol.model.life_size import why_too_large
from simpol.model.means import any_means
from simpol.model.model import Model
from simpol.model.terms import values_for
from simpol.model.thresholds import thresholds_of

MOST_DEADLY = 0.99  # a yearly chance of death above which nobody is taken to live on
MOST_YEARS_UNLISTED = 10  # at either end of a profile, before a warning


def problems_of_the_ages(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each problem in mortality or earnings, before the economy is built."""
    if not (keys := scenario.life_cycle):
        return
    chances = chances_of_death(keys.mortality, keys.first_age, keys.last_age)
    if (chances > MOST_DEADLY).any():
        age = keys.first_age + int((chances > MOST_DEADLY).argmax())
        yield (
            f".life_cycle.mortality: all but nobody lives through the age {age}, which is below "
            f"last_age, {keys.last_age}; set last_age to {age}, or give a table that goes on"
        )
    elif not efficiency_by_step(keys.earnings, keys.first_age, keys.end_of_work, 1).any():
        yield ".life_cycle.earnings: is zero at every age of work; give it a positive value"


def _bequest_with_no_slope(keys: LifeCycle, a_min: float) -> Iterator[str]:
    motive = keys.bequest_motive
    if motive and keys.mortality and motive.shift + a_min <= 0:
        yield (
            f".life_cycle.bequest_motive.shift: whoever died at the borrowing limit would leave "
            f"shift + a_min = {motive.shift + a_min:g}, where utility has no slope; raise shift "
            f"above {-a_min + 0.0:g}"
        )


def _pension_beyond_the_earnings(keys: LifeCycle, scenario: Scenario) -> Iterator[str]:
    if not keys.pension:
        return
    is_given = scenario.government and "government.labour_tax" not in scenario.keys_found
    labour_tax = scenario.value_of("government.labour_tax") if is_given else 0.0
    rates, most = pension_rates(keys), HIGHEST_TAX - max(labour_tax, 0)
    if rates[PAYROLL_TAX] <= most:
        return
    beside = f", beside a labour_tax of {labour_tax:.0%}" if labour_tax > 0 else ""
    if keys.pension.outcome == REPLACEMENT:
        yield f".{PAYROLL_TAX}: leaves workers nothing{beside}; lower it below {most:.3g}"
        return
    highest = np.floor(100 * rates[REPLACEMENT] * most / rates[PAYROLL_TAX]) / 100
    yield (
        f".{REPLACEMENT}: no payroll tax can pay this pension: {share_of_pensioners(keys):.0%} of "
        f"the living draw it, so it would take {rates[PAYROLL_TAX]:.0%} of all earnings{beside}; "
        f"lower it below {highest:g}, or raise the pension age"
    )


def problems_of_a_life(model: Model) -> Iterator[str]:
    """Yield a line for each problem of a life cycle that shows once its economy is built.

    They concern its pensions, bequests, size, terms, market and units.
    """
    inputs, scenario = model.first_inputs, model.given.keys
    assert scenario.life_cycle
    yield from _bequest_with_no_slope(scenario.life_cycle, inputs.household.a_min)
    if problems := list(_pension_beyond_the_earnings(scenario.life_cycle, scenario)):
        yield from problems
        return
    if why := why_too_large(fewest_points_among(POINTS_WITH_AGES, scenario.numerics), inputs):
        yield f".life_cycle: {why}"
    for household in inputs.households:
        yield from _thresholds_in_wealth(household)
        for term in household.own_terms:
            yield from _steps_within_a_year(term, household)
        if household.preferences.overflows_at(household.typical_income):
            yield ".economy.y: with this gamma, utility overflows; measure income in units nearer 1"
    if model.fixes_mean_wealth and not inputs.keys.formulas.found_keys:
        _, bonds = model.market.wealth_and_assets(inputs, any_means(inputs.household))
        if bonds <= inputs.household.a_min:
            yield (
                f".market.bond_supply: there is no equilibrium: mean wealth must equal {bonds:g}, "
                f"but nobody holds less than a_min = {inputs.household.a_min:g}; lower "
                "economy.a_min or raise the supply"
            )


def doubts_about_a_life(scenario: Scenario) -> Iterator[str]:
    """A warning for each profile that misses the life, and each term that may mistake earnings."""
    if not (keys := scenario.life_cycle):
        return
    first, last = keys.first_age, keys.last_age
    profiles = ("mortality", keys.mortality, last), ("earnings", keys.earnings, keys.end_of_work)
    for name, profile, end in profiles:
        ages = profile.ages if profile else ()
        if len(ages) > 1 and max(ages[0] - first, end - ages[-1]) > MOST_YEARS_UNLISTED:
            yield (
                f"life_cycle.{name} lists the ages {ages[0]:g} to {ages[-1]:g}, and is taken to be "
                f"flat over the rest of those from {first} to {end}; if that is meant, list those "
                "two ages too"
            )
    for term in scenario.formulas.terms:
        names = set(term.tree.names)
        if {WAGE, "z"} <= names and names.isdisjoint(OF_A_LIFE):
            yield (
                f"{term.place}: in the formula {term.text!r}, y*z is not earnings, since it is the "
                "same at every age and in retirement; for earnings, write y*z*efficiency"
            )


def _thresholds_in_wealth(household: Household) -> Iterator[str]:
    """A term may bend only at zero, where the grid has a node at every age."""
    assert household.life
    keys = household.life.keys
    for years in (keys.first_age + 0.5, household.age.years, keys.last_age - 0.5):
        at_that_age = household.at(household.age._replace(years=years))
        for threshold in (one for one in thresholds_of(at_that_age) if one.wealth):
            yield (
                f".{threshold.term.place}: the formula {threshold.term.text!r} bends at a = "
                f"{threshold.wealth:.4g}, but a threshold in wealth {NOT_SUPPORTED}; write a "
                "smooth term, or one that bends only at zero"
            )
            return


def _steps_within_a_year(term: Formula, household: Household) -> Iterator[str]:
    """Every grid has an edge at each birthday. A step elsewhere could be misplaced on all alike."""
    assert household.life
    keys = household.life.keys
    ages = np.arange(keys.first_age, keys.last_age)[:, None] + np.linspace(1e-6, 1 - 1e-6, 9)
    values = values_for(household, np.zeros(1)) | {AGE: ages[:, None, :]}
    for test in (one for one in term.tree.parts() if one.kind in COMPARISONS and AGE in one.names):
        if test.kind in ("==", "!=") or np.ptp(test.value(values), axis=-1).any():
            yield (
                f".{term.place}: the formula {term.text!r} tests {test.text}, but age runs on "
                "through the year, and a term may step only on a birthday; compare it with whole "
                "years, as in (age >= 30)*(age < 31)"
            )
