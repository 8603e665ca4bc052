"""Where the project joins Snakemake. This module alone changes how Snakemake works. It does so
through private parts, which ``override`` finds or fails on.

Snakemake builds the graph from the rules and decides what runs. Five things are added:

- Asked whether a job has changed, its records answer from our receipts. Its own go by dates,
  and say "nothing to be done" once .snakemake/ is lost.
- Before the graph of the targets it builds that of the whole config, so that every stale file
  can be cleared, asked for or not.
- A job of the user's own rules gets its receipt when it ends.
- Under `simpol run`, a local job of ours starts as a copy of this process: see forking.py.
- A Slurm job that has left the queue is no longer waited for: see slurm.py.
"""

import atexit
import os
import re
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import snakemake
from snakemake.exceptions import (
    MissingRuleException,
    RuleException,
    WorkflowError,
    get_exception_origin,
)
from snakemake.settings.enums import RerunTrigger
from snakemake.settings.types import DAGSettings

from simpol.config.named_files import DoubtfulFile
from simpol.errors import ConfigError, SimpolError
from simpol.load import load_project
from simpol.pipeline import (
    asked_for,
    cleaning,
    exhibits,
    forking,
    lock,
    own_rules,
    project_files,
    slurm,
)
from simpol.pipeline.config_file import ConfigFile, find_config, last_run, remember
from simpol.pipeline.events import Request
from simpol.pipeline.files import digests, files_at, input_digests
from simpol.pipeline.interpreter import use_this_python
from simpol.pipeline.job import Job, Plan
from simpol.pipeline.layout import SET_ASIDE, check_folders
from simpol.pipeline.overrides import check_version, override
from simpol.pipeline.receipts import Receipt, all_receipts, receipt_of, why_stale
from simpol.pipeline.snakemake_report import marked_exhibits
from simpol.pipeline.sources import Sources, digest
from simpol.pipeline.targets import resolved

# A newer input counts only if its content differs, whatever its size, and a script's date never.
BY_CONTENT: dict[str, Any] = {
    "rerun_triggers": frozenset({RerunTrigger.MTIME, RerunTrigger.PARAMS}),
    "max_checksum_file_size": sys.maxsize,
}


