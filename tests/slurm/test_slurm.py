"""A sweep through a real Slurm gives the bytes of a local run, and no job is awaited for ever."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.projects import Project

pytestmark = pytest.mark.slurm
NAME = "a $HOME & b=1"  # it must reach the job as it is
CONFIG = {
    "scenarios": {"base": {"economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "sigma": 0.22}}},
    "sweeps": {
        NAME: {
            "scenario": "base",
            "vary": {"economy.gamma": [0.5, 2, 5], "economy.r": [0, 0.02, 0.1]},
            "batch_size": 3,
        }
    },
}


def on_slurm(project, *targets, min_job_age=300, options=()):
    """Run these targets, and return the finished process and Slurm's own list of the jobs."""
    folder = project.folder.with_name("slurm")
    command = ["bash", Path(__file__).with_name("one_node.sh"), folder, sys.executable]
    command += ["-m", "simpol", "run", *targets, "--", "--profile", "profiles/slurm", *options]
    command += ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"]
    environment = os.environ | {"MIN_JOB_AGE": str(min_job_age)}
    process = subprocess.run(
        command, cwd=project.folder, env=environment, capture_output=True, text=True, timeout=900
    )
    return process, (folder / "jobs.log").read_text().splitlines()


def test_a_sweep_on_slurm_equals_a_local_one(tmp_path):
    local, cluster = Project(tmp_path / "local"), Project(tmp_path / "cluster")
    for project in (local, cluster):
        project.write(CONFIG)
    local.simpol("run", "results/sweeps")
    process, jobs = on_slurm(cluster, "results/sweeps")
    assert process.returncode == 0, process.stderr
    assert len(jobs) == 4
    assert all("JobState=COMPLETED" in job and "ProcCnt=1" in job for job in jobs)
    assert len(local.digests()) == 2
    assert cluster.digests() == local.digests()


def test_jobs_that_slurm_forgets_at_once_are_not_waited_for(tmp_path):
    project = Project(tmp_path / "cluster")
    project.write(CONFIG | {"rules": ["my.smk"]})
    (project / "my.smk").write_text(
        'rule whole:\n    output: "whole.txt"\n    shell: "echo all > {output}"\n'
        'rule half:\n    output: "half.txt"\n'
        '    shell: "echo half > {output}; scancel $SLURM_JOB_ID; sleep 300"\n'
    )
    process, _ = on_slurm(project, "whole", "half", min_job_age=2, options=["--latency-wait=2"])
    assert process.returncode == 1
    assert "left the queue with no sign of success" in process.stderr
    assert (project / "whole.txt").read_text() == "all\n"
    due = project.due()
    assert "half.txt" in due
    assert "whole.txt" not in due
