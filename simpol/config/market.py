"""The ``market`` section: what closes the model."""

from typing import Annotated, Any, Self

from pydantic import model_validator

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
from simpol.config.variables import Key, Kind, Unit

CapitalShare = Annotated[float, number(0.01, 0.9, positive=True)]
Depreciation = Annotated[float, number(0, 1, hint=FRACTION)]
KEYS_OF_MARKET = {
    "huggett": ("bond_supply",),
    "aiyagari": ("alpha", "delta", "tfp"),
    "own": ("assets",),
}
# The keys that each market determines, and why.
OUTCOMES_OF_MARKET = {
    "huggett": {"economy.r": "with a market, r is an outcome"},
    "own": {"economy.r": "with a market, r is an outcome"},
    "aiyagari": {
        "economy.r": "with a market, r is an outcome",
        "economy.y": "with an Aiyagari market, y is the wage, an outcome",
    },
}


def _of_the_firm(label: str, unit: Unit, symbol: str = "") -> Key:
    return Key(label, unit, Kind.FLOW, symbol=symbol, reaches_households=False)


class Market(Section):
    """What closes the model: bonds in fixed supply, a Cobb-Douglas firm, or the user's assets."""

    kind: Annotated[str, choice(*KEYS_OF_MARKET)]
    bond_supply: Annotated[Wealth, Key("Supply of bonds", Unit.WEALTH, Kind.STOCK)] = 0.0
    alpha: Annotated[CapitalShare | None, _of_the_firm("Capital's share", Unit.NUMBER, "α")] = None
    delta: Annotated[Depreciation | None, _of_the_firm("Depreciation", Unit.RATE, "δ")] = None
    tfp: Annotated[Scale, _of_the_firm("Productivity", Unit.FACTOR)] = 1.0
    assets: Amount | None = None  # the formula that mean wealth must equal

    @property
    def parameters(self) -> dict[str, Any]:
        """The keys that this kind of market uses, with their values."""
        return {key: getattr(self, key) for key in KEYS_OF_MARKET[self.kind]}

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        refuse(problems_of_a_kind(self, self.parameters, f"in a market of kind {self.kind}"))
        return self
