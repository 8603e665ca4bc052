"""The targets of ``simpol run``, as targets that Snakemake knows."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from simpol.config.fields import nearest
from simpol.errors import ConfigError
from simpol.pipeline.exhibits import drawn_by
from simpol.pipeline.job import Job


def resolved(targets: Sequence[str], jobs: dict[str, Job], own_rules: Sequence[Any]) -> list[str]:
    """Return what stands behind each target, which is a file, a folder or the name of a rule."""
    return [name for target in targets for name in _behind(target, jobs, own_rules)]


def _behind(target: str, jobs: dict[str, Job], own_rules: Sequence[Any]) -> list[str]:
    if target == "all":
        return [target]
    path = Path(os.path.relpath(target)).as_posix()
    outputs = [output for job in jobs.values() for output in job.outputs]
    files = [output for output in outputs if f"{output}/".startswith(f"{path}/")]
    files += [job.id for job in jobs.values() if job.rule == target and job.wildcards]
    if any(rule.name == target and not rule.has_wildcards() for rule in own_rules):
        return [target]
    if not files and any(rule.is_producer(path) for rule in own_rules):
        return [path]
    if (notebook := drawn_by(path)) and notebook in jobs:
        return [notebook]
    if re.match("reports/(figures|tables)(/|$)", path) and path not in files:
        files += [job.id for job in jobs.values() if job.rule.endswith("notebook")]
    if not files and path.endswith((".yaml", ".yml")) and Path(path).is_file():
        raise ConfigError(f"{target}: is no target; to run it, type: simpol run --config {target}")
    if not files:
        known = [*outputs, *(rule.name for rule in own_rules)]
        raise ConfigError(f"{target}: the workflow makes no such file; {nearest(path, known)}")
    return files
