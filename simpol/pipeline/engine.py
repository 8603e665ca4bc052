"""Snakemake as a child of ``simpol run``, which takes its jobs with it when the parent dies.

The parent holds the child's standard input open. It closes however the parent ends, kill -9
included, and that works on every platform.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

import psutil

from simpol.errors import ConfigError, SimpolError
from simpol.pipeline.events import Request
from simpol.pipeline.interpreter import path_to_package
from simpol.pipeline.job import Job, Plan
from simpol.pipeline.layout import LOG, PROGRESS, SHIPPED, is_writable
from simpol.pipeline.receipts import receipt_of

SLURM_PROFILE = "profiles/slurm"


@dataclass
class Outcome:
    """What was heard from Snakemake."""

    status: int = 0
    said: str = ""  # its own output, unless that went to the terminal
    plan: Plan | None = None
    started: set[str] = field(default_factory=set)
    finished: set[str] = field(default_factory=set)
    notices: int = 0
    progress_shown: int = 0  # lines

    @property
    def unfinished(self) -> list[Job]:
        due = self.plan.due if self.plan else []
        return [job for job in due if job.id not in self.finished]

    def show_progress(self) -> None:
        """The lines that long jobs have added. The file is cleared before any job starts."""
        with suppress(OSError):
            *lines, _ = PROGRESS.read_text("utf-8", "replace").split("\n")
            for line in lines[self.progress_shown :]:
                print(f"    {line}", flush=True)
            self.progress_shown = len(lines)

    def hear(self, kind: str, content: Any) -> None:
        """Take in one of Request.tell's messages."""
        if kind == "plan":
            jobs = {name: Job(**job) for name, job in content.pop("jobs").items()}
            self.plan = Plan(jobs, **content)
        elif kind == "notice":
            self.notices += 1
            print(content, flush=True)
        elif kind == "started":
            self.started.add(content)
        elif kind == "finished" and self.plan:
            self.finished.add(content)
            job, total = self.plan.jobs[content], len(self.plan.due)
            seconds = f" ({receipt.seconds:.1f} s)" if (receipt := receipt_of(job)) else ""
            count = str(len(self.finished)).rjust(len(str(total)))
            print(f"[{count}/{total}] {job.title}{seconds}", flush=True)
        else:
            raise (ConfigError if kind == "refusal" else SimpolError)(content)


def snakemake(
    request: Request, options: Sequence[str], extra: Sequence[str], is_dry: bool = False
) -> Outcome:
    """Run it to its end. With ``extra`` arguments from the user, its output is shown."""
    if not Path(SLURM_PROFILE).is_dir():
        extra = [str(SHIPPED / word) if word == SLURM_PROFILE else word for word in extra]
    command = [sys.executable, "-P", "-m", __name__, "--snakefile", str(SHIPPED / "Snakefile")]
    command += ["--workflow-profile", str(SHIPPED / "profiles/default"), *options, *extra]
    with tempfile.TemporaryDirectory() as name:
        temporary, outcome = Path(name), Outcome()
        answers, log = temporary / "answers", temporary / "log" if is_dry else LOG
        answers.touch()
        environment = child_environment() | replace(request, answers=str(answers)).as_environment()
        folder = _stand_in(temporary) if is_dry and not is_writable() else None
        with log.open("wb") as file, answers.open("rb") as lines:
            output = None if extra else file
            process = subprocess.Popen(
                command, 0, None, subprocess.PIPE, output, output, cwd=folder, env=environment
            )
            _listen(process, lines, outcome, may_be_remote=bool(extra))
        outcome.status, outcome.said = process.returncode, log.read_text("utf-8", "replace")
    return outcome


def child_environment() -> dict[str, str]:
    """Return an environment that finds this copy of the package, and has no Zenodo token."""
    environment = {name: value for name, value in os.environ.items() if name != "ZENODO_TOKEN"}
    return environment | path_to_package()


def _stand_in(temporary: Path) -> Path:
    """Links to a read-only project's files, in a folder where Snakemake can keep its own."""
    folder = temporary / "project"
    folder.mkdir()
    for path in Path.cwd().iterdir():
        if path.name != ".snakemake":
            (folder / path.name).symlink_to(path)
    return folder


def _listen(
    process: subprocess.Popen[bytes], lines: BinaryIO, outcome: Outcome, may_be_remote: bool
) -> None:
    assert process.stdin
    unread, jobs = b"", list[psutil.Process]()
    snakemake_process = psutil.Process(process.pid)
    next_look = 0.0
    try:
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
            *whole, unread = (unread + lines.read()).split(b"\n")
            for line in whole:
                outcome.hear(*json.loads(line))
            if process.returncode is None and time.monotonic() > next_look:
                next_look = time.monotonic() + 1
                if outcome.started and not may_be_remote:  # or else Snakemake shows it
                    outcome.show_progress()
                with suppress(psutil.Error):
                    jobs = snakemake_process.children(recursive=True) or jobs
        if process.returncode < 0:  # it was killed, and could not end its jobs
            _kill(jobs)
    except KeyboardInterrupt:
        if may_be_remote and sys.platform != "win32":  # let Snakemake cancel its cluster's jobs
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
        raise
    finally:
        process.stdin.close()
        process.wait()


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    _kill(psutil.Process().children(recursive=True))
    os._exit(1)


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            for one in (*process.children(recursive=True), process):
                one.kill()


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=[os.dup(0)], daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    from simpol.pipeline.forking import load_numpy

    load_numpy()
    from snakemake.cli import main

    main(sys.argv[1:])
