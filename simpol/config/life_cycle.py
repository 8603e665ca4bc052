"""The ``life_cycle`` section: ages, earnings, mortality, bequests and pensions."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import PrivateAttr, model_validator

from simpol.config.age_headings import EARNINGS, MORTALITY
from simpol.config.age_table import lists_by_age
from simpol.config.fields import FRACTION, Flag, Section, number, refuse, whole
from simpol.config.government import HIGHEST_TAX
from simpol.config.household import Weight
from simpol.config.variables import Key, Kind, Role, Topic, Unit, Variable

LIFE_CYCLE, PENSION = "life_cycle", "life_cycle.pension"
OLDEST = 150
POPULATION_GROWTH = "life_cycle.population_growth"
REPLACEMENT, PAYROLL_TAX = "life_cycle.pension.replacement", "life_cycle.pension.payroll_tax"
PENSION_RATES = (REPLACEMENT, PAYROLL_TAX)  # one is given, and the other is an outcome
# What a steady state reports by year of age: the mean of the survivors, over that year.
PROFILES = {
    "wealth_by_age": Variable("Mean wealth", Unit.WEALTH),
    "consumption_by_age": Variable("Mean consumption", Unit.GOODS),
    "hours_by_age": Variable("Mean hours", bounds=(0, math.inf)),
    "variance_log_consumption_by_age": Variable(
        "Variance of log consumption", bounds=(0, math.inf)
    ),
}
BY_BIRTH = "welfare_by_birth"  # and what a transition reports by cohort

WholeAge = Annotated[int, whole(0, OLDEST)]
Ages = tuple[Annotated[float, number(0, 200, hint="ages are in years")], ...]
Probability = Annotated[
    float,
    number(0, 1, hint="a probability lies between 0 and 1; divide deaths per 1,000 by 1,000"),
]


def _problems_of_lists(ages: Ages, values: tuple[float, ...], name: str) -> Iterator[str]:
    if len(ages) != len(values) or not ages:
        yield f"has {len(ages):,} ages and {len(values):,} {name}; give one for each age"
    for earlier, later in [(a, b) for a, b in pairwise(ages) if b <= a][:1]:
        fault = (
            f"has {later:g} twice" if later == earlier else f"{earlier:g} comes before {later:g}"
        )
        yield f".ages: {fault}; list each age once, youngest first, with its {name} in that order"


class Earnings(Section):
    """A factor on earnings, which follows straight lines between the ages, and is flat outside."""

    ages: Ages
    values: tuple[Annotated[float, number(0, 1e12)], ...]

    @model_validator(mode="before")
    @classmethod
    def _from_any_files(cls, data: Any) -> Any:
        return data if isinstance(data, cls) else lists_by_age(data, EARNINGS)

    @model_validator(mode="after")
    def _one_for_each_age(self) -> Self:
        refuse(_problems_of_lists(self.ages, self.values, "values"))
        return self


class Mortality(Section):
    """The chance of dying within a year. Its log follows straight lines between the ages."""

    ages: Ages
    probabilities: tuple[Probability, ...]

    @model_validator(mode="before")
    @classmethod
    def _from_any_files(cls, data: Any) -> Any:
        return data if isinstance(data, cls) else lists_by_age(data, MORTALITY)

    @model_validator(mode="after")
    def _one_for_each_age(self) -> Self:
        refuse(_problems_of_lists(self.ages, self.probabilities, "probabilities"))
        return self


class BequestMotive(Section):
    """To die with the wealth a is worth weight·u(shift + a)."""

    weight: Annotated[Weight, Key("Weight of bequests", Unit.FACTOR)]
    shift: Annotated[float, number(0, 1e18), Key("Shift in the taste for bequests", Unit.GOODS)] = (
        0.0
    )


def _rate_of_the_pension(label: str) -> Key:
    return Key(label, Unit.FRACTION, Kind.FLOW, Topic.GOVERNMENT, Role.LEADING)


class Pension(Section):
    """Pay as you go: at every date, a tax on earnings pays just the pensions of that date."""

    replacement: Annotated[
        Annotated[float, number(0, 5, hint="write 0.4 for 40%")] | None,
        _rate_of_the_pension("Replacement rate"),
    ] = None
    payroll_tax: Annotated[
        Annotated[float, number(0, HIGHEST_TAX, hint="write 0.1 for 10%")] | None,
        _rate_of_the_pension("Payroll tax"),
    ] = None
    link: Annotated[
        float,
        number(0, 1, hint="0 is a flat pension, and 1 is in proportion to the last income level"),
        Key("Link of pensions to earnings", kind=Kind.FLOW),
    ] = 0.0
    age: Annotated[WholeAge | None, Key("Pension age")] = None
    _outcome: str = PrivateAttr("")  # noted at once, since a solved economy has both rates

    @property
    def outcome(self) -> str:
        """The dotted key of the rate that is not given, and so must be found."""
        return self._outcome

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if self.replacement is None and self.payroll_tax is None:
            raise ValueError(".replacement: is missing; give it, or payroll_tax")
        if self.replacement is not None and self.payroll_tax is not None:
            raise ValueError(
                "give replacement or payroll_tax, not both, since the other is an outcome; null "
                "unsets an inherited key"
            )
        self._outcome = REPLACEMENT if self.replacement is None else PAYROLL_TAX
        return self


class LifeCycle(Section):
    """Households are born with no wealth at the first age, and none outlives the last."""

    first_age: Annotated[WholeAge, Key("First age")]
    retirement_age: Annotated[WholeAge | None, Key("Retirement age")] = None
    last_age: Annotated[WholeAge, Key("Last age")]
    earnings: Earnings | None = None
    mortality: Mortality | None = None
    population_growth: Annotated[
        float,
        number(-0.1, 0.1, hint=FRACTION),
        Key("Growth of births", Unit.RATE, Kind.FLOW),
    ] = 0.0
    annuities: Flag = False
    bequest_motive: BequestMotive | None = None
    pension: Pension | None = None

    @property
    def years(self) -> int:
        """The length of the longest life, from the first age."""
        return self.last_age - self.first_age

    @property
    def end_of_work(self) -> int:
        """The retirement age, which by default is the last age."""
        return self.last_age if self.retirement_age is None else self.retirement_age

    @property
    def start_of_pensions(self) -> int:
        """The age from which a pension is drawn. With no pension it is the last age."""
        if not self.pension:
            return self.last_age
        return self.end_of_work if self.pension.age is None else self.pension.age

    @property
    def leaves_estates(self) -> bool:
        """Whether anybody may die with wealth or debts that no annuity takes over."""
        return bool(self.mortality or self.bequest_motive) and not self.annuities

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse(self._ages_out_of_order())
        if self.annuities and self.bequest_motive:
            raise ValueError(
                ".annuities: the insurer takes all wealth at death, which leaves nothing for the "
                "bequest_motive; set annuities to false, or remove the motive (null if it is "
                "inherited)"
            )
        return self

    def _ages_out_of_order(self) -> Iterator[str]:
        first, last = self.first_age, self.last_age
        if last <= first:
            yield f".last_age: {last} is not above first_age, {first}; raise it"
        elif not first < self.end_of_work <= last:
            yield (
                f".retirement_age: {self.end_of_work} is out of order; it must lie above "
                f"first_age, {first}, and not above last_age, {last}"
            )
        elif self.pension and not first < self.start_of_pensions < last:
            key = "retirement_age" if self.pension.age is None else "pension.age"
            yield (
                f".{key}: pensions would start at {self.start_of_pensions}; give an age above "
                f"first_age, {first}, and below last_age, {last}, so that some draw them"
            )
