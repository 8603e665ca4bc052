"""Jobs of the user's own rules. Those declare no settings or code, so both are worked out here."""

import hashlib
import inspect
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from string import Formatter
from typing import Any

from snakemake.io import get_flag_value, is_flagged

from simpol.errors import ConfigError
from simpol.pipeline.commands import scripts_in
from simpol.pipeline.job import Job
from simpol.pipeline.sources import Sources

# A rule's heading, and the indented or empty lines under it.
RULE_BLOCK = re.compile(r"^rule[ \t]+(\w+)[ \t]*:.*\n(?:(?:[ \t].*)?\n)*", re.MULTILINE)
FIELD_IN_A_COMMAND = re.compile(r"\{([\w.\[\]]+)(?::q)?\}")
NOT_YET_KNOWN = '"<TBD>"'  # Snakemake's value for a parameter that reads a missing input


def check_rule(rule: Any) -> None:
    """Refuse what would defeat the promise that every file is current."""
    if rule.is_checkpoint:
        raise ConfigError(
            f"rules: {rule.name} is a checkpoint, but every job must be known before "
            "the run; make it a rule with a directory() as its output"
        )


def check_job(job: Any, results: set[str]) -> None:
    """The same for one of a rule's jobs. ``results`` are the files that the workflow writes."""
    name = job.rule.name
    if any(is_flagged(file, "ancient") for file in job.input):
        raise ConfigError(
            f"rules: {name}: ancient() would keep a stale result. Dates decide nothing here, so "
            "the rule reruns only if the input's content changes: leave it out"
        )
    if any(is_flagged(file, "update") for file in job.output):
        raise ConfigError(
            f"rules: {name}: update() builds on an old output, which an archive could not "
            "regenerate; write the whole file each time"
        )
    made = {file for files in job.dag.dependencies[job].values() for file in files}
    for folder in (Path(file) for file in job.input if file not in made and Path(file).is_dir()):
        whole = folder.resolve()
        if inside := [path for path in results if Path(path).resolve().is_relative_to(whole)]:
            raise ConfigError(
                f"rules: {name} reads the folder {folder}, and so could run before what is in it "
                f'is up to date; list the files that it needs, such as "{min(inside)}"'
            )


def is_temporary(file: Any) -> bool:
    """Whether Snakemake removes this output once it has been read."""
    return any(is_flagged(file, flag) for flag in ("temp", "pipe", "service"))


def default_targets(rule: Any) -> list[str]:
    """What a plain run asks of a rule with no wildcards: its outputs, or the files it lists."""
    if rule.has_wildcards():
        return []
    files = rule.expand_input({})[0] if rule.norun else rule.output
    return [str(file) for file in files if not is_temporary(file)]


def own_job(job: Any, rule_files: list[Path], sources: Sources) -> Job:
    """From Snakemake's job, with all that could change its outputs."""
    rule = job.rule
    producers = job.dag.dependencies[job]
    passing = {file for other in producers for file in other.output if is_temporary(file)}
    inputs = [original_path(file) for file in job.input if file not in passing]

    # A script counts whether the rule lists it or only names it in its command.
    params = _as_text(list(job.non_derived_params), job)
    named = [name for name in _files_named(job) if name not in job.products()]
    programs = [Path(name) for name in (*named, *inputs) if name.endswith(".py")]
    modules = sources.own_modules(programs)
    inputs += [*named, *(os.path.relpath(path) for path in sorted(modules - set(programs)))]
    inputs += map(os.path.relpath, job.dag.workflow.own_configfiles)

    scripts = []
    if script := rule.script or rule.notebook:
        name = str(script).format(wildcards=job.wildcards, params=job.params)
        scripts.append(Path(rule.snakefile).parent / name)
    code = sources.code_of_own(scripts, [*rule_files, *modules])
    code[f"rule {rule.name}"] = _digest_of_rule(job, rule_files)

    return Job(
        rule=rule.name,
        wildcards=dict(job.wildcards.items()),
        inputs=list(dict.fromkeys(inputs)),
        outputs=[str(file) for file in job.output],
        log=[str(file) for file in job.log],
        settings={"params": params},
        code=code,
        rule_files=[sources.own_name(path) for path in rule_files],
        temporary=[str(file) for file in job.output if is_temporary(file)],
    )


