"""The tutorial's commands, in order, as it prints them; and the README's account of its reform."""

import re

import pytest
import xarray as xr
import yaml

from tests.projects import ROOT, InProcess


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def config_in(page):
    return yaml.safe_load("".join(text for language, text in blocks(page) if language == "yaml"))


def test_the_readme_the_tutorial_and_the_example_have_one_reform():
    example = yaml.safe_load((ROOT / "examples/reform.yaml").read_text("utf-8"))
    assert config_in("README.md").items() <= example.items()
    assert example.items() <= config_in("docs/tutorial.md").items()


@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch):
    project, names, outputs = InProcess(tmp_path), {}, []
    monkeypatch.chdir(tmp_path)
    for language, text in blocks("docs/tutorial.md"):
        if language == "sh":
            outputs += [project.simpol(*line.split()[1:]) for line in text.splitlines()]
        elif language == "yaml":
            with (project / "config.yaml").open("a") as config:
                config.write(text)
        elif language == "python":
            exec(text, names)
    assert "warning" not in "".join(outputs)
    assert "scenarios.basic_income: equilibrium" in outputs[1]
    assert "scenarios.baseline" not in "".join(outputs[1:-1])
    assert "The archive reproduces" in outputs[-1]
    assert "Mean hours & 1.000" in (project / "reports/tables/long_run.tex").read_text()
    assert names["gradual"].labour_tax.sel(time=1) == pytest.approx(0.27)
    assert f"{names['gradual'].welfare.item():.3%}" == "0.640%"

    path = xr.load_dataset(project / "results/transitions/reform.nc")
    readme = (ROOT / "README.md").read_text("utf-8")
    for name, digits in (("welfare", 2), ("long_run_welfare", 2), ("share_gaining", 0)):
        assert f"{abs(path[name].item()):.{digits}%}" in readme
