"""What a life cycle costs, and how that grows with its size."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import simpol
from benchmarks.policy import calibrated
from benchmarks.scaling import tenfold
from benchmarks.timing import heading, ms, row, seconds
from simpol.config.dotted import with_values
from simpol.config.life_cycle import REPLACEMENT
from simpol.households.life_cycle.block import WithAges
from simpol.households.life_cycle.domain import holding_domain
from simpol.model.model import model_of
from simpol.numerics.dates import EvenDates
from simpol.studies.validity import checked_scenario
from tests.life_cycle.reference import LIFE_CYCLES

EXAMPLE = Path(__file__).parents[1] / "examples" / "pension.yaml"
WITH_PENSIONS = LIFE_CYCLES["pension"]["scenario"]  # two incomes, hours, a firm, and ages 20 to 86
FIVE_INCOMES = LIFE_CYCLES["taxes and a firm"]["scenario"]  # with pensions, and ages 20 to 100
WITH_HOURS = LIFE_CYCLES["everything"]["scenario"]


def equilibria() -> None:
    for work, sections in (("five incomes", FIVE_INCOMES), ("hours and debts too", WITH_HOURS)):
        # With no last age, wealth is bounded only if the discount rate is positive.
        for_ever = {"life_cycle": None, "income.newborn": None, "economy.rho": 0.02}
        both = (partial(simpol.refine, **k) for k in (sections, with_values(sections, for_ever)))
        with_ages, without = seconds(*both)
        measured = f"{ms(with_ages)} against {ms(without)}"
        row(f"`refine` with {work}; with no life cycle", measured, with_ages / without)


def reforms() -> None:
    first, final = calibrated("baseline"), calibrated("basic_income")
    lower = with_values(WITH_PENSIONS, {REPLACEMENT: 0.25})
    after_the_cut = simpol.load_scenario(EXAMPLE, "lower_pensions")
    del after_the_cut["origin"]
    before_the_cut = with_values(after_the_cut, {REPLACEMENT: 0.45})
    announced = {REPLACEMENT: {"times": [10, 10], "values": [0.45, 0.35]}}
    readme, at_once, example = seconds(
        lambda: simpol.transition(first, final),
        lambda: simpol.transition(WITH_PENSIONS, lower),
        lambda: simpol.transition(before_the_cut, after_the_cut, announced),
        rounds=3,
    )
    for work, taken in (
        ("A cut in pensions, with two incomes and hours", at_once),
        ("The example's announced cut", example),
    ):
        measured = f"{ms(taken)} against {ms(readme)}"
        row(f"{work}; the README's reform", measured, taken / readme)


def sizes() -> None:
    """One pass of the households at given prices. A search takes as many passes on any grid."""
    scenario = checked_scenario(FIVE_INCOMES)
    first_level, coarse = holding_domain(model_of(scenario), scenario.numerics)

    def block(points: int, steps_in_a_year: int) -> WithAges:
        return replace(first_level, points=points, first_points=points, first_steps=steps_in_a_year)

    def steady(points: int, steps_in_a_year: int) -> object:
        return block(points, steps_in_a_year).steady(coarse.inputs).means

    def path(points: int, years: int) -> object:
        households, dates = block(points, 1), EvenDates.between({0.0, float(years)}, 1)
        people = households.steady(coarse.inputs)
        return households.path([coarse.inputs] * years, dates, people, people).means

    tenfold("Points", lambda points: steady(points, 2), 200)
    tenfold("Steps in a year of age", lambda steps: steady(241, steps), 2)
    tenfold("Points on a path", lambda points: path(points, 100), 60)
    tenfold("Dates on a path", lambda years: path(121, years), 100)


def main() -> None:
    warnings.simplefilter("ignore")
    heading("A life cycle: how many times slower")
    equilibria()
    reforms()
    heading("A life cycle of ten times the size")
    sizes()
