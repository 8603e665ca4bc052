"""Exactly the right stages rerun."""

import json
import os
import shutil

import pytest
import xarray as xr

from tests.projects import ODD_NAME, ROOT, STAGES, artifacts, small

pytestmark = pytest.mark.slow


BASE, ODD = ("scenarios", "base"), ("scenarios", ODD_NAME)
SWEEP = {"results/sweeps/risk.nc", "results/sweeps/risk.csv"}
PAGE = {"reports/index.html", "reports/notebooks/own/mine.ipynb"}


def sections(*names):
    return {f"reports/notebooks/{name}.ipynb" for name in names} | PAGE


def append(path, text):
    path.write_text(path.read_text("utf-8") + text, "utf-8")


def pretend_edited(project, file_name):
    """Make the receipts those of an older version of one of the package's modules."""
    (module,) = (path.relative_to(ROOT).as_posix() for path in ROOT.glob(f"simpol/**/{file_name}"))
    for path in project.folder.glob(".simpol/receipts/*"):
        receipt = json.loads(path.read_text())
        if module in receipt["job"]["code"]:
            receipt["job"]["code"][module] = "the digest of an older version"
            path.write_text(json.dumps(receipt))


def test_nothing_reruns_after_a_move_a_touch_a_reinstall_or_a_respelling(project):
    snakefile = project.use_copy_of_source() / "Snakefile"
    config = project / "config.yaml"
    text = config.read_text("utf-8").replace("r: 0.03", "r: 0.030").replace("seed: 0\n", "")
    config.write_text(f"seed: 0  # a comment\n{text}", "utf-16")
    os.utime(project / "results/scenarios/base/hjb.nc", (2e9, 2e9))
    assert not project.rewritten_by("run")
    assert project.output.endswith(f"{project / 'reports/index.html'}\n")
    assert not project.rewritten_by("-s", snakefile, module="snakemake")
    assert "Nothing to be done" in project.output


@pytest.mark.parametrize(
    ("changes", "results", "reports"),
    [
        pytest.param(
            {(*ODD, "monte_carlo", "agents"): 2000},
            artifacts(ODD_NAME, "monte_carlo"),
            sections(f"scenario-{ODD_NAME}"),
            id="monte_carlo",
        ),
        pytest.param(
            {(*ODD, "w2", "steps"): 8},
            artifacts(ODD_NAME, "w2"),
            sections(f"scenario-{ODD_NAME}"),
            id="w2",
        ),
        pytest.param(
            {("seed",): 1},
            artifacts("base", "monte_carlo", "w2") | artifacts(ODD_NAME, "monte_carlo", "w2"),
            sections("scenario-base", f"scenario-{ODD_NAME}"),
            id="seed",
        ),
        pytest.param(
            {(*ODD, "postprocess", "s_min"): 0.005},
            artifacts(ODD_NAME, *STAGES[1:]),
            sections("overview", f"scenario-{ODD_NAME}"),
            id="postprocess",
        ),
        pytest.param(
            {(*BASE, "economy", "rho"): 0.05},
            artifacts("base") | artifacts(ODD_NAME) | SWEEP,
            sections("overview", "scenario-base", f"scenario-{ODD_NAME}", "sweep-risk"),
            id="economy",
        ),
        pytest.param(
            {("scenarios", "new"): {"extends": "base"}},
            artifacts("new"),
            sections("overview", "scenario-new"),
            id="new scenario",
        ),
        pytest.param(
            {("sweeps", "new"): {"scenario": "base", "vary": {"economy.r": [0]}}},
            {"results/sweeps/new.nc", "results/sweeps/new.csv"},
            sections("sweep-new"),
            id="new sweep",
        ),
    ],
)
def test_a_setting_reruns_what_depends_on_it(project, changes, results, reports):
    project.write(small(changes))
    before = project.digests()
    assert {path for path in project.due() if path.startswith("reports/")} == reports
    assert project.digests() == before
    assert project.rewritten_by("run", "results") == results
    assert not reports & project.files().keys()  # not yet remade, so gone rather than stale
    if results == artifacts("new"):
        after = project.digests()  # random streams do not depend on the name
        assert all(after[path] == after[path.replace("/new/", "/base/")] for path in results)


