"""Formulas through the whole workflow: the report, its tables, reruns and the archive."""

import csv

import pytest
import xarray as xr
import yaml

from tests.latex import compile_tables, needs_latex
from tests.projects import ROOT, InProcess
from tests.reference_equations import LONG_BONDS

pytestmark = pytest.mark.slow
TITLE = r"=A1 <script>x</script> & 5% $x_1$ \input{y}"


@needs_latex
@pytest.mark.long
def test_the_wealth_tax_from_its_config_to_a_verified_archive(tmp_path):
    config = yaml.safe_load((ROOT / "examples/wealth_tax.yaml").read_text("utf-8"))
    baseline = config["scenarios"]["baseline"]
    baseline["household"]["taxes"]["wealth_tax"]["title"] = TITLE
    baseline["household"]["benefits"] = {"aid": "β*(a <= 1)*(state == 0)"}
    baseline["parameters"]["β"] = 0.02
    baseline |= {"monte_carlo": {"agents": 5000}, "w2": False}
    baseline["income"]["states"] = 2
    config["sweeps"] = {"limit": {"scenario": "wealth_tax", "vary": {"parameters.exempt": [3, 4]}}}
    config["tables"]["long_run"]["statistics"].append("wealth_tax")
    project = InProcess(tmp_path / "paper")
    project.write(config)
    project.simpol("archive")

    def result(name):
        return xr.load_dataset(project / f"results/{name}.nc")

    before, after = (result(f"scenarios/{name}/fpk") for name in ("baseline", "wealth_tax"))
    left_over = [float(one["revenue"] - one["aid"]) for one in (before, after)]
    assert left_over[1] == pytest.approx(left_over[0], rel=1e-4)  # the transfer is held
    assert after["tax_share"] == pytest.approx(float(after["wealth_tax"] / after["output"]))
    assert result("sweeps/limit")["rate"][0] < result("sweeps/limit")["rate"][1] < after["rate"]
    assert 0 < result("transitions/reform")["share_gaining"] < 1
    assert result("transitions/reform/monte_carlo")["passed"].all()

    page = (project / "reports/index.html").read_text("utf-8")
    assert "<mfrac>" in page
    assert "&lt;script&gt;x" in page
    assert "<script>x" not in page
    compile_tables(sorted((project / "reports/tables").glob("*.tex")), tmp_path)
    for file in project.folder.rglob("*.csv"):
        cells = [cell for row in csv.reader(file.open(encoding="utf-8")) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")], file
    project.simpol("verify", "replication.zip", "--rerun")

    first = project / "results/scenarios/baseline/fpk.nc"
    written = first.stat().st_mtime_ns
    config["scenarios"]["wealth_tax"]["outcomes"] = {"tax_share": "2*wealth_tax/output"}
    project.write(config)
    project.simpol("run", "results/scenarios/wealth_tax/fpk.nc")
    assert first.stat().st_mtime_ns == written
    assert result("scenarios/wealth_tax/fpk")["tax_share"] == pytest.approx(
        2 * after["tax_share"].item()
    )


@needs_latex
@pytest.mark.long
def test_the_hank_model_from_its_config_to_its_report(tmp_path):
    config = yaml.safe_load((ROOT / "examples/hank.yaml").read_text("utf-8"))
    hank = config["scenarios"]["hank"]
    hank |= {"monte_carlo": {"agents": 5000}, "w2": False}
    hank["income"]["states"] = 3
    hank["checks"]["goods"] = {"formula": hank["checks"]["goods"], "title": TITLE}
    config["scenarios"]["long"] = {
        "extends": "hank",
        "market": {"assets": "q*b"},
        "unknowns": {"B": None, "pi": 0.001}
        | {name: LONG_BONDS["unknowns"][name] for name in ("b", "q")},
        "parameters": {"m": 0.2},
        "equations": {k: LONG_BONDS["equations"][k] for k in ("budget", "tax_rule", "pricing")},
    }
    paths = {"parameters.G": {"change": 0.02, "persistence": 0.7}}
    config["transitions"] = {"purchases": {"scenario": "long", "paths": paths}}
    config["sweeps"] = {"debt": {"scenario": "hank", "vary": {"parameters.target": [1, 2]}}}
    config["tables"] = {"both": {"scenarios": ["hank", "long"], "statistics": ["r", "T", "q"]}}
    project = InProcess(tmp_path / "paper")
    project.write(config)
    assert "failed" not in project.simpol("run")

    def result(name):
        return xr.load_dataset(project / f"results/{name}.nc")

    assert result("sweeps/debt")["B"].values == pytest.approx([1, 2])
    assert result("transitions/purchases")["revaluation"] < 0
    assert result("transitions/purchases/monte_carlo")["passed"].all()
    for name in ("transitions/purchases", "cycles/monetary", "scenarios/long/equilibrium"):
        assert result(name)["check_passed"].all()
    assert (project / "reports/figures/channels-monetary.pdf").exists()
    assert "<script>x" not in (project / "reports/index.html").read_text("utf-8")
    compile_tables(sorted((project / "reports/tables").glob("*.tex")), tmp_path)
