"""The plan as the Snakefile sees it.

Snakemake orders the jobs and runs them, here or on a cluster; the ledger says which are due. A
stale job has its new ticket as an input, and every other input is marked ancient, so no file's
date decides anything.
"""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from simpol.errors import ConfigError, SimpolError
from simpol.pipeline import cleaning, ledger
from simpol.pipeline.files import read_json, replacing, write_json
from simpol.pipeline.job import Job
from simpol.pipeline.layout import CONFIG_AS_RUN, OUTPUTS, PLAN, find_config, pin_package
from simpol.pipeline.lock import exclusive

PLANNED = "SIMPOL_PLANNED"  # set for Snakemake by `simpol run`, which has saved the plan already


@dataclass
class Schedule:
    jobs: dict[str, Job]
    stale: dict[str, str]  # with the reason
    config_text: bytes = b""
    run: str = ""

    @classmethod
    def of(cls, config: Path) -> "Schedule":
        """Validate the config and compare it with what is on disk. This writes nothing."""
        from simpol.config.load import load_project  # a job on a cluster only loads the plan
        from simpol.pipeline.plan import plan

        jobs = plan(load_project(config), config.parent)
        return cls(jobs, ledger.outdated(jobs), config.read_bytes())

    def save(self) -> None:
        self.run = ledger.issue_tickets(self.jobs, self.stale)
        with replacing(CONFIG_AS_RUN) as partial:
            partial.write_bytes(self.config_text)
        write_json(PLAN, {"jobs": [vars(job) for job in self.jobs.values()], "stale": self.stale})

    @classmethod
    def load(cls) -> "Schedule":
        saved = read_json(PLAN)
        return cls({job["outputs"][0]: Job(**job) for job in saved["jobs"]}, saved["stale"])

    @classmethod
    def for_snakefile(cls, workflow: Any) -> "Schedule":
        pin_package()
        if os.environ.get(PLANNED) or not workflow.is_main_process:
            return cls.load()
        given = workflow.config_settings
        try:
            if given.config or len(given.configfiles) > 1:
                raise ConfigError("settings come from one file: use one --configfile, no --config")
            schedule = cls.of(find_config(next(iter(given.configfiles), None)))
            with exclusive():  # new tickets would take the jobs away from a `simpol run`
                schedule.save()
        except SimpolError as error:
            raise _refusal(str(error)) from None
        return schedule

    def start(self, is_local: bool) -> None:
        """What must happen once Snakemake is really about to run jobs."""
        for job in self.jobs.values():
            # Snakemake passes wildcards to a cluster as a list with commas, in Python's quoting.
            if not is_local and re.search("[',]", job.id):
                raise _refusal(f"{job.subject}: on a cluster, a name cannot hold ' or a comma")
        cleaning.clear(self.jobs, self.stale)

    @cached_property
    def makers(self) -> dict[str, Job]:
        return {output: job for job in self.jobs.values() for output in job.outputs}

    def _each(self, rule: str, read: Callable[[Job], Any]) -> Callable[[Any], Any]:
        return lambda wildcards: read(self.jobs[OUTPUTS[rule].format(**wildcards)])

    def inputs(self, rule: str) -> Callable[[Any], list[Any]]:
        from snakemake.io import ancient

        def read(job: Job) -> list[Any]:
            ticket = [job.record("tickets").as_posix()] * (job.id in self.stale)
            return [*map(ancient, job.inputs.values()), *ticket]

        return self._each(rule, read)

    def ticket(self, rule: str) -> Callable[[Any], str]:
        return self._each(rule, lambda job: job.record("tickets").as_posix())

    def threads(self, rule: str) -> Callable[[Any], int]:
        return self._each(rule, lambda job: job.threads)

    def resources(self, rule: str) -> dict[str, Callable[[Any], int]]:
        return {
            "mem_mb": self._each(rule, lambda job: job.mem_mb),
            "runtime": self._each(rule, lambda job: job.runtime),
        }


def _refusal(message: str) -> Exception:
    """An error that Snakemake shows without a traceback."""
    from snakemake.exceptions import WorkflowError

    return WorkflowError(message)
