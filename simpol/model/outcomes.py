"""The declaration of each statistic that comes from the equations, and not from a distribution."""

from dataclasses import replace

from simpol.config.government import FISCAL_KEYS
from simpol.config.household import Economy
from simpol.config.variables import Kind, Role, Topic, Unit, Variable
from simpol.model.household import INTEREST_RATE

EVERYWHERE = Role.HEADLINE | Role.COMPARED | Role.CHARTED | Role.LEADING

OUTCOMES: dict[str, Variable] = {
    "r": replace(
        Economy.declared()["r"], topic=Topic.PRICES, roles=EVERYWHERE, symbol="", short_label="r"
    ),
    "wage": Variable("Wage", Unit.GOODS, topic=Topic.PRICES, roles=Role.SUPPORTING),
    "capital": Variable("Capital", Unit.GOODS, Kind.STOCK, roles=Role.LEADING),
    "output": Variable("Output", Unit.GOODS, roles=Role.LEADING),
    "mean_hours": Variable("Mean hours", topic=Topic.WORK, roles=Role.SUPPORTING),
    "labour": Variable("Labour, in efficiency units", topic=Topic.WORK, short_label="Labour"),
    "revenue": Variable(
        "Tax revenue", Unit.NET_GOODS, topic=Topic.GOVERNMENT, roles=Role.SUPPORTING
    ),
    **FISCAL_KEYS,
    "debt_output": Variable("Public debt over output", topic=Topic.GOVERNMENT),
    "spending_output": Variable("Government spending over output", topic=Topic.GOVERNMENT),
    "capital_output": Variable("Capital over output"),
    "saving_rate": Variable("Saving rate", Unit.FRACTION),
}

# The dotted key behind each of those that a scenario can also give, or move along a path.
KEY_OF = {"r": INTEREST_RATE} | {name: f"government.{name}" for name in FISCAL_KEYS}
