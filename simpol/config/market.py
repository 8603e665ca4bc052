"""The ``market`` section: what closes the model."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import TypeAdapter, field_validator, model_validator

from simpol.config.equations import Amount
from simpol.config.fields import (
    FRACTION,
    Scale,
    Section,
    Wealth,
    choice,
    number,
    problems_of_a_kind,
    refuse,
)
from simpol.config.illiquid import ILLIQUID_RATE
from simpol.config.variables import Key, Kind, Unit

CapitalShare = Annotated[float, number(0.01, 0.9, positive=True)]
Depreciation = Annotated[float, number(0, 1, hint=FRACTION)]
KEYS_OF_MARKET = {
    "huggett": ("bond_supply",),
    "aiyagari": ("alpha", "delta", "tfp"),
    "own": ("assets",),
}


def outcomes_of_market(kind: str, has_two_assets: bool) -> dict[str, str]:
    """Return the keys that a market of this kind determines, each with the reason in words.

    With no market there are none.
    """
    keys = {"economy.r": "with a market, r is an outcome"} if kind in KEYS_OF_MARKET else {}
    if kind == "aiyagari":
        keys["economy.y"] = "with an Aiyagari market, y is the wage, an outcome"
    if has_two_assets and kind in ("aiyagari", "own"):
        keys[ILLIQUID_RATE] = f"in a market of kind {kind}, the illiquid return is an outcome"
    return keys


def _of_the_firm(label: str, unit: Unit, symbol: str = "") -> Key:
    return Key(label, unit, Kind.FLOW, symbol=symbol, reaches_households=False)


class BothAssets(Section):
    """With two assets: the formula that each kind of wealth must equal."""

    liquid: Amount
    illiquid: Amount


class Market(Section):
    """What closes the model: bonds in fixed supply, a Cobb-Douglas firm, or the user's assets."""

    kind: Annotated[str, choice(*KEYS_OF_MARKET)]
    bond_supply: Annotated[Wealth, Key("Supply of bonds", Unit.WEALTH, Kind.STOCK)] = 0.0
    alpha: Annotated[CapitalShare | None, _of_the_firm("Capital's share", Unit.NUMBER, "α")] = None
    delta: Annotated[Depreciation | None, _of_the_firm("Depreciation", Unit.RATE, "δ")] = None
    tfp: Annotated[Scale, _of_the_firm("Productivity", Unit.FACTOR)] = 1.0
    assets: Amount | BothAssets | None = None  # the formula that mean wealth must equal

    @field_validator("assets", mode="wrap")
    @classmethod
    def _one_formula_or_two(cls, given: Any, _: Any) -> Any:
        """Its form decides which is meant, so that a fault is reported once."""
        if isinstance(given, Mapping | BothAssets):
            return BothAssets.model_validate(given)
        return given if given is None else TypeAdapter(Amount).validate_python(given)

    @property
    def parameters(self) -> dict[str, Any]:
        """The keys that this kind of market uses, with their values."""
        values = {key: getattr(self, key) for key in KEYS_OF_MARKET[self.kind]}
        return {k: dict(one) if isinstance(one, BothAssets) else one for k, one in values.items()}

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        refuse(problems_of_a_kind(self, self.parameters, f"in a market of kind {self.kind}"))
        return self
