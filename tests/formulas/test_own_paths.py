"""Transitions and cycles with the user's terms and preferences, against other spellings."""

import numpy as np
import pytest

import simpol
from simpol.config.dotted import with_values
from tests.formulas.test_own_terms import LEVELS, TWO

pytestmark = pytest.mark.filterwarnings("ignore:.*spending balances the budget")
TIMES = [0.5, 2, 10]
FIRM = with_values(
    TWO, {"economy.r": None, "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08}}
)


def passing(key, change):
    return {key: {"change": change, "persistence": 0.6}}


def path_of(sections, changes, key="economy.r", change=0.01):
    found = simpol.transition(with_values(sections, changes), None, passing(key, change), TIMES)
    assert found.attrs["failures"] == ""
    return found


def assert_alike(one, other, names=("mean_wealth", "gini", "welfare"), factor=1):
    for name in names:
        bars = one[f"{name}_error"] + factor * other[f"{name}_error"]
        assert (abs(one[name] - factor * other[name]) <= bars).all(), name
        assert bars.max() < 0.01 * abs(one[name]).max(), name


def test_a_consumption_tax_only_divides_consumption():
    taxed, plain = path_of(TWO, {"government.consumption_tax": 0.25}), path_of(TWO, {})
    assert_alike(taxed, plain)
    assert_alike(taxed, plain, ["mean_consumption"], 1 / 1.25)


def test_a_moving_consumption_tax_is_a_change_in_patience():
    """With p = 1 + tax, utility is p^(γ − 1)·u(spending), which is discounting at another rate."""
    dates, rise = np.linspace(0, 4, 41), 0.03
    taxes = {"times": [0, 4], "values": [0, 4 * rise]}
    to = with_values(TWO, {"government.consumption_tax": 4 * rise})
    taxed = simpol.transition(TWO, to, {"government.consumption_tax": taxes}, TIMES)
    rho = {"times": [*dates, 4], "values": [*(0.05 - rise / (1 + rise * dates)), 0.05]}
    assert_alike(taxed, simpol.transition(TWO, None, {"economy.rho": rho}, TIMES), ["mean_wealth"])


def test_ghh_is_fixed_hours_with_earnings_net_of_their_disutility():
    ghh = path_of(TWO, {"labour": {"kind": "ghh", "frisch": 0.5}})
    fixed = path_of(TWO, {"income.levels": (2 / 3 * LEVELS**1.5).tolist()})
    assert_alike(ghh, fixed, ["mean_wealth", "gini"])


def test_growth_is_a_lower_r_and_another_rho():
    shifted = {"economy.r": 0.01, "economy.rho": 0.07}
    assert_alike(path_of(TWO, {"economy.growth": 0.02}), path_of(TWO, shifted))


def test_wealth_scales_with_ability():
    types = {"low": {"share": 0.5}, "high": {"share": 0.5, "ability": 3}}
    assert_alike(path_of(TWO, {"types": types}), path_of(TWO, {}), ["mean_wealth"], 2)


KEYS = {"government": {"capital_tax": 0.3, "benefits": [0.1, 0], "balance": "transfer"}}
TERMS = {
    "government": {"balance": "transfer"},
    "parameters": {"k": 0.3},
    "household": {"taxes": {"levy": "k*r*max(a, 0)"}, "benefits": {"aid": "0.1*(state == 0)"}},
}


def test_terms_equal_the_keys_that_they_spell_out_on_a_path():
    built_in = path_of(FIRM, KEYS, "government.capital_tax", 0.5)
    own = path_of(FIRM, TERMS, "parameters.k", 0.5)
    assert_alike(built_in, own, ["r", "capital", "revenue"])
    assert abs(own["welfare"] - built_in["welfare"]) <= own["welfare_error"]


def test_terms_equal_the_keys_that_they_spell_out_in_a_cycle():
    shock = {"sd": 0.05, "persistence": 0.6}
    built_in, own = (
        simpol.cycle(FIRM | sections, {key: shock}, TIMES).sel(statistic="capital").squeeze()
        for sections, key in ((KEYS, "government.capital_tax"), (TERMS, "parameters.k"))
    )
    assert (abs(own["response"] - built_in["response"]) <= own["response_error"]).all()
    assert own["response_error"].max() < 0.01 * abs(own["response"]).max()


@pytest.mark.parametrize(
    ("household", "key", "size"),
    [
        ({"benefits": {"aid": "0.05*(a <= edge)"}}, "economy.y", 0.02),  # some save, and some fall
        ({"taxes": {"levy": "0.02*max(a - edge, 0)"}}, "parameters.edge", 0.05),
        ({"taxes": {"levy": "0.5*max(a - edge, 0)"}}, "economy.y", 0.002),  # some rest there
    ],
)
def test_a_small_path_approaches_the_linear_response_at_a_threshold(household, key, size):
    sections = TWO | {"parameters": {"edge": 1}, "household": household}
    linear = simpol.cycle(sections, {key: {"sd": size, "persistence": 0.6}}, TIMES)
    linear = linear.sel(statistic="mean_wealth").squeeze()
    up, down = (path_of(sections, {}, key, change) for change in (size, -size))
    gap = (up["mean_wealth"] - down["mean_wealth"]) / 2 - linear["response"]
    assert abs(gap).max() < linear["response_error"].max() + 0.03 * abs(linear["response"]).max()
