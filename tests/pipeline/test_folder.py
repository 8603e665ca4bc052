"""A user's folder, in this process: which config it runs, what is cleared, and who holds it."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from simpol.errors import ConfigError, SimpolError
from simpol.pipeline import cleaning
from simpol.pipeline.config_file import PAPERS, find_config, remember
from simpol.pipeline.files import digests
from simpol.pipeline.job import Job, Plan
from simpol.pipeline.layout import HOLDER, SET_ASIDE
from simpol.pipeline.lock import exclusive
from simpol.pipeline.receipts import Receipt, why_stale
from tests.projects import posix_only, without_locks

SECTION, TABLE = "reports/notebooks/overview.ipynb", "reports/tables/comparison.csv"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text="text"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def ran(given):
    remember(find_config(given), Path(given).read_bytes())


def test_the_config_is_the_one_given_then_the_usual_then_the_last_run_then_the_papers():
    assert find_config(None).path == PAPERS
    write("configs/other.yaml")
    ran(Path("configs/other.yaml").absolute())
    assert find_config(None).announcement.startswith("Config: configs/other.yaml (the one last run")
    Path("configs/other.yaml").unlink()
    copy = find_config(None)
    assert (copy.path.read_text(), copy.folder) == ("text", Path("configs"))
    for name in ("config.yml", "config.yaml"):
        write(name)
        assert find_config(None).announcement == f"Config: {name}"
    assert find_config("given.yaml").path == Path("given.yaml")


def test_a_folder_of_the_first_release_carries_on_with_its_copy():
    write(".simpol/config.yaml")
    assert find_config(None).path == Path(".simpol/config.yaml")


def test_a_folder_that_ran_the_papers_config_follows_the_installed_one():
    ran(PAPERS)
    assert find_config(None).path == PAPERS


@pytest.mark.parametrize("inside", ["results", "reports", "results/scenarios/base"])
@pytest.mark.parametrize("given", [None, "../config.yaml"])
def test_inside_a_projects_outputs_it_says_where_the_project_is(inside, given, tmp_path):
    write("config.yaml")
    ran("config.yaml")
    Path(inside).mkdir(parents=True)
    os.chdir(inside)
    with pytest.raises(ConfigError, match=f"the project in {tmp_path};"):
        find_config(given)


def test_a_folder_that_only_happens_to_be_called_results_can_hold_a_project():
    Path("results/new").mkdir(parents=True)
    os.chdir("results/new")
    assert find_config(None).path == PAPERS


def finished_section():
    job = Job("notebook", {}, ["results/a.nc"], [SECTION], [], {"k": 1}, {"a.py": "1"})
    for name in (*job.inputs, SECTION, TABLE):
        write(name)
    Receipt(job, digests(job.inputs), digests([SECTION, TABLE]), 1.0).save()
    cleaning.RECEIPTS_ARE_WHOLE.touch()
    return job


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda job: os.utime(TABLE, (1, 1)), ""),
        (lambda job: job.settings.update(k=2), "settings changed: k"),
        (lambda job: job.code.update({"a.py": "2"}), "code changed: a.py"),
        (lambda job: write("results/a.nc", "new"), "inputs change: results/a.nc"),
        (lambda job: write(TABLE, "edited"), f"{TABLE} was altered"),
        (lambda job: Path(TABLE).unlink(), f"{TABLE} is missing"),
        (lambda job: job.record("receipts").write_text("{"), "no record of it"),
    ],
)
def test_a_receipt_says_what_changed(change, reason):
    job = finished_section()
    change(job)
    assert why_stale(job) == reason


@pytest.mark.parametrize("is_in_config", [True, False])
def test_only_bytes_that_the_workflow_wrote_are_deleted(is_in_config):
    for text in ("first edit", "second edit"):
        job = finished_section()
        write(TABLE, text)
        write("reports/tables/mine.csv")
        plan = Plan({job.id: job}, {job.id: "why"}, [], True)
        notices = "".join(cleaning.clear(plan if is_in_config else Plan({}, {}, [], True)))
    assert [*digests(["reports"])] == ["reports/tables/mine.csv"]
    kept = {path.name: path.read_text() for path in SET_ASIDE.rglob("*.*")}
    assert kept == {"comparison.csv": "first edit", "comparison.2.csv": "second edit"}
    assert f"{TABLE} → {SET_ASIDE / 'reports/tables/comparison.2.csv'}" in notices


def test_a_users_file_with_the_name_of_an_output_or_a_table_is_set_aside():
    job = Job("notebook", {}, [], [SECTION], [], {}, {})
    for name in (SECTION, TABLE, "reports/tables/statistics-submitted.csv"):
        write(name)
    found = cleaning.leftovers(Plan({job.id: job}, {job.id: "why"}, [job.id], True))
    assert (found.remove, [*found.keep_aside]) == ([], [SECTION, TABLE])


@pytest.fixture(params=["ENOSYS", "ENOLCK"])
def no_locks(request, monkeypatch):
    monkeypatch.setattr("fcntl.flock", None)  # so that it is put back
    exec(without_locks(request.param), {})
    write(".simpol/run.lock", "")


@posix_only
def test_without_locks_a_leftover_file_blocks_nothing_and_a_live_run_does(no_locks):
    for _ in range(2):
        with exclusive(), pytest.raises(SimpolError, match=f"in progress.*process {os.getpid()}"):
            exclusive().__enter__()


@posix_only
def test_without_locks_a_dead_holder_is_replaced_and_a_distant_one_is_named(no_locks):
    ended = subprocess.Popen([sys.executable, "-c", ""])
    ended.wait()
    other = {"command": "simpol", "pid": ended.pid, "host": socket.gethostname(), "at": time.time()}
    HOLDER.write_text(json.dumps(other))
    with exclusive():
        assert json.loads(HOLDER.read_text())["pid"] == os.getpid()

    HOLDER.write_text(json.dumps(other | {"host": "node7"}))
    words = f"process {ended.pid} on node7.*delete {HOLDER.absolute()}"
    with pytest.raises(SimpolError, match=words):
        exclusive().__enter__()
    HOLDER.unlink()  # the remedy
    with exclusive():
        assert HOLDER.exists()
