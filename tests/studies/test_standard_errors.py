"""Standard errors of a calibration, against calibrating again to targets that were moved."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simpol
from tests.projects import InProcess

ECONOMY = {
    "economy": {"gamma": 2, "r": 0.02},
    "income": {"levels": [0.5, 1.5], "rates": [[-0.5, 0.5], [0.5, -0.5]]},
    "government": {"labour_tax": 0.2, "capital_tax": 0.3, "balance": "transfer"},
}
REFORM = {"government": {"labour_tax": 0.3, "capital_tax": 0.3, "balance": "transfer"}}
WEALTH = {"value": 1.0, "se": 0.05}


def calibrated(**targets):
    return ECONOMY | {
        "calibrate": {"parameters": {"economy.rho": [0.025, 0.2]}, "targets": targets}
    }


def by_moving_the_target(results_of):
    """The change in some results for one standard error of mean wealth."""
    above, below = (results_of(calibrated(mean_wealth=1 + side * 0.01)) for side in (1, -1))
    return abs(above - below) * WEALTH["se"] / 0.02


def test_those_of_the_parameters_and_the_statistics():
    def results_of(scenario):
        limits = simpol.refine(**scenario)["limit"].sel(statistic=names)
        return np.append(limits, simpol.calibrate(**scenario)["value"])

    names, scenario = (
        ["mean_wealth", "gini", "mpc_year", "transfer"],
        calibrated(mean_wealth=WEALTH),
    )
    steady, fit = simpol.refine(**scenario), simpol.calibrate(**scenario)
    errors = np.append(steady["standard_error"].sel(statistic=names), fit["standard_error"])
    assert errors == pytest.approx(by_moving_the_target(results_of), rel=0.01)
    assert errors[0] == pytest.approx(WEALTH["se"], rel=0.01)

    exact = simpol.refine(**calibrated(mean_wealth=1.0))  # sampling error is no part of a bar
    assert "standard_error" not in exact
    xr.testing.assert_equal(steady["error"], exact["error"])


@pytest.mark.filterwarnings("ignore:to. has the first scenario's calibrate")
def test_those_of_welfare_and_a_path():
    def path_of(scenario):
        return simpol.transition(scenario, scenario | REFORM, times=[1], tolerance=0.25)

    names = ["welfare", "long_run_welfare", "mean_wealth"]
    moved = by_moving_the_target(lambda scenario: path_of(scenario)[names])
    path = path_of(calibrated(mean_wealth=WEALTH))
    for name in names:
        assert path[f"{name}_standard_error"].item() == pytest.approx(moved[name].item(), rel=0.02)


def test_more_targets_are_weighted_by_their_precision_unless_weights_are_given():
    gini = {"value": 0.39, "se": 0.002}
    with pytest.warns(UserWarning, match="missed by more than sampling error explains"):
        fit = simpol.calibrate(**calibrated(mean_wealth=WEALTH, gini=gini))
    slopes = (fit["sensitivity"][:, 0] / fit["target_standard_error"]).values
    gaps = ((fit["achieved"] - fit["target"]) / fit["target_standard_error"]).values
    assert abs(slopes @ gaps) < 0.02 * np.linalg.norm(slopes)
    assert fit["standard_error"].item() == pytest.approx(1 / np.linalg.norm(slopes))
    assert fit["j_statistic"].item() == pytest.approx(gaps @ gaps)

    with pytest.warns(UserWarning, match="gini is .* misses its target by"):
        weighted = simpol.calibrate(**calibrated(mean_wealth=WEALTH | {"weight": 1}, gini=gini))
    assert weighted["weight"].values.tolist() == [1, 1]
    assert "j_statistic" not in weighted


def test_a_standard_error_in_percentage_points_is_refused():
    with pytest.raises(simpol.ConfigError, match=r"targets\.gini\.se: 2 is too large"):
        simpol.calibrate(**calibrated(gini={"value": 0.4, "se": 2}))


@pytest.mark.slow
def test_they_follow_inherited_values_and_cancel_in_a_change(tmp_path):
    """The heir takes the transfer that balanced the first budget, and its own heir recalibrates."""

    def config(wealth):
        heir = {"extends": "base", "government": {"capital_tax": 0.1, "balance": "labour_tax"}}
        again = {"parameters": {"economy.gamma": [1, 5]}, "targets": {"mean_wealth": 1.2}}
        scenarios = {
            "base": calibrated(mean_wealth=wealth) | {"monte_carlo": False, "w2": False},
            "heir": heir,
            "again": {"extends": "heir", "calibrate": again},
        }
        statistics = ["mean_wealth", "labour_tax", "economy.gamma", "economy.rho"]
        table = {"scenarios": list(scenarios), "statistics": statistics, "relative_to": "base"}
        return {"scenarios": scenarios, "tables": {"main": table}}

    project = InProcess(tmp_path)

    def table_at(wealth):
        project.write(config(wealth))
        project.simpol("run", "reports/tables/main.csv")
        return pd.read_csv(project / "reports/tables/main.csv", index_col=0)

    columns = ["base", "heir", "again", "heir_change", "again_change"]
    moved = abs(table_at(1.01)[columns] - table_at(0.99)[columns]) * WEALTH["se"] / 0.02
    errors = table_at(WEALTH)[[f"{name}_standard_error" for name in columns]].fillna(0)
    assert errors.values == pytest.approx(moved.values, rel=0.03, abs=2e-4)
    assert errors.loc["labour_tax"].iloc[1] == pytest.approx(
        moved.loc["labour_tax", "heir"], rel=0.03
    )
