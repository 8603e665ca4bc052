"""Which results are current, judged by content and never by date.

A finished job leaves a receipt: its settings, its code, and the digests of what it read and
wrote. It is current while all of those still hold. Whatever is not current is removed before
anything runs, so a file that exists is never stale, however the run ends.
"""

import os
import time
import uuid
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypedDict

from simpol.pipeline.files import read_json, sha256, write_json
from simpol.pipeline.job import Job


class Receipt(TypedDict):
    run: str
    settings: dict[str, Any]
    code: dict[str, str]
    read: dict[str, str]  # the digest of each file
    wrote: dict[str, str]
    in_place: list[str]  # of those, what a user's notebook wrote by itself
    relied_on: dict[str, str]  # the user's own files that it opened
    warnings: list[str]
    seconds: float
    peak_mb: float
    machine: str


def receipt_of(job: Job) -> Receipt | None:
    return read_receipt(job.record("receipts"))


def read_receipt(path: Path) -> Receipt | None:
    found = read_json(path)
    return found if isinstance(found, dict) and found.keys() == Receipt.__required_keys__ else None  # type: ignore[return-value]


def outdated(jobs: dict[str, Job]) -> dict[str, str]:
    """The jobs that must run, in order, each with the reason."""
    reasons: dict[str, str] = {}
    current: dict[str, str] = {}
    for job in jobs.values():
        receipt = receipt_of(job)
        if receipt is None:
            reasons[job.id] = "no record of it" if Path(job.id).exists() else "it has no result yet"
        elif reason := _difference(job, receipt, current):
            reasons[job.id] = reason
        else:
            current |= receipt["wrote"]
    return reasons


def _difference(job: Job, receipt: Receipt, current: dict[str, str]) -> str:
    if changed := [*_changed_keys(receipt["settings"], job.settings)]:
        return f"settings changed: {_some(changed)}"
    if changed := [*_changed_keys(receipt["code"], job.code)]:
        return f"code changed: {_some(changed)}"
    inputs = {path: current.get(path) for path in job.inputs.values()}
    if changed := [*_changed_keys(receipt["read"], inputs)]:
        return f"inputs change: {_some(changed)}"
    for path, digest in (receipt["wrote"] | receipt["relied_on"]).items():
        if not Path(path).is_file():
            return f"{path} is missing"
        if sha256(Path(path)) != digest:
            return f"{path} was {'altered' if path in receipt['wrote'] else 'edited'}"
    return ""


def _changed_keys(old: dict[str, Any], new: dict[str, Any], path: str = "") -> Iterator[str]:
    for key in old | new:
        before, after = old.get(key, ()), new.get(key, ())
        if isinstance(before, dict) and isinstance(after, dict):
            yield from _changed_keys(before, after, f"{path}{key}.")
        elif before != after:
            yield path + key


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def issue_tickets(jobs: dict[str, Job], stale: dict[str, str]) -> str:
    """Write down each job for its worker, under a new name for this run."""
    run = uuid.uuid4().hex
    for job in jobs.values():
        if job.id in stale or _moved(job):
            write_json(job.record("tickets"), {"run": run, "job": asdict(job)})
        if job.id in stale:  # Snakemake runs a job whose ticket is newer than its output
            for output in filter(os.path.exists, job.outputs):
                earlier = min(Path(output).stat().st_mtime, time.time() - 10)
                os.utime(output, (earlier, earlier))
    return run


def _moved(job: Job) -> bool:
    """A current job needs a sound ticket too, in case the user forces it."""
    ticket = read_json(job.record("tickets"))
    return not ticket or ticket["job"] != vars(job)
