"""Jobs of the user's own rules. Those declare no settings or code, so both are worked out here."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from snakemake.io import is_flagged

from simpol.pipeline.job import Job
from simpol.pipeline.sources import Sources

# A rule's heading, and the indented or empty lines under it.
RULE_BLOCK = re.compile(r"^rule[ \t]+(\w+)[ \t]*:.*\n(?:(?:[ \t].*)?\n)*", re.MULTILINE)
SCRIPT_IN_A_COMMAND = re.compile(r"[\w./-]+\.(?:py|[Rr]|Rmd|jl|m|do|sh|awk|pl)\b")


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
    inputs = [str(file) for file in job.input if file not in passing]

    # A script counts whether the rule lists it or only names it in its command.
    params = json.dumps(list(job.non_derived_params), default=_plain)
    named = SCRIPT_IN_A_COMMAND.findall(f"{rule.shellcmd} {params}")
    named = [name for name in named if Path(name).is_file() and name not in job.products()]
    programs = [Path(name) for name in (*named, *inputs) if name.endswith(".py")]
    modules = sources.own_modules(programs)
    inputs += [*named, *(os.path.relpath(path) for path in sorted(modules - set(programs)))]
    inputs += map(os.path.relpath, job.dag.workflow.own_configfiles)

    scripts = []
    if script := rule.script or rule.notebook:
        name = str(script).format(wildcards=job.wildcards, params=job.params)
        scripts.append(Path(rule.snakefile).parent / name)
    code = sources.code_of_own(scripts, [*rule_files, *modules])
    code[f"rule {rule.name}"] = _digest_of_rule(rule, rule_files)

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


def _digest_of_rule(rule: Any, rule_files: list[Path]) -> str:
    """Of its own lines and of all that stands between the rules, which any of them may use."""
    text = "".join(path.read_text("utf-8") + "\n" for path in rule_files)
    text = RULE_BLOCK.sub(lambda block: block[0] if block[1] == rule.name else "", text)
    lines = [line for line in text.splitlines() if line.strip()]
    inherited = [rule.shellcmd, rule.run_func_src if rule.is_run else None]  # through `use rule`
    return hashlib.sha256(json.dumps([lines, inherited]).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """A parameter in full, and the same from one run to the next."""
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    for method in ("to_csv", "tolist"):  # pandas and NumPy abridge their reprs
        if hasattr(value, method):
            return getattr(value, method)()
    return repr(value)
