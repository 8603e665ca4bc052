"""The ``government`` section: taxes, transfers, spending and debt."""

from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from simpol.config.fields import Section, Wealth, as_key, normal_form, number, one_of
from simpol.config.matrices import VECTOR
from simpol.config.variables import FiscalKey, Key, Kind, Unit

LOWEST_TAX, HIGHEST_TAX = -1.0, 0.999
TaxRate = Annotated[float, number(LOWEST_TAX, HIGHEST_TAX, hint="write 0.25 for 25%")]
CONSUMPTION_TAXES = (-0.9, 10.0)  # it is added to the price, so it may pass 100%
ConsumptionTax = Annotated[float, number(*CONSUMPTION_TAXES, hint="write 0.25 for 25%")]
Progressivity = Annotated[float, number(0, 0.9, hint="0 is a flat tax")]
ByIncomeState = Annotated[tuple[Wealth, ...], VECTOR]


OWN = "own"  # as the balance: the budget is one of the user's equations
DEBT = "government.debt"


def keeps_a_first_guess(balancing_key: str) -> bool:
    """Whether a value for this key is allowed though it balances the budget. The search then starts
    there, since the key has no bounds between which to look."""
    return balancing_key == DEBT or balancing_key.startswith("parameters.")


def _balancing_key(value: object) -> str:
    """The name of one of the government's keys, or the dotted key of a parameter."""
    key = balancing_key_named(value)
    if key.startswith("parameters."):
        return key
    try:
        return one_of([*balancing_keys(), "debt", OWN], key.removeprefix("government."))
    except ValueError as error:
        raise ValueError(f"{error}, or a parameter, written as parameters.NAME") from None


def balancing_key_named(balance: object) -> str:
    """The dotted key that ``government.balance`` names, however that was typed."""
    key = as_key(balance or "spending")
    if key.startswith("parameters."):
        return key
    return f"government.{normal_form(key).removeprefix('government.')}"


class Government(Section):
    """Amounts are in goods a year for each household. The key that ``balance`` names is found."""

    labour_tax: Annotated[
        TaxRate, FiscalKey("Tax on earnings", Unit.FRACTION, can_balance=True)
    ] = 0.0
    progressivity: Annotated[Progressivity, FiscalKey("Progressivity")] = 0.0
    capital_tax: Annotated[
        TaxRate, FiscalKey("Tax on interest", Unit.FRACTION, can_balance=True)
    ] = 0.0
    consumption_tax: Annotated[
        ConsumptionTax,
        FiscalKey("Tax on consumption", Unit.FRACTION, bounds=CONSUMPTION_TAXES, can_balance=True),
    ] = 0.0
    transfer: Annotated[Wealth, FiscalKey("Transfer", Unit.NET_GOODS, can_balance=True)] = 0.0
    benefits: Annotated[
        ByIncomeState | None, Key("Government benefits", Unit.NET_GOODS, Kind.FLOW)
    ] = None
    spending: Annotated[
        Wealth,
        FiscalKey(
            "Government spending",
            Unit.NET_GOODS,
            short_label="Spending",
            can_balance=True,
            reaches_households=False,
        ),
    ] = 0.0
    debt: Annotated[Wealth, FiscalKey("Public debt", Unit.NET_GOODS, Kind.STOCK)] = 0.0
    balance: Annotated[str, BeforeValidator(_balancing_key)] = "spending"

    @property
    def balancing_key(self) -> str:
        """The dotted key that balances the budget. With ``own``, it is that of no number."""
        return self.balance if "." in self.balance else f"government.{self.balance}"

    @model_validator(mode="after")
    def _outcome_is_not_given(self) -> Self:
        if self.balance in self.model_fields_set and not keeps_a_first_guess(self.balancing_key):
            raise ValueError(
                f".{self.balance}: is an outcome, since it balances the budget; remove it, or "
                "name another key in government.balance"
            )
        return self


FISCAL_KEYS = {
    name: key for name, key in Government.declared().items() if isinstance(key, FiscalKey)
}


def balancing_keys() -> list[str]:
    """The names of the keys that can balance the budget."""
    return [name for name, key in FISCAL_KEYS.items() if key.can_balance]
