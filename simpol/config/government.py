"""The ``government`` section: taxes, transfers, spending and debt."""

from typing import Annotated, Self

from pydantic import model_validator

from simpol.config.fields import Section, Wealth, choice, number
from simpol.config.matrices import VECTOR

LOWEST_TAX, HIGHEST_TAX = -1.0, 0.999
TaxRate = Annotated[float, number(LOWEST_TAX, HIGHEST_TAX, hint="write 0.25 for 25%")]


class Government(Section):
    """Amounts are in goods a year for each household. The key that ``balance`` names is found."""

    labour_tax: TaxRate = 0.0
    progressivity: Annotated[float, number(0, 0.9, hint="0 is a flat tax")] = 0.0
    capital_tax: TaxRate = 0.0
    transfer: Wealth = 0.0
    benefits: Annotated[tuple[Wealth, ...], VECTOR] | None = None
    spending: Wealth = 0.0
    debt: Wealth = 0.0
    balance: Annotated[str, choice("transfer", "labour_tax", "capital_tax", "spending")] = (
        "spending"
    )

    @model_validator(mode="after")
    def _outcome_is_not_given(self) -> Self:
        if self.balance in self.model_fields_set:
            raise ValueError(
                f".{self.balance}: is an outcome, since it balances the budget; remove it, or "
                "name another key in government.balance"
            )
        return self
