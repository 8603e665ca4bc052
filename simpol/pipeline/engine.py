"""Give Snakemake a request, and show what it answers: a line for each job, and a bar."""

import json
import os
import tempfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from simpol.errors import ConfigError, SimpolError
from simpol.pipeline.child import run_snakemake
from simpol.pipeline.events import NewLines, Request
from simpol.pipeline.interpreter import path_to_package
from simpol.pipeline.job import Job, Plan
from simpol.pipeline.layout import LOG, PROGRESS, SHIPPED, is_writable
from simpol.pipeline.receipts import receipt_of

SLURM_PROFILE = "profiles/slurm"
BAR = "{percentage:3.0f}%|{bar}| {n_fmt} of {total_fmt} jobs, {remaining} left"


@dataclass
class Outcome:
    """What has been heard from Snakemake."""

    answers: NewLines
    is_shown: bool  # whether its own output goes to the terminal, in place of our progress
    status: int = 0
    said: str = ""  # that output, if it is not shown
    plan: Plan | None = None
    started: set[str] = field(default_factory=set)
    finished: set[str] = field(default_factory=set)
    notices: int = 0
    progress: NewLines = field(default_factory=lambda: NewLines(PROGRESS))
    bar: Any = None

    @property
    def unfinished(self) -> list[Job]:
        """These jobs were due, and have not succeeded."""
        due = self.plan.due if self.plan else []
        return [job for job in due if job.id not in self.finished]

    @property
    def failed(self) -> list[Job]:
        """These jobs were due and were started, but have not succeeded."""
        return [job for job in self.unfinished if job.id in self.started]

    def listen(self) -> None:
        """Take in the messages that have come, and show how far any long job has got."""
        # Until a job has started, the file of progress may be that of an earlier run.
        if self.started and not self.is_shown:
            for line in self.progress.read():
                _say(f"    {line}")
        for line in self.answers.read():
            self._hear(*json.loads(line))

    def close(self) -> None:
        """Take the bar off the screen."""
        if self.bar is not None:
            self.bar.close()

    def _hear(self, kind: str, content: Any) -> None:
        if kind == "plan":
            jobs = {name: Job(**job) for name, job in content.pop("jobs").items()}
            self.plan = Plan(jobs, **content)
            if self.plan.is_executed and self.plan.due and not self.is_shown:
                # With disable=None, tqdm draws only in a terminal.
                self.bar = tqdm(
                    total=len(self.plan.due), bar_format=BAR, smoothing=0, leave=False, disable=None
                )
        elif kind == "notice":
            self.notices += 1
            _say(content)
        elif kind == "started":
            self.started.add(content)
        elif kind == "finished" and self.plan:
            self.finished.add(content)
            if self.bar is not None:
                self.bar.update()
            job, total = self.plan.jobs[content], len(self.plan.due)
            seconds = f" ({receipt.seconds:.1f} s)" if (receipt := receipt_of(job)) else ""
            count = str(len(self.finished)).rjust(len(str(total)))
            _say(f"[{count}/{total}] {job.title}{seconds}")
        else:
            raise (ConfigError if kind == "refusal" else SimpolError)(content)


def snakemake(
    request: Request, options: Sequence[str], extra: Sequence[str], is_dry: bool = False
) -> Outcome:
    """Run Snakemake to its end. With ``extra`` arguments from the user, its output is shown."""
    if not Path(SLURM_PROFILE).is_dir():
        extra = [str(SHIPPED / word) if word == SLURM_PROFILE else word for word in extra]
    arguments = ["--snakefile", str(SHIPPED / "Snakefile")]
    arguments += ["--workflow-profile", str(SHIPPED / "profiles/default"), *options, *extra]
    with tempfile.TemporaryDirectory() as temporary:
        answers = Path(temporary, "answers")
        log = Path(temporary, "log") if is_dry else LOG
        environment = child_environment() | replace(request, answers=str(answers)).as_environment()
        folder = _stand_in(Path(temporary, "project")) if is_dry and not is_writable() else None
        outcome = Outcome(NewLines(answers), is_shown=bool(extra))
        with log.open("wb") as file, closing(outcome):
            output = None if extra else file
            outcome.status = run_snakemake(arguments, environment, folder, output, outcome.listen)
        outcome.said = log.read_text("utf-8", "replace")
    return outcome


def child_environment() -> dict[str, str]:
    """Return an environment that finds this copy of the package, and has no Zenodo token."""
    environment = {name: value for name, value in os.environ.items() if name != "ZENODO_TOKEN"}
    return environment | path_to_package()


def _stand_in(folder: Path) -> Path:
    """Make a folder of links to a read-only project's files, where Snakemake can keep its own."""
    folder.mkdir()
    for path in Path.cwd().iterdir():
        if path.name != ".snakemake":
            (folder / path.name).symlink_to(path)
    return folder


def _say(line: str) -> None:
    with tqdm.external_write_mode():  # above the bar
        print(line, flush=True)
