"""Whether a scenario's economy has a solution, as far as one can tell without solving it."""

from collections.abc import Iterator, Mapping

import numpy as np

from simpol.config.conflicts import conflicts, missing_keys
from simpol.config.fields import validated
from simpol.config.keys import with_first_guesses
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.model.household import Household, Prices
from simpol.model.markets import GivenPrices, Huggett, Market, market_of

LIKE_A_DISCOUNT_FACTOR = 0.7


def checked_scenario(sections: object, path: str = "", is_whole: bool = True) -> Scenario:
    """The scenario, or a ConfigError with a line for each problem, starting with the key's path.

    If it is not yet whole, since some values are still to be found, its economy is not judged.
    """
    missing = []
    if isinstance(sections, Mapping):
        sections = with_first_guesses(sections)
        missing = list(missing_keys(sections))
    try:
        scenario = validated(Scenario, sections, path)
    except ConfigError as error:
        raise ConfigError("\n".join([str(error), *_under(path, missing)])) from None
    problems = [*missing, *conflicts(scenario)]
    is_whole = is_whole and not scenario.calibrate
    if is_whole and not any(line.startswith((*missing, ".government")) for line in problems):
        problems = [*dict.fromkeys(_economic_problems(scenario)), *problems]
    if problems:
        raise ConfigError("\n".join(_under(path, problems)))
    return scenario


def _under(path: str, lines: list[str]) -> list[str]:
    return [(path + line).lstrip(".") for line in lines]


def _economic_problems(scenario: Scenario) -> Iterator[str]:
    market, economy = market_of(scenario), scenario.economy
    forbids_dissaving = scenario.solver.enforce_mu_nonneg_sigma0 and economy.sigma == 0
    if isinstance(market, GivenPrices):
        for household in market.households:
            yield from _problems_at_given_prices(household, market)
        if forbids_dissaving:
            yield from _forced_dissaving(market, scenario.grid.a_max)
    else:
        yield from _problems_of_clearing(market)
        if forbids_dissaving:
            yield (
                ".solver.enforce_mu_nonneg_sigma0: no market clears if nobody dissaves; turn it off"
            )


def starvation(household: Household, prices: Prices) -> str:
    """Why the poorest cannot live at the borrowing limit, starting with the key; or nothing."""
    a_min, economy = household.a_min, household.economy
    lowest = household.least_cash_flow(prices, 0)
    left = household.least_cash_flow(prices, a_min)
    if left > 1e-12 * abs(lowest) or (
        a_min == lowest == 0 and not (economy.sigma or economy.death)
    ):
        return ""
    if lowest <= 0 and prices.transfer < 0:
        return (
            f"government.transfer: a lump-sum tax of {-prices.transfer:g} leaves the poorest "
            f"nothing, since they have {lowest - prices.transfer:g} before it; tax less than that, "
            "or give them government.benefits"
        )
    if lowest < 0:
        return f"government.benefits: they leave the poorest with {lowest:g}; raise them"
    if lowest == a_min == 0:
        key = "sigma" if economy.sigma else "death"
        return (
            f"economy.a_min: is the natural limit of 0 for those with no income, and economy.{key} "
            f"would put some of them there; remove economy.{key}, or give them a small income"
        )
    natural = f" of {-lowest * a_min / (left - lowest) + 0.0:g}" if left != lowest else ""  # no −0
    return (
        f"economy.a_min: {a_min:g} is at or past the natural limit{natural}, where the lowest "
        f"income ({lowest:g}) leaves nothing after interest; move a_min so that "
        "lowest income + r·a_min > 0"
    )


def ill_posedness(household: Household, prices: Prices) -> str:
    """Why utility is unbounded, starting with the key; or nothing."""
    rich, gamma = household.rich(prices), household.preferences.gamma
    if rich.mpc > 0 or gamma >= 1:
        return ""
    key = f"types.{household.name}" if household.name else "economy"
    return (
        f"{key}: the problem is ill-posed: with gamma = {gamma:g}, utility is unbounded unless "
        f"rho ({household.rho:g}) exceeds (1 − gamma)·r ({household.rho - gamma * rich.mpc:g}); "
        "raise rho or gamma, or lower r"
    )


def _problems_at_given_prices(household: Household, market: Market) -> Iterator[str]:
    prices = market.first_prices()
    if not market.instrument:  # or else its value may be the cure
        faults = (ill_posedness(household, prices), starvation(household, prices))
        yield from (f".{fault}" for fault in faults if fault)
    highest = float(household.earnings(prices).max())
    if household.preferences.overflows_at(highest):
        yield ".economy.y: with this gamma, utility overflows; measure income in units nearer 1"


def _forced_dissaving(market: GivenPrices, a_max: float | None) -> Iterator[str]:
    household, prices = market.household, market.first_prices()
    if prices.r < 0 and (a_max is None or household.least_cash_flow(prices, a_max) <= 0):
        r = household.rich(prices).mean_return
        yield (
            ".solver.enforce_mu_nonneg_sigma0: with r < 0 nobody above wealth "
            f"{-household.least_cash_flow(prices, 0) / r:g} can avoid dissaving; set grid.a_max "
            "below that, or turn this off"
        )


def _problems_of_clearing(market: Market) -> Iterator[str]:
    household, a_min = market.household, market.household.a_min
    prices = market.holding(0.0).prices([market.rho])  # any rate would do for what follows
    if not household.problem(prices, np.array([a_min, abs(a_min) + 1])).faces_risk:
        yield (
            ".market: with no risk, nobody saves below r = rho and any wealth is held at it, so "
            "there is no equilibrium distribution; add an income section or economy.sigma"
        )
    if isinstance(market, Huggett):
        bonds = market.bond_supply + household.government.debt
        if bonds <= a_min:
            yield (
                f".market.bond_supply: there is no equilibrium: mean wealth must equal "
                f"{bonds:g}, but nobody holds less than a_min = {a_min:g}; "
                "lower economy.a_min or raise the supply"
            )
    # With a firm the wage is still unknown, so only those with no earnings can be judged.
    if household.government.balance != "transfer" and a_min <= 0:
        if not isinstance(market, Huggett):
            prices = prices._replace(y=1e3 * prices.y)
        if household.least_cash_flow(prices, 0) <= 0 and (fault := starvation(household, prices)):
            yield f".{fault}"


def doubtful_keys(market: Market) -> list[str]:
    """A warning for each key that can have no effect, or is likely to be a slip."""
    economy, warnings = market.household.economy, []
    if economy.spread and economy.a_min >= 0:
        warnings.append(
            "economy.spread has no effect, since nobody can borrow; lower economy.a_min"
        )
    for one in market.households:
        if LIKE_A_DISCOUNT_FACTOR <= one.rho < 1:
            key, rate = f"types.{one.name}." if one.name else "", 1 / one.rho - 1
            warnings.append(
                f"{key}economy.rho is {one.rho:g}, which looks like a discount factor β and not a "
                f"rate; if so, set it to (1/β − 1)/period: {rate:.6g} for a yearly β, or "
                f"{4 * rate:.6g} for a quarterly one"
            )
    return warnings
