"""Steady states with two assets: reference values, limits with one asset, and identities."""

import numpy as np
import pytest

import simpol
from simpol.checks.conservation import accounts_of
from simpol.households.two_assets import domain
from simpol.model.model import model_of
from simpol.studies.validity import checked_scenario
from tests.life_cycle.economies import estimate
from tests.two_assets.economies import EVERYTHING, FIRM, SMALL, small, solved, with_one_asset
from tests.two_assets.reference import TWO_ASSETS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:limited accuracy")]
WIDEST = {"illiquid_wealth": 1e-3, "gini": 1e-3, "liquid_wealth": 5e-3}  # relative bars


def assert_agree(one, other, names, factor=1.0):
    for name in names:
        (value, bar), (expected, its_bar) = estimate(one, name), estimate(other, name)
        assert value == pytest.approx(factor * expected, abs=bar + factor * its_bar), name


@pytest.mark.parametrize("name", TWO_ASSETS)
def test_the_reference_values_are_inside_narrow_bars(name):
    accuracy = simpol.refine(**TWO_ASSETS[name]["scenario"])
    assert not accuracy.attrs["warnings"]
    for statistic, (expected, its_bar) in TWO_ASSETS[name]["limit"].items():
        value, bar = estimate(accuracy, statistic)
        assert value == pytest.approx(expected, abs=bar + its_bar), statistic
        assert bar < WIDEST.get(statistic, 0.05) * value, statistic


@pytest.mark.parametrize("changes", [{}, EVERYTHING], ids=["plain", "everything"])
def test_an_asset_that_pays_too_little_leaves_the_economy_of_one(changes):
    sections = small(**changes | {"illiquid__r": 0.01, "household": None})
    two, one = simpol.refine(**sections), simpol.refine(**with_one_asset(sections))
    assert estimate(two, "illiquid_wealth")[0] == pytest.approx(0, abs=1e-9)
    assert estimate(two, "wealthy_hand_to_mouth")[0] == pytest.approx(0, abs=1e-9)
    names = "mean_wealth", "std_wealth", "gini", "mean_consumption", "median_wealth", "income_gini"
    assert_agree(two, one, [*names, "top_10_share", "hand_to_mouth", "mass_at_limit"])


def test_as_the_cost_vanishes_all_wealth_earns_the_illiquid_return():
    one = estimate(simpol.refine(**with_one_asset(SMALL, **{"economy.r": 0.04})), "mean_wealth")[0]
    costs = ({"r": 0.04, "convex_cost": cost, "shift": 1} for cost in (1e-1, 1e-2, 1e-3))
    gaps = [estimate(simpol.refine(**small(illiquid=k)), "mean_wealth")[0] / one - 1 for k in costs]
    assert abs(gaps[2]) < 1e-3
    assert abs(gaps[2]) < abs(gaps[1]) / 4 < abs(gaps[0]) / 16


def test_the_unit_of_goods_does_not_matter():
    ones = simpol.refine(**SMALL)
    dollars = simpol.refine(**small(economy__y=5e4, illiquid__shift=0.25 * 5e4))
    assert_agree(dollars, ones, ["liquid_wealth", "illiquid_wealth", "adjustment_costs"], 5e4)
    for name in ("gini", "mpc_quarter", "poor_hand_to_mouth"):
        assert estimate(dollars, name) == pytest.approx(estimate(ones, name), rel=1e-4)


def test_the_hand_to_mouth_are_either_poor_or_wealthy():
    data = simpol.solve(**SMALL)
    poor, wealthy = data["poor_hand_to_mouth"], data["wealthy_hand_to_mouth"]
    assert min(poor, wealthy) > 0.01
    assert (poor + wealthy).item() == pytest.approx(data["hand_to_mouth"].item())
    assert data["mass"].dims == ("illiquid", "income", "wealth")
    assert data["mass"].min() >= 0
    for name, nodes in (("illiquid_wealth", "illiquid"), ("liquid_wealth", "wealth")):
        assert (data["mass"] * data[nodes]).sum().item() == pytest.approx(data[name].item())


@pytest.mark.parametrize(
    "changes",
    [
        EVERYTHING,
        {"economy__r": None, "market": {"kind": "huggett", "bond_supply": 0.4}},
        {"labour": {"kind": "ghh", "frisch": 0.5}},
        {"economy__growth": 0.01, "illiquid__r": 0.06},
    ],
    ids=["everything", "huggett", "ghh", "growth"],
)
def test_goods_and_the_budget_balance(changes):
    people = solved(small(**changes), 33)
    assert people.means["illiquid_wealth"] > 0.1
    assert not accounts_of(people, model_of(people.inputs.keys)).failures


