"""Clear stale files before anything runs, so that a file that exists is current.

A file is deleted only if a receipt shows that the workflow wrote those very bytes. Any other
file that is in the way, or could pass for a result, is set aside.
"""

import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from simpol.errors import first_few
from simpol.pipeline import journal
from simpol.pipeline.exhibits import drawn_by, listed_files
from simpol.pipeline.files import digests, files_at, is_inside, set_aside
from simpol.pipeline.job import Plan
from simpol.pipeline.layout import REPORT, SCRATCH, SET_ASIDE, STATE
from simpol.pipeline.receipts import all_receipts

OUTPUTS = ("results/", "reports/")
RECEIPTS_ARE_WHOLE = STATE / "cleaned"  # every file made since this one has had a receipt


class Leftovers(NamedTuple):
    """What a run does to old files before it starts."""

    remove: list[str]
    not_remade: list[str]  # of those, what the run is not about to make again
    keep_aside: dict[str, str]  # with the reason


def leftovers(plan: Plan) -> Leftovers:
    """Return the files that no current job vouches for."""
    vouched: set[str] = set()
    remove, remade, aside = set(), set[str](), {}
    due = {job.id for job in plan.due}
    for receipt in all_receipts():
        name = receipt.job.id
        if name in plan.jobs and name not in plan.stale:
            vouched.update(receipt.wrote, receipt.relied_on, receipt.read)
            continue
        if name in due or Path(name).is_relative_to(STATE):
            remade.update(receipt.wrote)
        for path, digest in digests(receipt.wrote).items():
            if not Path(path).stat().st_mode & stat.S_IWUSR:
                aside[path] = "out of date, but write-protected"
            elif digest == receipt.wrote.get(path):
                remove.add(path)
            elif name in plan.jobs or path not in receipt.in_place:  # else it is now the user's
                aside[path] = "changed since the workflow wrote it"
    for path in _in_the_way(plan):
        if path not in remove:
            aside.setdefault(path, "there is no record that the workflow wrote it")

    declared = set(files_at(path for job in plan.jobs.values() for path in job.outputs))

    def may_go(path: str) -> bool:
        return path not in vouched and (is_inside(path) or path in declared)

    # The report goes first, so that a kill midway leaves none that rests on removed results.
    in_order = sorted(filter(may_go, remove), key=lambda path: (path != REPORT, path))
    not_remade = [path for path in reversed(in_order) if path not in remade]  # results first
    keep_aside = {path: aside[path] for path in sorted(aside) if may_go(path)}
    return Leftovers(in_order, not_remade, keep_aside)


def _in_the_way(plan: Plan) -> Iterator[str]:
    for name in plan.stale:
        yield from files_at(plan.jobs[name].outputs)
    for path in files_at(["reports/figures", "reports/tables"]):
        if drawn_by(path) in plan.stale:
            yield path
    for record in STATE.glob("journals/*.json"):  # of a notebook that was killed
        yield from journal.entries(record).made
    if not RECEIPTS_ARE_WHOLE.exists():
        yield from _like_results(plan)


def _like_results(plan: Plan) -> Iterator[str]:
    """Return the files that look like the workflow's by their names, for want of receipts."""
    stages = {job.rule for job in plan.jobs.values() if not job.is_own}
    stages |= {"equilibrium", "calibration"}
    paths = [path for path in Path("results/scenarios").glob("*/*.nc") if path.stem in stages]
    paths += [Path("results/merton.nc"), Path("results/ablation.nc")]
    paths += Path("results/transitions").glob("*/monte_carlo.nc")
    for folder in ("sweeps", "transitions", "cycles", "optima", "estimates"):
        for study in Path("results", folder).glob("*.nc"):
            paths += [study, study.with_suffix(".csv")]
    for notebook in Path("reports/notebooks").rglob("*.ipynb"):
        with suppress(ValueError):  # it is not one of ours
            made = [Path(name) for name in listed_files(notebook) if name.startswith(OUTPUTS)]
            paths += [notebook, *made]
    return files_at(path.as_posix() for path in paths)


def clear(plan: Plan) -> Iterator[str]:
    """Remove or set aside the leftovers, and yield a notice of what a user would not expect."""
    remove, not_remade, aside = leftovers(plan)
    for path in remove:
        Path(path).unlink(missing_ok=True)
    moved = [f"{path} → {set_aside(Path(path))} ({reason})" for path, reason in aside.items()]
    for path in filter(is_inside, (*remove, *aside)):
        for folder in Path(path).parents[:-2]:
            with suppress(OSError):
                folder.rmdir()
    _clear_records(plan)

    if not_remade:
        yield f"Removed what is out of date: {', '.join(first_few(not_remade, 2))}."
    if moved:
        yield "\n  ".join([f"Set aside in {SET_ASIDE}, and not deleted:", *first_few(moved, 10)])


def spare_edits(outputs: Iterable[str]) -> Iterator[str]:
    """Before Snakemake deletes these outputs on request, set aside what it did not write."""
    written = {item for receipt in all_receipts() for item in receipt.wrote.items()}
    for path, _ in sorted(digests(outputs).items() - written):
        yield f"{path} is not as the workflow wrote it, and is kept as {set_aside(Path(path))}."


def _clear_records(plan: Plan) -> None:
    current = [job for job in plan.jobs.values() if job.id not in plan.stale]
    for path in set(STATE.glob("receipts/*")) - {job.record("receipts") for job in current}:
        path.unlink()
    for folder in (SCRATCH, STATE / "journals"):
        shutil.rmtree(folder, ignore_errors=True)
    for top in OUTPUTS:
        for partial in Path(top).rglob(".[0-9]*.partial"):
            partial.unlink()
    logs = {Path(path) for job in current for path in job.log}
    for path in set(STATE.glob("logs/**/*.log")) - logs:
        path.unlink()
        with suppress(OSError):
            path.parent.rmdir()
    RECEIPTS_ARE_WHOLE.touch()
