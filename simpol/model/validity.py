"""Whether a scenario's economy has a solution, as far as one can tell without solving it."""

from collections.abc import Iterator

import numpy as np

from simpol.config.fields import validated
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.model.market import GivenPrices, Huggett, Market, market_of


def checked_scenario(sections: object, path: str = "") -> Scenario:
    """The scenario, or a ConfigError with a line for each problem, starting with the key's path."""
    scenario = validated(Scenario, sections, path)
    problems = [*_economic_problems(scenario), *scenario.conflicts()]
    if problems:
        raise ConfigError("\n".join((path + line).lstrip(".") for line in problems))
    return scenario


def _economic_problems(scenario: Scenario) -> Iterator[str]:
    if scenario.market is None and scenario.economy.r is None:
        return  # one of the scenario's conflicts
    market, economy = market_of(scenario), scenario.economy
    forbids_dissaving = scenario.solver.enforce_mu_nonneg_sigma0 and economy.sigma == 0
    if isinstance(market, GivenPrices):
        yield from _problems_at_given_prices(market)
        if forbids_dissaving:
            yield from _forced_dissaving(market, scenario.grid.a_max)
    else:
        yield from _problems_of_clearing(market)
        if forbids_dissaving:
            yield (
                ".solver.enforce_mu_nonneg_sigma0: no market clears if nobody dissaves; turn it off"
            )


def _problems_at_given_prices(market: GivenPrices) -> Iterator[str]:
    household, prices = market.household, market.given
    rho, r, preferences = household.economy.rho, household.top_return(prices), household.preferences
    kappa = preferences.merton_mpc(rho, r)
    if kappa <= 0 and preferences.gamma < 1:
        yield (
            f".economy: the problem is ill-posed: with gamma = {preferences.gamma:g}, utility is "
            f"unbounded unless rho ({rho:g}) exceeds (1 − gamma)·r "
            f"({rho - preferences.gamma * kappa:g}); raise rho or gamma, or lower r"
        )
    incomes = household.cash_flow(prices, np.zeros(1))
    lowest = float(incomes.min())
    if household.least_cash_flow(prices, household.a_min) <= 1e-12 * lowest:
        natural = f" of {-lowest / r + 0.0:g}" if prices.r else ""  # + 0.0 turns −0 into 0
        yield (
            f".economy.a_min: {household.a_min:g} is at or past the natural limit{natural}, where "
            f"the lowest income ({lowest:g}) leaves nothing after interest; move a_min so that "
            "lowest income + r·a_min > 0"
        )
    if incomes.max() > 0 and preferences.overflows_at(incomes.max()):
        yield ".economy.y: with this gamma, utility overflows; measure income in units nearer 1"


def _forced_dissaving(market: GivenPrices, a_max: float | None) -> Iterator[str]:
    household, prices = market.household, market.given
    r = household.top_return(prices)
    if prices.r < 0 and (a_max is None or household.least_cash_flow(prices, a_max) <= 0):
        yield (
            ".solver.enforce_mu_nonneg_sigma0: with r < 0 nobody above wealth "
            f"{-household.least_cash_flow(prices, 0) / r:g} can avoid dissaving; set grid.a_max "
            "below that, or turn this off"
        )


def _problems_of_clearing(market: Market) -> Iterator[str]:
    household, a_min = market.household, market.household.a_min
    prices = market.prices([household.economy.rho])  # any rate would do for what follows
    if not household.problem(prices, np.array([a_min, a_min + 1])).faces_risk:
        yield (
            ".market: with no risk, nobody saves below r = rho and any wealth is held at it, so "
            "there is no equilibrium distribution; add an income section or economy.sigma"
        )
    if isinstance(market, Huggett) and market.bond_supply <= a_min:
        yield (
            f".market.bond_supply: there is no equilibrium: mean wealth must equal "
            f"{market.bond_supply:g}, but nobody holds less than a_min = {a_min:g}; "
            "lower economy.a_min or raise the supply"
        )
    if household.least_cash_flow(prices, 0) <= 0 and a_min <= 0:
        yield (
            ".economy.a_min: with an income level of zero, the natural limit is zero and a_min "
            "is at or past it; make the lowest level positive"
        )
