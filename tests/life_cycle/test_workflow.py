"""A life cycle through the rules: its files, its report, its exhibits, reruns and the archive."""

import pandas as pd
import pytest
import xarray as xr

import simpol
from simpol.load import load_project
from tests.life_cycle.economies import REPLACEMENT, SHORT, short
from tests.projects import ROOT, InProcess

TABLE = "Life table\nage,qx,lx\n20,0.002,1000\n32+,0.05,900\n"


def config():
    baseline = short(life_cycle__mortality="table.csv", monte_carlo={"agents": 5000})
    for_ever = short(life_cycle=None, economy__rho=0.05, monte_carlo=False, w2=False)
    return {
        "scenarios": {
            "baseline": baseline,
            "later": {"extends": "baseline", "life_cycle": {"retirement_age": 29}},
            "for_ever": for_ever,
        },
        "transitions": {"reform": {"scenario": "baseline", "to": "later", "tolerance": 0.1}},
        "sweeps": {"ages": {"scenario": "baseline", "vary": {"life_cycle.pension.age": [28, 30]}}},
        "tables": {
            "main": {
                "scenarios": ["baseline", "later", "for_ever"],
                "statistics": ["retirement_age", "replacement", "payroll_tax", "mean_wealth"],
            }
        },
        "figures": {
            "profiles": {
                "scenarios": ["baseline", "later"],
                "functions": ["wealth_by_age", "cdf"],
                "show": "change",
            },
            "cohorts": {"transitions": ["reform"], "statistics": ["welfare_by_birth", "labour"]},
        },
        "archive": {
            "title": "Ages",
            "creators": [{"name": "The test suite", "kind": "institution"}],
            "sources": {"table.csv": {"citation": "Made up for this test"}},
        },
    }


@pytest.mark.slow
def test_a_life_cycle_runs_reruns_and_archives(tmp_path):
    project = InProcess(tmp_path)
    project.write(config())
    (project / "table.csv").write_text(TABLE)
    assert "warning" not in project.simpol("archive")

    accuracy = xr.load_dataset(project / "results/scenarios/baseline/accuracy.nc")
    in_python = simpol.refine(**SHORT)
    for name in ("limit", "as_configured", "wealth_by_age"):
        # A job has one thread, and here several may share a long sum, which moves the last digit.
        assert accuracy[name].values == pytest.approx(in_python[name].values, rel=1e-12), name
    for name in (
        "scenarios/baseline/fpk",
        "scenarios/later/monte_carlo",
        "transitions/reform/monte_carlo",
    ):
        assert xr.load_dataset(project / f"results/{name}.nc")["passed"], name
    assert not (project / "results/scenarios/baseline/w2.nc").exists()
    for name in ("by_age-baseline", "welfare_by_birth-reform", "profiles", "cohorts"):
        assert (project / f"reports/figures/{name}.pdf").exists(), name
    table = pd.read_csv(project / "reports/tables/main.csv", index_col=0)
    assert table.loc["retirement_age", ["baseline", "later"]].tolist() == [28, 29]
    assert table.loc["payroll_tax", "baseline"] == accuracy["limit"].sel(statistic="payroll_tax")
    sweep = xr.load_dataset(project / "results/sweeps/ages.nc")
    assert sweep["mean_wealth"][0] == accuracy["as_configured"].sel(statistic="mean_wealth")
    assert "Skipped, as the config asks" in (page := (project / "reports/index.html").read_text())
    assert "w2 in baseline" not in page

    (project / "table.csv").write_text(TABLE.replace("900", "901"))  # a column that is not read
    assert "Nothing to be done" in project.simpol("run")
    (project / "table.csv").write_text(TABLE.replace("0.05", "0.06"))
    stale = project.simpol("run", "--dry-run")
    assert "scenarios.later: steady_state" in stale
    assert "scenarios.for_ever" not in stale


@pytest.mark.slow
def test_the_best_pension_is_where_a_scan_of_transitions_finds_it():
    first = short(economy__r=0.02, life_cycle__population_growth=0.01, life_cycle__mortality=None)
    best = simpol.optimum(first, {f"to.{REPLACEMENT}": [0.05, 0.9]}, "long_run_welfare")
    value, objective = best["value"].item(), best["objective"].item()
    assert best.attrs["lies"] == "inside"
    for change in (-0.1, 0, 0.1):
        final = first | {
            "life_cycle": first["life_cycle"] | {"pension": {"replacement": value + change}}
        }
        gain = simpol.transition(first, final, tolerance=0.25)["long_run_welfare"].item()
        assert gain < objective if change else gain == pytest.approx(objective, abs=1e-4)


@pytest.mark.parametrize(
    ("section", "entry", "message"),
    [
        ("figures", {"scenarios": ["baseline"], "functions": ["consumption"]}, "differs by age"),
        ("figures", {"scenarios": ["for_ever"], "functions": ["wealth_by_age"]}, "needs a life"),
        ("tables", {"transitions": ["reform"], "statistics": ["welfare_by_birth"]}, "no single"),
        ("tables", {"scenarios": ["baseline"], "statistics": ["impc_year"]}, "impc_year is not"),
        (
            "cycles",
            {"scenario": "baseline", "shocks": {"economy.y": {"persistence": 0.5, "sd": 0.1}}},
            "not supported beside a life_cycle",
        ),
    ],
)
def test_what_cannot_be_shown_is_refused_before_the_run(section, entry, message, tmp_path):
    project = InProcess(tmp_path)
    project.write(config() | {section: {"one": entry}})
    (project / "table.csv").write_text(TABLE)
    with pytest.raises(simpol.ConfigError, match=message):
        load_project(project / "config.yaml")


@pytest.mark.slow
@pytest.mark.long
def test_the_example_gives_the_gains_that_its_page_prints(tmp_path):
    project = InProcess(tmp_path)
    project.simpol("init", "--example", "pension")
    assert "warning" not in project.simpol("run")
    path = xr.load_dataset(project / "results/transitions/cut.nc")
    page = (ROOT / "docs/life-cycle.md").read_text("utf-8")
    for gain in (path["welfare"], path["long_run_welfare"], path["welfare_by_birth"].min()):
        assert f"{abs(gain.item()):.1%}" in page
