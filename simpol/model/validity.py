"""Whether a scenario's economy has a solution, as far as one can tell without solving it."""

from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from simpol.config.formula import Formula
from simpol.config.names import OF_THE_CHOICES
from simpol.config.scenario import Scenario
from simpol.model.household import WAGE, Household
from simpol.model.illiquid_validity import problems_of_two_assets
from simpol.model.inputs import Inputs
from simpol.model.life_validity import doubts_about_a_life, problems_of_a_life
from simpol.model.markets import ClearingMarket
from simpol.model.means import any_means, outside_the_budget, power_among_the_rich
from simpol.model.model import Model, model_of
from simpol.model.rich import STEEPEST, Rich
from simpol.model.terms import amount_of
from simpol.model.thresholds import thresholds_of

LIKE_A_DISCOUNT_FACTOR = 0.7


def economic_problems(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each reason why the economy has no solution, starting with the key's path.

    Raises NoValue if one of the user's terms has no value.
    """
    model = model_of(scenario)
    if problems := [*problems_of_growth(model.first_inputs), *_problems_of_terms(model)]:
        yield from problems
        return
    if scenario.life_cycle:
        yield from problems_of_a_life(model)
        return
    if scenario.illiquid:
        yield from problems_of_two_assets(model)
        if not model.unknowns:
            yield from (f".{why}" for why in map(starvation, model.given.households) if why)
        return
    forbids_dissaving = scenario.solver.enforce_mu_nonneg_sigma0 and scenario.economy.sigma == 0
    if isinstance(model.market, ClearingMarket):
        yield from _problems_of_clearing(model.market, model)
        if forbids_dissaving:
            yield (
                ".solver.enforce_mu_nonneg_sigma0: no market clears if nobody dissaves; turn it off"
            )
        return
    for household in model.first_inputs.households:
        yield from _problems_at_given_prices(household, has_unknowns=bool(model.unknowns))
    if forbids_dissaving:
        yield from _forced_dissaving(model.household, scenario.grid.a_max)


def problems_of_growth(inputs: Inputs) -> Iterator[str]:
    """Yield a line for each type whose preferences allow no steady state with trend growth.

    Hours must stay the same while wages grow, and the future must still be discounted.
    """
    for one in inputs.households if inputs.trend else ():
        labour, gamma = one.labour, one.economy.gamma
        if labour and labour.kind != "cobb_douglas" and (labour.kind == "ghh" or gamma != 1):
            others = "cobb_douglas, or gamma: 1 with separable or leisure"
            yield (
                f".economy.growth: with labour of kind {labour.kind} and gamma = {gamma:g}, hours "
                "would drift as wages grow, so there is no steady state; use fixed hours, "
                f"{'or gamma: 1 with separable' if one.illiquid else others}"
            )
        elif one.impatience <= 0 and not one.life:
            yield (
                f".economy.growth: utility grows with the trend at {one.rho - one.impatience:.4g} "
                f"a year, which is not below rho ({one.rho:g}), so it is unbounded; raise rho"
            )


def _problems_of_terms(model: Model) -> Iterator[str]:
    """Each term is tried over all the wealth that a grid is likely to span."""
    for household in model.first_inputs.households if model.household.own_terms else ():
        income = household.typical_income
        wealth = household.a_min + income * np.append(0.0, np.geomspace(1e-9, 100, 200))
        if household.a_min < 0:
            wealth = np.union1d(wealth, [0.0])
        for term in household.own_terms:
            if not set(OF_THE_CHOICES).intersection(term.tree.names):
                amount_of(term, household, wealth)
        if household.illiquid:
            continue
        thresholds_of(household)
        if not household.life and (gain := _term_that_outgrows_wealth(household)):
            yield (
                f".{gain.place}: the formula {gain.text!r} makes the return rise without bound "
                "with wealth, so the rich would have an infinite value; cap it with min"
            )
        for term in outside_the_budget(household) if household.may_have_tail else ():
            if household.rich.is_mertons and power_among_the_rich(term, household, 1.0)[1] > 1:
                yield (
                    f".{term.place}: the formula {term.text!r} grows faster than wealth, so with "
                    "economy.death or return_sd a Pareto tail may make its mean infinite; cap it "
                    "with min, or measure it by the statistics of simpol.refine"
                )


def _term_that_outgrows_wealth(household: Household) -> Formula | None:
    return household.irregular_term if max(household.returns_of_the_rich()) == STEEPEST else None


def why_no_grid_holds(inputs: Inputs) -> str:
    """Return the message for wealth that has outgrown the widest grid because of a user's term.

    The result is "" if no term can be the cause.
    """
    term = next(filter(None, (one.irregular_term for one in inputs.households)), None)
    if term is None:
        return ""
    return (
        f"no stationary distribution was found: at r = {inputs.r:.4g} wealth grows without bound, "
        f"or has a thick tail. No formula can stand in for the very rich, since {term.place}, "
        f"{term.text!r}, is not linear for them with one slope in all income states (or flat, if "
        "it is utility); cap its wealth with min, lower r, or raise rho"
    )


def starvation(household: Household) -> str:
    """Return why the poorest cannot live at the borrowing limit, or "" if they can.

    The message starts with the key at fault.
    """
    a_min, economy, transfer = household.a_min, household.economy, household.government.transfer
    lowest = household.least_cash_flow(0)
    left = household.least_cash_flow(a_min)
    if left > 1e-12 * abs(lowest) or (
        a_min == lowest == 0 and not (economy.sigma or economy.death)
    ):
        return ""
    if costs := _own_costs_of_the_poorest(household):
        return (
            f"{costs[0].place}: at the borrowing limit the formula {costs[0].text!r} leaves the "
            f"poorest {left:.4g} to live on; lower it for them, or give them a benefit"
        )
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


def _own_costs_of_the_poorest(household: Household) -> list[Formula]:
    """Those of the user's terms that take from the poorest at the limit, the largest first."""
    limit, poorest = np.array([household.a_min]), household.cash_flow_at(household.a_min).argmin()
    costs = {}
    for term in (one for one in household.own_terms if one.name in household.budget):
        amount = np.broadcast_to(amount_of(term, household, limit), (household.levels.size, 1))
        costs[term] = amount[poorest, 0] * (1 if term.kind == "taxes" else -1)
    return sorted((term for term in costs if costs[term] > 0), key=lambda term: -costs[term])


def tightening_too_fast(when: str, speed: float, left: float) -> str:
    """The message for a borrowing limit that rises faster than the poorest can save."""
    return (
        f"the borrowing limit, economy.a_min, tightens faster than the poorest can pay: {when} it "
        f"rises by {speed:.3g} a year, and they have only {left:.3g} after interest; spread "
        "the change over more years, with a higher persistence or later times"
    )


def why_unbounded(rich: Rich) -> str:
    """Return why mean wealth grows without bound if the rich are like this, or else ""."""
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
            + (" (both are net of growth)" if rich.is_net_of_growth else "")
        )
    return ""


