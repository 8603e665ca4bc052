"""A job that starts as a copy of Snakemake's process is as safe as a new Python."""

import os
import sys

import psutil
import pytest

from simpol.pipeline import forking
from simpol.pipeline.job import Job
from tests.projects import ROOT, artifacts, small, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")


def test_no_copy_is_made_of_source_that_is_newer_than_the_process(monkeypatch):
    jobs = [Job("rule", {}, [], ["out"], [], {}, {"simpol/errors.py": ""})]
    edited, environment = (ROOT / "simpol/errors.py").stat().st_ctime, dict(os.environ)
    for start, is_ready in ((edited + 60, True), (edited - 60, False)):
        monkeypatch.setattr(psutil.Process, "create_time", lambda _, start=start: start)
        assert forking.get_ready_for(jobs) == is_ready
    assert dict(os.environ) == environment


@pytest.mark.slow
def test_a_new_python_gives_the_same_bytes(project):
    before = project.digests()
    project.simpol("--forceall", "-s", ROOT / "Snakefile", module="snakemake")
    assert project.digests() == before


@pytest.mark.slow
def test_a_copy_that_is_killed_is_named_and_leaves_no_result(project):
    project.write(small({("scenarios", "base", "monte_carlo", "agents"): 10**7}))
    (target,) = artifacts("base", "monte_carlo")
    running = project.start("run", target)
    wait_for(lambda: any(project.folder.glob(".simpol/scratch/*")))
    (engine,) = psutil.Process(running.pid).children()
    (job,) = engine.children()
    is_a_copy = job.cmdline() == engine.cmdline()
    job.kill()
    assert "scenarios.base: monte_carlo ended without a message" in running.communicate()[0]
    assert is_a_copy
    assert not (project / target).exists()
