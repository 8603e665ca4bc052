"""Run one job from its ticket: ``python -m simpol.pipeline.worker TICKET THREADS``.

The stage writes into a scratch folder. Then the receipt is written, and only then are the files
renamed into place, so that every file under a final name is whole and accounted for.
"""

import errno
import gc
import os
import platform
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from simpol.errors import SimpolError
from simpol.pipeline.files import publish, read_json, sha256, write_json
from simpol.pipeline.job import Job, Task
from simpol.pipeline.layout import SCRATCH
from simpol.pipeline.ledger import Receipt
from simpol.pipeline.sources import digest

# One BLAS thread: more would oversubscribe a node, and would let the core count reach the last bit.
THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")


def main(ticket_path: Path, threads: int) -> int:
    os.environ |= {f"{library}_NUM_THREADS": "1" for library in THREAD_LIMITS}
    os.environ |= {"VECLIB_MAXIMUM_THREADS": "1", "HDF5_USE_FILE_LOCKING": "FALSE"}
    os.environ.pop("ZENODO_TOKEN", None)  # no notebook can then print it into an archive
    ticket = read_json(ticket_path)
    job, scratch = Job(**ticket["job"]), None
    try:
        SCRATCH.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(dir=SCRATCH))
        receipt = _run(Task(job, scratch, threads), ticket["run"])
        if read_json(ticket_path) != ticket:
            return 1  # this process outlived its run, and a newer run has taken the job over
        write_json(job.record("receipts"), receipt)
        for path in reversed(receipt["wrote"]):
            if (scratch / path).exists():
                publish(scratch / path, Path(path))
        job.record("journals").unlink(missing_ok=True)
    except Exception as error:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)  # on a full disk, this makes room to report
        message = _explain(error)
        print(f"{job.title} failed: {message}", file=sys.stderr)
        with suppress(OSError):
            write_json(job.record("failures"), {"run": ticket["run"], "message": message})
        return 1
    shutil.rmtree(scratch, ignore_errors=True)
    for warning in receipt["warnings"]:
        print(f"warning: {job.subject}: {warning}", file=sys.stderr)
    return 0


def _run(task: Task, run: str) -> Receipt:
    job, started = task.job, time.perf_counter()
    read = {path: sha256(Path(path)) for path in job.inputs.values()}
    gc.disable()  # most jobs are mostly imports, and those leave no garbage
    stage = import_module(f"simpol.stages.{job.rule}")
    gc.freeze()
    gc.enable()
    with warnings.catch_warnings(record=True) as caught:
        stage.run(task)
    for name, location in job.locations.items():
        if digest(Path(location)) != job.code[name]:
            raise SimpolError(f"{name} was edited while the job ran; run again")
    made = sorted(path for path in task.scratch.rglob("*") if path.is_file())
    wrote = {path: sha256(task.scratch / path) for path in job.outputs}
    wrote |= {path.relative_to(task.scratch).as_posix(): sha256(path) for path in made}
    wrote |= {path: sha256(Path(path)) for path in task.made_in_place}
    unexpected = [str(one.message) for one in caught if "size changed" not in str(one.message)]
    return Receipt(
        run=run,
        settings=job.settings,
        code=job.code,
        read=read,
        wrote=wrote,
        in_place=task.made_in_place,
        relied_on={path: sha256(Path(path)) for path in task.relied_on},
        warnings=list(dict.fromkeys(task.warnings + unexpected)),
        seconds=time.perf_counter() - started,
        peak_mb=_peak_mb(),
        machine=f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores",
    )


def _explain(error: Exception) -> str:
    if isinstance(error, SimpolError):
        return str(error)
    if isinstance(error, MemoryError):
        return "it ran out of memory; use fewer points or agents, or fewer --cores"
    if isinstance(error, OSError):
        remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "mend that"
        return f"{error}; {remedy} and run again"
    traceback.print_exception(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} (in {Path(place.filename).name}, line {place.lineno})"


def _peak_mb() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peaks = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_maxrss for usage in peaks) * (1 if sys.platform == "darwin" else 1024) / 1e6


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2])))
