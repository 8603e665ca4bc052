"""A job as plain data, copied from what its rule declares; and a job as its stage sees it."""

import hashlib
import json
import sys
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from simpol.pipeline.layout import PROGRESS, STATE

EXPERIMENTS = ("transition", "cycle", "optimum", "sweep", "estimate")  # as wildcards


@dataclass(frozen=True)
class Job:
    """One use of a rule, with all that its results depend on."""

    rule: str
    wildcards: dict[str, str]
    inputs: list[str]
    outputs: list[str]  # a notebook adds figures and tables
    log: list[str]
    settings: dict[str, Any]
    code: dict[str, str]  # the digest of each source file, and the version of each library
    rule_files: list[str] = field(default_factory=list)  # only for a rule of the user's own
    temporary: list[str] = field(default_factory=list)  # outputs that Snakemake removes once used
    derived_params: list[str] = field(default_factory=list)  # of a user's rule, as it last ran

    @classmethod
    def declared(cls, rule: str, job: Any) -> "Job":
        """Copy a job of one of our rules, from Snakemake's graph or from what it gives a script."""
        files = ([str(path) for path in paths] for paths in (job.input, job.output, job.log))
        inputs, outputs, log = files
        wildcards = dict(job.wildcards.items())
        return cls(rule, wildcards, inputs, outputs, log, job.params.settings, job.params.code)

    @property
    def id(self) -> str:
        """A job is known by its first output."""
        return self.outputs[0]

    @property
    def stage(self) -> str:
        """One of the workflow's own rules runs the first file in its code."""
        return next(iter(self.code))

    @property
    def is_own(self) -> bool:
        """It is true if the user wrote the rule."""
        return bool(self.rule_files)

    @property
    def subject(self) -> str:
        """This is the scenario, sweep or study, as the config names it."""
        if self.is_own:
            return self.id
        names = dict(self.wildcards)
        if section := names.pop("section", None):  # of the report: KIND-NAME, or NAME
            kind, dash, name = section.partition("-")
            if not dash:
                return section
            names[kind] = name
        for kind, name in names.items():
            if kind in ("scenario", "with_market"):
                return f"scenarios.{name}"
            if kind in ("table", "figure", *EXPERIMENTS):
                return f"optima.{name}" if kind == "optimum" else f"{kind}s.{name}"
        return self.wildcards.get("notebook", self.rule)

    @property
    def title(self) -> str:
        """Messages call the job by this, as in "scenarios.base: hjb"."""
        return f"{self.subject}: {self.rule} {self.settings.get('batch', '')}".strip()

    def record(self, kind: str) -> Path:
        """Return the job's file among the receipts or the journals."""
        return STATE / kind / f"{hashlib.sha256(self.id.encode()).hexdigest()[:20]}.json"


@dataclass(frozen=True)
class Plan:
    """What Snakemake has decided."""

    jobs: dict[str, Job]  # all that the config has, by id, each after those that it reads from
    stale: dict[str, str]  # with the reason
    needed: list[str]  # for the targets, stale or not
    is_executed: bool  # and not only looked at
    data_files: dict[str, str] = field(default_factory=dict)  # the config's, with their digests

    @property
    def due(self) -> list[Job]:
        """These are the stale jobs that the targets need."""
        return [self.jobs[name] for name in self.needed if name in self.stale]


@dataclass(frozen=True)
class Task:
    """A running job. It writes under ``scratch``, and its files are moved into place together."""

    job: Job
    inputs: dict[str, Any]  # those that the rule names
    scratch: Path
    threads: int
    warnings: list[str] = field(default_factory=list)
    made_in_place: list[str] = field(default_factory=list)  # by a user's own notebook
    relied_on: list[str] = field(default_factory=list)  # the user's files that it uses
    project_files: dict[str, str] = field(default_factory=dict)  # all that it could have read

    @property
    def values_found(self) -> dict[str, float]:
        """These are the values that its scenario calibrates or inherits, or its estimate finds."""
        return _values_in(self.inputs.get("found"))

    @cached_property
    def settings(self) -> dict[str, Any]:
        """These are the job's settings, with those values filled in."""
        # These load NumPy, which must wait for its limits.
        from simpol.config.dotted import with_values
        from simpol.config.study_keys import SHOCKS, with_moves_changed

        settings = self.job.settings
        if "to" in settings:  # the final scenario of a transition
            final = with_values(settings["to"], _values_in(self.inputs.get("found_for_to")))
            settings = settings | {"to": final}
        if "between" in settings:  # and those through which it extends the first
            files = {Path(path).stem: path for path in self.inputs["found_between"]}
            between = settings["between"].items()
            filled = {name: with_values(one, _values_in(files.get(name))) for name, one in between}
            settings = settings | {"between": filled}
        if "base" in settings:  # the scenario of a sweep, a transition or a cycle
            found = self.values_found
            if shocks := {key: found.pop(key) for key in list(found) if key.startswith(SHOCKS)}:
                settings = settings | {"cycle": with_moves_changed(settings["cycle"], shocks)}
            return settings | {"base": with_values(settings["base"], found)}
        return with_values(settings, self.values_found)

    def tell(self, progress: str) -> None:
        """Say how far a long job has come: to `simpol run`, and to Snakemake's own output."""
        line = f"{self.job.title}: {progress}"
        print(line, file=sys.stderr, flush=True)
        with PROGRESS.open("a", encoding="utf-8") as file:
            print(line, file=file)

    def output(self, position: int = 0) -> Path:
        """Return where to write one of the rule's outputs."""
        path = self.scratch / self.job.outputs[position]
        path.parent.mkdir(parents=True, exist_ok=True)
        return path


def _values_in(path: str | None) -> dict[str, float]:
    return json.loads(Path(path).read_bytes()) if path else {}
