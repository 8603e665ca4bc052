"""Steady states with the user's terms and preferences, against other solvers and spellings."""

from functools import cache

import numpy as np
import pytest
from scipy.integrate import quad

import simpol
from simpol.checks.conservation import conservation
from simpol.config.dotted import with_values
from simpol.model.model import model_of
from simpol.model.outcomes import NAMES_IN_RESULTS
from simpol.studies.validity import checked_scenario
from tests.reference_terms import AT_GIVEN_PRICES, TWISTS
from tests.solving import equilibrium

pytestmark = pytest.mark.filterwarnings("ignore:spending balances the budget")
LEVELS = np.array([0.5, 1.5])
TWO = AT_GIVEN_PRICES | {"income": {"levels": LEVELS.tolist(), "rates": [[-0.4, 0.4], [0.2, -0.2]]}}


def refined(sections, changes=()):
    found = simpol.refine(**with_values(sections, dict(changes)))
    return found[["limit", "error"]].to_dataframe()


def assert_alike(one, other, names=("mean_wealth", "gini", "mass_at_limit"), factor=1):
    for name in names:
        bars = one["error"][name] + factor * other["error"][name]
        assert abs(one["limit"][name] - factor * other["limit"][name]) <= bars < 2e-3, name


@cache
def twist(name):
    return refined(TWISTS[name][0])


@pytest.mark.parametrize("name", TWISTS)
def test_reference_values_are_inside_the_bars(name):
    for statistic, (value, error) in TWISTS[name][1].items():
        limit, bar = twist(name).loc[statistic]
        assert abs(limit - value) <= bar + error, statistic


@pytest.mark.parametrize("statistic", ["mean_wealth", "gini"])
def test_the_bars_are_narrow(statistic):
    widths = {name: (twist(name)["error"] / twist(name)["limit"])[statistic] for name in TWISTS}
    assert np.median(list(widths.values())) < 1e-4
    assert widths["asset test"] < 1e-3


@pytest.mark.parametrize("name", TWISTS)
def test_goods_and_budgets_balance(name):
    _, model, people = equilibrium(**TWISTS[name][0])
    assert conservation(people, model).failures == []


def test_a_consumption_tax_only_divides_consumption():
    taxed, plain = refined(TWO, {"government.consumption_tax": 0.25}), refined(TWO)
    assert_alike(taxed, plain, ["mean_wealth", "gini", "mpc_year"])
    assert_alike(taxed, plain, ["mean_consumption"], 1 / 1.25)


def test_ghh_is_fixed_hours_with_earnings_net_of_their_disutility():
    hours = (LEVELS / 1.25) ** 0.5
    earnings = LEVELS * hours - 1.25 * hours**3 / 3
    ghh = {"labour": {"kind": "ghh", "frisch": 0.5}, "government.consumption_tax": 0.25}
    assert_alike(refined(TWO, ghh), refined(TWO, {"income.levels": earnings.tolist()}))


def test_growth_is_a_lower_r_and_another_rho():
    shifted = {"economy.r": 0.03 - 0.02, "economy.rho": 0.05 + 0.02}
    assert_alike(refined(TWO, {"economy.growth": 0.02}), refined(TWO, shifted))


def test_with_growth_an_mpc_is_still_the_share_of_the_windfall_that_is_spent():
    economy = {"r": 0.07, "rho": 0.01, "gamma": 2, "death": 0.02, "growth": 0.02}
    found, rise, worth = refined({"economy": economy}), (0.07 - 0.01) / 2, 0.07 + 0.02
    mpc = worth - rise  # of all resources, at each instant

    def income_to_come(t):
        return -np.expm1(-worth * (1 - t)) / worth

    def spent_from(t):  # of a unit of resources, by those who are still alive
        return mpc * np.expm1((rise - 0.02) * (1 - t)) / (rise - 0.02)

    by_the_newborn = 0.02 * quad(lambda t: income_to_come(t) * spent_from(t), 0, 1)[0]
    exact = {
        "mpc_year": mpc * np.expm1(rise) / rise,
        "impc_year": income_to_come(0) * spent_from(0) + by_the_newborn,
    }
    for name, value in exact.items():
        assert abs(found["limit"][name] - value) <= found["error"][name] < 1e-4, name


def test_a_gain_in_proportion_to_wealth_counts_in_income_as_interest_does():
    economy = {"r": 0.04, "rho": 0.02, "gamma": 2, "death": 0.02}
    with_a_gain = refined({"economy": economy, "household": {"gains": {"skill": "0.012*a"}}})
    assert_alike(with_a_gain, refined({"economy": economy | {"r": 0.052}}), ["income_gini"])


def test_terms_equal_the_keys_that_they_spell_out():
    economy = with_values(TWO, {"economy.a_min": -0.5, "government.balance": "transfer"})
    keys = {"government.capital_tax": 0.3, "government.benefits": [0.1, 0]}
    terms = {"household.taxes.levy": "0.3*r*max(a, 0)", "household.benefits.aid": "0.1*(state < 1)"}
    names = ["mean_wealth", "gini", "revenue", "transfer"]
    assert_alike(refined(economy, keys), refined(economy, terms), names)


