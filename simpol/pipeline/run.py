"""``simpol run``: one run at a time, brief progress, and failures in a few lines."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from simpol.config.fields import nearest
from simpol.errors import ConfigError, SimpolError
from simpol.pipeline import cleaning, ledger
from simpol.pipeline.files import read_json
from simpol.pipeline.job import Job
from simpol.pipeline.layout import LOG, REPORT, SHIPPED, STATE, pin_package
from simpol.pipeline.schedule import PLANNED, Schedule

SLURM_PROFILE = "profiles/slurm"
ONLY_LOOKS = re.compile(
    r"-[a-z]*[nhl][a-z]*|--(dry-?run|help|version|lint|list.*|.*(dag|graph|summary))"
)


def dry_run(config: Path, targets: Sequence[str]) -> None:
    schedule = Schedule.of(config)
    due = _due(schedule, _resolve(schedule, targets))
    for job in due:
        print(f"would run {job.title} → {job.id} ({schedule.stale[job.id]})")
    remade = {
        path for job in due for path in (ledger.receipt_of(job) or {"wrote": job.outputs})["wrote"]
    }
    for path in cleaning.leftovers(schedule.jobs, schedule.stale) + cleaning.strays(schedule.jobs):
        if path.as_posix() not in remade and not path.is_relative_to(STATE):
            print(f"would remove {path.as_posix()} (out of date)")
    print(f"{len(due)} of {len(schedule.jobs)} jobs would run." if due else "Nothing to be done.")


def run(
    config: Path,
    targets: Sequence[str] = (),
    cores: int | None = None,
    extra: Sequence[str] = (),
    announce: bool = True,
) -> Schedule:
    """Bring the targets up to date, or raise SimpolError. The caller holds ``exclusive``."""
    if any(re.match("--config|-C", word) for word in extra):
        raise ConfigError("Snakemake's --config options are not used; put --config FILE before --")
    schedule = Schedule.of(config)
    wanted = _resolve(schedule, targets)
    due = _due(schedule, wanted)
    if not any(map(ONLY_LOOKS.fullmatch, extra)):
        cleaning.clear(schedule.jobs, schedule.stale)
    schedule.save()
    status, unfinished = 0, due
    if due or extra:
        status, unfinished = _snakemake(schedule, due, wanted, cores, extra)
    else:
        print("Nothing to be done: every result is up to date.")

    pending = {job.id for job in unfinished}
    _print_warnings([job for job in _needed(schedule, wanted) if job.id not in pending])
    if status:
        raise SimpolError(_failures(schedule, unfinished, bool(extra)))
    if announce and not unfinished:
        for target in [REPORT] if REPORT in wanted else targets:
            if not Path(target).exists():  # only a notebook knows its figures and tables
                raise ConfigError(f"{target}: the workflow makes no such file")
            print(f"{'Report' if target == REPORT else 'Up to date'}: {Path(target).absolute()}")
    return schedule


def _resolve(schedule: Schedule, targets: Sequence[str]) -> list[str]:
    """The jobs behind each target, which may be a file or a folder of the workflow's."""
    wanted = []
    for target in targets:
        path = Path(os.path.relpath(target)).as_posix()
        if path in schedule.makers:
            wanted.append(schedule.makers[path].id)
        elif inside := [name for name in schedule.jobs if name.startswith(f"{path}/")]:
            wanted += inside
        elif drawn := re.fullmatch(r"reports/(?:figures|tables)(?:/(.+))?", path):
            wanted += _notebooks_behind(schedule, drawn[1] or "")
        else:
            raise ConfigError(
                f"{target}: the workflow makes no such file; {nearest(path, schedule.jobs)}"
            )
    return list(dict.fromkeys(wanted)) or [REPORT]


def _notebooks_behind(schedule: Schedule, file: str) -> list[str]:
    """A figure or table is named KIND-NAME after its scenario or sweep, or else just KIND."""
    name = Path(file).stem.partition("-")[2]
    notebooks = [job for job in schedule.jobs.values() if job.rule.endswith("notebook")]
    named = [job for job in notebooks if name and Path(job.id).stem.partition("-")[2] == name]
    return [job.id for job in named or notebooks]


