"""Properties that any economy must have."""

import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import simpol
from simpol.artifacts.settings import scenario_in
from tests.balance import assert_is_stationary
from tests.reference import RISKY, TABLE_2_ECONOMY

economies = st.fixed_dictionaries(
    {
        "r": st.sampled_from([0, -0.02]) | st.floats(-0.1, 0.035),
        "rho": st.floats(0.04, 0.15),
        "gamma": st.sampled_from([1, 2, 1 + 1e-9]) | st.floats(0.5, 10),
        "sigma": st.just(0) | st.floats(0.01, 1),
        "a_min": st.sampled_from([0, -1, 0.5]),
    }
)
incomes = st.none() | st.fixed_dictionaries(
    {
        "persistence": st.floats(0.5, 0.97),
        "log_sd": st.floats(0.1, 0.5),
        "states": st.sampled_from([2, 3]),
    }
)


@settings(max_examples=150)
@given(economies, incomes, st.sampled_from(["second_order", "hybrid"]))
def test_the_answer_is_a_distribution_that_conserves_resources(economy, income, scheme):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "with sigma > 0 and income risk")
        if scheme == "hybrid":
            warnings.filterwarnings("ignore", "limited accuracy")
        found = simpol.solve(economy=economy, income=income, solver={"scheme": scheme})
    for name, values in found.data_vars.items():
        assert np.isfinite(values).all() or values.attrs["reason"], name
    assert found.mass.min() >= 0
    if found.drift.nodes_in_a_slope == 2:  # test_second_order.py has the balance of the other
        assert_is_stationary(found.mass, found.drift, scenario_in(found))
    assert found.consumption.min() > 0
    assert (found.value.diff("wealth") > 0).all()
    assert found.drift[:, 0].min() >= 0
    resources = 1 + economy["r"] * found.mean_wealth
    assert found.mean_consumption == pytest.approx(resources.item(), rel=1e-9)


@settings(max_examples=30)
@given(economies, incomes, st.sampled_from([1e-3, 5e4]))
def test_units_change_nothing(economy, income, unit):
    scaled = economy | {
        "y": unit,
        "sigma": economy["sigma"] * unit,
        "a_min": economy["a_min"] * unit,
    }
    a_max = simpol.solve(economy=economy, income=income).a_max  # rounding can move it by a node
    assert simpol.solve(economy=scaled, income=income).a_max / unit == pytest.approx(a_max, 0.2)
    one = simpol.solve(economy=economy, income=income, grid={"a_max": a_max})
    other = simpol.solve(economy=scaled, income=income, grid={"a_max": a_max * unit})
    assert other.consumption.values / unit == pytest.approx(one.consumption.values, rel=1e-6)
    assert other.std_wealth / unit == pytest.approx(one.std_wealth.item(), rel=1e-6)
    rise, scaled_rise = (found.value[0, -1] - found.value[0, 0] for found in (one, other))
    assert scaled_rise / unit ** (1 - economy["gamma"]) == pytest.approx(rise.item(), rel=1e-6)


@settings(max_examples=20)
@given(economies)
def test_more_risk_means_more_wealth(economy):
    assume(economy["sigma"] > 0)
    low, high = (simpol.solve(economy=economy | {"sigma": economy["sigma"] * k}) for k in (1, 1.1))
    assert high.mean_wealth > low.mean_wealth


@pytest.mark.parametrize("gamma", [0.5, 1, 2, 5])
def test_value_and_its_constant_give_the_utility_of_a_hand_to_mouth_life(gamma):
    value = simpol.solve(economy={"r": 0.03, "rho": 0.04, "gamma": gamma, "y": 3}).value
    utility = np.log(3) if gamma == 1 else (3 ** (1 - gamma) - 1) / (1 - gamma)
    assert value[0, 0] + value.attrs["constant_left_out"] == pytest.approx(utility / 0.04)


def test_100_000_points():
    found = simpol.solve(economy=TABLE_2_ECONOMY, grid={"points": 100_000})
    assert found.mean_wealth == pytest.approx(RISKY[0]["statistics"][0], abs=1e-7)


@pytest.mark.slow
def test_round_off_does_not_strand_the_atom_on_a_very_fine_grid():
    sections = {
        "economy": {"r": 0.0, "rho": 0.05, "gamma": 5},
        "income": {"persistence": 0.9, "log_sd": 0.1, "states": 3},
    }
    atoms = [simpol.solve(**sections, grid={"points": n}).mass_at_limit for n in (8000, 200_000)]
    assert atoms[1] == pytest.approx(atoms[0].item(), rel=2e-3)


def test_without_risk_all_mass_is_at_the_limit():
    found = simpol.solve(economy=TABLE_2_ECONOMY | {"sigma": 0})
    assert (found.mass_at_limit, found.mean_wealth) == (1, 0)
    assert np.isnan(found.gini)
    assert "not clearly positive" in found.gini.attrs["reason"]
    assert "no risk" in found.spectral_gap.attrs["reason"]


@pytest.mark.parametrize("r", [0.04, 0.06])
@pytest.mark.parametrize("income", [None, {"persistence": 0.9, "log_sd": 0.2, "states": 2}])
def test_a_patient_household_has_a_policy_and_no_distribution(r, income):
    with pytest.warns(UserWarning, match="no stationary distribution exists"):
        found = simpol.solve(economy=TABLE_2_ECONOMY | {"r": r}, income=income)
    assert np.isfinite(found.consumption).all()
    assert found.mass.isnull().all()
    assert "no stationary distribution" in found.mean_wealth.attrs["reason"]


def test_a_weak_drift_does_not_run_away_with_the_domain():
    found = simpol.solve(economy={"r": 0.2997, "rho": 0.3, "gamma": 10, "sigma": 0.22})
    assert found.attrs["a_max"] < 100 * found.mean_wealth


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"grid": {"a_max": 1}}, r"grid\.a_max"),
        ({"grid": {"a_max": 1000, "points": 100, "power": 1}}, "too coarse"),
        ({"postprocess": {"when": "after", "s_min": 0.2}}, "moved consumption"),
        ({"economy": {"r": 0.03999, "rho": 0.04, "gamma": 2}}, "traps wealth"),
    ],
)
def test_a_doubtful_answer_comes_with_a_warning(sections, words):
    with pytest.warns(UserWarning, match=words):
        simpol.solve(**{"economy": TABLE_2_ECONOMY} | sections)


def test_an_ill_posed_problem_is_refused():
    with pytest.raises(simpol.ConfigError, match="ill-posed"):
        simpol.solve(economy={"r": 0.08, "rho": 0.04, "gamma": 0.5})


def test_a_mass_that_only_sums_to_one_is_not_taken_for_stationary():
    found = simpol.solve(economy=TABLE_2_ECONOMY)
    with pytest.raises(AssertionError):
        assert_is_stationary(found.mass, found.drift * 1.01, scenario_in(found))
