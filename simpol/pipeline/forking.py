"""Start a job as a copy of Snakemake's process, which has done the job's imports once for all.

A new Python takes two seconds to import what most jobs need, and their work takes a tenth of that.
A copy is still a process of its own, so its crash or its memory harms no other job. This is for
`simpol run` on Linux. Elsewhere, and in any doubt, a job runs its rule's script, to the same bytes.
"""

import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import psutil

from simpol.pipeline.job import Job
from simpol.pipeline.layout import PACKAGE
from simpol.pipeline.worker import ENVIRONMENT, module_of, run_job

# What each library would import on its first use, and so once in every copy.
ON_FIRST_USE = {
    "xarray": ("netCDF4",),
    "numba": ("scipy.optimize",),
    "matplotlib": ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
}


def load_numpy() -> None:
    """Before anything else does, since its linear algebra counts its threads as it loads."""
    with _as_in_a_job():
        import_module("numpy")


def get_ready_for(jobs: list[Job]) -> bool:
    """Import what they need, before any starts, and say whether they can run as copies."""
    if sys.platform != "linux" or not jobs:
        return False
    sources = sorted({name for job in jobs for name in job.code if name.endswith(".py")})
    try:
        with _as_in_a_job():
            _import([*map(module_of, sources)])
        # After an edit, what this process has imported may not be what the jobs' digests name.
        start = psutil.Process().create_time() - 1
        return all((PACKAGE.parent / name).stat().st_ctime < start for name in sources)
    except Exception:  # a job's own script will meet the same fault, and report it
        return False


def run_in_a_copy(job: Job, inputs: dict[str, Any], threads: int) -> int:
    """The job's exit status."""
    if not (child := os.fork()):
        _be_the_job(job, inputs, threads)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@contextmanager
def _as_in_a_job() -> Iterator[None]:
    """Only for a moment, since the user's own rules may want more threads."""
    before = {name: os.environ[name] for name in ENVIRONMENT if name in os.environ}
    os.environ.update(ENVIRONMENT)
    gc.disable()  # imports leave no garbage
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        for name in ENVIRONMENT.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


def _import(modules: list[str]) -> None:
    for name in modules:
        import_module(name)
    for library in ON_FIRST_USE.keys() & sys.modules.keys():
        for name in ON_FIRST_USE[library]:
            import_module(name)
    if compiled := sys.modules.get("simpol.numerics.compiled"):
        compiled.start_numba()


def _be_the_job(job: Job, inputs: dict[str, Any], threads: int) -> NoReturn:
    """The copy must use nothing of Snakemake's: its handlers, its files' locks or its clean-up."""
    status = 1
    try:
        gc.freeze()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        sys.stdout, sys.stderr = (
            os.fdopen(number, "w", 1, errors="backslashreplace", closefd=False) for number in (1, 2)
        )
        status = run_job(job, inputs, threads)
    finally:
        os._exit(status)