def _needed(schedule: Schedule, wanted: Sequence[str]) -> list[Job]:
    needed = set(wanted)
    for job in reversed(schedule.jobs.values()):
        if job.id in needed:
            needed.update(job.inputs.values())
    return [job for job in schedule.jobs.values() if job.id in needed]


def _due(schedule: Schedule, wanted: Sequence[str]) -> list[Job]:
    return [job for job in _needed(schedule, wanted) if job.id in schedule.stale]


def _snakemake(
    schedule: Schedule, due: list[Job], wanted: list[str], cores: int | None, extra: Sequence[str]
) -> tuple[int, list[Job]]:
    """Its exit status, and the jobs that did not finish."""
    pin_package()
    if not Path(SLURM_PROFILE).is_dir():
        extra = [str(SHIPPED / word) if word == SLURM_PROFILE else word for word in extra]
    command = [sys.executable, "-P", "-m", "simpol.pipeline.engine", *wanted]
    command += ["--snakefile", str(SHIPPED / "Snakefile"), "--nolock"]
    command += ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
    command += ["--cores", str(cores)] if cores else []
    with LOG.open("wb") as log:
        output = None if extra else log  # whoever gives Snakemake arguments wants its answer
        process = subprocess.Popen(
            [*command, *extra],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=os.environ | {PLANNED: "1"},
        )
    assert process.stdin
    try:
        return _watch(process, schedule, due)
    except KeyboardInterrupt:
        if extra and sys.platform != "win32":  # let Snakemake cancel what it gave to a cluster
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
        raise
    finally:
        process.stdin.close()
        process.wait()


def _watch(
    process: subprocess.Popen[bytes], schedule: Schedule, due: list[Job]
) -> tuple[int, list[Job]]:
    waiting = {job.id: job for job in due}
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.2 + len(waiting) / 2000)
        for job in [job for job in waiting.values() if Path(job.id).exists()]:
            if (receipt := ledger.receipt_of(job)) and receipt["run"] == schedule.run:
                del waiting[job.id]
                count = f"{len(due) - len(waiting):{len(str(len(due)))}}/{len(due)}"
                print(f"[{count}] {job.title} ({receipt['seconds']:.1f} s)", flush=True)
        if process.returncode is not None:
            return process.returncode, list(waiting.values())


def _print_warnings(jobs: list[Job]) -> None:
    """From the receipts, so that a doubt is repeated for as long as its result stands."""
    lines = [
        f"warning: {job.subject}: {warning}"
        for job in jobs
        if (receipt := ledger.receipt_of(job))
        for warning in receipt["warnings"]
    ]
    sys.stdout.flush()
    for line in dict.fromkeys(lines):
        print(line, file=sys.stderr, flush=True)


def _failures(schedule: Schedule, unfinished: list[Job], was_shown: bool) -> str:
    if shutil.disk_usage(".").free < 2**20:
        return "the disk is full; free some space, and the same command carries on from here"
    log = "" if was_shown else LOG.read_text(encoding="utf-8", errors="replace")
    pending, lines = {job.id for job in unfinished}, []
    for job in unfinished:
        failure = read_json(job.record("failures"))
        if failure and failure["run"] == schedule.run:
            lines.append(f"{job.title} failed: {failure['message']}")
        elif job.record("tickets").name in log and pending.isdisjoint(job.inputs.values()):
            lines.append(
                f"{job.title} ended without a message: it was killed, or memory or a quota ran "
                f"out; run again, with fewer --cores if memory is short (the log is {LOG})"
            )
    if not lines and was_shown:
        return "Snakemake stopped; its own messages are above"
    if not lines:
        said = "\n".join(log.strip().splitlines()[-8:])
        return f"Snakemake stopped:\n{said}"
    skipped = len(unfinished) - len(lines)
    lines = lines[:20] + [f"and {len(lines) - 20} more"] * (len(lines) > 20)
    return "\n".join(
        lines + [f"{skipped} later jobs did not run; there is no report."] * (skipped > 0)
    )
