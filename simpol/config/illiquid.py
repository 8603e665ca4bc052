"""The ``illiquid`` section: a second asset, and what it costs to deposit in it or withdraw."""

from typing import Annotated, Self

from pydantic import model_validator

from simpol.config.fields import Section, number
from simpol.config.household import InterestRate
from simpol.config.variables import Key, Kind, Unit

ILLIQUID, ILLIQUID_RATE = "illiquid", "illiquid.r"
ILLIQUID_R = "illiquid_r"  # that key's name as a statistic
LIQUID = "liquid"  # a term may name the two kinds of wealth as liquid and illiquid

LinearCost = Annotated[float, number(0, 0.9, hint="write 0.03 for 3% of the amount moved")]
ConvexCost = Annotated[
    float, number(1e-3, 1e4, hint="with no convex cost, wealth would move in lumps")
]
Power = Annotated[float, number(1.2, 4, hint="2 is a quadratic cost")]
Holding = Annotated[float, number(0, 1e18)]


class Illiquid(Section):
    """To deposit d a year, with the holding a, costs

    linear_cost·|d| + convex_cost·|d/s|^power·s,        where s = max(a, floor) + shift.
    """

    r: Annotated[InterestRate | None, Key("Illiquid return", Unit.RATE, Kind.FLOW)] = None
    linear_cost: Annotated[LinearCost, Key("Linear cost of deposits", Unit.FRACTION, Kind.FLOW)] = (
        0.0
    )
    convex_cost: Annotated[ConvexCost, Key("Convex cost of deposits", Unit.FACTOR, Kind.FLOW)]
    power: Annotated[Power, Key("Power of the cost of deposits")] = 2.0
    floor: Annotated[Holding, Key("Floor in the cost of deposits", Unit.WEALTH)] = 0.0
    shift: Annotated[Holding, Key("Shift in the cost of deposits", Unit.WEALTH)] = 0.0

    @model_validator(mode="after")
    def _a_first_deposit_is_possible(self) -> Self:
        if not self.floor + self.shift:
            raise ValueError(
                ".shift: with no floor and no shift, a first deposit would cost an infinite "
                "amount; give one of them a small holding, such as a quarter of a year's income"
            )
        return self
