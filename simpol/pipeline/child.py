"""Snakemake as a child of ``simpol run``, which takes its jobs with it when the parent dies.

The parent holds the child's standard input open. It closes however the parent ends, kill -9
included, and that works on every platform.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import psutil


def run_snakemake(
    arguments: list[str],
    environment: dict[str, str],
    folder: Path | None,
    log: BinaryIO | None,
    listen: Callable[[], None],
) -> int:
    """Call ``listen`` until Snakemake has ended, and return its exit status.

    With no ``log``, the user has given it arguments, and sees its output.
    """
    command = [sys.executable, "-P", "-m", "simpol.pipeline.hooks", *arguments]
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=log, stderr=log, cwd=folder, env=environment
    )
    assert process.stdin
    try:
        _watch(process, listen)
    except KeyboardInterrupt:
        if not log and sys.platform != "win32":  # let it cancel any jobs on a cluster
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
        raise
    finally:
        process.stdin.close()
        process.wait()
    return process.returncode


def end_with_parent() -> None:
    """In the child, arrange to kill all of its jobs and exit once its standard input closes."""

    def wait_and_end(pipe: int) -> None:
        os.read(pipe, 1)
        _kill(psutil.Process().children(recursive=True))
        os._exit(1)

    threading.Thread(target=wait_and_end, args=[os.dup(0)], daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)


def _watch(process: subprocess.Popen[bytes], listen: Callable[[], None]) -> None:
    """Keep a list of its jobs, since it cannot end them if it is killed itself."""
    snakemake, jobs, next_look = psutil.Process(process.pid), list[psutil.Process](), 0.0
    while process.returncode is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
        listen()
        if time.monotonic() > next_look:
            next_look = time.monotonic() + 1
            with suppress(psutil.Error):
                jobs = snakemake.children(recursive=True) or jobs
    if process.returncode < 0:
        _kill(jobs)


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            for one in (*process.children(recursive=True), process):
                one.kill()
