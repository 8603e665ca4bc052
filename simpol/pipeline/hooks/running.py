"""What we add while Snakemake carries out a plan."""

import time
from dataclasses import replace
from typing import Any

from snakemake.exceptions import WorkflowError

from simpol.pipeline import cleaning, forking, slurm
from simpol.pipeline.events import Request
from simpol.pipeline.files import digests, files_at, input_digests
from simpol.pipeline.hooks.overrides import override
from simpol.pipeline.hooks.own_jobs import derived_params
from simpol.pipeline.hooks.own_rules import is_temporary
from simpol.pipeline.hooks.records import Records
from simpol.pipeline.job import Plan
from simpol.pipeline.layout import SET_ASIDE
from simpol.pipeline.receipts import Receipt
from simpol.pipeline.worker import module_of


class Follower:
    """Reports each job as it starts and ends, and writes the receipts of the user's rules."""

    def __init__(self, graph: Any, records: Records, request: Request) -> None:
        self.records, self.request = records, request
        self.starts: dict[str, tuple[float, dict[str, str]]] = {}  # the time, and inputs' digests
        self.set_aside: set[str] = set()
        self._register_running = override(graph, "register_running", self._on_start)
        self._finish = override(graph, "finish", self._on_success)

    def newly_set_aside(self) -> list[str]:
        """Return the files that have been set aside since this was last asked."""
        new = set(files_at([str(SET_ASIDE)])) - self.set_aside
        self.set_aside |= new
        return sorted(new)

    def _on_start(self, started: Any) -> None:
        self._register_running(started)
        for node in _without_groups(started):
            if node.output:
                job = self.records.job(node)
                if job.is_own:
                    self.starts[job.id] = time.monotonic(), input_digests(job.inputs)
                self.request.tell("started", job.id)
            elif not node.is_norun:
                self.request.tell("started", node.rule.name)

    async def _on_success(self, ended: Any, **options: Any) -> Any:
        for node in _without_groups([ended]):
            if node.output:
                job = self.records.job(node)
                if job.is_own:
                    start, read_at_start = self.starts[job.id]
                    read = input_digests(job.inputs) | read_at_start  # one may be edited by now
                    job = replace(job, derived_params=derived_params(node))
                    Receipt(job, read, digests(job.outputs), time.monotonic() - start).save()
                self.request.tell("finished", job.id)
        for path in self.newly_set_aside():
            self.request.tell("notice", f"A job wrote over a file, which is kept as {path}.")
        return await self._finish(ended, **options)


def adapt_executor(workflow: Any, plan: Plan, request: Request) -> None:
    """Have Slurm's lost jobs settled, or have the local jobs of `simpol run` start as forks."""

    def run_fork(
        inputs: Any, outputs: Any, _params: Any, _wildcards: Any, threads: int, *_: Any
    ) -> None:
        job = plan.jobs[str(outputs[0])]
        paths = {role: _plain(files) for role, files in inputs.items()}
        if status := forking.run_in_a_fork(job, paths, threads):
            raise WorkflowError(f"{job.title} ended with status {status}")

    plugin, ours = workflow.executor_plugin, [job for job in plan.due if not job.is_own]
    if plugin.name == "slurm":
        override(plugin, "executor", slurm.with_lost_jobs_settled(plugin.executor))
    if not ours or not workflow.local_exec or request.is_bare:
        return
    modules = {module_of(name) for job in ours for name in job.code if name.endswith(".py")}
    if forking.start_server(sorted(modules)):
        for job in ours:
            override(workflow.get_rule(job.rule), "run_func", run_fork)


def spare_edits_from_deletion(graph: Any, request: Request) -> None:
    """Have --delete-all-output and its like set aside what the workflow did not write."""

    async def spare_and_clean(only_temp: bool, dryrun: bool) -> None:
        if not dryrun:
            outputs = (file for node in graph.jobs for file in node.output)
            doomed = [str(file) for file in outputs if not only_temp or is_temporary(file)]
            for notice in cleaning.spare_edits(doomed):
                request.tell("notice", notice)
        await clean(only_temp, dryrun)

    clean = override(graph, "clean", spare_and_clean)


def _without_groups(nodes: Any) -> list[Any]:
    return [member for node in nodes for member in (node if node.is_group() else [node])]


def _plain(files: Any) -> str | list[str]:
    """Return one or more of Snakemake's paths as text, which can be sent to another process."""
    return str(files) if isinstance(files, str) else [str(file) for file in files]
