"""The recipes in docs/extending.md, applied as printed to a copy of the source."""

import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simpol
from simpol.config.dotted import with_values
from tests.projects import ROOT, Project

pytestmark = pytest.mark.slow

# At a given r, a tax on wealth is one on interest at a rate 1/r times as high. Here there are
# borrowers, who pay neither, and a Pareto tail, which pays both far past the top of the grid.
R = 0.06
UNTAXED = {
    "economy": {"r": R, "rho": 0.02, "gamma": 1, "a_min": -1, "death": 0.04},
    "income": {"levels": [0.5, 1.2], "rates": [[-0.5, 0.5], [0.2, -0.2]]},
    "government": {"labour_tax": 0.1, "spending": 0.05, "balance": "transfer"},
    "monte_carlo": False,
    "w2": False,
}
TIMES = [0, 1, 5, 20]


def taxed(key, scale):
    """The scenario, a rise in its tax that fades, and shocks to that tax."""
    key = f"government.{key}"
    paths = {key: {"change": 0.005 * scale, "persistence": 0.7}}
    shocks = {key: {"sd": 0.001 * scale, "persistence": 0.7}}
    return with_values(UNTAXED, {key: 0.015 * scale}), paths, shocks


def follow_recipes(source):
    """The files that each recipe changes."""
    changed = {}
    for section in (ROOT / "docs/extending.md").read_text("utf-8").split("\n## ")[1:]:
        blocks = re.findall(r"```(\w+)\n# (\S+)\n(.*?)```", section, re.DOTALL)
        changed[section.partition("\n")[0]] = [name for _, name, _ in blocks]
        for language, name, text in blocks:
            if language == "diff":
                lines = text.splitlines(keepends=True)
                old, new = ("".join(k[1:] for k in lines if k[0] != other) for other in "+-")
                before = (source / name).read_text("utf-8")
                assert before.count(old) == 1, name
                text = before.replace(old, new)
            (source / name).write_text(text, "utf-8")
    return changed


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("extended") / "project")
    changed = follow_recipes(project.use_copy_of_source())
    assert changed["A new tax"] == ["simpol/config/government.py", "simpol/model/budget.py"]
    assert [len(files) for files in changed.values()] == [2, 1, 3]
    scenario, paths, shocks = taxed("wealth_tax", 1)
    by_the_new_tax = {"transfer": 0.002, "balance": "wealth_tax"}
    balanced = with_values(scenario, {"economy.r": 0.03, "government": by_the_new_tax})
    project.write(
        {
            "scenarios": {"taxed": scenario, "balanced": balanced},
            "transitions": {"rise": {"scenario": "taxed", "paths": paths, "times": TIMES}},
            "cycles": {"shocks": {"scenario": "taxed", "shocks": shocks, "times": TIMES}},
        }
    )
    assert "failed" not in project.simpol("run")
    return project


def result(project, name):
    return xr.load_dataset(project / f"results/{name}.nc")


def test_a_new_tax_has_the_right_revenue_everywhere(extended):
    scenario, paths, shocks = taxed("capital_tax", 1 / R)

    ours, twin = result(extended, "scenarios/taxed/accuracy"), simpol.refine(**scenario)
    assert 1 < twin.limit.loc["tail_exponent"] < 2
    for name in ("revenue", "transfer", "mean_wealth", "mass_at_zero"):
        assert ours.limit.loc[name] == pytest.approx(twin.limit.loc[name].item(), rel=1e-6)

    ours, twin = (
        result(extended, "transitions/rise"),
        simpol.transition(scenario, None, paths, TIMES),
    )
    assert ours.revenue.values == pytest.approx(twin.revenue.values, rel=1e-5)
    assert ours.wealth_tax.values == pytest.approx(0.015 + 0.005 * 0.7 ** np.array(TIMES))
    assert ours.revenue[0] > 1.1 * ours.before.loc["revenue"]
    assert not ours.attrs["failures"]

    ours, twin = result(extended, "cycles/shocks"), simpol.cycle(scenario, shocks, TIMES)
    ours, twin = (one.response.sel(statistic="revenue").values for one in (ours, twin))
    assert ours == pytest.approx(twin, abs=1e-5 * twin.max())

    # From the mass itself, with no term of the budget in between.
    fpk = result(extended, "scenarios/taxed/fpk")
    paid = 0.015 * ((fpk.mass * fpk.wealth.clip(0)).sum() + fpk.wealth_beyond).item()
    accounts = pd.read_csv(
        extended / "reports/tables/government-taxed.csv", index_col="item"
    ).amount
    assert accounts["Taxes on wealth"] == pytest.approx(paid, rel=1e-6)
    assert accounts["Revenue, in all"] == pytest.approx(accounts["Outlays, in all"], rel=1e-8)
    assert accounts["Revenue, in all"] == pytest.approx(paid + accounts["Taxes on earnings"])
    assert fpk.passed

    balanced = result(extended, "scenarios/balanced/fpk")
    assert balanced.revenue == pytest.approx(0.002, rel=1e-6)
    assert balanced.budget.loc["wealth_taxes"] == balanced.revenue

    code = (
        "import xarray; from simpol.report.path_figures import paths\n"
        "for axes in paths(xarray.load_dataset('results/transitions/rise.nc')).figure.axes:\n"
        "    path = max((line.get_ydata() for line in axes.lines), key=len)\n"
        "    print(axes.get_title(), path[0], sep=':')"
    )
    environment = os.environ | extended.environment
    command = [sys.executable, "-P", "-c", code]
    drawn = subprocess.check_output(command, cwd=extended.folder, env=environment, text=True)
    at_the_news = {title: float(y) for title, y in (k.split(":") for k in drawn.splitlines())}
    assert at_the_news["Tax on wealth"] == pytest.approx(0.5)  # points
    rise = result(extended, "transitions/rise")
    in_percent = 100 * (rise.revenue[0] / rise.before.loc["revenue"] - 1)
    assert at_the_news["Tax revenue"] == pytest.approx(in_percent.item())

    # The other two recipes.
    saving, accuracy = (result(extended, f"scenarios/taxed/{k}") for k in ("saving", "accuracy"))
    on_the_grid = (fpk.mass * result(extended, "scenarios/taxed/policy").drift).sum().item()
    assert (saving.saving * fpk.mass.sum("wealth")).sum() == pytest.approx(on_the_grid)
    shares = accuracy.sel(statistic=["bottom_90_share", "top_10_share"])
    assert shares.limit.sum() == pytest.approx(1)
    assert ((shares.error > 0) & (shares.error < 1e-3)).all()
