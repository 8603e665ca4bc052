"""Stop waiting for a Slurm job that has left the queue.

Snakemake's Slurm plugin learns how a job ended only by seeing its last state. Slurm forgets that
after MinJobAge seconds, and a cluster may keep no accounts. The plugin would then wait for ever.
So a job also leaves a mark when it succeeds, and one that is gone with no mark has failed.
"""

import subprocess
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from simpol.pipeline.layout import SCRATCH

ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"),
    *("NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
}
LONGEST_QUERY = 60  # seconds


def with_lost_jobs_settled(executor: type) -> type:
    """Return the plugin's executor, extended through the methods that every executor has."""
    return type(executor.__name__, (_SettlesLostJobs, executor), {})


class _SettlesLostJobs:
    workflow: Any
    run_uuid: str  # the name that the plugin gives to all of this run's jobs

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self.reported: set[str] = set()
        self.first_missed: dict[str, float] = {}
        self.plugin: Any = super()  # the methods of the plugin's own executor
        SCRATCH.mkdir(parents=True, exist_ok=True)
        super().__init__(*arguments, **options)

    def get_job_exec_suffix(self, job: Any) -> str:
        """Return the command that follows a job's own, if that succeeds."""
        if self.workflow.executor_settings.array_jobs:  # the plugin adds to an array's command
            return ""
        return f"touch {self._mark_of(job).as_posix()}"

    def report_job_success(self, submitted: Any) -> None:
        self.reported.add(submitted.external_jobid)
        self.plugin.report_job_success(submitted)

    def report_job_error(self, submitted: Any, *arguments: Any, **options: Any) -> None:
        self.reported.add(submitted.external_jobid)
        self.plugin.report_job_error(submitted, *arguments, **options)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        """Report the jobs that have ended, and yield the others."""
        # What the plugin yields is no guide: if its query fails, it drops every job in silence.
        async for _ in self.plugin.check_active_jobs(active_jobs):
            pass
        unsettled = [one for one in active_jobs if one.external_jobid not in self.reported]
        clusters = {_cluster_of(one.job) for one in unsettled}
        queues = {cluster: _in_the_queue(self.run_uuid, cluster) for cluster in clusters}
        for submitted in unsettled:
            if self._mark_of(submitted.job).exists():
                self.report_job_success(submitted)
            elif self._is_lost(submitted.external_jobid, queues[_cluster_of(submitted.job)]):
                message = (
                    f"Slurm job {submitted.external_jobid} left the queue with no sign of success. "
                    "It may have run out of time or memory, which --set-resources can raise. "
                )
                log = str(submitted.aux.get("slurm_logfile"))
                self.report_job_error(submitted, msg=message, aux_logs=[log])
            else:
                yield submitted

    def _is_lost(self, number: str, queue: set[str] | None) -> bool:
        """Say whether it has been gone for so long that a shared disk would show its mark."""
        if queue is None or number.partition("_")[0] in queue:  # an array's jobs are NUMBER_TASK
            self.first_missed.pop(number, None)
            return False
        now = time.monotonic()
        gone_for = now - self.first_missed.setdefault(number, now)
        return gone_for > self.workflow.execution_settings.latency_wait

    def _mark_of(self, job: Any) -> Path:
        return SCRATCH / f"succeeded-{self.run_uuid}-{job.jobid}-{job.attempt}"


def _cluster_of(job: Any) -> str:
    names = (job.resources.get(key) for key in ("cluster", "clusters", "slurm_cluster"))
    return next(filter(None, names), "")


def _in_the_queue(name: str, cluster: str) -> set[str] | None:
    """Return the numbers of the jobs that have not ended, or None if Slurm does not answer."""
    command = ["squeue", "--all", "--noheader", "--states=all", "--format=%F %T", f"--name={name}"]
    if cluster:
        command.append(f"--clusters={cluster}")
    try:
        answer = subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=LONGEST_QUERY
        )
    except (OSError, subprocess.SubprocessError):
        return None
    rows = (line.partition(" ") for line in answer.stdout.splitlines())
    return {number for number, _, state in rows if state not in ENDED}
