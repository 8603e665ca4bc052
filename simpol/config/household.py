"""The sections that describe the households: ``economy``, ``labour`` and ``types``."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from simpol.config.fields import (
    FRACTION,
    Scale,
    Section,
    Wealth,
    choice,
    folded,
    number,
    problems_of_a_kind,
    refuse,
    shown,
)
from simpol.config.own import Parameters
from simpol.config.variables import Key, Kind, Unit

MAX_TYPES = 50
InterestRate = Annotated[float, number(-1, 1, hint=FRACTION)]
Volatility = Annotated[float, number(0, 1e15, hint="use 0 for no risk")]
LEAST_DISCOUNT_RATE = 1e-5  # of households with no life cycle. Those with one may have any sign.
DiscountRate = Annotated[float, number(-0.5, 1, hint=FRACTION)]
RiskAversion = Annotated[float, number(0.01, 50, positive=True)]
Frisch = Annotated[float, number(1e-12, 20, positive=True, hint="for fixed hours, omit labour")]
Weight = Annotated[float, number(1e-100, 1e100, positive=True)]
Curvature = Annotated[float, number(0.01, 50, positive=True)]
ConsumptionShare = Annotated[float, number(0.01, 0.99, hint="for fixed hours, omit labour")]
Ability = Annotated[float, number(1e-6, 1e6, positive=True)]
Growth = Annotated[float, number(-0.5, 0.5, hint=FRACTION)]
YearlyRate = Annotated[float, number(0, 1, hint=FRACTION)]


def _extension(label: str) -> Key:
    """A yearly rate that the paper's model lacks, and that cannot be negative."""
    return Key(label, Unit.RATE, Kind.FLOW, bounds=(0, math.inf), is_extension=True)


HINTS_OF_ECONOMY = {
    "beta": "time is continuous, so give the discount rate rho, as (1/β − 1)/period",
}


class Economy(Section):
    """Preferences, prices and wealth risk. Time is in years."""

    hints: ClassVar[Mapping[str, str]] = HINTS_OF_ECONOMY

    r: Annotated[InterestRate | None, Key("Interest rate", Unit.RATE, Kind.FLOW, symbol="r")] = None
    # These two are needed, unless every type gives them.
    rho: Annotated[
        DiscountRate | None,
        Key("Discount rate", Unit.RATE, Kind.FLOW, symbol="ρ", is_preference=True),
    ] = None
    gamma: Annotated[RiskAversion | None, Key("Risk aversion", symbol="γ", is_preference=True)] = (
        None
    )
    y: Annotated[Scale, Key("Income", Unit.GOODS, Kind.FLOW, symbol="y")] = 1.0
    sigma: Annotated[
        Volatility,
        Key("Volatility of wealth", Unit.GOODS, Kind.FLOW, symbol="σ", bounds=(0, math.inf)),
    ] = 0.0
    a_min: Annotated[Wealth, Key("Borrowing limit", Unit.WEALTH, Kind.STOCK)] = 0.0
    spread: Annotated[YearlyRate, _extension("Spread on debts")] = 0.0
    return_sd: Annotated[YearlyRate, _extension("S.d. of returns")] = 0.0
    death: Annotated[
        YearlyRate, Key("Death rate", Unit.RATE, is_preference=True, is_extension=True)
    ] = 0.0
    # Of productivity. Every amount of goods is then counted relative to that trend.
    growth: Annotated[
        Growth, Key("Trend growth", Unit.RATE, Kind.FLOW, symbol="g", is_extension=True)
    ] = 0.0


KEYS_OF_LABOUR = {
    "separable": ("frisch", "disutility"),
    "ghh": ("frisch", "disutility"),
    "leisure": ("weight", "curvature"),
    "cobb_douglas": ("consumption_share",),
}


class Labour(Section):
    """Hours are chosen. ``model/labour`` has the utility of each kind."""

    kind: Annotated[str, choice(*KEYS_OF_LABOUR)] = "separable"
    frisch: Annotated[Frisch | None, Key("Frisch elasticity", is_preference=True)] = None
    disutility: Annotated[
        Weight, Key("Disutility of work", Unit.FACTOR, Kind.FLOW, is_preference=True)
    ] = 1.0
    weight: Annotated[
        Weight | None, Key("Weight of leisure", Unit.FACTOR, Kind.FLOW, is_preference=True)
    ] = None
    curvature: Annotated[Curvature | None, Key("Curvature of leisure", is_preference=True)] = None
    consumption_share: Annotated[
        ConsumptionShare | None, Key("Consumption's share in utility", is_preference=True)
    ] = None

    @property
    def parameters(self) -> dict[str, float]:
        """The keys that this kind of preferences uses, with their values."""
        return {key: getattr(self, key) for key in KEYS_OF_LABOUR[self.kind]}

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        refuse(problems_of_a_kind(self, self.parameters, f"with labour of kind {self.kind}"))
        return self


class EconomyOfAType(Section):
    hints: ClassVar[Mapping[str, str]] = HINTS_OF_ECONOMY

    rho: DiscountRate | None = None
    gamma: RiskAversion | None = None
    return_sd: YearlyRate | None = None


class LabourOfAType(Section):
    frisch: Frisch | None = None
    disutility: Weight | None = None
    weight: Weight | None = None
    curvature: Curvature | None = None
    consumption_share: ConsumptionShare | None = None


class Type(Section):
    """A permanent group of households, and all in which it differs."""

    share: Annotated[float, number(most=1, positive=True, hint="write 0.2 for 20%")]
    # A factor on its income levels.
    ability: Annotated[Ability, Key("Ability", Unit.FACTOR, Kind.FLOW)] = 1.0
    economy: EconomyOfAType = EconomyOfAType()
    labour: LabourOfAType = LabourOfAType()
    parameters: Parameters | None = None


# The dotted keys in which a type can differ from its scenario, beside its parameters.
KEYS_OF_A_TYPE = [
    *(f"economy.{name}" for name in EconomyOfAType.model_fields),
    *(f"labour.{name}" for name in LabourOfAType.model_fields),
]


def _named(given: Any) -> dict[str, Any]:
    """In alphabetical order, so that the order in the file changes no result."""
    if not isinstance(given, Mapping):
        raise ValueError(f"{shown(given)} is not a section; write each as name: {{share: …}}")
    folded(given)  # refuses names that differ only by letter case
    types = {str(name).strip(): keys for name, keys in given.items() if keys is not None}
    if not 1 <= len(types) <= MAX_TYPES:
        raise ValueError(f"has {len(types):,} types; give 1 to {MAX_TYPES}, or leave it out")
    for name in types:
        if "." in name or not name.isprintable() or not 1 <= len(name) <= 50:
            raise ValueError(
                f"{shown(name)} cannot name a type; use 1 to 50 printable characters, and no "
                "dot, which parts the keys of a sweep"
            )
    return dict(sorted(types.items()))


def _shares_sum_to_one(types: dict[str, Type]) -> dict[str, Type]:
    total = sum(one.share for one in types.values())
    if abs(total - 1) > 2e-6:
        largest = max(types, key=lambda name: types[name].share)
        mended = types[largest].share + 1 - total
        example = f", such as {largest}.share to {mended:.10g}" if mended > 0 else ""
        raise ValueError(f"the shares sum to {total:.10g}, not to 1; change them{example}")
    return types


Types = Annotated[dict[str, Type], BeforeValidator(_named), AfterValidator(_shares_sum_to_one)]
