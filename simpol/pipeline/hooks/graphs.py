"""Two graphs of jobs, and the plan that follows from them.

Snakemake builds the graph of the targets alone. We first have it build that of the whole config, so
that a stale file is cleared even if this run does not ask for it.
"""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from snakemake.exceptions import MissingRuleException
from snakemake.settings.enums import RerunTrigger
from snakemake.settings.types import DAGSettings

from simpol.errors import ConfigError
from simpol.pipeline.exhibits import drawn_by
from simpol.pipeline.hooks.overrides import override
from simpol.pipeline.hooks.records import Records
from simpol.pipeline.job import Job, Plan
from simpol.pipeline.layout import check_folders
from simpol.pipeline.targets import resolved

# A newer input counts only if its content differs, whatever its size, and a script's date never.
BY_CONTENT: dict[str, Any] = {
    "rerun_triggers": frozenset({RerunTrigger.MTIME, RerunTrigger.PARAMS}),
    "max_checksum_file_size": sys.maxsize,
}


class Graphs:
    """``whole`` has every job of the config, and ``asked`` has those that the targets need."""

    def __init__(self, workflow: Any, prepare_dag: Callable[..., None], records: Records) -> None:
        self.workflow, self.prepare_dag = workflow, prepare_dag
        self.records, self.own_rules = records, records.own_rules

    def prepare(self, targets: Sequence[str], options: dict[str, Any]) -> None:
        """Build the whole graph, and leave that of the targets for Snakemake to build."""
        given = self.workflow.dag_settings
        everything = DAGSettings(targets=frozenset({"all"}))
        self.whole = self._new_graph(
            everything, forceall=False, ignore_incomplete=True, lock_warn_only=True
        )
        self.workflow.async_run(self._build_whole())
        files = resolved(targets, self._jobs_in(self.whole), self.own_rules.rules)
        settings = replace(given, targets=frozenset({*given.targets, *files}))
        self.asked = self._new_graph(settings, **options)

    def plan(self, is_executed: bool, data_files: dict[str, str]) -> Plan:
        """Return what Snakemake has decided, or raise ConfigError if that must not be done."""
        needed = self._jobs_in(self.asked)
        jobs = self._jobs_in(self.whole) | needed
        plan = Plan(jobs, self._stale_jobs(needed), list(needed), is_executed, data_files)
        self._check_inputs(plan)
        _check_outputs(plan, is_remote=is_executed and not self.workflow.local_exec)
        return plan

    def _new_graph(self, settings: Any, **options: Any) -> Any:
        override(self.workflow, "dag_settings", replace(settings, **BY_CONTENT))
        self.prepare_dag(**options)
        self.records.replace(self.workflow.persistence)

        async def makers_of(file: str, wildcards_dict: Any = None) -> Any:
            try:
                return await makers_by_rule(file, wildcards_dict)
            except MissingRuleException:
                if notebook := drawn_by(str(file)):  # a figure or table is no rule's output
                    return await makers_by_rule(notebook)
                raise

        makers_by_rule = override(self.workflow.dag, "file2jobs", makers_of)
        return self.workflow.dag

    async def _build_whole(self) -> None:
        await self.whole.init()
        await self.own_rules.add_jobs(self.whole)

        # A user's notebook may have read any output of the user's rules, even one that is no input
        # of its job. So it is stale if such an output is about to be cleared.
        nodes = (node for node in self.whole.jobs if node.output and not self.whole.needrun(node))
        current = {str(node.output[0]): node.rule.name for node in nodes}
        ran = (receipt.job for receipt in self.records.receipts)
        cleared = [job.id for job in ran if job.is_own and job.id not in current]
        notebooks = [name for name, rule in current.items() if rule == "own_notebook"]
        if cleared and notebooks:
            self.records.reasons |= dict.fromkeys(notebooks, f"{cleared[0]} is out of date")
            await self.whole.update_needrun()

    def _jobs_in(self, graph: Any) -> dict[str, Job]:
        jobs = map(self.records.job, _in_order(graph))
        return {job.id: job for job in jobs}

    def _stale_jobs(self, needed: dict[str, Job]) -> dict[str, str]:
        """Return the reason for each job that is stale, whether or not the targets need it."""
        stale = {}
        for node in (*self.whole.needrun_jobs(), *self.asked.needrun_jobs()):
            if node.output:
                snakemakes_reason = "forced" if node.dag.reason(node).forced else "inputs change"
                stale[self.records.job(node).id] = self.records.why_stale(node) or snakemakes_reason

        # The whole graph knows nothing of --forcerun, but what follows a forced job is stale too.
        changing = stale.keys() & needed.keys()
        for node in _in_order(self.whole):
            name = self.records.job(node).id
            earlier = {self.records.job(other).id for other in self.whole.dependencies[node]}
            if name not in needed and earlier & changing:
                changing.add(name)
                stale.setdefault(name, "inputs change")
        return stale

    def _check_inputs(self, plan: Plan) -> None:
        results = self.records.written.union(*(job.outputs for job in plan.jobs.values()))
        self.own_rules.check([*self.whole.jobs, *self.asked.jobs], results)
        for node in sorted(self.asked.needrun_jobs(), key=lambda node: list(node.output)):
            if orphan := self.records.orphaned_input(node):
                raise ConfigError(
                    f"rules: {node.rule.name} reads {orphan}, which nothing can make any more; "
                    "restore its scenario, or its rule and that rule's inputs"
                )


def _in_order(graph: Any) -> list[Any]:
    """Return the nodes that have outputs, each after those that it reads from."""
    nodes: list[Any] = []
    for level in graph.toposorted():
        nodes += sorted((node for node in level if node.output), key=lambda node: node.output[0])
    return nodes


def _check_outputs(plan: Plan, is_remote: bool) -> None:
    for job in plan.jobs.values():
        for output in job.outputs:
            if drawn_by(output) in plan.jobs:
                owner = f"rules: {job.rule}" if job.is_own else job.subject
                raise ConfigError(f"{owner}: the report makes {output}; rename yours")
        # Snakemake passes wildcards to a cluster as a list with commas, in Python's quoting.
        if is_remote and re.search("[',]", "".join(job.wildcards.values())):
            raise ConfigError(f"{job.subject}: on a cluster, a name cannot hold ' or a comma")
    check_folders(Path(output) for job in plan.jobs.values() for output in job.outputs)
