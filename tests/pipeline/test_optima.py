"""Optima, sweeps of experiments and their exhibits as rules: files, reruns, failures, archive."""

import numpy as np
import pytest
import xarray as xr

import simpol
from simpol.archive import compare
from tests.dynamics.test_transitions import GIVEN
from tests.projects import ODD_NAME, InProcess
from tests.studies.test_optima import TAX, TAXED
from tests.studies.test_subjects import SHOCKS

BEST, RATES = f"results/optima/{ODD_NAME}.nc", "results/sweeps/rates.nc"
UNCHECKED = {"monte_carlo": False, "w2": False}


def config(label=r"Tax, $\tau$", width=5, change=0.01):
    shown = {"statistics": ["labour_tax", "objective"], "labels": {"labour_tax": label}}
    return {
        "scenarios": {
            "base": TAXED | UNCHECKED,
            "best": {"extends": ODD_NAME},
            "given": GIVEN | UNCHECKED | {"government": {"spending": 0.2, "balance": "labour_tax"}},
        },
        "optima": {
            ODD_NAME: {
                "title": label,
                "scenario": "base",
                "choose": {f"to.{TAX}": [0, 0.6]},
                "maximise": "long_run_welfare",
            }
        },
        "transitions": {
            "war": {
                "title": label,
                "scenario": "given",
                "paths": {"government.spending": {"change": change, "persistence": 0.5}},
            }
        },
        "cycles": {"rbc": {"scenario": "base", "shocks": SHOCKS}},
        "sweeps": {
            "rates": {"scenario": "base", "vary": {f"to.{TAX}": [0.25, 0.3]}},
            "noise": {"cycle": "rbc", "vary": {"shocks.market.tfp.sd": [0.01, 0.02]}},
        },
        "tables": {"best": {"optima": [ODD_NAME], **shown}},
        "figures": {"gains": {"sweep": "rates", "statistics": ["welfare"], "width": width}},
    }


def check_the_results(project):
    best = xr.load_dataset(project / BEST)
    alone = simpol.optimum(TAXED, {f"to.{TAX}": [0, 0.6]}, "long_run_welfare")
    assert best.value.item() == pytest.approx(alone.value.item(), rel=1e-9)
    heir = xr.load_dataset(project / "results/scenarios/best/accuracy.nc").loc[{"statistic": "r"}]
    assert abs(heir.limit - best.at_optimum.loc["r"]) < best.at_optimum_error.loc["r"] / 10
    assert heir.error > best.at_optimum_error.loc["r"] / 2  # it carries the bar on the tax
    loaded = simpol.load_scenario(project / "config.yaml", "best")
    assert loaded["government"]["labour_tax"] == pytest.approx(best.value.item(), rel=1e-9)
    noise = xr.load_dataset(project / "results/sweeps/noise.nc").volatility_of_output.values
    assert noise[1] == pytest.approx(2 * noise[0])


def check_what_verify_allows(project, folder):
    """Another machine may move a number by a small part of its bar, and no more."""
    for artifact, name, bar in ((BEST, "value", "error"), (RATES, "welfare", "welfare_error")):
        for share, is_small in ((0.005, True), (0.5, False)):
            data = xr.load_dataset(project / artifact)
            data[name].values = np.array(data[name].values + share * data[bar].values)
            data.to_netcdf(folder / "edited.nc")
            assert compare.of_netcdf(folder / "edited.nc", project / artifact).is_small == is_small


@pytest.mark.slow
def test_from_an_optimum_to_its_exhibits_and_their_verified_archive(tmp_path):
    project = InProcess(tmp_path / "paper")
    project.write(config(change=1))
    project.simpol("run", status=1)
    page = (project / "reports/index.html").read_text("utf-8")
    top = page[: page.index("<table")]
    assert "transitions.war" in top.partition("This report is not whole")[2]
    assert (project / "reports/figures/gains.pdf").exists()

    project.write(config())
    assert BEST not in project.rewritten_by("archive")
    assert "not whole" not in (project / "reports/index.html").read_text("utf-8")
    check_the_results(project)
    check_what_verify_allows(project, tmp_path)

    project.write(config(label="Another", width=4))
    due = project.due()
    assert {"reports/tables/best.tex", "reports/figures/gains.pdf"} <= due.keys()
    assert not any(name.startswith("results/") for name in due)

    verdict = project.simpol("verify", "replication.zip", "--rerun")
    assert "The archive reproduces" in verdict
    assert all(name in verdict for name in (BEST, RATES))
