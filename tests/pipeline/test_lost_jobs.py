"""What becomes of a cluster's job whose end the Slurm plugin did not see."""

import asyncio
import subprocess
from types import SimpleNamespace

import pytest

from simpol.pipeline import slurm
from tests.projects import posix_only

pytestmark = posix_only


class BlindPlugin:
    """Like the plugin when its query fails, it neither reports a job nor yields it."""

    run_uuid = "run"

    def __init__(self, workflow):
        self.workflow, self.outcomes = workflow, []

    async def check_active_jobs(self, active_jobs):
        for submitted in active_jobs:
            if submitted.is_seen_to_end:
                self.report_job_success(submitted)
        for submitted in ():
            yield submitted

    def report_job_success(self, submitted):
        self.outcomes.append("success")

    def report_job_error(self, submitted, msg, aux_logs):
        self.outcomes.append("error")


@pytest.mark.parametrize(
    ("squeue", "has_succeeded", "is_seen_to_end", "outcomes_by_poll"),
    [
        ("true", True, False, [["success"]]),
        ("true", True, True, [["success"]]),
        ("true", False, False, [[], [], ["error"]]),
        ("echo 7 PREEMPTED; echo 8 RUNNING", False, False, [[], [], ["error"]]),
        ("echo 7 PENDING", False, False, [[], [], []]),
        ("false", False, False, [[], [], []]),
    ],
)
def test_it_is_settled_once_it_has_left_the_queue_and_not_before(
    squeue, has_succeeded, is_seen_to_end, outcomes_by_poll, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "squeue").write_text(f"#!/bin/sh\n{squeue}\n")
    (tmp_path / "squeue").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    clock = iter([0, 40, 80])
    monkeypatch.setattr(slurm, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    workflow = SimpleNamespace(
        executor_settings=SimpleNamespace(array_jobs=None),
        execution_settings=SimpleNamespace(latency_wait=60),
    )
    executor = slurm.with_lost_jobs_settled(BlindPlugin)(workflow)
    job = SimpleNamespace(jobid=1, attempt=1, resources={})
    submitted = SimpleNamespace(job=job, external_jobid="7", aux={}, is_seen_to_end=is_seen_to_end)
    if has_succeeded:
        subprocess.run(executor.get_job_exec_suffix(job), shell=True, check=True)

    async def still_active():
        return [one async for one in executor.check_active_jobs([submitted])]

    for outcomes in outcomes_by_poll:
        assert asyncio.run(still_active()) == ([] if outcomes else [submitted])
        assert executor.outcomes == outcomes
