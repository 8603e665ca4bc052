"""Run one job's stage.

The stage writes into a scratch folder. Then the receipt is written, and only then are the files
renamed into place, so that every file under a final name is whole and accounted for.
"""

import errno
import gc
import json
import os
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from simpol.errors import SimpolError
from simpol.pipeline.config_file import last_run
from simpol.pipeline.files import digests, publish, read_json, set_aside, sha256
from simpol.pipeline.job import Job, Task
from simpol.pipeline.layout import FAILED, HOLDER, SCRATCH
from simpol.pipeline.receipts import Receipt
from simpol.pipeline.sources import Sources

# One BLAS thread: more would oversubscribe a node, and would let the core count reach the last bit.
ENVIRONMENT = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}
ENVIRONMENT |= {"VECLIB_MAXIMUM_THREADS": "1", "HDF5_USE_FILE_LOCKING": "FALSE"}

# These concern a library's code, as when netCDF4 uses what NumPy will remove, and never a result.
FOR_PROGRAMMERS = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


def run_rule(snakemake: Any) -> int:
    """Run the job that Snakemake describes to a script, and return the script's exit status."""
    job = Job.declared(snakemake.rule, snakemake)
    return run_job(job, dict(snakemake.input.items()), snakemake.threads)


def run_job(job: Job, inputs: dict[str, Any], threads: int) -> int:
    """Run the job in this process, with the inputs that its rule names, and return a status."""
    return logged(job.title, job.log[0], lambda: _work(job, inputs, threads))


def module_of(source: str) -> str:
    """Return the dotted name of one of the files in a job's code."""
    return source.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def logged(title: str, log: str, work: Callable[[], list[str]]) -> int:
    """Do the work, which returns its warnings. Those, or its failure, go to the log and stderr."""
    try:
        status, text = 0, "".join(f"warning: {line}\n" for line in work())
        print(text, end="", file=sys.stderr)
    except Exception as error:
        message = _explain(error)
        print(f"{title} failed: {message}", file=sys.stderr)
        status, text = 1, f"{traceback.format_exc()}{FAILED}{message}\n"
    with suppress(OSError):  # the disk may be full
        Path(log).write_text(text, encoding="utf-8")
    return status


def _work(job: Job, inputs: dict[str, Any], threads: int) -> list[str]:
    os.environ |= ENVIRONMENT | {"NUMBA_NUM_THREADS": "1"}
    os.environ.pop("ZENODO_TOKEN", None)  # no notebook can then print it into an archive
    run = read_json(HOLDER)
    SCRATCH.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(dir=SCRATCH))
    try:
        receipt = _run_stage(Task(job, inputs, scratch, threads))
        if read_json(HOLDER) != run:
            raise SimpolError("it outlived the run that started it; run again")
        receipt.save()
        for path in map(Path, reversed(receipt.wrote)):  # the job's first output comes last
            if (scratch / path).exists():
                if path.exists():  # it came after the stale files were cleared
                    set_aside(path)
                publish(scratch / path, path)
        job.record("journals").unlink(missing_ok=True)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return [f"{job.subject}: {line}" for line in receipt.warnings]


def _run_stage(task: Task) -> Receipt:
    job, started = task.job, time.perf_counter()
    read = digests(job.inputs)
    gc.disable()  # most jobs are mostly imports, and those leave no garbage
    stage = import_module(module_of(job.stage))
    gc.freeze()
    gc.enable()
    unexpected = _warnings_from(lambda: stage.run(task))
    if edited := Sources(last_run().folder).edited(job.code):
        raise SimpolError(f"{edited} was edited while the job ran; run again")
    made = sorted(path for path in task.scratch.rglob("*") if path.is_file())
    wrote = {path: sha256(task.scratch / path) for path in job.outputs}
    wrote |= {path.relative_to(task.scratch).as_posix(): sha256(path) for path in made}
    return Receipt(
        job=job,
        read=read,
        wrote=wrote | digests(task.made_in_place),
        seconds=time.perf_counter() - started,
        peak_mb=_peak_mb(),
        in_place=task.made_in_place,
        relied_on=digests(task.relied_on),
        project_files=task.project_files,
        warnings=list(dict.fromkeys(task.warnings + unexpected)),
    )


def _warnings_from(work: Callable[[], None]) -> list[str]:
    """Do the work, and return those of Python's warnings that may bear on its results."""
    with warnings.catch_warnings(record=True) as caught:
        for category in FOR_PROGRAMMERS:  # whatever PYTHONWARNINGS says
            warnings.simplefilter("ignore", category)
        work()
    # A library may have turned them on again.
    messages = [str(one.message) for one in caught if not issubclass(one.category, FOR_PROGRAMMERS)]
    return [message for message in messages if "size changed" not in message]


def _explain(error: Exception) -> str:
    if isinstance(error, SimpolError):
        return str(error)
    if isinstance(error, MemoryError):
        return "it ran out of memory; use fewer points or agents, or fewer --cores"
    if isinstance(error, OSError):
        remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "mend that"
        return f"{error}; {remedy} and run again"
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} (in {Path(place.filename).name}, line {place.lineno})"


def _peak_mb() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peaks = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_maxrss for usage in peaks) * (1 if sys.platform == "darwin" else 1024) / 1e6


if __name__ == "__main__":  # a job given as JSON, which `verify --rerun` runs outside Snakemake
    sys.exit(run_job(Job(**json.load(sys.stdin)), {}, 1))
