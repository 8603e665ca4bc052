"""What is said, once, of each key and each statistic: its label, its unit, and how it can move.

A key's declaration stands beside its type in the schema. An outcome's is in ``model/outcomes``,
and that of a statistic of the households is on the function that measures it. The solvers, the
error bars, the artifacts and the report read these declarations, and list no names themselves.
"""

import math
from dataclasses import dataclass
from enum import Enum, Flag, IntEnum, auto


class Unit(Enum):
    """What a number is counted in. That sets the scale of its errors, and how it is printed."""

    WEALTH = auto()  # a stock of goods, whose errors are set against the spread of wealth
    GOODS = auto()  # a positive amount, such as a wage
    NET_GOODS = auto()  # an amount that may be near zero, so its errors are set against income
    RATE = auto()  # per year; it is printed in percent, and its errors are set against ρ
    FRACTION = auto()  # of some base, as a tax rate is; it is printed in percent
    WEALTH_SHARE = auto()  # of all the wealth that there is
    FLOW_SHARE = auto()  # of all the income or consumption
    SHARE = auto()  # of the households, or of a windfall
    FACTOR = auto()  # a positive multiplier of any size, such as productivity
    NUMBER = auto()  # anything else, which is of the order of one


class Kind(Enum):
    """How a variable can move through time."""

    FIXED = auto()  # it can change for good, between two steady states, but has no path
    FLOW = auto()  # it can follow any path, and jump
    STOCK = auto()  # it can follow a path, but cannot jump


class Topic(IntEnum):
    """What a variable is about, in the order in which a paper shows them."""

    PRICES = auto()
    AGGREGATES = auto()
    WORK = auto()
    GOVERNMENT = auto()
    INEQUALITY = auto()


class Role(Flag):
    """Where a statistic is used without being asked for."""

    NONE = 0
    HEADLINE = auto()  # a steady state's grids are refined until its bar is narrow
    ON_PATHS = auto()  # it is a statistic of the households that is measured at every date
    IN_CYCLES = auto()  # and it has a response to first order
    BY_TYPE = auto()  # it is given for each type of household too
    COMPARED = auto()  # it is a column where scenarios, or the points of a sweep, are compared
    CHARTED = auto()  # it is a panel in a sweep's figure
    LEADING = auto()  # it is in a path's figure and table, if it moves
    SUPPORTING = auto()  # likewise, if there is room


@dataclass(frozen=True)
class Variable:
    """A statistic or a key."""

    label: str
    unit: Unit = Unit.NUMBER
    kind: Kind = Kind.FLOW
    topic: Topic = Topic.AGGREGATES
    roles: Role = Role.NONE
    symbol: str = ""
    short_label: str = ""  # for the head of a column
    bounds: tuple[float, float] = (-math.inf, math.inf)
    needs_two_assets: bool = False  # with one asset, its name is free for the user's own
    is_illiquid: bool = False  # it is wealth that a household pays a cost to start holding

    @property
    def is_in_goods(self) -> bool:
        """Whether it changes with the unit in which goods are counted."""
        return self.unit in (Unit.WEALTH, Unit.GOODS, Unit.NET_GOODS)

    @property
    def is_in_percent(self) -> bool:
        """Whether a table shows it in percent, and a change in it in points."""
        return self.unit in (Unit.RATE, Unit.FRACTION)

    @property
    def heading(self) -> str:
        """The words over a column of its values."""
        return self.short_label or self.label


@dataclass(frozen=True)
class Key(Variable):
    """A key of a scenario. A key with no such declaration is fixed, and is labelled by its name."""

    kind: Kind = Kind.FIXED
    is_preference: bool = False  # if it changes, the values before and after cannot be compared
    is_extension: bool = False  # the paper's model lacks it, and has it at zero
    reaches_households: bool = True  # directly, and not only through the prices that they face

    def typical_size(self, value: float, income: float) -> float:
        """A size beside which a change in the key is small or large, given a typical income."""
        if self.unit in (Unit.GOODS, Unit.FACTOR):
            return value or income
        return income if self.is_in_goods else 0.1


@dataclass(frozen=True)
class OwnParameter(Key):
    """One of the user's parameters. Nothing is known of its size but its value."""

    kind: Kind = Kind.FLOW
    roles: Role = Role.LEADING

    def typical_size(self, value: float, income: float) -> float:
        return max(abs(value), 1e-3) if value else 0.1


@dataclass(frozen=True)
class FiscalKey(Key):
    """A key of the government. It can move, and a path then reports it as a statistic."""

    kind: Kind = Kind.FLOW
    topic: Topic = Topic.GOVERNMENT
    roles: Role = Role.LEADING
    can_balance: bool = False  # `government.balance` may name it


def in_a_sentence(label: str) -> str:
    """The label with no capital at its start, unless it starts with a name or a symbol."""
    is_a_word = label[1:2].islower() and not label.startswith(("Gini", "Frisch"))
    return label[0].lower() + label[1:] if is_a_word else label