def ill_posedness(household: Household) -> str:
    """Return why utility is unbounded, starting with the key at fault, or "" if it is bounded."""
    rich, gamma = household.rich, household.preferences.gamma
    if rich.mpc > 0 or gamma >= 1 or not rich.is_mertons:
        return ""
    key = f"types.{household.name}" if household.name else "economy"
    return (
        f"{key}: the problem is ill-posed: with gamma = {gamma:g}, utility is unbounded unless "
        f"rho ({household.rho:g}) exceeds (1 − gamma)·r ({household.rho - gamma * rich.mpc:g}); "
        "raise rho or gamma, or lower r"
    )


def _problems_at_given_prices(household: Household, has_unknowns: bool) -> Iterator[str]:
    if not has_unknowns:  # or else the values that they take may be the cure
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


def _problems_of_clearing(market: ClearingMarket, model: Model) -> Iterator[str]:
    given = model.holding({one.key: one.first_guess for one in model.others}).given
    inputs = market.at_rate(given.rho, given)  # any rate would do for what follows
    household, a_min = inputs.household, inputs.household.a_min
    if not inputs.has_a_distribution:
        yield (
            ".market: with no risk, nobody saves below r = rho and any wealth is held at it, so "
            "there is no equilibrium distribution; add an income section or economy.sigma"
        )
    is_known = not given.keys.formulas.found_keys and not model.others
    if model.fixes_mean_wealth and is_known:
        _, bonds = market.wealth_and_assets(inputs, any_means(household))
        if bonds <= a_min:
            yield (
                f".market.bond_supply: there is no equilibrium: mean wealth must equal "
                f"{bonds:g}, but nobody holds less than a_min = {a_min:g}; "
                "lower economy.a_min or raise the supply"
            )
    if household.government.balance != "transfer" and a_min <= 0 and is_known:
        # Where the wage is still to be found, only those with no earnings can be judged.
        if inputs[WAGE] != given[WAGE]:
            household = inputs.with_keys({WAGE: 1e3 * inputs[WAGE]}, is_whole=False).household
        if household.least_cash_flow(0) <= 0 and (fault := starvation(household)):
            yield f".{fault}"


def _misspelt_parameters(keys: Scenario) -> Iterator[str]:
    """A reform that misspells a parameter adds a new one, and so changes nothing."""
    named = {name.rpartition("parameters.")[2] for name in keys.formulas.names_in_all}
    used = [name for name in keys.parameter_names if name in named]
    for name in (one for one in keys.parameter_names if one not in named):
        for alike in get_close_matches(name, used, n=1, cutoff=0.8):
            yield (
                f"parameters.{name} has no effect, since none of the scenario's formulas names it; "
                f"if you meant {alike!r}, correct the name, and if not, choose one less like that"
            )


def doubtful_keys(inputs: Inputs) -> list[str]:
    """A warning for each key that can have no effect, or is likely to be a slip."""
    economy = inputs.household.economy
    warnings = [*doubts_about_a_life(inputs.keys), *_misspelt_parameters(inputs.keys)]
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
