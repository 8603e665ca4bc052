"""Whole runs that must neither lose a user's work nor mislead them."""

import os
import shutil
import signal
import subprocess

import psutil
import pytest

from tests.projects import InProcess, artifacts, is_gone, posix_only, small, wait_for, without_locks

pytestmark = [pytest.mark.slow, posix_only]
GATE = """\
import os, time
open(".waiting", "w").close()
while not os.path.exists(".go"): time.sleep(0.05)
"""


def test_a_folder_carries_on_with_the_config_that_it_last_ran(project):
    (project / "config.yaml").rename(project / "other.yaml")
    assert not project.rewritten_by("run", "--config", "other.yaml")
    for command in ("run", "archive"):
        assert not project.rewritten_by(command)
        assert project.output.startswith("Config: other.yaml (the one last run in this folder)")
    assert str(project.folder) in InProcess(project / "results").simpol("run", status=2)
    assert not (project / "results/.simpol").exists()


def test_a_users_own_page_and_an_edited_table_are_listed_and_set_aside(project):
    page, table = "reports/index.html", "reports/tables/comparison.tex"
    receipts = (project / ".simpol/receipts").iterdir()
    next(path for path in receipts if '"rule": "report"' in path.read_text()).unlink()
    for name in (page, table):
        (project / name).write_text("my work")
    listed = project.simpol("run", "--dry-run", "results")
    output = project.simpol("run", "results")
    assert "Nothing to be done" not in output
    for name in (page, table):
        assert f"would set aside {name}" in listed
        assert f".simpol/set-aside/{name}" in output
        assert (project / ".simpol/set-aside" / name).read_text() == "my work"


def test_a_file_that_a_users_notebook_writes_over_is_kept(project):
    (project / "draft.tex").write_text("my work")
    project.add_notebook('open("draft.tex", "w").close()')
    assert "kept as .simpol/set-aside/draft.tex" in project.simpol("run")
    assert (project / ".simpol/set-aside/draft.tex").read_text() == "my work"


def waiting(project):
    project.add_notebook(GATE)
    running = project.start("run")
    wait_for((project / ".waiting").exists)
    return running


def test_a_config_edited_during_a_run_is_not_called_up_to_date(project):
    running = waiting(project)
    project.write(small({("seed",): 1}))
    (project / ".go").touch()
    output = running.communicate()[0]
    assert running.returncode == 1
    assert "config.yaml was edited during the run" in output.splitlines()[-1]


def test_a_killed_snakemake_is_said_to_be_killed_and_leaves_no_job_running(project):
    running = waiting(project)
    (snakemake,) = psutil.Process(running.pid).children()
    jobs = snakemake.children(recursive=True)
    os.kill(snakemake.pid, signal.SIGKILL)
    try:
        output = running.communicate(timeout=60)[0]
        assert "Snakemake was killed by signal 9" in output
        wait_for(lambda: all(map(is_gone, jobs)))
    finally:
        (project / ".go").touch()
    project.simpol("run")


def test_a_dangling_link_is_named(project):
    shutil.rmtree(project / "results")
    (project / "results").symlink_to(project.folder.parent / "unmounted")
    assert "results is a link to" in project.simpol("run", status=2)
    assert (project / "reports/index.html").exists()
    (project.folder.parent / "unmounted").mkdir()  # the remedy
    project.simpol("run", *artifacts("base", "hjb"))


@pytest.fixture
def read_only(project):
    """The project, and the options that start a command that cannot write to it."""
    subprocess.run(["chmod", "-R", "a-w", project.folder], check=True)
    if os.geteuid() == 0:  # root must give up its right to write anyway
        if not shutil.which("setpriv"):
            pytest.skip("as root, this needs setpriv")
        project.prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    yield project
    subprocess.run(["chmod", "-R", "u+w", project.folder], check=True)


def test_a_finished_read_only_project_can_be_archived_elsewhere(read_only, finished, tmp_path):
    assert "name another with --output" in read_only.simpol("archive", status=2)
    read_only.simpol("archive", "--output", tmp_path / "copy.zip")
    assert (tmp_path / "copy.zip").read_bytes() == (finished / "replication.zip").read_bytes()
    (read_only / "config.yaml").chmod(0o644)
    read_only.write(small({("seed",): 1}))
    assert artifacts("base", "w2") <= read_only.due().keys()
    assert "this folder is read-only" in read_only.simpol("run", status=1)


def test_a_run_works_on_a_file_system_with_no_locks(project, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sitecustomize.py").write_text(without_locks("ENOSYS"))
    project.environment["PYTHONPATH"] = str(tmp_path / "site")
    project.write(small({("scenarios", "base", "economy", "r"): 0.02}))
    assert project.rewritten_by("run", *artifacts("base", "hjb")) == artifacts("base", "hjb")
