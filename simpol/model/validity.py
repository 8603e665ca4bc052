"""Whether a scenario's economy has a solution, as far as one can tell without solving it."""

from collections.abc import Iterator, Mapping

from simpol.config.conflicts import conflicts, missing_keys
from simpol.config.fields import validated
from simpol.config.keys import with_first_guesses
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.model.household import WAGE, Household
from simpol.model.inputs import Inputs
from simpol.model.markets import ClearingMarket
from simpol.model.means import any_means
from simpol.model.model import model_of
from simpol.model.rich import Rich

LIKE_A_DISCOUNT_FACTOR = 0.7


def checked_scenario(sections: object, path: str = "", is_whole: bool = True) -> Scenario:
    """The scenario; or a ConfigError with a line for each problem, starting with the key's path.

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
    model = model_of(scenario)
    forbids_dissaving = scenario.solver.enforce_mu_nonneg_sigma0 and scenario.economy.sigma == 0
    if isinstance(model.market, ClearingMarket):
        yield from _problems_of_clearing(model.market, model.given)
        if forbids_dissaving:
            yield (
                ".solver.enforce_mu_nonneg_sigma0: no market clears if nobody dissaves; turn it off"
            )
        return
    for household in model.given.households:
        yield from _problems_at_given_prices(household, has_instrument=bool(model.instrument))
    if forbids_dissaving:
        yield from _forced_dissaving(model.household, scenario.grid.a_max)


def starvation(household: Household) -> str:
    """Why the poorest cannot live at the borrowing limit, starting with the key; or nothing."""
    a_min, economy, transfer = household.a_min, household.economy, household.government.transfer
    lowest = household.least_cash_flow(0)
    left = household.least_cash_flow(a_min)
    if left > 1e-12 * abs(lowest) or (
        a_min == lowest == 0 and not (economy.sigma or economy.death)
    ):
        return ""
    if lowest <= 0 and transfer < 0:
        return (
            f"government.transfer: a lump-sum tax of {-transfer:g} leaves the poorest "
            f"nothing, since they have {lowest - transfer:g} before it; tax less than that, "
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


def tightening_too_fast(when: str, speed: float, left: float) -> str:
    """The message for a borrowing limit that rises faster than the poorest can save."""
    return (
        f"the borrowing limit, economy.a_min, tightens faster than the poorest can pay: {when} it "
        f"rises by {speed:.3g} a year, and they have only {left:.3g} after interest; spread "
        "the change over more years, with a higher persistence or later times"
    )


def why_unbounded(rich: Rich) -> str:
    """Why mean wealth grows without bound, if the rich are like this; or nothing."""
    if rich.tail_exponent <= 1 and (rich.variance or rich.death):
        return (
            f"mean wealth is infinite, so no distribution is given: the tail's exponent is "
            f"{rich.tail_exponent:.3g}, not above 1, since the rich earn "
            f"{rich.mean_return - rich.death:.3g} after tax and consume only "
            f"{max(rich.mpc, 0):.3g} of their wealth; lower r or return_sd, or raise rho or death"
        )
    if rich.tail_exponent == 0:
        return (
            f"no stationary distribution exists: r after tax ({rich.mean_return:g}) is not below "
            f"rho ({rich.discount:g}), so nothing pulls wealth back; lower r or raise rho"
        )
    return ""


def ill_posedness(household: Household) -> str:
    """Why utility is unbounded, starting with the key; or nothing."""
    rich, gamma = household.rich, household.preferences.gamma
    if rich.mpc > 0 or gamma >= 1:
        return ""
    key = f"types.{household.name}" if household.name else "economy"
    return (
        f"{key}: the problem is ill-posed: with gamma = {gamma:g}, utility is unbounded unless "
        f"rho ({household.rho:g}) exceeds (1 − gamma)·r ({household.rho - gamma * rich.mpc:g}); "
        "raise rho or gamma, or lower r"
    )


def _problems_at_given_prices(household: Household, has_instrument: bool) -> Iterator[str]:
    if not has_instrument:  # or else the value that it takes may be the cure
        faults = (ill_posedness(household), starvation(household))
        yield from (f".{fault}" for fault in faults if fault)
    if household.preferences.overflows_at(float(household.earnings().max())):
        yield ".economy.y: with this gamma, utility overflows; measure income in units nearer 1"


def _forced_dissaving(household: Household, a_max: float | None) -> Iterator[str]:
    if household.r < 0 and (a_max is None or household.least_cash_flow(a_max) <= 0):
        highest = -household.least_cash_flow(0) / household.rich.mean_return
        yield (
            f".solver.enforce_mu_nonneg_sigma0: with r < 0 nobody above wealth {highest:g} can "
            "avoid dissaving; set grid.a_max below that, or turn this off"
        )


def _problems_of_clearing(market: ClearingMarket, given: Inputs) -> Iterator[str]:
    inputs = market.at_rate(given.rho, given)  # any rate would do for what follows
    household, a_min = inputs.household, inputs.household.a_min
    if not household.faces_risk:
        yield (
            ".market: with no risk, nobody saves below r = rho and any wealth is held at it, so "
            "there is no equilibrium distribution; add an income section or economy.sigma"
        )
    if market.fixes_mean_wealth:
        _, bonds = market.wealth_and_assets(inputs, any_means(household))
        if bonds <= a_min:
            yield (
                f".market.bond_supply: there is no equilibrium: mean wealth must equal "
                f"{bonds:g}, but nobody holds less than a_min = {a_min:g}; "
                "lower economy.a_min or raise the supply"
            )
    if household.government.balance != "transfer" and a_min <= 0:
        # Where the wage is still to be found, only those with no earnings can be judged.
        if inputs[WAGE] != given[WAGE]:
            household = household.with_keys({WAGE: 1e3 * inputs[WAGE]})
        if household.least_cash_flow(0) <= 0 and (fault := starvation(household)):
            yield f".{fault}"


def doubtful_keys(inputs: Inputs) -> list[str]:
    """A warning for each key that can have no effect, or is likely to be a slip."""
    economy, warnings = inputs.household.economy, []
    if economy.spread and economy.a_min >= 0:
        warnings.append(
            "economy.spread has no effect, since nobody can borrow; lower economy.a_min"
        )
    for one in inputs.households:
        if LIKE_A_DISCOUNT_FACTOR <= one.rho < 1:
            key, rate = f"types.{one.name}." if one.name else "", 1 / one.rho - 1
            warnings.append(
                f"{key}economy.rho is {one.rho:g}, which looks like a discount factor β and not a "
                f"rate; if so, set it to (1/β − 1)/period: {rate:.6g} for a yearly β, or "
                f"{4 * rate:.6g} for a quarterly one"
            )
    return warnings