def test_a_market_of_your_own_is_not_held_to_our_goods():
    market = {"kind": "own", "assets": {"liquid": "0.3", "illiquid": "0.1/illiquid_r"}}
    people = solved(small(economy__r=None, illiquid__r=None, market=market), 17)
    assert people.means["illiquid_wealth"] == pytest.approx(0.1 / people.inputs["illiquid.r"])
    assert not accounts_of(people, model_of(people.inputs.keys)).failures


def test_no_share_is_negative_where_hardly_anybody_deposits():
    data = simpol.solve(
        **small(
            economy={"rho": 0.07, "gamma": 2, "a_min": -0.3, "spread": 0.04},
            income={"persistence": 0.8, "log_sd": 0.55, "states": 2},
            government={"labour_tax": 0.25, "capital_tax": 0.2, "spending": 0.15, "debt": 0.2}
            | {"balance": "transfer"},
            market={"kind": "huggett"},
            illiquid={"r": 0.05, "linear_cost": 0.5, "convex_cost": 0.4, "shift": 0.25},
        )
    )
    assert 0 <= data["illiquid_wealth"] < 1e-3
    assert 0 <= data["wealthy_hand_to_mouth"] < data["poor_hand_to_mouth"] <= data["hand_to_mouth"]


def test_those_who_rest_at_zero_do_so_on_a_fine_grid_too():
    """With a loose tolerance on the HJB, they came to rest on the next node."""
    economy = {
        "rho": 0.087,
        "gamma": 1,
        "r": 0.044,
        "a_min": -0.45,
        "spread": 0.057,
        "death": 0.025,
    }
    costs = {"r": 0.064, "linear_cost": 0.025, "convex_cost": 1, "power": 2.5, "floor": 0.2}
    income = {"persistence": 0.73, "log_sd": 0.63, "states": 3}
    people = solved(small(economy=economy, income=income, illiquid=costs), 129)
    at_zero, beside = people.liquid_mass[people.nodes.kink :][:2]
    assert beside < at_zero / 30


def test_negative_masses_on_the_first_grid_do_not_hide_an_equilibrium():
    sections = small(
        economy={"rho": 0.0504872, "gamma": 4},
        income={"persistence": 0.799267, "log_sd": 0.684763, "states": 3},
        illiquid={"r": 0.0408314, "linear_cost": 0.0261705, "convex_cost": 0.0759622}
        | {"power": 1.5, "shift": 0.245754},
        government={"labour_tax": 0.156026},
        market={"kind": "huggett", "bond_supply": 0.56334},
    )
    scenario = checked_scenario(sections)
    _, rough = domain.holding_domain(model_of(scenario), scenario.numerics)
    assert rough.means["liquid_wealth"] == pytest.approx(0.56334, rel=0.01)


def test_with_death_the_liquid_rate_may_be_above_rho():
    economy = {"rho": 0.02, "gamma": 2, "death": 0.03}
    people = solved(small(economy=economy, illiquid__r=None, market=FIRM, government__debt=3), 17)
    assert 0.02 < people.inputs.r < people.inputs["illiquid.r"]
    assert people.means["liquid_wealth"] == pytest.approx(3)


def test_the_very_rich_grow_as_their_euler_equation_says():
    people = solved(small(economy__death=0.02, illiquid__r=0.08))
    part, holdings = people.parts[0], people.nodes.illiquid
    growth = people.unit * part.choice.illiquid_drift[-4, 0, 0] / holdings[-4]
    assert people.has_tail
    assert growth == pytest.approx(part.problem.household.rich.growth, rel=0.01)


def test_a_fat_tail_is_not_cut_short_by_the_top_of_the_grid(monkeypatch):
    fat = small(economy__death=0.02, illiquid__r=0.085)
    usual = simpol.refine(**fat)
    assert estimate(usual, "tail_exponent")[0] < 1.6
    monkeypatch.setattr(domain, "TOP_OF_A_TAIL", 30 * domain.TOP_OF_A_TAIL)
    farther = simpol.refine(**fat)
    assert estimate(usual, "mean_wealth")[0] == pytest.approx(
        estimate(farther, "mean_wealth")[0], rel=1e-3
    )


def test_a_statistic_of_your_own_may_use_both_kinds_of_wealth():
    total = {"total": lambda d: (d.mass * (d.wealth + d.illiquid)).sum()}
    accuracy = simpol.refine(**SMALL, statistics=total)
    value, bar = estimate(accuracy, "total")
    assert value == pytest.approx(estimate(accuracy, "mean_wealth")[0], abs=bar)
    assert np.isfinite(bar)


def test_the_names_of_two_assets_are_free_where_there_is_one():
    sections = with_one_asset(SMALL, outcomes={"liquid_wealth": "2*mean_wealth"})
    data = simpol.solve(**sections)
    assert data["liquid_wealth"] == 2 * data["mean_wealth"]
