"""Remove what is stale before anything runs, and never a file of the user's."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from simpol.pipeline import journal
from simpol.pipeline.files import read_json, sha256
from simpol.pipeline.job import Job
from simpol.pipeline.layout import REPORT, SCENARIO_STAGES, SCRATCH, STATE
from simpol.pipeline.ledger import read_receipt

RECEIPTS_ARE_WHOLE = STATE / "cleaned"  # every file made since this one has had a receipt
SET_ASIDE = STATE / "set-aside"


def leftovers(jobs: dict[str, Job], stale: dict[str, str]) -> list[Path]:
    """The workflow's files that no current job vouches for, the report first."""
    current = {job.record("receipts") for job in jobs.values() if job.id not in stale}
    names = [output for name in reversed(stale) for output in jobs[name].outputs]
    vouched: set[str] = set()
    for path in STATE.glob("receipts/*.json"):
        if not (receipt := read_receipt(path)):
            continue
        if path in current:
            vouched.update(receipt["wrote"], receipt["relied_on"])
            continue
        for name, digest in receipt["wrote"].items():
            # What a user's notebook wrote and the user then edited is the user's.
            if name not in receipt["in_place"] or (
                Path(name).is_file() and sha256(Path(name)) == digest
            ):
                names.append(name)
    for path in STATE.glob("journals/*.json"):  # of a notebook that was killed
        names += journal.entries(path)[0]
    return _existing(name for name in names if name not in vouched)


def strays(jobs: dict[str, Job]) -> list[Path]:
    """When the receipts are lost, the files that look like the workflow's, by their names."""
    if RECEIPTS_ARE_WHOLE.exists():
        return []
    patterns = [f"results/scenarios/*/{stage}.nc" for stage in SCENARIO_STAGES]
    patterns += ["results/merton.nc", "results/ablation.nc", "results/sweeps/*.nc", REPORT]
    names = [path.as_posix() for pattern in patterns for path in Path().glob(pattern)]
    names += [f"{name[:-3]}.csv" for name in names if name.startswith("results/sweeps/")]
    for notebook in Path("reports/notebooks").rglob("*.ipynb"):
        with suppress(KeyError, TypeError):
            listed = read_json(notebook)["metadata"]["simpol"]["files"]
            names += [notebook.as_posix()]
            names += [name for name in listed if name.startswith(("results/", "reports/"))]
    known = {output for job in jobs.values() for output in job.outputs}
    for path in STATE.glob("receipts/*.json"):
        known.update((read_receipt(path) or {"wrote": ()})["wrote"])
    return _existing(name for name in names if name not in known)


def _existing(names: Iterator[str]) -> list[Path]:
    paths = map(Path, dict.fromkeys(names))
    return [p for p in paths if not p.is_absolute() and ".." not in p.parts and p.is_file()]


def clear(jobs: dict[str, Job], stale: dict[str, str]) -> None:
    """The report goes first, so that a kill midway leaves none that rests on removed results."""
    removed, doubtful = leftovers(jobs, stale), strays(jobs)
    for path in removed:
        path.unlink(missing_ok=True)
    for path in doubtful:
        (SET_ASIDE / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(path, SET_ASIDE / path)
    for path in removed + doubtful:
        for folder in path.parents[:-2]:
            with suppress(OSError):
                folder.rmdir()
    planned = {output for job in jobs.values() for output in job.outputs}
    if gone := [p for p in removed if p.parts[0] == "results" and p.as_posix() not in planned]:
        print(f"Removed {len(gone)} results that are not in this config, such as {gone[0]}.")
    if doubtful:
        print(f"Moved {len(doubtful)} earlier files, of which there is no record, to {SET_ASIDE}.")

    for kind, ended in (
        ("receipts", stale),
        ("tickets", {}),
        ("failures", jobs),
        ("journals", jobs),
    ):
        kept = {job.record(kind) for job in jobs.values() if job.id not in ended}
        for path in set((STATE / kind).glob("*")) - kept:
            path.unlink(missing_ok=True)
    for top in ("results", "reports"):
        for partial in Path(top).rglob(".*.partial"):
            partial.unlink()
    shutil.rmtree(SCRATCH, ignore_errors=True)
    RECEIPTS_ARE_WHOLE.touch()
