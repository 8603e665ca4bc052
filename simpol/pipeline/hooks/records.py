"""Answer Snakemake's questions about earlier runs from our receipts.

Its own records go by dates, miss a changed import, and say "nothing to be done" once .snakemake/ is
lost. Here a ``node`` is a job in Snakemake's graph, and a ``job`` is our plain copy of it.
"""

from pathlib import Path
from typing import Any

from simpol.pipeline import project_files
from simpol.pipeline.hooks import own_jobs
from simpol.pipeline.hooks.overrides import override
from simpol.pipeline.hooks.own_rules import OwnRules, made_by_others
from simpol.pipeline.job import Job
from simpol.pipeline.receipts import all_receipts, receipt_of, why_stale
from simpol.pipeline.sources import Sources


class Records:
    """The receipts, and what they say of each node that has an output."""

    def __init__(self, own_rules: OwnRules, sources: Sources, config: Path) -> None:
        self.own_rules, self.sources, self.config = own_rules, sources, config
        self.receipts = all_receipts()
        self.written = {path for receipt in self.receipts for path in receipt.wrote}
        self.jobs: dict[str, Job] = {}
        self.reasons: dict[str, str] = {}  # why each job is stale, or nothing if it is current

    def replace(self, persistence: Any) -> None:
        """Make Snakemake consult the receipts in place of its own records.

        It is told that a stale job's parameters have changed, which makes it rerun the job.
        """
        override(persistence, "has_metadata", lambda node: True)
        override(persistence, "has_outdated_metadata", lambda node: False)
        override(persistence, "params_changed", lambda node, file=None: self.why_stale(node))
        override(persistence, "input_checksums", self._checksums)

    def job(self, node: Any) -> Job:
        """Return the node as plain data."""
        name = str(node.output[0])
        if name not in self.jobs:
            if node.rule in self.own_rules.rules:
                self.jobs[name] = own_jobs.own_job(node, self.own_rules, self.sources)
            else:
                self.jobs[name] = Job.declared(node.rule.name, node)
        return self.jobs[name]

    def why_stale(self, node: Any) -> str:
        """Return the reason why the node must run again, or nothing if its receipt holds."""
        if not node.output:
            return ""
        job = self.job(node)
        if job.id not in self.reasons:
            self.reasons[job.id] = self._first_reason(node, job)
        return self.reasons[job.id]

    def orphaned_input(self, node: Any) -> str:
        """Return a file that the node reads, and that is left over from a job that is gone."""
        made = made_by_others(node)
        return next((file for file in node.input if file in self.written and file not in made), "")

    def _first_reason(self, node: Any, job: Job) -> str:
        if orphan := self.orphaned_input(node):
            return f"nothing makes {orphan}"
        if reason := why_stale(job):
            return reason
        receipt = receipt_of(job)
        if receipt and job.is_own and own_jobs.derived_params_changed(node, receipt.job):
            return "settings changed: params"
        # This is no part of a receipt's own test, since a log or a draft may change during a run.
        if receipt and job.rule == "own_notebook":
            notebook = self.sources.locate(job.settings["notebook"])
            ignored = project_files.accounted_for(notebook, self.config, self.receipts)
            return project_files.first_change(receipt.project_files, ignored)
        return ""

    def _checksums(self, node: Any, file: str) -> set[str]:
        receipt = receipt_of(self.job(node)) if node.output else None
        path = own_jobs.original_path(file)
        return {f"sha256:{receipt.read[path]}"} if receipt and path in receipt.read else set()
