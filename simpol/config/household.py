"""The sections that describe the households: ``economy``, ``labour`` and ``types``."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from simpol.config.fields import FRACTION, Scale, Section, Wealth, folded, number, shown
from simpol.config.variables import Key, Kind, Unit

MAX_TYPES = 50
InterestRate = Annotated[float, number(-1, 1, hint=FRACTION)]
Volatility = Annotated[float, number(0, 1e15, hint="use 0 for no risk")]
DiscountRate = Annotated[float, number(1e-5, 1, positive=True, hint=FRACTION)]
RiskAversion = Annotated[float, number(0.01, 50, positive=True)]
Frisch = Annotated[float, number(1e-12, 20, positive=True, hint="for fixed hours, omit labour")]
Disutility = Annotated[float, number(1e-100, 1e100, positive=True)]
YearlyRate = Annotated[float, number(0, 1, hint=FRACTION)]


def _extension(label: str) -> Key:
    """A yearly rate that the paper's model lacks, and that cannot be negative."""
    return Key(label, Unit.RATE, Kind.FLOW, bounds=(0, math.inf), is_extension=True)


class Economy(Section):
    """Preferences, prices and wealth risk. Time is in years."""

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


class Labour(Section):
    """Hours are chosen, at the cost disutility·h^(1 + 1/frisch)/(1 + 1/frisch)."""

    frisch: Annotated[Frisch, Key("Frisch elasticity", is_preference=True)]
    disutility: Annotated[
        Disutility, Key("Disutility of work", Unit.FACTOR, Kind.FLOW, is_preference=True)
    ] = 1.0


class EconomyOfAType(Section):
    rho: DiscountRate | None = None
    gamma: RiskAversion | None = None


class LabourOfAType(Section):
    frisch: Frisch | None = None
    disutility: Disutility | None = None


class Type(Section):
    """A permanent group of households, and the preferences in which it differs."""

    share: Annotated[float, number(most=1, positive=True, hint="write 0.2 for 20%")]
    economy: EconomyOfAType = EconomyOfAType()
    labour: LabourOfAType = LabourOfAType()


# The dotted keys in which a type can differ from its scenario.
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
