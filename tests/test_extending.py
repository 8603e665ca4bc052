"""The recipes in docs/extending.md, applied as printed to a copy of the source."""

import re

import pytest
import xarray as xr

import simpol
from tests.projects import ROOT, Project
from tests.reference import HUGGETT

pytestmark = pytest.mark.slow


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


def test_each_recipe_takes_its_few_files_and_gives_the_right_numbers(tmp_path):
    project = Project(tmp_path / "project")
    changed = follow_recipes(project.use_copy_of_source())
    assert [len(files) for files in changed.values()] == [2, 1, 3]

    # A transfer is a shift of the incomes. Large units would expose a term that is not rescaled,
    # and the limit is past the natural one unless the transfer is counted.
    economy = {"r": 0.03, "rho": 0.04, "gamma": 2, "y": 100, "sigma": 22, "a_min": -3500}
    bonds, fixed = HUGGETT["scenario"], {"a_max": 5, "spacing": "power"}  # the same nodes for both
    scenarios = {
        "rich": {"economy": economy | {"gift": 30}, "grid": {"a_max": -1500}},
        "bonds": bonds | {"economy": bonds["economy"] | {"gift": 0.02}, "grid": fixed},
    }
    shifted = {
        "rich": {"economy": economy | {"y": 130}},
        "bonds": bonds | {"income": bonds["income"] | {"levels": [0.12, 0.22]}},
    }
    project.write({"scenarios": scenarios})
    assert "warning" not in project.simpol("run", "saving", "accuracy")
    for name, sections in shifted.items():
        expected = simpol.solve(**sections, grid=scenarios[name]["grid"])
        fpk, saving = (
            xr.load_dataset(project / f"results/scenarios/{name}/{k}.nc") for k in ("fpk", "saving")
        )
        assert fpk.passed
        for statistic in ("mean_consumption", "std_wealth", "mpc_year", "r"):
            assert fpk[statistic] == pytest.approx(expected[statistic].item(), rel=1e-7)
        total = (saving.saving * fpk.mass.sum("wealth")).sum()
        assert total == pytest.approx(-fpk.reflection_inflow.item(), abs=1e-8)

    project.write({"scenarios": {"a": {"economy": economy | {"a_min": 0}}}})
    project.simpol("run", "accuracy")
    found = xr.load_dataset(project / "results/scenarios/a/accuracy.nc")
    shares = found.sel(statistic=["bottom_90_share", "top_10_share"])
    assert shares.limit.sum() == pytest.approx(1)
    assert ((shares.error > 0) & (shares.error < 1e-6)).all()
