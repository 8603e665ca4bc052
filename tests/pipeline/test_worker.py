"""Which of Python's warnings become a job's, and when its work is thrown away."""

import sys
import warnings
from types import SimpleNamespace

import pytest

from simpol.errors import SimpolError
from simpol.pipeline import worker
from simpol.pipeline.job import Job, Task


@pytest.mark.parametrize("users_setting", ["default", "always", "error"])
def test_a_librarys_deprecation_is_no_warning_about_a_result(users_setting, tmp_path, monkeypatch):
    def run(task):
        warnings.warn("Setting the shape on a NumPy array", DeprecationWarning, stacklevel=1)
        warnings.simplefilter("always")
        warnings.warn("Setting it again", DeprecationWarning, stacklevel=1)
        warnings.warn("overflow", RuntimeWarning, stacklevel=1)
        task.output().touch()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "stage", SimpleNamespace(run=run))
    job = Job("rule", {}, [], ["out"], [], {}, {"stage": ""})
    warnings.simplefilter(users_setting)
    assert worker._run_stage(Task(job, {}, tmp_path, 1)).warnings == ["overflow"]


def test_a_job_fails_if_its_source_is_not_what_its_receipt_would_say(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "stage", SimpleNamespace(run=lambda task: None))
    code = {"stage": "", "simpol/errors.py": "its digest before an edit"}
    task = Task(Job("rule", {}, [], ["out"], [], {}, code), {}, tmp_path, 1)
    with pytest.raises(SimpolError, match=r"simpol/errors\.py was edited while the job ran"):
        worker._run_stage(task)
