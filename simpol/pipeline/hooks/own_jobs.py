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

from simpol.pipeline.commands import scripts_in
from simpol.pipeline.hooks.own_rules import OwnRules, is_temporary
from simpol.pipeline.job import Job
from simpol.pipeline.sources import Sources

# A rule's heading, and the indented or empty lines under it.
RULE_BLOCK = re.compile(r"^rule[ \t]+(\w+)[ \t]*:.*\n(?:(?:[ \t].*)?\n)*", re.MULTILINE)
FIELD_IN_A_COMMAND = re.compile(r"\{([\w.\[\]]+)(?::q)?\}")
NOT_YET_KNOWN = '"<TBD>"'  # Snakemake's value for a parameter that reads a missing input


def own_job(node: Any, own_rules: OwnRules, sources: Sources) -> Job:
    """Return Snakemake's job as plain data, with all that could change its outputs."""
    rule, rule_files = node.rule, own_rules.files
    producers = node.dag.dependencies[node]
    temporary = {file for other in producers for file in other.output if is_temporary(file)}
    inputs = [original_path(file) for file in node.input if file not in temporary]

    # A script counts whether the rule lists it or only names it in its command.
    params = _as_text(list(node.non_derived_params), node)
    named = [name for name in _files_named(node) if name not in node.products()]
    programs = [Path(name) for name in (*named, *inputs) if name.endswith(".py")]
    modules = sources.own_modules(programs)
    inputs += [*named, *(os.path.relpath(path) for path in sorted(modules - set(programs)))]
    inputs += map(os.path.relpath, own_rules.config_files)

    scripts = []
    if script := rule.script or rule.notebook:
        name = str(script).format(wildcards=node.wildcards, params=node.params)
        scripts.append(Path(rule.snakefile).parent / name)
    code = sources.code_of_own(scripts, [*rule_files, *modules])
    code[f"rule {rule.name}"] = _digest_of_rule(node, rule_files)

    return Job(
        rule=rule.name,
        wildcards=dict(node.wildcards.items()),
        inputs=list(dict.fromkeys(inputs)),
        outputs=[str(file) for file in node.output],
        log=[str(file) for file in node.log],
        settings={"params": params},
        code=code,
        rule_files=[sources.own_name(path) for path in rule_files],
        temporary=[str(file) for file in node.output if is_temporary(file)],
    )


def original_path(file: Any) -> str:
    """Return an input's own path. For ``source_path``, Snakemake hands over a temporary copy."""
    if is_flagged(file, "sourcecache_entry"):
        return os.path.relpath(get_flag_value(file, "sourcecache_entry"))
    return str(file)


def derived_params(node: Any) -> list[str]:
    """Return the parameters that are functions of the job's files, and not of the machine."""

    def counts(declared: Any) -> bool:
        takes = set(inspect.signature(declared).parameters) if callable(declared) else set()
        return bool(takes & {"input", "output"}) and not takes & {"threads", "resources"}

    pairs = zip(node.rule.params, node.params, strict=True)
    return [_as_text(value, node) for declared, value in pairs if counts(declared)]


def derived_params_changed(node: Any, last_run: Job) -> bool:
    """Say whether any of those parameters differs from when the job last ran."""
    pairs = zip(derived_params(node), last_run.derived_params, strict=False)
    return any(now not in (before, NOT_YET_KNOWN) for now, before in pairs)


def _files_named(node: Any) -> list[str]:
    """Return the scripts, and the files from ``source_path``, in a job's command or parameters."""
    known = node.dag.workflow.globals | {"wildcards": node.wildcards, "params": node.params}

    def filled_in(field: re.Match[str]) -> str:
        with suppress(LookupError, AttributeError):  # such as {input}, which is tracked anyway
            return str(Formatter().get_field(field[1], (), known)[0])
        return " "

    command = FIELD_IN_A_COMMAND.sub(filled_in, node.rule.shellcmd or "")
    params = json.dumps(list(node.non_derived_params), default=_plain, ensure_ascii=False)
    spelt = json.dumps(command, ensure_ascii=False) + params
    copied = [
        original
        for copy, original in _temporary_copies(node.dag.workflow).items()
        if json.dumps(copy, ensure_ascii=False)[1:-1] in spelt
    ]
    cache = str(node.dag.workflow.sourcecache.runtime_cache_path)
    scripts = [name for name in scripts_in(f"{command} {params}") if not name.startswith(cache)]
    return [*scripts, *copied]


def _temporary_copies(workflow: Any) -> dict[str, str]:
    """Return the original of each copy that ``source_path`` has made, under a new name each run."""
    folder = Path(workflow.sourcecache.runtime_cache_path, "file")
    originals = {}
    for copy in sorted(path for path in folder.rglob("*") if path.is_file()):
        original = Path(Path.cwd().anchor, copy.relative_to(folder))
        originals[str(copy)] = os.path.relpath(original)
    return originals


def _as_text(value: Any, node: Any) -> str:
    """Return the value as JSON that is the same from one run to the next."""
    text = json.dumps(value, default=_plain)
    for copy, original in _temporary_copies(node.dag.workflow).items():
        text = text.replace(json.dumps(copy)[1:-1], json.dumps(original)[1:-1])
    cache = str(node.dag.workflow.sourcecache.runtime_cache_path)  # also holds files from the web
    return text.replace(json.dumps(cache)[1:-1], "")


def _digest_of_rule(node: Any, rule_files: list[Path]) -> str:
    """Digest the rule's lines, and all that stands between the rules, which any of them may use."""
    rule = node.rule
    text = "".join(path.read_text("utf-8") + "\n" for path in rule_files)
    text = RULE_BLOCK.sub(lambda block: block[0] if block[1] == rule.name else "", text)
    lines = [line for line in text.splitlines() if line.strip()]
    inherited = [rule.shellcmd, rule.run_func_src if rule.is_run else None]  # through `use rule`
    return hashlib.sha256(_as_text([lines, inherited], node).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """Return a parameter in full, in a form that is the same from one run to the next."""
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    for method in ("to_csv", "tolist"):  # pandas and NumPy abridge their reprs
        if hasattr(value, method):
            return getattr(value, method)()
    return repr(value)
