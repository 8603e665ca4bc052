"""The user's own rules: read them, refuse what could leave a stale file, and add their jobs."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.exceptions import (
    MissingRuleException,
    RuleException,
    WorkflowError,
    get_exception_origin,
)
from snakemake.io import is_flagged

from simpol.errors import ConfigError
from simpol.pipeline.files import read_json, write_json
from simpol.pipeline.hooks.overrides import override
from simpol.pipeline.layout import STATE

# The files that a command line asked for by name, and that a plain run would not make. These are
# kept while they are current. Any other output goes once no rule asks for it.
ASKED_FOR = STATE / "asked-for.json"


class OwnRules:
    """The rules in the user's files. It must be made before the workflow defines any name."""

    def __init__(self, workflow: Any) -> None:
        self.workflow, self.snakemakes_names = workflow, set(workflow.globals)
        self.rules: list[Any] = []
        self.files: list[Path] = []  # with all that they include
        self.config_files: list[str] = []  # that they load
        self.made_by_a_plain_run: set[str] = set()

    def include(self, paths: list[Path]) -> None:
        """Have Snakemake read these files, after the workflow's own."""
        workflow = self.workflow
        our_rules, our_files = list(workflow.rules), set(workflow.linemaps)
        our_configs, our_globals = list(workflow.configfiles), dict(workflow.globals)
        workflow.modifier.wildcard_constraints.clear()
        for path in paths:
            self._include(path)
        override(workflow, "default_target", "all")
        self.rules = [rule for rule in workflow.rules if rule not in our_rules]
        self.files = [Path(path) for path in workflow.linemaps if path not in our_files]
        self.config_files = [path for path in workflow.configfiles if path not in our_configs]

        # All files share one namespace, in which our rules look their functions up later.
        for name in sorted(our_globals.keys() - self.snakemakes_names):
            if not name.startswith("_") and workflow.globals.get(name) is not our_globals[name]:
                raise ConfigError(f"rules: the workflow uses the name {name}; choose another")
        for rule in self.rules:
            if rule.is_checkpoint:
                raise ConfigError(
                    f"rules: {rule.name} is a checkpoint, but every job must be known before "
                    "the run; make it a rule with a directory() as its output"
                )

    def default_targets(self) -> list[str]:
        """Return the outputs of each rule with no wildcards, or the inputs if it only lists."""
        files = []
        for rule in self.rules:
            if not rule.has_wildcards():
                files += rule.expand_input({})[0] if rule.norun else rule.output
        return [str(file) for file in files if not is_temporary(file)]

    async def add_jobs(self, graph: Any) -> None:
        """Add what a plain run asks of these rules, and what was once asked for by name."""
        if not self.rules:
            return
        # Snakemake silently drops a rule that lacks an input, if its output exists. This raises.
        for file in self.default_targets():
            with suppress(MissingRuleException):
                await _add_target(graph, file)
        graph.cleanup()
        self.made_by_a_plain_run = {str(file) for node in graph.jobs for file in node.output}
        for file in _asked_for_earlier():
            with suppress(WorkflowError, RuleException):
                await _add_target(graph, file)
        graph.cleanup()
        await graph.update_needrun()

    def remember_targets(self, graph: Any) -> None:
        """Add the files that this command line asks for to those that earlier ones did."""
        if self.rules:
            files = set(_asked_for_earlier())
            for node in graph.targetjobs:
                files.update(map(str, node.output or node.input))
            write_json(ASKED_FOR, sorted(files - self.made_by_a_plain_run))

    def check(self, nodes: list[Any], results: set[str]) -> None:
        """Refuse a job that could keep a stale file. ``results`` are what the workflow writes."""
        for node in nodes:
            if node.rule in self.rules:
                _check_job(node, results)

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


def is_temporary(file: Any) -> bool:
    """Say whether Snakemake removes this output once it has been read."""
    return any(is_flagged(file, flag) for flag in ("temp", "pipe", "service"))


def made_by_others(node: Any) -> set[str]:
    """Return those of a job's inputs that another job in its graph makes."""
    return {file for files in node.dag.dependencies[node].values() for file in files}


async def _add_target(graph: Any, file: str) -> None:
    if not any(file in node.output for node in graph.jobs):
        candidates = await graph.file2jobs(file)
        graph.targetjobs.add(await graph.update(candidates, file=file))


def _asked_for_earlier() -> list[str]:
    return [file for file in read_json(ASKED_FOR) or () if Path(file).exists()]


def _check_job(node: Any, results: set[str]) -> None:
    name = node.rule.name
    if any(is_flagged(file, "ancient") for file in node.input):
        raise ConfigError(
            f"rules: {name}: ancient() would keep a stale result. Dates decide nothing here, so "
            "the rule reruns only if the input's content changes: leave it out"
        )
    if any(is_flagged(file, "update") for file in node.output):
        raise ConfigError(
            f"rules: {name}: update() builds on an old output, which an archive could not "
            "regenerate; write the whole file each time"
        )
    made = made_by_others(node)
    for folder in (Path(file) for file in node.input if file not in made and Path(file).is_dir()):
        whole = folder.resolve()
        if inside := [path for path in results if Path(path).resolve().is_relative_to(whole)]:
            raise ConfigError(
                f"rules: {name} reads the folder {folder}, and so could run before what is in it "
                f'is up to date; list the files that it needs, such as "{min(inside)}"'
            )
