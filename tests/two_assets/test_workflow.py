"""Two assets through the rules: their files, their report, their exhibits and the archive."""

import pandas as pd
import pytest
import xarray as xr

import simpol
from simpol.load import load_project
from tests.projects import InProcess
from tests.two_assets.economies import PAGE, small, with_one_asset

ROUGH = small(grid={"tolerance": 0.01}, monte_carlo={"agents": 2000})


def config():
    return {
        "scenarios": {
            "two": ROUGH,
            "one": with_one_asset(ROUGH, monte_carlo=False, w2=False),
        },
        "sweeps": {"costs": {"scenario": "two", "vary": {"illiquid.convex_cost": [0.5, 1]}}},
        "tables": {"main": {"scenarios": ["two", "one"], "statistics": ["liquid_wealth", "gini"]}},
        "figures": {"wealth": {"scenarios": ["two", "one"], "functions": ["cdf", "density"]}},
        "archive": {"title": "Two", "creators": [{"name": "The tests", "kind": "institution"}]},
    }


@pytest.mark.slow
def test_two_assets_run_beside_one_and_archive(tmp_path):
    project = InProcess(tmp_path)
    project.write(config())
    assert "warning" not in project.simpol("archive")
    for name in ("fpk", "monte_carlo"):
        assert xr.load_dataset(project / f"results/scenarios/two/{name}.nc")["passed"], name
    for name in ("joint_distribution-two", "deposits-two", "mpc_by_wealth-two", "wealth"):
        assert (project / f"reports/figures/{name}.pdf").exists(), name

    accuracy = xr.load_dataset(project / "results/scenarios/two/accuracy.nc")
    liquid = accuracy.sel(statistic="liquid_wealth")
    table = pd.read_csv(project / "reports/tables/main.csv", index_col=0)
    assert table.loc["liquid_wealth", "two"] == pytest.approx(liquid["limit"].item(), rel=1e-12)
    assert pd.isna(table.loc["liquid_wealth", "one"])
    cheap, dear = xr.load_dataset(project / "results/sweeps/costs.nc")["liquid_wealth"].values
    assert dear > cheap == pytest.approx(liquid["as_configured"].item())


@pytest.mark.parametrize(
    ("section", "entry", "message"),
    [
        ("figures", {"scenarios": ["two"], "functions": ["consumption"]}, "illiquid"),
        ("tables", {"scenarios": ["two"], "statistics": ["impc_year"]}, "impc_year is not"),
        ("tables", {"scenarios": ["one"], "statistics": ["liquid_wealth"]}, "liquid_wealth is not"),
    ],
)
def test_what_cannot_be_shown_is_refused_before_the_run(section, entry, message, tmp_path):
    project = InProcess(tmp_path)
    project.write(config() | {section: {"wrong": entry}})
    with pytest.raises(simpol.ConfigError, match=message):
        load_project(project / "config.yaml")


@pytest.mark.slow
@pytest.mark.long
def test_the_example_gives_the_numbers_that_its_page_prints(tmp_path):
    project = InProcess(tmp_path)
    project.simpol("init", "--example", "two_assets")
    assert "warning" not in project.simpol("run")
    limit = xr.load_dataset(project / "results/scenarios/baseline/accuracy.nc")["limit"]
    path = xr.load_dataset(project / "results/transitions/cheque.nc")
    assert xr.load_dataset(project / "results/transitions/cheque/monte_carlo.nc")["passed"]
    page = PAGE.read_text("utf-8")
    shares = limit.sel(statistic=["poor_hand_to_mouth", "wealthy_hand_to_mouth", "mpc_quarter"])
    for share in (*shares.values, path["spent_in_a_year"].item()):
        assert f" {share:.0%}" in page
