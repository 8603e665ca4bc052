"""Paths, responses and Jacobians with two assets, against one asset and against each other."""

import numpy as np
import pytest

import simpol
from tests.two_assets.economies import PAGE, SMALL, hank_of_the_page, small, with_one_asset

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:limited accuracy")]
ROUGHLY = {"times": [0, 0.25, 1, 3, 10], "tolerance": 0.25}
UNHELD = small(illiquid__r=0.01, illiquid__linear_cost=0.05)


def assert_agree(one, other, name, widest):
    """They do within their bars, which are at most this share of the largest value."""
    bars = one[f"{name}_error"].values + other[f"{name}_error"].values
    assert np.all(abs(one[name].values - other[name].values) <= bars), name
    assert bars.max() < widest * abs(other[name]).max(), name


def test_where_nobody_holds_it_a_reform_and_its_welfare_are_those_of_one_asset():
    ends = UNHELD, small(illiquid=UNHELD["illiquid"], economy__r=0.01, economy__y=1.05)
    two = simpol.transition(*ends, **ROUGHLY)
    one = simpol.transition(*map(with_one_asset, ends), **ROUGHLY)
    assert not two.attrs["failures"]
    for name in ("mean_wealth", "mean_consumption", "gini", "welfare", "long_run_welfare"):
        assert_agree(two, one, name, 0.02)
    for name in ("welfare_by_income", "welfare_by_quintile"):
        assert_agree(two, one, name, 0.02)


def test_and_so_are_its_jacobians():
    two, one = (simpol.jacobian(k, periods=20) for k in (UNHELD, with_one_asset(UNHELD)))
    assert_agree(two, one, "jacobian", 0.15)


def test_the_budget_holds_in_the_jacobians_of_both_kinds_of_wealth():
    """A year's extra wage is consumed, lost in costs, or held at its end with what it earned."""
    outputs = ["mean_consumption", "adjustment_costs", "liquid_wealth", "illiquid_wealth"]
    found = simpol.jacobian(SMALL, ["economy.y"], outputs, periods=4)["jacobian"]
    consumed, costs, liquid, illiquid = found.sel(input="economy.y").sum("s").values
    interest = np.trapezoid(np.append(0, 0.02 * liquid + 0.04 * illiquid), dx=0.25)
    assert illiquid[-1] > 0.1
    uses = (consumed + costs).mean() + liquid[-1] + illiquid[-1]
    assert uses == pytest.approx(1 + interest, abs=1e-3)


def test_liquid_wealth_that_the_market_fixes_has_no_response():
    bonds = small(economy__r=None, market={"kind": "huggett", "bond_supply": 0.3})
    cycle = simpol.cycle(bonds, {"economy.y": {"persistence": 0.5, "sd": 0.01}}, tolerance=0.25)
    liquid = cycle.sel(statistic="liquid_wealth")
    assert not liquid["response"].any()
    assert np.isnan(liquid["autocorrelation"])


@pytest.mark.long
def test_the_pages_hank_has_a_small_transition_that_is_its_linear_response():
    page, hank, shock = PAGE.read_text("utf-8"), hank_of_the_page(), {"persistence": 0.5}
    cycle = simpol.cycle(hank, {"parameters.eps": shock | {"sd": 1e-3}}, **ROUGHLY)
    path = simpol.transition(hank, paths={"parameters.eps": shock | {"change": 1e-3}}, **ROUGHLY)
    assert not cycle.attrs["failures"] + path.attrs["failures"]
    for name in ("Y", "r", "p", "liquid_wealth", "illiquid_wealth", "mean_consumption"):
        response = cycle["response"].sel(statistic=name).squeeze().values
        change = path[name].values - path["before"].sel(statistic=name).item()
        assert change == pytest.approx(response, abs=0.01 * abs(response).max()), name
    assert f"output by {-10 * cycle['response'].sel(statistic='Y', time=0).item():.2%}" in page
    assert f"equity by {-10 * path['revaluation'].item():.1%}" in page


@pytest.mark.slow
def test_a_constant_in_utility_is_discounted_along_a_path_of_growth():
    """The constant changes no choice. So the gain u(1 + λ) − u(1) moves in proportion to it."""
    economy = {
        "economy": {"r": 0.01, "rho": 0.07, "gamma": 2, "growth": 0.01},
        "income": {"levels": [0.6, 1.4], "rates": [[-0.3, 0.3], [0.3, -0.3]]},
        "illiquid": {"r": 0.045, "linear_cost": 0.02, "convex_cost": 0.4, "shift": 0.25},
    }
    paths = {"economy.growth": {"change": 0.01, "persistence": 0.7}}

    def gain(constant):
        sections = economy | {"household": {"utility": {"u": constant}}}
        path = simpol.transition(sections, paths=paths, times=[0], tolerance=0.25)
        return path.welfare.item() / (1 + path.welfare.item()), path.mean_consumption.item()

    (without, consumption), (with_it, _) = gain("0"), gain("-0.5")
    # A faster trend raises the discount rate by 0.01·0.7^t. Here the scale of a gain is near 1/c.
    share_lost = 0.01 / (0.08 - np.log(0.7))
    assert with_it - without == pytest.approx(0.5 * share_lost * consumption, rel=0.1)