def test_a_dry_run_says_why(project):
    project.write(small({(*ODD, "economy", "sigma"): 0.1}))
    due = project.due()
    assert "settings changed: economy.sigma" in due[f"results/scenarios/{ODD_NAME}/hjb.nc"]
    assert "inputs change" in due["reports/index.html"]


def test_a_diagnostics_source_reruns_that_diagnostic_even_with_an_old_date(project):
    (path,) = project.use_copy_of_source().glob("simpol/**/wasserstein.py")
    append(path, "SLACK = 1.0\n")
    os.utime(path, (1e9, 1e9))
    assert project.rewritten_by("run", "results") == artifacts("base", "w2") | artifacts(
        ODD_NAME, "w2"
    )
    assert "warning: scenarios.base: the W2 check failed" in project.output  # the new code ran


def test_a_figure_or_notebook_reruns_no_artifact(project):
    pretend_edited(project, "distribution_figures.py")
    assert project.due().keys() == sections("overview", "scenario-base", f"scenario-{ODD_NAME}")
    notebook = project.use_copy_of_source() / "workflow/notebooks/sweep.ipynb"
    notebook.write_text(notebook.read_text().replace("Sweep {name}", "Study {name}"))
    made = project.rewritten_by("run", "reports/figures/sweep-risk.pdf")
    assert made == {
        "reports/notebooks/sweep-risk.ipynb",
        *(f"reports/figures/sweep-risk.{k}" for k in ("png", "pdf")),
        *(f"reports/tables/sweep-risk.{k}" for k in ("csv", "tex")),
    }
    assert "Study risk" in (project / "reports/notebooks/sweep-risk.ipynb").read_text()


def test_a_table_that_is_not_declared_fails_its_notebook_until_it_is(project):
    source, target = project.use_copy_of_source(), "reports/notebooks/sweep-risk.ipynb"
    notebook = source / "workflow/notebooks/sweep.ipynb"
    notebook.write_text(notebook.read_text().replace('table(\\"sweep', 'table(\\"novel'))
    assert "in simpol/pipeline/exhibits.py" in project.simpol("run", target, status=1)
    append(source / "simpol/pipeline/exhibits.py", 'TABLES["sweep"] += " novel"\n')  # the remedy
    assert target in project.rewritten_by("run", "reports/tables/novel-risk.csv")


def test_a_shared_module_reruns_every_stage_that_imports_it(project):
    pretend_edited(project, "generator.py")
    due = project.due()
    assert all("generator.py" in due[path] for path in artifacts("base"))
    assert "results/sweeps/risk.nc" in due
    assert project.rewritten_by("run", *artifacts("base", "policy")) == artifacts(
        "base", "hjb", "policy"
    )


@pytest.mark.parametrize("lost", [[".snakemake"], [".snakemake", ".simpol"]])
def test_bare_snakemake_sees_a_change_after_its_records_are_lost(project, lost):
    for folder in lost:
        shutil.rmtree(project / folder)
    project.write(small({(*BASE, "economy", "r"): 0.02, ODD: ...}))
    (project / "config.yaml").rename(project / "other.yaml")
    (target,) = artifacts("base", "hjb")
    snakefile = ROOT / "Snakefile"
    project.simpol(target, "-s", snakefile, "--configfile", "other.yaml", module="snakemake")
    assert xr.load_dataset(project / target).r == 0.02
    assert project.files().keys() == {target}


def test_an_edited_result_is_made_again(project):
    before, (path,) = project.digests(), artifacts("base", "w2")
    (project / path).write_bytes(b"edited")
    assert project.rewritten_by("run", "results") == {path}
    assert project.digests()[path] == before[path]


def test_the_users_copies_of_results_are_left_alone(project):
    shutil.copytree(project / "results/scenarios/base", project / "results/scenarios/submitted")
    shutil.copy(project / "reports/notebooks/overview.ipynb", project / "reports/notebooks/2.ipynb")
    before = project.digests()
    project.simpol("run")
    assert project.digests() == before


def test_arguments_for_snakemake_neither_hide_a_change_nor_pass_for_a_config(project):
    project.write(small({("seed",): 1}))
    assert "--config FILE" in project.simpol("run", "--", "--config", "seed=2", status=2)
    assert "monte_carlo" in project.simpol("run", "--dry-run", "--", "--forceall")
    assert "reports/index.html" in project.files()
    project.simpol("run", *artifacts("base", "hjb"), "--", "--quiet")
    assert "reports/index.html" not in project.files()
