"""Snakemake's own options do what its users expect. These also hold the private parts of
Snakemake that simpol/pipeline/hooks/ relies on."""

import os
import re
import zipfile

import pytest

from tests.projects import ODD_NAME, ROOT, STAGES, artifacts, small, wait_for

SNAKEFILE = ("-s", ROOT / "Snakefile")


def bare(project, *arguments, **options):
    return project.simpol(*arguments, *SNAKEFILE, module="snakemake", **options)


def test_touch_is_refused_and_changes_nothing(project):
    before = project.digests()
    project.write(small({("scenarios", "base", "economy", "r"): 0.02}))
    assert "--touch would pass stale results off" in bare(project, "--touch", status=1)
    assert "--touch" in project.simpol("run", "--", "--touch", status=2)
    assert project.digests() == before


def test_lint_asks_only_for_an_environment(project):
    output = bare(project, "--lint", "--configfile", ROOT / "config.yaml", status=1)
    findings = set(re.findall(r"^    \* (.*):$", output, re.MULTILINE))
    assert findings == {"Specify a conda environment or container for each rule."}


@pytest.mark.slow
def test_forcerun_carries_downstream(project):
    before, (policy,) = project.digests(), artifacts("base", "policy")
    assert "rule report:" in bare(project, "-n", "--forcerun", policy)
    rewritten = project.rewritten_by("run", "results", "--", "--forcerun", policy)
    assert rewritten == artifacts("base", *STAGES[1:])
    assert project.digests().items() <= before.items()


@pytest.mark.slow
def test_a_dry_run_beside_a_bare_run_harms_nothing_and_a_second_run_is_refused(project):
    project.write(small({("scenarios", ODD_NAME, "w2", "steps"): 8}))
    targets = artifacts(ODD_NAME, "w2")
    gate = "import os, time\nwhile not os.path.exists('.go'): time.sleep(0.05)"
    project.add_notebook(f"open('.waiting', 'w').close()\n{gate}")
    running = project.start(*SNAKEFILE, module="snakemake")
    try:
        wait_for(lambda: not (project / "reports/index.html").exists())
        assert "rule report:" in bare(project, "-n")
        wait_for((project / ".waiting").exists)
        assert "rule own_notebook:" in bare(project, "-n")
        assert "mine.ipynb: own_notebook" in project.simpol("run", "--dry-run")
        assert f"process {running.pid}" in project.simpol("run", status=1)
    finally:
        (project / ".go").touch()
        output = running.communicate()[0]
    assert running.returncode == 0, output
    assert targets | {"reports/index.html"} <= project.files().keys()


@pytest.mark.slow
def test_no_date_reruns_anything_even_without_snakemakes_records(project):
    for k, path in enumerate(sorted(project.files().values())):  # results are the newest
        os.utime(path, (1e9 + k, 1e9 + k))
    bare(project, "--cleanup-metadata", *artifacts("base"))
    for options in ((), ("--rerun-triggers", "code", "params", "input", "mtime")):
        assert "Nothing to be done" in bare(project, *options)


@pytest.mark.slow
def test_the_report_has_figures_captions_and_run_times(project):
    assert "Missing metadata" not in bare(project, "--report", "report.zip")
    with zipfile.ZipFile(project / "report.zip") as report:
        names, page = report.namelist(), report.read("report/report.html").decode()
    for name in ("density-base.png", f"value-{ODD_NAME}.png", "statistics-base.csv"):
        assert any(one.endswith(name) for one in names), name
    assert "Consumption under the final policy." in page
    assert re.search(r'"rule": "hjb", "runtime": [\d.]*[1-9]', page)
