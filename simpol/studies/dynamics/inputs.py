"""A key as an input to the linear model: the economy with it nudged, and its typical size."""

from simpol.config.keys import with_numbers
from simpol.config.scenario import Scenario
from simpol.model.markets import Market, market_of
from simpol.studies.dynamics.experiment import value_in

IN_GOODS = ("government.transfer", "government.spending", "government.benefits")
MULTIPLIES = ("economy.y", "economy.sigma", "market.tfp", "disutility")


def nudged_market(scenario: Scenario, key: str, change: float) -> Market:
    """With the key this far from its value."""
    return market_of(with_numbers(scenario, {key: value_in(scenario, key) + change}))


def typical_size(key: str, value: float, income: float) -> float:
    """Rates and shares have none of their own."""
    if key.endswith(MULTIPLIES):
        return value or income
    return income if key.startswith(IN_GOODS) else 0.1
