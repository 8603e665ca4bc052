"""The demand side: what each interest rate implies for income and for the assets on offer.

Huggett: bonds in fixed supply. Aiyagari: a firm makes Z·K^α·L^(1−α) and pays marginal products,
r = αZ(K/L)^(α−1) − δ and w = (1 − α)Z(K/L)^α, where L is the mean income level.
"""

from typing import NamedTuple

from simpol.config.scenario import Scenario
from simpol.model.household import Household, income_chain


class Firm(NamedTuple):
    wage: float
    capital: float
    output: float


def firm_at(scenario: Scenario, r: float) -> Firm:
    market, labour = scenario.market, income_chain(scenario.income).mean
    assert market and market.alpha is not None and market.delta is not None
    alpha = market.alpha
    per_worker = (alpha * market.tfp / (r + market.delta)) ** (1 / (1 - alpha))
    output = market.tfp * per_worker**alpha
    return Firm((1 - alpha) * output, per_worker * labour, output * labour)


def household_at(scenario: Scenario, r: float | None = None) -> Household:
    """The household at the rate r (by default the scenario's own) and the income it implies."""
    wage = firm_at(scenario, r).wage if r is not None and scenario.has_firm else None
    return Household.of(scenario, r, wage)


def asset_demand(scenario: Scenario, r: float) -> float:
    """What mean wealth must equal for the market to clear."""
    assert scenario.market
    return firm_at(scenario, r).capital if scenario.has_firm else scenario.market.bond_supply


def prices(scenario: Scenario, r: float) -> dict[str, float]:
    return {"r": r, **(firm_at(scenario, r)._asdict() if scenario.has_firm else {})}
