"""A sweep through a real Slurm gives the bytes of a local run."""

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


def test_a_sweep_on_slurm_equals_a_local_one(tmp_path):
    local, cluster = Project(tmp_path / "local"), Project(tmp_path / "cluster")
    for project in (local, cluster):
        project.write(CONFIG)
    local.simpol("run", "results/sweeps")
    command = ["bash", Path(__file__).with_name("one_node.sh"), tmp_path / "slurm", sys.executable]
    command += ["-m", "simpol", "run", "results/sweeps", "--", "--profile", "profiles/slurm"]
    command += ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"]
    subprocess.run(command, cwd=cluster.folder, check=True, timeout=600)
    jobs = (tmp_path / "slurm/jobs.log").read_text().splitlines()
    assert len(jobs) == 4
    assert all("JobState=COMPLETED" in job and "ProcCnt=1" in job for job in jobs)
    assert len(local.digests()) == 2
    assert cluster.digests() == local.digests()
