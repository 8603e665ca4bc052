"""A whole paper: data files, a calibration, its reforms, sweeps, tables, and their archive."""

import zipfile

import pytest
import xarray as xr

import simpol
from tests.latex import compile_tables, needs_latex
from tests.projects import InProcess

pytestmark = pytest.mark.slow
DATA_FILES = ("levels.txt", "../p.csv", "cases.csv")


def config(target=3, title="Base & co"):
    base = {
        "title": title,
        "economy": {"gamma": 2},
        "income": {"levels": "levels.txt", "probabilities": "../p.csv", "period": 1},
        "labour": {"frisch": 0.5},
        "government": {"labour_tax": 0.25, "spending": 0.2, "balance": "transfer"},
        "types": {"a": {"share": 0.5}, "b": {"share": 0.5, "economy": {"gamma": 3}}},
        "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
        "calibrate": {
            "parameters": {"economy.rho": [0.01, 0.1]},
            "targets": {"capital_output": target},
        },
        "monte_carlo": {"agents": 5000},
        "w2": False,
    }
    swap = {"government": {"balance": "labour_tax", "spending": 0.25}, "monte_carlo": False}
    table = {"scenarios": ["base", "swap"], "statistics": ["r", "labour_tax", "economy.rho"]}
    return {
        "scenarios": {"base": base, "swap": {"extends": "base", **swap}},
        "sweeps": {
            "held": {"scenario": "swap", "vary": {"types.b.economy.gamma": [3, 4]}},
            "again": {"scenario": "base", "cases": "cases.csv", "recalibrate": True},
        },
        "tables": {"main": table | {"relative_to": "base"}},
        "archive": {"sources": {name: {"citation": "Our own"} for name in DATA_FILES}},
    }


@needs_latex
@pytest.mark.long
def test_from_published_numbers_to_a_verified_archive(tmp_path):
    project = InProcess(tmp_path / "paper")
    (tmp_path / "p.csv").write_text("from;low;high\nlow;50;50\nhigh;7,5;92,5\n")
    (project / "levels.txt").write_text("0.2\n1.1\n")
    (project / "cases.csv").write_text("name,market.alpha\n=US,0.33\nPeru,0.4\n")
    project.write(config())
    assert "warning" not in project.simpol("archive")

    def result(name):
        return xr.load_dataset(project / f"results/{name}.nc")

    swap = simpol.load_scenario(project / "config.yaml", "swap")
    assert swap["economy"]["rho"] == pytest.approx(
        result("scenarios/base/calibration").value.item()
    )
    transfer = result("scenarios/base/accuracy").limit.sel(statistic="transfer").item()
    assert swap["government"]["transfer"] == pytest.approx(transfer)
    tax = simpol.solve(**swap).labour_tax.item()
    assert tax > 0.26
    assert result("scenarios/swap/fpk").labour_tax == pytest.approx(tax)
    assert result("sweeps/held").labour_tax[0] == pytest.approx(tax)
    again = result("sweeps/again")
    assert again.capital_output.values == pytest.approx([3, 3], abs=1e-3)
    assert again["economy.rho"].sel(case="=US") < again["economy.rho"].sel(case="Peru")
    assert result("scenarios/base/monte_carlo").passed

    page = (project / "reports/index.html").read_text("utf-8")
    for words in ("Change from Base &amp; co", "monte_carlo and w2 in swap", "(P − I)/Δ"):
        assert words in page
    tables = sorted((project / "reports/tables").glob("*.tex"))
    assert r"Overfull \hbox" not in compile_tables(tables, tmp_path)

    (project / "levels.txt").write_text("level\r\n0,20\r\n1,10\r\n")
    assert not project.due()
    (project / "levels.txt").write_text("0.3 1.1")
    assert "income.levels" in project.due()["results/scenarios/base/calibration.nc"]
    (project / "levels.txt").write_text("0.2 1.1")
    project.write(config(title="Other"))
    assert {name.split("/")[0] for name in project.due()} == {"reports"}
    project.write(config(target=3.1))
    assert {"results/scenarios/swap/fpk.nc", "reports/tables/main.tex"} <= project.due().keys()

    (tmp_path / "p.csv").unlink()
    with zipfile.ZipFile(project / "replication.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    unpacked = simpol.load_scenario(tmp_path / "unpacked/replication/config.yaml", "base")
    assert unpacked["income"]["probabilities"] == [[50, 50], [7.5, 92.5]]
    assert "The archive reproduces" in project.simpol("verify", "replication.zip", "--rerun")


def test_a_table_cannot_take_the_name_of_one_of_the_reports(tmp_path):
    project, table = InProcess(tmp_path), {"scenarios": ["a"], "statistics": ["gini"]}
    scenarios = {"a": {"economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "sigma": 0.2}}}
    project.write({"scenarios": scenarios, "tables": {"comparison": table}})
    assert "tables.comparison: the report makes" in project.simpol("run", status=2)
