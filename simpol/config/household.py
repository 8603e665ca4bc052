"""The sections that describe the households: ``economy``, ``labour`` and ``types``."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from simpol.config.fields import FRACTION, Scale, Section, Wealth, folded, number, shown

MAX_TYPES = 50
DiscountRate = Annotated[float, number(1e-5, 1, positive=True, hint=FRACTION)]
RiskAversion = Annotated[float, number(0.01, 50, positive=True)]
Frisch = Annotated[float, number(1e-12, 20, positive=True, hint="for fixed hours, omit labour")]
Disutility = Annotated[float, number(1e-100, 1e100, positive=True)]
YearlyRate = Annotated[float, number(0, 1, hint=FRACTION)]


class Economy(Section):
    """Preferences, prices and wealth risk. Time is in years."""

    r: Annotated[float, number(-1, 1, hint=FRACTION)] | None = None
    rho: DiscountRate | None = None  # like gamma, needed unless every type gives it
    gamma: RiskAversion | None = None
    y: Scale = 1.0
    sigma: Annotated[float, number(0, 1e15, hint="use 0 for no risk")] = 0.0
    a_min: Wealth = 0.0
    spread: YearlyRate = 0.0
    return_sd: YearlyRate = 0.0
    death: YearlyRate = 0.0


class Labour(Section):
    """Hours are chosen, at the cost disutility·h^(1 + 1/frisch)/(1 + 1/frisch)."""

    frisch: Frisch
    disutility: Disutility = 1.0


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
