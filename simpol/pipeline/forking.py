"""Start jobs as forks of one server, which has done their imports once for all.

A new Python takes two seconds to import what most jobs need, and their work takes a tenth of that.
A fork is still a process of its own, so its crash or its memory harms no other job.
"""

import multiprocessing
import os
import shutil
import sys
import threading
from collections.abc import Iterable
from multiprocessing import connection, forkserver
from typing import Any

from simpol.pipeline.job import Job
from simpol.pipeline.worker import run_job

MODULES = "SIMPOL_MODULES"  # the variable that tells preload.py what to import
SEARCH_PATH = list(sys.path)  # in a fork, this is the server's

# Starting a process polls all the others, and an exit status can be read only once. So two of
# Snakemake's threads must not start and join at the same moment.
_one_thread = threading.Lock()


def start_server(modules: Iterable[str]) -> bool:
    """Start a server with these modules, and say whether it runs. If not, jobs run as scripts."""
    if sys.platform != "linux":  # Windows cannot fork, and macOS's own libraries may crash in one
        return False
    os.environ[MODULES] = " ".join(modules)
    multiprocessing.set_executable(shutil.which(sys.executable) or sys.executable)
    multiprocessing.set_forkserver_preload(["simpol.pipeline.preload"])
    try:
        forkserver.ensure_running()
    except OSError:  # TMPDIR is too long a path for its socket
        return False
    return True


def run_in_a_fork(job: Job, inputs: dict[str, Any], threads: int) -> int | None:
    """Run the job to its end, and return its exit status."""
    context = multiprocessing.get_context("forkserver")
    process = context.Process(target=_be_the_job, args=(job, inputs, threads))
    with _one_thread:
        process.start()
    connection.wait([process.sentinel])
    with _one_thread:
        process.join()
    return process.exitcode


def _be_the_job(job: Job, inputs: dict[str, Any], threads: int) -> None:
    sys.path[:] = SEARCH_PATH  # and not Snakemake's, which starts with the user's folders
    sys.exit(run_job(job, inputs, threads))