def test_wealth_scales_with_ability():
    types = {"low": {"share": 0.25}, "high": {"share": 0.75, "ability": 3}}
    assert_alike(refined(TWO | {"types": types}), refined(TWO), ["mean_wealth"], 0.25 + 0.75 * 3)


def test_a_term_sees_its_types_own_parameters():
    taxed = TWO | {"parameters": {"rate": 0.01}, "household": {"taxes": {"levy": "rate*a"}}}
    types = {"a": {"share": 0.5}, "b": {"share": 0.5, "parameters": {"rate": 0.03}}}
    apart = [refined(TWO, {"economy.r": r})["limit"]["mean_wealth"] for r in (0.02, 0.0)]
    found = refined(taxed | {"types": types})["limit"]
    assert found["mean_wealth"] == pytest.approx(np.mean(apart), rel=1e-4)
    assert found["levy"] == pytest.approx(np.dot([0.005, 0.015], apart), rel=1e-4)


def test_the_newborn_keep_an_absorbing_chain_alive():
    """Workers retire at the rate 0.03, and all die at the rate 0.02, so 0.4 of them work."""
    income = {"levels": [1, 0.4], "rates": [[-0.03, 0.03], [0, 0]], "newborn": [1, 0]}
    changes = {"income": income, "economy.death": 0.02, "household.means.workers": "state == 0"}
    assert refined(TWO, changes)["limit"]["workers"] == pytest.approx(0.4)


def test_a_parameter_balances_the_budget_and_outcomes_follow():
    sections = TWISTS["wealth tax"][0]
    transfer = TWISTS["wealth tax"][1]["transfer"][0]
    government = {"transfer": transfer, "balance": "parameters.rate"}
    changes = {"government": government, "parameters.rate": 0.005, "outcomes.twice": "2*rate"}
    limit, bar = refined(sections, changes).loc["twice"]
    assert abs(limit - 0.04) < bar < 1e-3


def test_households_can_rest_on_a_threshold():
    """Past the exemption the tax is so steep that no one saves there."""
    household = {"taxes": {"levy": "0.5*max(a - 1, 0)"}, "means": {"above": "a > 1"}}
    found = refined(TWO | {"household": household})
    assert found["limit"]["wealth_p75"] == pytest.approx(1, abs=found["error"]["wealth_p75"])
    assert found["limit"]["above"] <= found["error"]["above"] < 1e-3


@pytest.mark.parametrize("name", ["asset test", "cobb_douglas"])
def test_the_impc_is_the_first_entry_of_a_yearly_jacobian(name):
    sections = TWISTS[name][0]
    found = simpol.jacobian(sections, ["government.transfer"], ["mean_consumption"], 1, 1.0)
    price = 1 + sections.get("government", {}).get("consumption_tax", 0)
    limit, bar = twist(name).loc["impc_year"]
    assert abs(limit - price * found["jacobian"].item()) < bar + found["jacobian_error"].item()


def test_no_term_can_take_the_name_of_a_variable_in_the_results():
    sections = TWISTS["public debt with growth"][0] | {"types": {"only": {"share": 1}}}
    solved, statistics = simpol.solve(**sections), twist("public debt with growth").index
    others = {*solved.variables, *solved.dims} - {*statistics, "y"}  # a key, so no term's name
    assert [name for name in others if not NAMES_IN_RESULTS.fullmatch(name)] == []


@pytest.mark.parametrize("name", ["wealth_p90", "household_debt", "investment", "impc_year"])
def test_a_function_of_the_users_takes_the_place_of_a_built_in_statistic(name):
    def twice(solved):
        return 2 * solved["mean_wealth"]

    found = simpol.refine(**TWO, statistics={name: twice, "mine": twice})
    for variable in ("as_configured", "limit", "error"):
        assert found[variable].loc[name] == found[variable].loc["mine"]


@pytest.mark.parametrize("benefit", ["0.05*(a < 1)*(state == 0)", "0.1*z*max(1 - a/2, 0)"])
def test_a_benefit_for_the_poor_leaves_the_pareto_tail_as_it_is(benefit):
    with_a_tail = with_values(TWO, {"economy.death": 0.02, "economy.return_sd": 0.1})
    changes = {"household.benefits.aid": benefit}
    before, after = (refined(with_a_tail, k).limit["tail_exponent"] for k in ((), changes))
    assert after == pytest.approx(before, rel=1e-9)


def test_a_tax_that_bends_the_return_gives_the_right_ceiling_on_r():
    """The rich keep r − 5r², which reaches rho at the lower root of that quadratic."""
    sections = with_values(TWO, {"economy.r": None, "economy.rho": 0.04, "economy.a_min": 0})
    sections["market"] = {"kind": "huggett", "bond_supply": 1}
    sections["household"] = {"taxes": {"levy": "5*r^2*a"}}
    ceiling = model_of(checked_scenario(sections)).price.ceiling
    assert ceiling == pytest.approx((1 - np.sqrt(1 - 20 * 0.04)) / 10, rel=1e-10)
