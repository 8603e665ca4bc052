"""One job of the workflow: as it is planned, and as its stage sees it."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simpol.pipeline.layout import STATE


@dataclass(frozen=True)
class Job:
    rule: str  # and the module under simpol/stages that runs it
    subject: str  # the scenario, sweep or study, as the user would name it
    outputs: list[str]  # the first one identifies the job; a notebook adds figures and tables
    inputs: dict[str, str]  # by role
    settings: dict[str, Any]
    code: dict[str, str]  # the digest of each source file, and the version of each library
    locations: dict[str, str]  # where those files are on this machine
    threads: int = 1
    mem_mb: int = 1500
    runtime: int = 20  # minutes

    @property
    def id(self) -> str:
        return self.outputs[0]

    @property
    def title(self) -> str:
        batch = f" {self.settings['batch']}" if "batch" in self.settings else ""
        return f"{self.subject}: {self.rule}{batch}"

    def record(self, kind: str) -> Path:
        """The job's ticket, receipt, failure or journal. The name is safe in any shell."""
        return STATE / kind / f"{hashlib.sha256(self.id.encode()).hexdigest()[:20]}.json"


@dataclass(frozen=True)
class Task:
    """A running job. It writes under ``scratch``, and its files are moved into place together."""

    job: Job
    scratch: Path
    threads: int
    warnings: list[str] = field(default_factory=list)
    made_in_place: list[str] = field(default_factory=list)  # by a user's own notebook
    relied_on: list[str] = field(default_factory=list)  # the user's files that it opened

    @property
    def settings(self) -> dict[str, Any]:
        return self.job.settings

    def output(self, position: int = 0) -> Path:
        path = self.scratch / self.job.outputs[position]
        path.parent.mkdir(parents=True, exist_ok=True)
        return path
