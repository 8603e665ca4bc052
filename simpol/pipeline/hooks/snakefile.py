"""What the Snakefile calls, and the order in which things happen before any job starts."""

import atexit
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import snakemake
from snakemake.exceptions import RuleException, WorkflowError

from simpol.config.named_files import DoubtfulFile
from simpol.errors import ConfigError, SimpolError
from simpol.load import load_project
from simpol.pipeline import cleaning, lock
from simpol.pipeline.config_file import ConfigFile, find_config, last_run, remember
from simpol.pipeline.events import Request
from simpol.pipeline.files import digests
from simpol.pipeline.hooks import running
from simpol.pipeline.hooks.graphs import Graphs
from simpol.pipeline.hooks.overrides import check_version, override
from simpol.pipeline.hooks.own_rules import OwnRules
from simpol.pipeline.hooks.records import Records
from simpol.pipeline.hooks.report import marked_exhibits
from simpol.pipeline.interpreter import use_this_python
from simpol.pipeline.sources import Sources, digest


class Hooks:
    """Reads the config, and takes over the two steps in which Snakemake makes its graph."""

    def __init__(self, workflow: Any) -> None:
        self.workflow, self.request = workflow, Request.take()
        self.own_rules = OwnRules(workflow)
        use_this_python()
        with self._refusing():
            check_version(snakemake.__version__)
            self.config = self._find_config()
            self.sources = Sources(self.config.folder)
            self._load_project()
            # A cluster's job reads the Snakefile too, but it only carries out what was decided.
            if workflow.is_main_process:
                self._prepare_dag = override(workflow, "_prepare_dag", self._prepare_graphs)
                self._build_dag = override(workflow, "_build_dag", self._plan_and_clear)
        # A user's rules find the same `config` whether or not --configfile was given.
        workflow.config.clear()
        workflow.config_settings.overwrite_config.clear()

    def include_own_rules(self) -> None:
        """Read the files that the config lists under ``rules``."""
        names = self.project.rules if self.request.with_own_rules else ()
        with self._refusing():
            self.own_rules.include([self.config.folder / name for name in names])

    def own_targets(self, _wildcards: Any) -> list[str]:
        """Return the files that a plain run asks of the user's rules."""
        return self.own_rules.default_targets()

    def exhibits(self, _wildcards: Any) -> list[str]:
        """Return the figures and tables under --report, which has no executor, and else none."""
        if self.workflow.executor_plugin is not None:
            return []
        return marked_exhibits(self.workflow.sourcecache.runtime_cache_path)

    def _find_config(self) -> ConfigFile:
        if not self.workflow.is_main_process:
            return last_run()
        if not self.request.is_bare:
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

    def _load_project(self) -> None:
        path, folder = self.config.path, Path(self.request.folder or self.config.folder)
        self.config_text = path.read_bytes() if path.is_file() else b""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DoubtfulFile)
            self.project = load_project(path, folder)
        self.file_warnings = {str(one.message) for one in caught if one.category is DoubtfulFile}
        self.data_files = digests(map(str, self.project.data_files.values()))
        for notebook in self.project.notebooks:
            digest(self.sources.locate(notebook))  # refuses one that cannot be read

    def _prepare_graphs(self, **options: Any) -> None:
        workflow = self.workflow
        self.is_executed = workflow.executor_plugin is not None and not workflow.dryrun
        with self._refusing():
            if workflow.touch:
                raise ConfigError(
                    "--touch would pass stale results off as current. Dates decide nothing here, "
                    "so only what has really changed will run: leave it out"
                )
            if self.is_executed and self.request.is_bare:  # `simpol run` holds the lock already
                held = ExitStack()
                held.enter_context(lock.exclusive("snakemake"))
                atexit.register(held.close)
            self.records = Records(self.own_rules, self.sources, self.config.origin)
            self.graphs = Graphs(workflow, self._prepare_dag, self.records)
            self.graphs.prepare(self.request.targets, options)
            running.spare_edits_from_deletion(workflow.dag, self.request)

    def _plan_and_clear(self) -> None:
        with self._refusing():
            self._build_dag()
            plan = self.graphs.plan(self.is_executed, self.data_files)
            self.request.tell("plan", plan)
            if not self.is_executed:
                return
            follower = running.Follower(self.workflow.dag, self.records, self.request)
            running.adapt_executor(self.workflow, plan, self.request)

            # Every part of Snakemake that we replace has been found, so files may now be touched.
            for notice in cleaning.clear(plan):
                self.request.tell("notice", notice)
            for warning in sorted(self.file_warnings):
                self.request.tell("notice", f"warning: {warning}")
            follower.newly_set_aside()  # those have just been reported
            self.workflow.iocache.deactivate()  # it still lists the files just cleared
            remember(self.config, self.config_text)
            self.own_rules.remember_targets(self.workflow.dag)

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        """Pass an error on to `simpol run`, and to Snakemake as one that needs no traceback."""
        try:
            yield
        except (SimpolError, OSError, WorkflowError, RuleException) as error:
            is_bad_input = isinstance(error, ConfigError | WorkflowError | RuleException)
            self.request.tell("refusal" if is_bad_input else "failure", str(error))
            raise WorkflowError(str(error)) from None
