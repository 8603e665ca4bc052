"""Calibration recovers known parameters from their own statistics, or says why it cannot."""

import pytest
import yaml
from scipy.optimize import minimize_scalar

import simpol
from simpol.config.dotted import value_at, with_values
from simpol.load import load_project
from tests.solving import sweep_point

INCOME = {"persistence": 0.9, "log_sd": 0.5, "states": 3}
HOUSEHOLD = {"economy": {"r": 0.03, "rho": 0.05, "gamma": 2}, "income": INCOME}
FIRM = {
    "economy": {"rho": 0.05, "gamma": 2},
    "income": INCOME,
    "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
}
TYPES = {"Patient": {"share": 0.2, "economy": {"rho": 0.04}}, "rest": {"share": 0.8}}
RHO = {"economy.rho": [0.01, 0.1]}


def limits(sections):
    return simpol.refine(**sections).limit.to_series()


def calibrated(sections, parameters, targets):
    return simpol.calibrate(**sections, calibrate={"parameters": parameters, "targets": targets})


@pytest.mark.parametrize(
    ("sections", "parameters", "names"),
    [
        (FIRM, RHO, ["capital_output"]),
        (HOUSEHOLD, {"economy.r": [-0.05, 0.2]}, ["mean_wealth"]),  # most of it has no solution
        (HOUSEHOLD, RHO, ["mean_wealth", "gini", "mpc_year"]),
        (
            with_values(HOUSEHOLD, {"economy.a_min": -1}),
            {"economy.a_min": [-4, 0]},
            ["mean_wealth"],
        ),
        (
            FIRM | {"labour": {"frisch": 0.5, "disutility": 7}},
            RHO | {"labour.disutility": [0.1, 50], "income.log_sd": [0.1, 1]},
            ["r", "mean_hours", "gini"],
        ),
        (FIRM | {"types": TYPES}, RHO | {"types.patient.economy.rho": [0.01, 0.06]}, ["r", "gini"]),
        (
            HOUSEHOLD | {"income": {"levels": [0.2, 1], "rates": [[-2, 2], [0.1, -0.1]]}},
            {"income.rates.1.0": [0.01, 1]},
            ["mean_wealth"],
        ),
        (
            HOUSEHOLD | {"income": {"components": [INCOME]}},
            {"income.components.0.log_sd": [0.1, 1]},
            ["income_gini"],
        ),
    ],
)
def test_known_parameters_are_recovered_within_narrow_bars(sections, parameters, names):
    truth = limits(sections | {"grid": {"points": 3841}})
    blind = with_values(sections, {key: 0.5 if "rates" in key else None for key in parameters})
    found = calibrated(blind, parameters, truth[names].to_dict())
    for key in parameters:
        one, known = found.sel(parameter=key), value_at(sections, key)
        assert abs(one.value - known) <= one.error < 1e-3 * abs(known), key


def test_solve_and_refine_calibrate_first_and_the_sensitivity_is_the_derivative():
    sections = FIRM | {"calibrate": {"parameters": RHO, "targets": {"capital_output": 3}}}
    found, refined = simpol.calibrate(**sections), simpol.refine(**sections)
    ratio = refined.sel(statistic="capital_output")
    assert abs(ratio.limit - 3) <= ratio.error
    assert ratio.limit == found.achieved.item()
    assert simpol.solve(**sections).r == pytest.approx(0.36 / 3 - 0.08, abs=1e-5)
    low, high = (
        limits(with_values(FIRM, {"economy.rho": found.value.item() + step}))["capital_output"]
        for step in (-1e-4, 1e-4)
    )
    assert found.sensitivity.item() == pytest.approx((high - low) / 2e-4, rel=2e-3)


def test_more_targets_than_parameters_minimise_the_weighted_relative_gaps():
    def cost(rho):
        found = limits(with_values(HOUSEHOLD, {"economy.rho": rho}))
        return (found["mean_wealth"] / 3 - 1) ** 2 + 4 * (found["gini"] / 0.7 - 1) ** 2

    best = minimize_scalar(cost, bounds=(0.04, 0.07), method="bounded", options={"xatol": 1e-7})
    found = calibrated(HOUSEHOLD, RHO, {"mean_wealth": 3, "gini": {"value": 0.7, "weight": 4}})
    assert abs(found.value - best.x) <= found.error + 2e-7 < 1e-4


def test_a_target_out_of_reach_names_the_nearest_value_and_the_bound():
    nearest = limits(with_values(FIRM, {"economy.rho": 0.01}))["capital_output"]
    words = f"reaches {nearest:.6g}, not 4.8, with economy.rho at its lower bound of 0.01; widen"
    with pytest.raises(simpol.NotConverged, match=words):
        calibrated(FIRM, RHO, {"capital_output": 4.8})
    assert calibrated(FIRM, {"economy.rho": [1e-4, 0.1]}, {"capital_output": 4.8}).value < 0.01
    with pytest.warns(UserWarning, match="best fit has economy.rho at its lower bound"):
        calibrated(FIRM, RHO, {"capital_output": 9, "gini": 0.6})


