"""The tutorial's commands, in order, as it prints them."""

import re

import pytest

from tests.projects import ROOT, Project


@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch):
    project, names, outputs = Project(tmp_path), {}, []
    monkeypatch.chdir(tmp_path)
    tutorial = (ROOT / "docs/tutorial.md").read_text("utf-8")
    for language, text in re.findall(r"```(\w+)\n(.*?)```", tutorial, re.DOTALL):
        if language == "sh":
            outputs += [project.simpol(*line.split()[1:]) for line in text.splitlines()]
        elif language == "yaml":
            with (project / "config.yaml").open("a") as config:
                config.write(text)
        elif language == "python":
            exec(text, names)
    assert "warning" not in "".join(outputs)
    assert "scenarios.mine: equilibrium" in outputs[-2]
    assert "scenarios.aiyagari" not in "".join(outputs[-2:])
    assert (project / "reports/figures/market-mine.pdf").exists()
    assert names["found"].achieved == pytest.approx(3, abs=1e-5)
    assert "Capital over output & 3.000" in (project / "reports/tables/main.tex").read_text()
