"""The right answer, or a warning with a remedy that works."""

import re
import warnings

import numpy as np
import pytest

import simpol
from simpol.config.scenario import MODEL_SECTIONS
from simpol.config.sweep import changed
from simpol.studies.validity import checked_scenario
from tests.hard_cases import HARD
from tests.reference import HUGGETT, SEVEN_STATES
from tests.solving import sweep_point

MONTHLY = HARD["monthly income changes"]["scenario"]
NO_BENEFIT = HARD["almost no benefit"]["scenario"]
HEADLINES = ["r", "mean_wealth", "std_wealth", "gini"]


def relative_bars(found, rho):
    bars = found.error / abs(found.limit).where(found.statistic != "r", rho)
    return bars.sel(statistic=HEADLINES)


@pytest.mark.filterwarnings("error:limited accuracy", "error:the top")
@pytest.mark.parametrize("name", HARD)
def test_a_hard_case_is_inside_a_narrow_bar_and_solve_is_close(name):
    sections, limits = HARD[name]["scenario"], HARD[name]["limit"]
    solved, refined = simpol.solve(**sections), simpol.refine(**sections)
    assert relative_bars(refined, sections["economy"]["rho"]).max() <= 1e-3
    assert solved.mass.min() >= 0
    for statistic, (truth, margin) in limits.items():
        one = refined.sel(statistic=statistic)
        assert abs(one.limit - truth) <= one.error + margin, statistic
        assert one.error < 3e-3 * truth, statistic
        assert solved[statistic] == pytest.approx(truth, rel=0.01), statistic


@pytest.mark.parametrize("points", [31, 121, 241])
def test_a_coarse_grid_warns_and_its_remedy_works(points):
    with pytest.warns(UserWarning, match="limited accuracy") as heard:
        coarse = simpol.solve(**NO_BENEFIT, grid={"points": points})
    assert [coarse.mean_wealth, coarse.std_wealth] != pytest.approx([12.1538, 3.5625], rel=0.01)
    advised = int(re.search(r"raise grid.points to (\d+)", str(heard[-1].message))[1])
    finer = simpol.solve(**NO_BENEFIT, grid={"points": advised})
    assert [finer.mean_wealth, finer.std_wealth] == pytest.approx([12.1538, 3.5625], rel=0.01)
    assert not finer.warnings


def test_the_monotone_scheme_warns_where_it_is_far_off_and_so_does_a_point_of_a_sweep():
    point = sweep_point(MONTHLY | {"solver": {"scheme": "hybrid"}}, refine=False)
    assert point["values"]["mean_wealth"] > 3
    assert re.search("limited accuracy.*for the default numerics", point["warnings"])


def test_refine_goes_on_until_its_bars_are_narrow():
    found = simpol.refine(**NO_BENEFIT, grid={"points": 31})
    assert found.points[-1] > 121
    assert relative_bars(found, NO_BENEFIT["economy"]["rho"]).max() <= 1e-3


def test_a_tolerance_takes_the_fewest_points_and_warns_if_none_do():
    sections, points = SEVEN_STATES["scenario"], []
    for tolerance in (1e-2, 1e-5):
        found = simpol.refine(**sections, grid={"tolerance": tolerance})
        assert relative_bars(found, sections["economy"]["rho"]).max() <= tolerance
        solved = simpol.solve(**sections, grid={"tolerance": tolerance})
        assert solved.sizes["wealth"] == found.points[-1]
        points.append(solved.sizes["wealth"])
    assert points[0] < 961 <= points[1]
    with pytest.warns(UserWarning, match="refining stopped at 15,361 points"):
        simpol.refine(**NO_BENEFIT, grid={"tolerance": 1e-8})


def test_a_tolerance_skips_mean_wealth_where_it_is_zero():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert simpol.refine(**HUGGETT["scenario"], grid={"tolerance": 1e-3}).points[-1] < 1000


@pytest.mark.parametrize("grid", [{"points": 7681}, {"points": 7681, "power": 3}])
def test_a_finer_grid_is_not_given_a_wide_bar(grid):
    sections = HARD["a rare very high income"]["scenario"]
    mpc = simpol.refine(**sections, grid=grid).sel(statistic="mpc_quarter")
    assert abs(mpc.limit - 0.985) < mpc.error + 2e-4 < 5e-3


def test_noise_with_income_risk_needs_no_warning_and_consumes_its_resources():
    solved = simpol.solve(**HARD["small wealth noise"]["scenario"])
    assert solved.attrs["warnings"] == ""
    earnings = (solved["mass"] * solved["income_level"]).sum()
    resources = solved["r"] * solved["mean_wealth"] + earnings
    assert solved["mean_consumption"].item() == pytest.approx(resources.item(), rel=1e-6)


@pytest.mark.parametrize(
    ("given", "spacing", "scheme"),
    [
        ({}, "adapted", "second_order"),
        ({"grid.a_max": 9}, "adapted", "second_order"),
        ({"grid.power": 2}, "power", "second_order"),
        ({"solver.scheme": "upwind"}, "power", "upwind"),
        ({"grid.spacing": "power"}, "power", "second_order"),
        ({"grid.power": 3, "solver.scheme": "second_order"}, "power", "second_order"),
        ({"grid.spacing": "adapted", "solver.scheme": "hybrid"}, "adapted", "hybrid"),
    ],
)
def test_which_numerics_keys_select_in_a_scenario_its_settings_and_a_sweep(given, spacing, scheme):
    base, typed = checked_scenario(MONTHLY), checked_scenario(changed(MONTHLY, given))
    swept = changed(base.settings(*MODEL_SECTIONS), given, base.implied_keys())
    for scenario in (typed, checked_scenario(typed.settings()), checked_scenario(swept)):
        numerics = scenario.numerics
        assert (numerics.grid.spacing, numerics.solver.scheme) == (spacing, scheme)


@pytest.mark.parametrize(
    "grid", [{"points": 99, "tolerance": 1e-3}, {"spacing": "adapted", "power": 3}]
)
def test_keys_that_contradict_each_other_are_refused(grid):
    with pytest.raises(simpol.ConfigError, match=r"grid\.(tolerance|power)"):
        simpol.solve(**MONTHLY, grid=grid)


def test_a_cut_domain_is_widened_for_the_limit():
    with pytest.warns(UserWarning, match="the top 5%"):
        found = simpol.refine(**MONTHLY, grid={"a_max": 2}).sel(statistic="mean_wealth")
    assert np.isclose(found.limit, 1.71835, rtol=0, atol=found.error + 2e-5)


@pytest.mark.filterwarnings("ignore:the top 5% of the grid")
def test_a_bar_that_reaches_past_the_firms_lowest_rate_is_a_warning():
    """The tail's exponent is all but 1, so next to nothing is known of r."""
    economy = {"rho": 0.039134, "gamma": 2.9667, "a_min": -0.27165, "spread": 0.15539}
    government = {"transfer": 0.02342, "spending": 0.024357, "debt": 0.40091}
    government |= {"progressivity": 0.010346, "benefits": [0.028169, 0], "balance": "labour_tax"}
    with pytest.warns(UserWarning, match="limited accuracy"):
        found = simpol.refine(
            economy=economy | {"return_sd": 0.148976},
            income={"persistence": 0.74939, "log_sd": 0.29543, "states": 2},
            government=government,
            market={"kind": "aiyagari", "alpha": 0.32522, "delta": 0.067089},
        )
    assert found["error"].sel(statistic="r") > 0.067089
    assert np.isnan(found["limit"].sel(statistic="tail_exponent"))