class Hooks:
    def __init__(self, workflow: Any) -> None:
        self.workflow, self.request = workflow, Request.take()
        self.own_rules: list[Any] = []
        self.rule_files: list[Path] = []
        self.jobs: dict[str, Job] = {}
        self.reasons: dict[str, str] = {}
        self.of_a_plain_run: set[str] = set()  # the files that it makes
        use_this_python()
        with self._refusing():
            check_version(snakemake.__version__)
            self.config = self._find_config()
            self.config_text = self.config.path.read_bytes() if self.config.path.is_file() else b""
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", DoubtfulFile)
                self.project = load_project(
                    self.config.path, Path(self.request.folder or self.config.folder)
                )
            self.doubts = {str(one.message) for one in caught if one.category is DoubtfulFile}
            self.data_files = digests(map(str, self.project.data_files.values()))
            self.sources = Sources(self.config.folder)
            for notebook in self.project.notebooks:
                digest(self.sources.locate(notebook))  # refuses one that cannot be read
        # A user's rules find the same `config` whether or not --configfile was given.
        workflow.config.clear()
        workflow.config_settings.overwrite_config.clear()
        if workflow.is_main_process:
            with self._refusing():
                self._prepare_dag = override(workflow, "_prepare_dag", self._prepare_both)
                self._build_dag = override(workflow, "_build_dag", self._build_and_clear)

    # What the Snakefile calls

    def include_own_rules(self) -> None:
        """Read the files under ``rules`` in the config."""
        workflow = self.workflow
        ours, files, configs = list(workflow.rules), set(workflow.linemaps), [*workflow.configfiles]
        names = dict(workflow.globals)
        workflow.modifier.wildcard_constraints.clear()
        with self._refusing():
            for name in self.project.rules if self.request.with_own_rules else ():
                self._include(self.config.folder / name)
            for name, value in names.items():
                if workflow.globals.get(name) is not value and _is_ours(name, value):
                    raise ConfigError(f"rules: the workflow uses the name {name}; choose another")
            self.own_rules = [rule for rule in workflow.rules if rule not in ours]
            for rule in self.own_rules:
                own_rules.check_rule(rule)
            override(workflow, "default_target", "all")
        self.rule_files = [Path(path) for path in workflow.linemaps if path not in files]
        workflow.own_configfiles = [path for path in workflow.configfiles if path not in configs]

    def own_targets(self, _wildcards: Any) -> list[str]:
        """The files that a plain run asks of the user's rules."""
        return [file for rule in self.own_rules for file in own_rules.default_targets(rule)]

    def exhibits(self, _wildcards: Any) -> list[str]:
        """For --report, the figures and tables. Only their notebooks know which there are."""
        if self.workflow.executor_plugin is not None:
            return []
        return marked_exhibits(self.workflow.sourcecache.runtime_cache_path)

    # Before the run

    def _find_config(self) -> ConfigFile:
        if not self.workflow.is_main_process:
            return last_run()
        if self.request.answers:
            return ConfigFile(Path(self.request.config), Path(self.request.origin))
        given = self.workflow.config_settings
        if given.config or len(given.configfiles) > 1:
            raise ConfigError("settings come from one file: use one --configfile, no --config")
        other = lock.holder()
        if other.get("command") == "simpol" and lock.is_alive_here(other):
            raise SimpolError(f"{lock.BUSY}; `simpol run --dry-run` shows what it has left to do")
        config = find_config(next(iter(given.configfiles), None))
        self.request.tell("notice", config.announcement)
        return config

    def _include(self, path: Path) -> None:
        if not path.is_file():
            raise ConfigError(f"rules: {path} does not exist; paths start from the config's folder")
        try:
            self.workflow.include(str(path.absolute()))
        except Exception as error:
            line, file = get_exception_origin(error, self.workflow.linemaps) or (None, None)
            where = f"{path}"
            if file and Path(file).suffix == ".smk":
                where = f"{os.path.relpath(file)}, line {self.workflow.linemaps[file][line]}"
            raise ConfigError(f"rules: {where}: {type(error).__name__}: {error}") from None

    def _prepare_both(self, **options: Any) -> None:
        workflow, asked = self.workflow, self.workflow.dag_settings
        self.is_executed = workflow.executor_plugin is not None and not workflow.dryrun
        with self._refusing():
            if workflow.touch:
                raise ConfigError(
                    "--touch would pass stale results off as current. Dates decide nothing here, "
                    "so only what has really changed will run: leave it out"
                )
            if self.is_executed and not self.request.answers:  # `simpol run` holds it already
                held = ExitStack()
                held.enter_context(lock.exclusive("snakemake"))
                atexit.register(held.close)
            everything = DAGSettings(targets=frozenset({"all"}))
            self._prepare(everything, forceall=False, ignore_incomplete=True, lock_warn_only=True)
            self.whole = workflow.dag
            workflow.async_run(self._build_whole())
            targets = resolved(self.request.targets, self._jobs_of(self.whole), self.own_rules)
            self._prepare(replace(asked, targets=frozenset({*asked.targets, *targets})), **options)

    def _prepare(self, settings: Any, **options: Any) -> None:
        override(self.workflow, "dag_settings", replace(settings, **BY_CONTENT))
        self._prepare_dag(**options)
        dag, records = self.workflow.dag, self.workflow.persistence
        override(records, "has_metadata", lambda job: True)
        override(records, "has_outdated_metadata", lambda job: False)
        override(records, "params_changed", lambda job, file=None: self._why_stale(job))
        override(records, "input_checksums", self._recorded_checksums)

        async def also_exhibits(file: str, wildcards_dict: Any = None) -> Any:
            try:
                return await file2jobs(file, wildcards_dict)
            except MissingRuleException:
                if notebook := exhibits.drawn_by(str(file)):
                    return await file2jobs(notebook)
                raise

        async def clean_and_spare(only_temp: bool, dryrun: bool) -> None:
            outputs = (file for job in dag.jobs for file in job.output)
            doomed = (str(f) for f in outputs if not only_temp or own_rules.is_temporary(f))
            for notice in () if dryrun else cleaning.spare_edits(doomed):
                self.request.tell("notice", notice)
            await clean(only_temp, dryrun)

        file2jobs = override(dag, "file2jobs", also_exhibits)
        clean = override(dag, "clean", clean_and_spare)

    async def _build_whole(self) -> None:
        receipts = all_receipts()
        self.recorded = {path for receipt in receipts for path in receipt.wrote}
        await self.whole.init()
        if self.own_rules:
            await self._add_own_jobs()
        await self._outdate_notebooks([receipt.job for receipt in receipts if receipt.job.is_own])

    async def _outdate_notebooks(self, own_jobs_that_ran: list[Job]) -> None:
        """Make the user's notebooks stale if an output of the user's rules is about to be cleared.

        A notebook may have read it, even if it is no input of the notebook's job.
        """
        jobs = {str(job.output[0]): job for job in self.whole.jobs if job.output}
        current = {name for name, job in jobs.items() if not self.whole.needrun(job)}
        cleared = [job.id for job in own_jobs_that_ran if job.id not in current]
        notebooks = [name for name in current if jobs[name].rule.name == "own_notebook"]
        if cleared and notebooks:
            self.reasons |= dict.fromkeys(notebooks, f"{cleared[0]} is out of date")
            await self.whole.update_needrun()

    async def _add_own_jobs(self) -> None:
        """Add what a plain run asks of the user's rules, and what was once asked for by name."""
        whole = self.whole

        async def also_make(file: str) -> None:
            if not any(file in job.output for job in whole.jobs):
                whole.targetjobs.add(await whole.update(await whole.file2jobs(file), file=file))

        # Snakemake silently drops a rule that lacks an input, if its output exists. This raises.
        for file in self.own_targets(None):
            with suppress(MissingRuleException):
                await also_make(file)
        whole.cleanup()
        self.of_a_plain_run = {str(file) for job in whole.jobs for file in job.output}
        for file in asked_for.remembered():
            with suppress(WorkflowError, RuleException):
                await also_make(file)
        whole.cleanup()
        await whole.update_needrun()

    def _job(self, job: Any) -> Job:
        name = str(job.output[0])
        if name not in self.jobs:
            if job.rule in self.own_rules:
                self.jobs[name] = own_rules.own_job(job, self.rule_files, self.sources)
            else:
                self.jobs[name] = Job.declared(job.rule.name, job)
        return self.jobs[name]

    def _jobs_of(self, dag: Any) -> dict[str, Job]:
        """Each after those that it reads from."""
        levels = ([self._job(job) for job in level if job.output] for level in dag.toposorted())
        return {job.id: job for level in levels for job in sorted(level, key=lambda one: one.id)}

    def _orphaned_input(self, job: Any) -> str:
        """A file that the job reads, and that is left over from a job that no longer exists."""
        made = {file for files in job.dag.dependencies[job].values() for file in files}
        return next((file for file in job.input if file in self.recorded and file not in made), "")

    def _why_stale(self, job: Any) -> str:
        if not job.output:
            return ""
        plain = self._job(job)
        if plain.id not in self.reasons:
            orphan = self._orphaned_input(job)
            reason = f"nothing makes {orphan}" if orphan else why_stale(plain)
            receipt = receipt_of(plain) if plain.is_own and not reason else None
            if receipt and own_rules.derived_params_changed(job, receipt.job):
                reason = "settings changed: params"
            if plain.rule == "own_notebook" and not reason:
                reason = self._change_beside(plain)
            self.reasons[plain.id] = reason
        return self.reasons[plain.id]

    def _change_beside(self, notebook: Job) -> str:
        """Say which of the project's files has changed since a user's notebook started.

        This is no part of ``why_stale``, since a log or a draft may well change during a run.
        """
        receipt, source = receipt_of(notebook), self.sources.locate(notebook.settings["notebook"])
        ignored = project_files.accounted_for(source, self.config.origin, all_receipts())
        return project_files.first_change(receipt.project_files if receipt else {}, ignored)

    def _recorded_checksums(self, job: Any, file: str) -> set[str]:
        receipt = receipt_of(self._job(job)) if job.output else None
        path = own_rules.original_path(file)
        return {f"sha256:{receipt.read[path]}"} if receipt and path in receipt.read else set()

    def _build_and_clear(self) -> None:
        with self._refusing():
            self._build_dag()
            plan = self._plan()
            self._check(plan)
            self.request.tell("plan", plan)
            if not self.is_executed:
                return
            self._follow(self.workflow.dag)
            if (plugin := self.workflow.executor_plugin).name == "slurm":
                override(plugin, "executor", slurm.with_lost_jobs_settled(plugin.executor))
            # A file of the user's rules may have changed any library's settings here.
            if self.request.answers and self.workflow.local_exec and not self.rule_files:
                self._start_jobs_as_copies(plan.due)

            # Every part of Snakemake that we replace has been found, so files may now be touched.
            for notice in cleaning.clear(plan):
                self.request.tell("notice", notice)
            for doubt in sorted(self.doubts):
                self.request.tell("notice", f"warning: {doubt}")
            self.already_aside = set(files_at([str(SET_ASIDE)]))
            self.workflow.iocache.deactivate()  # it still lists the files just cleared
            remember(self.config, self.config_text)
            if self.own_rules:
                asked_for.remember(self._asked_by_name() - self.of_a_plain_run)

    def _asked_by_name(self) -> set[str]:
        """Return the files that this command line, or an earlier one, asks for."""
        files = set(asked_for.remembered())
        for job in self.workflow.dag.targetjobs:
            files.update(map(str, job.output or job.input))
        return files

    def _plan(self) -> Plan:
        asked, stale = self.workflow.dag, {}
        for job in (*self.whole.needrun_jobs(), *asked.needrun_jobs()):
            if job.output:
                reason = "forced" if job.dag.reason(job).forced else "inputs change"
                stale[self._job(job).id] = self._why_stale(job) or reason
        needed = self._jobs_of(asked)
        due = (
            stale.keys() & needed.keys()
        )  # what follows a forced job is stale too, asked for or not
        for job in (job for level in self.whole.toposorted() for job in level if job.output):
            earlier = {self._job(other).id for other in self.whole.dependencies[job]}
            if self._job(job).id not in needed and earlier & due:
                due.add(self._job(job).id)
                stale.setdefault(self._job(job).id, "inputs change")
        jobs = self._jobs_of(self.whole) | needed
        return Plan(jobs, stale, list(needed), self.is_executed, self.data_files)

    def _check(self, plan: Plan) -> None:
        results = self.recorded.union(*(job.outputs for job in plan.jobs.values()))
        for job in (*self.whole.jobs, *self.workflow.dag.jobs):
            if job.rule in self.own_rules:
                own_rules.check_job(job, results)
        for job in sorted(self.workflow.dag.needrun_jobs(), key=lambda job: list(job.output)):
            if orphan := self._orphaned_input(job):
                raise ConfigError(
                    f"rules: {job.rule.name} reads {orphan}, which nothing can make any more; "
                    "restore its scenario, or its rule and that rule's inputs"
                )
        for job in plan.jobs.values():
            for output in job.outputs:
                if exhibits.drawn_by(output) in plan.jobs:
                    owner = f"rules: {job.rule}" if job.is_own else job.subject
                    raise ConfigError(f"{owner}: the report makes {output}; rename yours")
            # Snakemake passes wildcards to a cluster as a list with commas, in Python's quoting.
            is_remote = self.is_executed and not self.workflow.local_exec
            if is_remote and re.search("[',]", "".join(job.wildcards.values())):
                raise ConfigError(f"{job.subject}: on a cluster, a name cannot hold ' or a comma")
        check_folders(Path(output) for job in plan.jobs.values() for output in job.outputs)

    # During the run

    def _follow(self, dag: Any) -> None:
        started: dict[str, tuple[float, dict[str, str]]] = {}

        def members(job: Any) -> list[Any]:
            return list(job) if job.is_group() else [job]

        def on_start(jobs: Any) -> None:
            register_running(jobs)
            for member in (member for one in jobs for member in members(one)):
                if member.output:
                    job = self._job(member)
                    read = input_digests(job.inputs) if job.is_own else {}
                    started[job.id] = time.monotonic(), read
                    self.request.tell("started", job.id)
                elif not member.is_norun:
                    self.request.tell("started", member.rule.name)

        async def on_success(ended: Any, **options: Any) -> Any:
            for member in (member for member in members(ended) if member.output):
                job = self._job(member)
                if job.is_own:
                    began, read = started[job.id]  # an input may have been edited since
                    read = input_digests(job.inputs) | read
                    job = replace(job, derived_params=own_rules.derived_params(member))
                    Receipt(job, read, digests(job.outputs), time.monotonic() - began).save()
                self.request.tell("finished", job.id)
            for path in sorted(set(files_at([str(SET_ASIDE)])) - self.already_aside):
                self.already_aside.add(path)
                self.request.tell("notice", f"A job wrote over a file, which is kept as {path}.")
            return await finish(ended, **options)

        register_running = override(dag, "register_running", on_start)
        finish = override(dag, "finish", on_success)

    def _start_jobs_as_copies(self, due: list[Job]) -> None:
        """But for the user's notebooks, which get a new Python as they expect."""

        def run(
            inputs: Any, outputs: Any, _params: Any, _wildcards: Any, threads: int, *_: Any
        ) -> None:
            job = self.jobs[str(outputs[0])]
            if status := forking.run_in_a_copy(job, dict(inputs.items()), threads):
                raise WorkflowError(f"{job.title} ended with status {status}")

        ours = [job for job in due if job.rule != "own_notebook"]
        if forking.get_ready_for(ours):
            for job in ours:
                override(self.workflow.get_rule(job.rule), "run_func", run)

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        """Pass an error on to `simpol run`, and to Snakemake as one that needs no traceback."""
        try:
            yield
        except (SimpolError, OSError, WorkflowError, RuleException) as error:
            is_bad_input = isinstance(error, ConfigError | WorkflowError | RuleException)
            self.request.tell("refusal" if is_bad_input else "failure", str(error))
            raise WorkflowError(str(error)) from None


def _is_ours(name: str, value: object) -> bool:
    """Whether a global of the Snakefile is one that the workflow's rules look up later."""
    code = getattr(value, "__code__", None)
    return (
        name.isupper()
        or name in ("math", "code_of", "most_points")
        or bool(code and code.co_filename.endswith("common.smk"))
    )