def original_path(file: Any) -> str:
    """An input's own path. For ``source_path``, Snakemake hands over a temporary copy."""
    if is_flagged(file, "sourcecache_entry"):
        return os.path.relpath(get_flag_value(file, "sourcecache_entry"))
    return str(file)


def derived_params(job: Any) -> list[str]:
    """The parameters that are functions of the job's files, and not of the machine."""

    def counts(declared: Any) -> bool:
        takes = set(inspect.signature(declared).parameters) if callable(declared) else set()
        return bool(takes & {"input", "output"}) and not takes & {"threads", "resources"}

    pairs = zip(job.rule.params, job.params, strict=True)
    return [_as_text(value, job) for declared, value in pairs if counts(declared)]


def derived_params_changed(job: Any, last_run: Job) -> bool:
    """Whether any differs from when the job ran. Before then, it may not have been known."""
    pairs = zip(derived_params(job), last_run.derived_params, strict=False)
    return any(now not in (before, NOT_YET_KNOWN) for now, before in pairs)


def _files_named(job: Any) -> list[str]:
    """Return the scripts, and the files from ``source_path``, in a job's command or parameters."""
    known = job.dag.workflow.globals | {"wildcards": job.wildcards, "params": job.params}

    def filled_in(field: re.Match[str]) -> str:
        with suppress(LookupError, AttributeError):  # such as {input}, which is tracked anyway
            return str(Formatter().get_field(field[1], (), known)[0])
        return " "

    command = FIELD_IN_A_COMMAND.sub(filled_in, job.rule.shellcmd or "")
    params = json.dumps(list(job.non_derived_params), default=_plain, ensure_ascii=False)
    spelt = json.dumps(command, ensure_ascii=False) + params
    copied = [
        original
        for copy, original in _passing_copies(job.dag.workflow).items()
        if json.dumps(copy, ensure_ascii=False)[1:-1] in spelt
    ]
    cache = str(job.dag.workflow.sourcecache.runtime_cache_path)
    scripts = [name for name in scripts_in(f"{command} {params}") if not name.startswith(cache)]
    return [*scripts, *copied]


def _passing_copies(workflow: Any) -> dict[str, str]:
    """Return the original of each copy that ``source_path`` has made, under a new name each run."""
    folder = Path(workflow.sourcecache.runtime_cache_path, "file")
    originals = {}
    for copy in sorted(path for path in folder.rglob("*") if path.is_file()):
        original = Path(Path.cwd().anchor, copy.relative_to(folder))
        originals[str(copy)] = os.path.relpath(original)
    return originals


def _as_text(value: Any, job: Any) -> str:
    """Return the value as JSON that is the same from one run to the next."""
    text = json.dumps(value, default=_plain)
    for copy, original in _passing_copies(job.dag.workflow).items():
        text = text.replace(json.dumps(copy)[1:-1], json.dumps(original)[1:-1])
    cache = str(job.dag.workflow.sourcecache.runtime_cache_path)  # also holds files from the web
    return text.replace(json.dumps(cache)[1:-1], "")


def _digest_of_rule(job: Any, rule_files: list[Path]) -> str:
    """Of its rule's lines and of all that stands between the rules, which any of them may use."""
    rule = job.rule
    text = "".join(path.read_text("utf-8") + "\n" for path in rule_files)
    text = RULE_BLOCK.sub(lambda block: block[0] if block[1] == rule.name else "", text)
    lines = [line for line in text.splitlines() if line.strip()]
    inherited = [rule.shellcmd, rule.run_func_src if rule.is_run else None]  # through `use rule`
    return hashlib.sha256(_as_text([lines, inherited], job).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """A parameter in full, and the same from one run to the next."""
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    for method in ("to_csv", "tolist"):  # pandas and NumPy abridge their reprs
        if hasattr(value, method):
            return getattr(value, method)()
    return repr(value)