TWO = RHO | {"economy.gamma": [1, 5]}


@pytest.mark.parametrize(
    ("sections", "parameters", "targets", "words"),
    [
        (FIRM, TWO, {"capital_output": 3, "r": 0.04}, "cannot tell economy.gamma and economy.rho"),
        (HOUSEHOLD, {"economy.y": [0.5, 2]}, {"gini": 0.5}, "do not depend on economy.y"),
        (HOUSEHOLD, {"economy.r": [0.06, 0.1]}, {"gini": 0.5}, "cannot start.*no stationary"),
        (FIRM, TWO, {"r": 0.04}, r"fewer targets \(1\) than parameters \(2\)"),
        (FIRM, RHO, {"r": 4}, "0.03 for 3%"),
        (FIRM, RHO, {"r": 0.04, "top_10_share": 70}, "0.7 for 70%"),
        (FIRM, RHO, {"ginni": 0.5}, "did you mean 'gini'"),
        (HOUSEHOLD, RHO, {"capital": 5}, "not among this economy's outcomes"),
        (FIRM, {"economy.rho": [0.1, 0.01]}, {"r": 0.04}, "lowest, highest"),
        (FIRM, {"economy.rho": [0, 0.1]}, {"r": 0.04}, "not positive"),
        (FIRM, {"economy.r": [0, 0.1]}, {"gini": 0.5}, "an outcome"),
        (FIRM, {"income.states": [2, 9]}, {"gini": 0.5}, "move smoothly"),
        (FIRM, {"grid.a_max": [20, 90]}, {"gini": 0.5}, "numerical setting"),
        (FIRM, {"labour.frisch": [0.1, 2]}, {"gini": 0.5}, "does not use this key"),
        (FIRM, {"types.a.economy.rho": [0.01, 0.1]}, {"gini": 0.5}, "has no type 'a'"),
    ],
)
def test_a_calibration_that_cannot_work_says_why(sections, parameters, targets, words):
    with pytest.raises((simpol.ConfigError, simpol.NotConverged), match=words):
        calibrated(sections, parameters, targets)


def test_a_child_inherits_the_values_and_may_override_them(tmp_path):
    section = {"parameters": RHO, "targets": {"capital_output": 3}}
    government = {"labour_tax": 0.2, "spending": 0.1, "balance": "transfer"}
    parent = FIRM | {"government": government, "calibrate": section, "w2": False}
    scenarios = {
        "parent": parent,
        "child": {"extends": "parent", "economy": {"gamma": 4}},
        "grandchild": {"extends": "child", "government": {"balance": "labour_tax"}},
        "own": {"extends": "parent", "economy": {"rho": 0.07}},
    }
    (path := tmp_path / "config.yaml").write_text(yaml.safe_dump({"scenarios": scenarios}))
    rho = simpol.calibrate(**simpol.load_scenario(path, "parent")).value.item()
    child, grandchild, own = (simpol.load_scenario(path, name) for name in list(scenarios)[1:])
    assert "calibrate" not in child and child["w2"] is False
    assert [one["economy"]["rho"] for one in (child, grandchild, own)] == [rho, rho, 0.07]
    assert limits(child)["capital_output"] > 3.1
    assert limits(grandchild)["labour_tax"] == pytest.approx(0.2, abs=1e-6)
    assert "own" not in load_project(path).pending


def test_a_government_that_only_the_calibration_names_is_inherited(tmp_path):
    section = {"parameters": {"government.labour_tax": [0, 0.6]}, "targets": {"mean_wealth": 3}}
    child = {"extends": "parent", "government": {"balance": "transfer"}}
    scenarios = {"parent": HOUSEHOLD | {"calibrate": section}, "child": child}
    (path := tmp_path / "config.yaml").write_text(yaml.safe_dump({"scenarios": scenarios}))
    found = limits(simpol.load_scenario(path, "child"))
    assert (found["transfer"], found["mean_wealth"]) == pytest.approx((0, 3), abs=1e-4)


def test_two_types_with_the_same_bounds_and_no_guesses_are_told_apart():
    parameters = {f"types.{name}.economy.rho": [0.01, 0.1] for name in "ab"}
    sections = FIRM | {"types": {"a": {"share": 0.2}, "b": {"share": 0.8}}}
    found = calibrated(sections, parameters, {"capital_output": 3, "gini": 0.75})
    assert found.achieved.values == pytest.approx([3, 0.75], abs=1e-4)


def test_a_point_of_a_sweep_can_be_calibrated():
    section = {"parameters": RHO, "targets": {"capital_output": 3}}
    point = sweep_point(FIRM | {"calibrate": section}, refine=True)
    assert point["values"]["economy.rho"] == simpol.calibrate(**FIRM, calibrate=section).value
    assert point["values"]["capital_output"] == pytest.approx(3, abs=1e-5)
