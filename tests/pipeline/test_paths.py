"""Transitions and cycles as rules: their files, their reruns, and their archive."""

import csv

import numpy as np
import pytest
import xarray as xr

import simpol
from simpol.archive import compare
from tests.latex import compile_tables, needs_latex
from tests.projects import ODD_NAME, InProcess
from tests.reference_paths import BONDS, PRODUCTIVITY, RECESSION

PATH, CHECK = f"results/transitions/{ODD_NAME}.nc", f"results/transitions/{ODD_NAME}/monte_carlo.nc"
CRUNCH, PATIENCE = "results/transitions/crunch.nc", "results/transitions/patience.nc"
CYCLE = "results/cycles/rbc.nc"


def config(tax=0.35, limit=-0.12, sd=0.02, seed=0, title="Base & <co>"):
    base = {
        "title": title,
        "economy": {"gamma": 2},
        "income": {"persistence": 0.9, "log_sd": 0.5, "states": 3},
        "labour": {"frisch": 0.5},
        "government": {"labour_tax": 0.25, "spending": 0.2, "balance": "transfer"},
        "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
        "calibrate": {"parameters": {"economy.rho": [0.01, 0.1]}, "targets": {"capital_output": 3}},
        "monte_carlo": {"agents": 5000},
        "w2": False,
    }
    return {
        "seed": seed,
        "scenarios": {
            "base": base,
            "taxed": {"extends": "base", "government": {"labour_tax": tax}, "monte_carlo": False},
            "loose": BONDS | {"monte_carlo": False, "w2": False},
            "tight": {"extends": "loose", "economy": {"a_min": limit}},
        },
        "transitions": {
            ODD_NAME: {"scenario": "base", "to": "taxed", "paths": RECESSION},
            "crunch": {
                "scenario": "loose",
                "to": "tight",
                "paths": {"economy.a_min": {"persistence": 0.6}},
                "times": [0, 1, 5],
            },
            "patience": {
                "scenario": "loose",
                "paths": {"economy.rho": {"change": 0.01, "persistence": 0.5}},
            },
            "nothing": {"scenario": "loose"},
        },
        "cycles": {
            "rbc": {"scenario": "taxed", "shocks": {"market.tfp": {"persistence": 0.8, "sd": sd}}},
            "bonds": {"scenario": "loose", "shocks": {"economy.y": PRODUCTIVITY["market.tfp"]}},
        },
    }


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def check_the_results(project):
    first, final = (simpol.load_scenario(project / "config.yaml", k) for k in ("base", "taxed"))
    stored, expected = xr.load_dataset(project / PATH), simpol.transition(first, final, RECESSION)
    assert stored.welfare == pytest.approx(expected.welfare.item(), abs=1e-7)
    for end, name in (("before", "base"), ("after", "taxed")):
        limits = xr.load_dataset(project / f"results/scenarios/{name}/accuracy.nc").limit
        assert stored[end].loc["capital"] == pytest.approx(limits.loc["capital"].item(), rel=1e-9)
    assert xr.load_dataset(project / CHECK).passed
    assert not (project / "results/transitions/crunch").exists()
    rows = rows_of(project / "results/transitions/crunch.csv")
    assert [float(row["r"]) for row in rows] == xr.load_dataset(project / CRUNCH).r.values.tolist()
    assert [float(row["time"]) for row in rows] == [0, 1, 5]
    cycle = simpol.cycle(final, PRODUCTIVITY).volatility.values
    assert xr.load_dataset(project / CYCLE).volatility.values == pytest.approx(cycle, rel=1e-6)


def check_the_reruns(project):
    def due(**changes):
        project.write(config(**changes))
        wanted = ("results/transitions", "results/cycles")
        return {name for name in project.due() if name.startswith(wanted)}

    assert due(title="Other") == set()
    assert due(seed=1) == {CHECK}
    assert due(sd=0.03) == {CYCLE}
    assert due(limit=-0.13) == {CRUNCH}
    assert due(tax=0.3) == {PATH, CHECK, CYCLE}
    project.write(config())


def check_that_an_edit_is_caught(project, folder):
    for artifact, name, change in ((PATH, "welfare", 1e-6), (CYCLE, "response", 1e-5)):
        data = xr.load_dataset(project / artifact)
        data[name].values = np.array(data[name].values + change)
        data.to_netcdf(folder / "edited.nc")
        difference = compare.of_netcdf(folder / "edited.nc", project / artifact)
        assert (difference.is_small, difference.where) == (False, name)


@pytest.mark.slow
@needs_latex
@pytest.mark.long
def test_from_a_calibration_to_paths_and_their_verified_archive(tmp_path):
    project = InProcess(tmp_path / "paper")
    project.write(config())
    assert "warning" not in project.simpol("archive")
    check_the_results(project)

    page = (project / "reports/index.html").read_text("utf-8")
    for words in (
        "From Base &amp; &lt;co&gt; to taxed.",
        "Overall welfare is undefined: preferences",
        "The simulation is skipped",
        "Largest gap from the simulation",
        "Nothing changes.",
    ):
        assert words in page
    for kind in ("transition", "moving_distribution", "welfare", "path_simulation"):
        assert (project / f"reports/figures/{kind}-{ODD_NAME}.pdf").exists()
    tables = sorted((project / "reports/tables").glob("*.tex"))
    assert r"Overfull \hbox" not in compile_tables(tables, tmp_path)

    check_the_reruns(project)
    check_that_an_edit_is_caught(project, tmp_path)
    verdict = project.simpol("verify", "replication.zip", "--rerun")
    assert "The archive reproduces" in verdict
    assert all(name in verdict for name in (PATH, CHECK, CYCLE))
