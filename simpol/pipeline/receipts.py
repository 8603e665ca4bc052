"""Whether a job's results are current, judged by content and never by date.

A finished job leaves a receipt: its settings, its code, and the digests of what it read and
wrote. It is current while all of those still hold.
"""

import os
import platform
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from simpol.errors import first_few
from simpol.pipeline.files import digests, input_digests, read_json, write_json
from simpol.pipeline.job import Job
from simpol.pipeline.layout import STATE


def _this_machine() -> str:
    return f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores"


@dataclass(frozen=True)
class Receipt:
    """What a job was, and what it read and wrote, when it last ran."""

    job: Job
    read: dict[str, str]  # the digest of each file
    wrote: dict[str, str]
    seconds: float
    peak_mb: float | None = None
    in_place: list[str] = field(default_factory=list)  # what a user's notebook wrote by itself
    relied_on: dict[str, str] = field(default_factory=dict)  # the user's files that it uses
    project_files: dict[str, str] = field(default_factory=dict)  # all that it could have read
    warnings: list[str] = field(default_factory=list)
    machine: str = field(default_factory=_this_machine)

    def save(self) -> None:
        """Replace the job's earlier receipt, if it has one."""
        write_json(self.job.record("receipts"), asdict(self))


def receipt_of(job: Job) -> Receipt | None:
    """Return the receipt of the job's last run, which may be out of date."""
    return _read(job.record("receipts"))


def all_receipts() -> list[Receipt]:
    """Return every receipt. Until the next run, that includes jobs that the config has lost."""
    receipts = map(_read, STATE.glob("receipts/*.json"))
    return sorted(filter(None, receipts), key=lambda receipt: receipt.job.id)


def _read(path: Path) -> Receipt | None:
    try:
        fields = read_json(path)
        if "run" in fields:  # version 0.1.0 named neither the rule nor its declared files
            del fields["run"]
            settings, code = fields.pop("settings"), fields.pop("code")
            return Receipt(Job("", {}, [], list(fields["wrote"])[:1], [], settings, code), **fields)
        return Receipt(Job(**fields.pop("job")), **fields)
    except (TypeError, KeyError, AttributeError):  # missing or damaged
        return None


def why_stale(job: Job) -> str:
    """Say what differs from the job's receipt, if anything. Snakemake works out what follows."""
    receipt = receipt_of(job)
    if receipt is None:
        return "no record of it" if Path(job.id).exists() else "it has no result yet"
    if changed := _differences(receipt.job.settings, job.settings):
        return f"settings changed: {changed}"
    if changed := _differences(receipt.job.code, job.code):
        return f"code changed: {changed}"
    if changed := _differences(receipt.read, input_digests(job.inputs)):
        return f"inputs change: {changed}"
    if job.outputs != receipt.job.outputs:
        return "its outputs changed"
    for verb, files in (("altered", receipt.wrote), ("edited", receipt.relied_on)):
        now = digests(files)
        for path, digest in files.items():
            if now.get(path) != digest and path not in job.temporary:
                return f"{path} was {verb}" if path in now else f"{path} is missing"
    return ""


def _differences(old: dict[str, Any], new: dict[str, Any]) -> str:
    return ", ".join(first_few(list(_changed_keys(old, new)), 3))


def _changed_keys(old: dict[str, Any], new: dict[str, Any], path: str = "") -> Iterator[str]:
    for key in old | new:
        before, after = old.get(key, ()), new.get(key, ())  # () is no value that JSON can hold
        if isinstance(before, dict) and isinstance(after, dict):
            yield from _changed_keys(before, after, f"{path}{key}.")
        elif before != after:
            yield path + key
