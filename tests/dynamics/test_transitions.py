"""Paths against reference values, closed forms and equivalences."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import simpol
from simpol import progress
from simpol.checks.path_simulation import check_path
from simpol.config.dotted import with_values
from simpol.config.dynamics import Transition
from simpol.model.household import Household
from simpol.studies.dynamics import levels
from simpol.studies.dynamics.transition import prepared
from simpol.studies.validity import checked_scenario
from tests.reference_paths import BONDS, TIMES, TRANSITIONS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
INCOME = {"levels": [0.5, 1.5], "rates": [[-0.3, 0.3], [0.3, -0.3]]}
GIVEN = {"economy": {"r": 0.02, "rho": 0.05, "gamma": 2}, "income": INCOME}
FIRM = {
    "economy": {"rho": 0.05, "gamma": 2},
    "income": INCOME,
    "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
}
EVERYTHING = FIRM | {
    "economy": {"gamma": 2, "a_min": -0.3, "spread": 0.05, "death": 0.02, "return_sd": 0.05},
    "labour": {"frisch": 0.5},
    "types": {
        "a": {"share": 0.4, "economy": {"rho": 0.04}},
        "b": {"share": 0.6, "economy": {"rho": 0.06}},
    },
    "government": {
        **{"labour_tax": 0.3, "progressivity": 0.1, "capital_tax": 0.2, "benefits": [0.05, 0]},
        **{"spending": 0.2, "debt": 0.5, "balance": "transfer"},
    },
}
BOOM = {"economy.y": {"change": 0.2, "persistence": 0.7}}


def agree(found, name, expected, allowance=0.0):
    return (abs(found[name] - expected) <= found[f"{name}_error"] + allowance).all()


@pytest.mark.parametrize("name", TRANSITIONS)
def test_reference_values_are_inside_narrow_bars(name):
    arguments, expected = TRANSITIONS[name]
    found = simpol.transition(**arguments, times=TIMES)
    for statistic, (values, error) in expected.items():
        assert agree(found, statistic, np.array(values), error), statistic
    assert found["welfare_error"] < 1e-4
    for statistic in {"r", "capital"} & found.keys():
        one = found.sel(statistic=statistic)
        assert one["curve_error"].max() < 0.01 * abs(one["curve"] - one["before"]).max()


@pytest.mark.parametrize("scenario", [GIVEN, BONDS, EVERYTHING])
def test_with_no_shock_the_path_stays_at_the_scenarios_own_limits(scenario):
    found, steady = simpol.transition(scenario), simpol.refine(**scenario)
    for name in set(found["statistic"].values) & set(steady["statistic"].values):
        limit = float(steady["limit"].sel(statistic=name))
        assert found[name].values == pytest.approx(limit, rel=1e-7, abs=1e-8, nan_ok=True), name
    assert abs(found["welfare_by_state"]).max() < 1e-8
    assert found["share_gaining"] == 0


def test_with_no_risk_a_path_matches_its_closed_form():
    """The household saves some of a passing boom, and has spent it all by the date T."""
    r, rho, gamma, theta = 0.02, 0.05, 2, -np.log(0.7)
    growth = (r - rho) / gamma

    def income(t):
        return 1 + 0.2 * np.exp(-theta * t)

    def consumption(t, end):
        return income(end) * np.exp(growth * (t - end)) if t < end else income(t)

    def wealth(t, end):
        return quad(lambda s: np.exp(r * (t - s)) * (income(s) - consumption(s, end)), 0, t)[0]

    end, times = brentq(lambda t: wealth(t, t), 3, 50), [0, 0.5, 1, 2, 4, 6, 12, 30]
    scenario = {"economy": {"r": r, "rho": rho, "gamma": gamma}}
    with warnings.catch_warnings(action="ignore"):  # all of the mass is at one wealth
        found = simpol.transition(scenario, paths=BOOM, times=times)
    assert agree(found, "mean_consumption", [consumption(t, end) for t in times])
    assert agree(found, "mean_wealth", [wealth(min(t, end), end) for t in times], 1e-9)
    assert found["mean_wealth_error"].max() < 0.03 * found["mean_wealth"].max()
    value = quad(lambda t: np.exp(-rho * t) / consumption(t, end), 0, 1000, points=[end])[0]
    assert agree(found, "welfare", 1 / (rho * value) - 1)


@pytest.mark.slow
def test_the_accounts_close_at_every_date_of_the_general_economy():
    to = with_values(EVERYTHING, {"government.debt": 0.9, "government.capital_tax": 0.3})
    paths = {
        "government.debt": {"times": [0, 10], "values": [0.5, 0.9]},
        "market.tfp": {"change": -0.1, "persistence": 0.8},
    }
    found = simpol.transition(EVERYTHING, to, paths, times=np.arange(0.05, 30, 0.1))
    assert max(found["goods_gap"], found["budget_gap"]) < 1e-5
    # And again from the published series alone.
    debt, new_debt = np.interp(found["time"], [0, 10], [0.5, 0.9]), 0.04 * (found["time"] < 10)
    outlays = found["spending"] + found["r"] * debt + found["transfer"] + 0.05 / 2
    assert abs(found["revenue"] + new_debt - outlays).max() < 3e-5
    assert agree(found, "mean_wealth", found["capital"] + debt, found["capital_error"])
    investment = found["capital"].differentiate("time") + 0.08 * found["capital"]
    assert abs(investment / found["output"] - found["saving_rate"])[1:-1].max() < 1e-3
    assert found["welfare_by_state"].dims == ("type", "income", "wealth")
    assert found["mass"].sum(("type", "income", "wealth")).values == pytest.approx(1)


def test_a_tax_on_earnings_with_no_rebate_is_a_fall_in_income_whenever_it_comes():
    times, dates = [0, 1, 1.999, 2, 3, 10], [0, 2, 2]
    taxed, poorer = (
        simpol.transition(GIVEN, with_values(GIVEN, {key: new}), paths, times)
        for key, old, new in (("government.labour_tax", 0, 0.2), ("economy.y", 1, 0.8))
        for paths in [{key: {"times": dates, "values": [old, old, new]}}]
    )
    for name in ("mean_wealth", "mean_consumption", "gini", "welfare", "long_run_welfare"):
        assert agree(taxed, name, poorer[name]), name
    assert taxed["labour_tax"].values.tolist() == [0, 0, 0, 0.2, 0.2, 0.2]
    assert taxed["spending"].values == pytest.approx([0, 0, 0, 0.2, 0.2, 0.2], abs=1e-7)
    assert taxed["mean_wealth"][3] > 1.05 * taxed["mean_wealth"][0]  # they save for it
    assert agree(taxed, "long_run_welfare", -0.2)  # everything scales with income


@pytest.mark.parametrize("gamma", [0.7, 1, 4])
def test_those_with_nothing_gain_the_rise_in_their_income(gamma):
    scenario = {"economy": {"r": 0.02, "rho": 0.05, "gamma": gamma, "y": 300}}
    found = simpol.transition(scenario, with_values(scenario, {"economy.y": 330}))
    for name in ("welfare", "long_run_welfare", "welfare_by_quintile"):
        assert found[name].values == pytest.approx(0.1, abs=1e-7)
    assert found["share_gaining"] == 1
    assert (np.diff(found["welfare_by_state"][0]) < 0).all()  # the rich, in proportion, gain less


def test_units_and_identical_types_change_nothing():
    twins = GIVEN | {"types": {"a": {"share": 0.3}, "b": {"share": 0.7}}}
    plain, scaled = (
        simpol.transition(with_values(one, {"economy.y": y}), paths=paths, times=TIMES)
        for one, y in ((GIVEN, 1), (twins, 5e4))
        for paths in [{"economy.y": {"change": 0.2 * y, "persistence": 0.7}}]
    )
    assert scaled["mean_wealth"].values / 5e4 == pytest.approx(plain["mean_wealth"], rel=1e-6)
    assert scaled["welfare_by_type"].values == pytest.approx(float(plain["welfare"]), rel=1e-6)


def test_income_risk_may_change_and_labour_then_follows_the_states():
    to = with_values(FIRM, {"income.rates": [[-0.2, 0.2], [0.6, -0.6]]})
    found = simpol.transition(FIRM, to, times=[0, 1, 3])
    assert agree(found, "labour", 0.75 + 0.25 * np.exp(-0.8 * found["time"]))
    assert found["goods_gap"] < 1e-5


def test_a_key_that_balanced_the_budget_starts_from_the_value_found():
    first = FIRM | {"government": {"labour_tax": 0.2, "balance": "transfer"}}
    to = FIRM | {"government": {"transfer": 0.1, "balance": "labour_tax"}}
    found = simpol.transition(first, to, {"government.transfer": {"persistence": 0.5}}, [0, 1])
    start = float(simpol.refine(**first)["limit"].sel(statistic="transfer"))
    assert found["transfer"].values == pytest.approx([start, (start + 0.1) / 2])
    assert agree(found.isel(time=0), "labour_tax", 0.2, 1e-6)


def test_welfare_is_undefined_where_values_cannot_be_compared_or_summed():
    found = simpol.transition(GIVEN, paths={"economy.rho": {"change": -0.04, "persistence": 0.8}})
    assert found["mean_wealth"].max() > 1.05 * found["mean_wealth"][0]
    assert np.isnan(found["welfare"]) and "preferences" in found["welfare"].attrs["reason"]
    types = {"a": {"share": 0.5}, "b": {"share": 0.5, "economy": {"gamma": 3}}}
    found = simpol.transition(GIVEN | {"types": types}, paths=BOOM)
    assert np.isnan(found["welfare"]) and "gamma" in found["welfare"].attrs["reason"]
    assert (found["welfare_by_type"] > 0).all() and found["share_gaining"] > 0.999


@pytest.mark.slow
def test_a_horizon_that_is_too_short_is_lengthened_or_refused(monkeypatch):
    to = with_values(GIVEN, {"economy.r": 0.045})
    expected = simpol.transition(GIVEN, to, times=[20, 1e6])
    assert expected["mean_wealth"][1] == pytest.approx(
        expected["after"].loc["mean_wealth"].item(), 1e-4
    )
    monkeypatch.setattr(levels, "first_horizon", lambda *_: 10.0)
    found = simpol.transition(GIVEN, to, times=[20, 1e6])
    assert found["horizon"] >= 640
    assert agree(found, "mean_wealth", expected["mean_wealth"], expected["mean_wealth_error"])
    monkeypatch.setattr("simpol.studies.dynamics.size.LONGEST_HORIZON", 40)
    with pytest.raises(simpol.NotConverged, match="has not reached its final steady state"):
        simpol.transition(GIVEN, to)


def test_the_domain_widens_for_wealth_that_neither_steady_state_has():
    windfall = {"government.transfer": {"times": [0, 1], "values": [200, 200]}}
    scenario = with_values(GIVEN, {"economy.r": -0.05})
    with warnings.catch_warnings(action="ignore"):
        found = simpol.transition(scenario, paths=windfall, times=[1])
    assert found["mean_wealth"] > 150 > 2 * simpol.solve(**scenario).attrs["a_max"]


def test_more_points_give_narrower_bars_around_the_same_path():
    usual, finer = (
        simpol.transition(GIVEN | {"grid": {"points": points}}, paths=BOOM, times=TIMES)
        for points in (961, 3841)
    )
    for name in ("mean_wealth", "gini", "welfare", "welfare_by_quintile"):
        assert agree(usual, name, finer[name].values)
        assert finer[f"{name}_error"].max() < usual[f"{name}_error"].max() / 2


def test_a_long_path_shows_progress_and_a_short_one_none(monkeypatch, capsys):
    monkeypatch.setattr(progress, "EVERY", 1e9)
    simpol.transition(GIVEN, paths=BOOM)
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "EVERY", 0)
    simpol.transition(GIVEN, paths=BOOM)
    assert "transition: 241 points and 116 dates: pass 1, 50% done" in capsys.readouterr().err


def simulated(scenario, to=None, paths=None, published=None):
    first, final = checked_scenario(scenario), checked_scenario(to or scenario)
    paths = Transition(scenario="any", paths=paths).paths
    _, levels = prepared(first, final, paths, progress.Progress())
    return check_path(levels, 20_000, 0.05, seed=0, published=published)


@pytest.mark.parametrize(
    "arguments",
    [
        TRANSITIONS["credit crunch"][0],
        {"scenario": EVERYTHING, "to": with_values(EVERYTHING, {"market.tfp": 0.7})},
    ],
)
@pytest.mark.slow
def test_simulated_agents_follow_the_path(arguments):
    check = simulated(**arguments)
    assert not check.failure
    assert np.ptp(check.expected[:, 1]) > 10 * check.standard_error[:, 1].max()


def test_the_simulation_catches_a_budget_that_the_solver_was_not_told_of(monkeypatch):
    drift = Household.drift
    monkeypatch.setattr(Household, "drift", lambda *given: drift(*given) + 0.02)
    assert "standard errors from the path's" in simulated(GIVEN, paths=BOOM).failure


def test_the_simulation_catches_a_fault_in_the_published_path():
    def published(times):
        return 1.05 * simpol.transition(GIVEN, paths=BOOM, times=times).mean_wealth.values, 0.0

    assert simulated(GIVEN, paths=BOOM, published=published).failure
