"""Estimates and standard errors through the rules: files, reruns, tables and the archive."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import simpol
from simpol.load import load_project
from tests.estimation.economies import of_the_reference, values_in
from tests.estimation.reference import BOUNDS, DATA, KEYS, SCENARIO
from tests.latex import compile_tables, needs_latex
from tests.projects import ROOT, InProcess

ESTIMATE = KEYS | {"scenario": "base", "data": "us.csv"}
FRAME = pd.DataFrame(DATA, pd.period_range("1990Q1", periods=100, freq="Q"))


def config(**sections):
    held = ESTIMATE | {
        "shocks": {"economy.y": BOUNDS | {"persistence": 0.7}, "economy.rho": BOUNDS}
    }
    return {
        "scenarios": {"base": SCENARIO | {"monte_carlo": False, "w2": False}},
        "estimates": {"us": ESTIMATE, "held": held | {"noise": {"c": 1e-5}}},
        "cycles": {"fitted": {"estimate": "US"}},
        "sweeps": {"larger": {"cycle": "fitted", "vary": {"shocks.economy.y.sd": [0.05]}}},
        "tables": {"main": {"estimates": ["us", "held"], "labels": {"us": "A & B"}}},
        "archive": {"title": "Data", "creators": [{"name": "The tests", "kind": "institution"}]},
    } | sections


@pytest.fixture
def project(tmp_path):
    project = InProcess(tmp_path)
    FRAME.to_csv(project / "us.csv")
    project.write(config())
    return project


@pytest.mark.slow
@needs_latex
def test_an_estimate_is_a_rule_like_the_rest(project):
    project.simpol("archive")
    fit = xr.load_dataset(project / "results/estimates/us.nc")
    xr.testing.assert_allclose(fit, of_the_reference(data=FRAME), rtol=1e-3)
    assert fit["date"].values[-1] == "2014-10-01"
    values = values_in(fit)
    table = pd.read_csv(project / "reports/tables/main.csv", index_col=0)
    assert table.loc["economy.y.sd", "us"] == pytest.approx(values["economy.y.sd"])
    assert table.loc["economy.y.persistence", "held"] == 0.7
    assert re.search(r"\n +& \(0\\rlap\{\.\d+\)", (project / "reports/tables/main.tex").read_text())
    assert (project / "reports/figures/decomposition-us.pdf").exists()

    cycle = xr.load_dataset(project / "results/cycles/fitted.nc").sel(statistic="y")
    size = fit.sel(parameter="economy.y.sd")
    assert cycle["volatility"] == pytest.approx(size["value"].item(), rel=1e-3)
    assert cycle["volatility_standard_error"] == pytest.approx(
        size["standard_error"].item(), rel=0.01
    )
    assert cycle["volatility_error"] > size["error"]
    swept = xr.load_dataset(project / "results/sweeps/larger.nc")
    assert swept["volatility_of_y"].item() == pytest.approx(0.05, rel=1e-3)
    assert swept["autocorrelation_of_y"].item() == pytest.approx(
        values["economy.y.persistence"], rel=1e-3
    )

    FRAME.assign(unused=1)[::-1].to_csv(project / "us.csv", sep=";", decimal=",")
    assert not project.due()
    FRAME[1:].to_csv(project / "us.csv")
    due = project.due()
    assert {"results/estimates/us.nc", "results/cycles/fitted.nc"} <= due.keys()
    assert not [name for name in due if "scenarios" in name]
    assert re.search(
        r"estimates/us\.csv .* ok", project.simpol("verify", "--rerun", "replication.zip")
    )
    names = ["main", "estimates-us", "variance_shares-held", "observed_series-us"]
    tables = [project / f"reports/tables/{name}.tex" for name in names]
    assert "Overfull" not in compile_tables(tables, project.folder)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"cycles": {"fitted": {"estimate": "uk"}}}, "there is no estimate 'uk'"),
        (
            {"cycles": {"fitted": {"estimate": "us", "scenario": "base"}}},
            "has both estimate and scenario",
        ),
        (
            {"tables": {"t": {"estimates": ["us"], "statistics": ["gini"]}}},
            "'gini' is not among their values",
        ),
        ({"tables": {"t": {"estimates": ["us"], "relative_to": "held"}}}, "is not for estimates"),
        (
            {"estimates": {"us": ESTIMATE | {"period": 1}}},
            "estimates.us.data: 'us.csv': its dates are a quarter",
        ),
        (
            {
                "optima": {
                    "best": {
                        "cycle": "fitted",
                        "choose": {"economy.gamma": [1, 3]},
                        "minimise": "volatility_of_mean_wealth",
                    }
                },
                "scenarios": {"base": SCENARIO, "at_best": {"extends": "best"}},
            },
            "which no scenario can inherit",
        ),
    ],
)
def test_a_fault_is_refused_before_the_run(sections, message, project):
    project.write(config(**sections))
    with pytest.raises(simpol.ConfigError, match=re.escape(message)):
        load_project(project / "config.yaml")


@pytest.mark.slow
@pytest.mark.long
def test_the_example_recovers_the_values_that_its_data_were_simulated_at(tmp_path):
    project = InProcess(tmp_path)
    project.simpol("init", "--example", "estimate")
    assert "warning" not in project.simpol("run")
    fit = xr.load_dataset(project / "results/estimates/rules.nc")
    truth = [0.6, 0.01, 0.3, 0.005, 0.4, 0.02, 0.1, 1.5]
    assert (abs(fit["value"] - np.array(truth)) < 2 * fit["standard_error"]).all()
    written = yaml.safe_load((project / "config.yaml").read_text("utf-8"))["estimates"]["shocks"]
    page = (ROOT / "docs/estimation.md").read_text("utf-8")
    shown = yaml.safe_load(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    assert shown["estimates"]["shocks"] == {k: one for k, one in written.items() if k != "title"}
