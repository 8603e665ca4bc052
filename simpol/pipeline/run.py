"""``simpol run``: start Snakemake, and say in a few lines what it does."""

import re
import shutil
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from simpol.errors import ConfigError, SimpolError, first_few
from simpol.pipeline import cleaning
from simpol.pipeline.config_file import ConfigFile
from simpol.pipeline.engine import Outcome, snakemake
from simpol.pipeline.events import Request
from simpol.pipeline.files import digests
from simpol.pipeline.job import Job, Plan
from simpol.pipeline.layout import FAILED, LOG, REPORT
from simpol.pipeline.partial_report import write_partial_report
from simpol.pipeline.receipts import receipt_of, why_stale
from simpol.pipeline.sources import Sources

NOTHING_TO_DO = "Nothing to be done: every result is up to date."
RUN_AGAIN = "so some results may be out of date; run again"


def survey(
    config: ConfigFile, targets: Sequence[str] = (), extra: Sequence[str] = ()
) -> Plan | None:
    """Return what a run would do. This needs neither the lock nor leave to write."""
    outcome = snakemake(_request(config, targets, extra), ["--dry-run"], extra, is_dry=True)
    # With the plan made, it can only object to write-protected outputs, which a run clears first.
    if outcome.status and outcome.plan is None:
        raise SimpolError(_failures(outcome, bool(extra)))
    return outcome.plan


def dry_run(config: ConfigFile, targets: Sequence[str], extra: Sequence[str] = ()) -> None:
    """Print what would run and why, and what would become of stale files."""
    plan = survey(config, targets, extra)
    if plan is None:  # Snakemake was asked something else, and has answered
        return
    for job in plan.due:
        print(f"would run {job.title} → {job.id} ({plan.stale[job.id]})")
    _, not_remade, aside = cleaning.leftovers(plan)
    for path in not_remade:
        print(f"would remove {path} (out of date)")
    for path, reason in aside.items():
        print(f"would set aside {path} ({reason})")
    due = len(plan.due)
    print(f"{due} of {len(plan.jobs)} jobs would run." if due else "Nothing to be done.")


def run(
    config: ConfigFile,
    targets: Sequence[str] = (),
    cores: int | None = None,
    extra: Sequence[str] = (),
    with_own_rules: bool = True,
) -> Plan | None:
    """Bring the targets up to date, or raise SimpolError. The caller holds ``exclusive``.

    It returns the plan if that was carried out. Arguments for Snakemake may ask for less.
    """
    request = replace(_request(config, targets, extra), with_own_rules=with_own_rules)
    config_before = digests([str(config.path)])
    outcome = snakemake(request, ["--cores", str(cores)] if cores else [], extra)
    plan = outcome.plan if outcome.plan and outcome.plan.is_executed else None
    unfinished = {job.id for job in outcome.unfinished}
    if plan:
        if not (plan.due or outcome.started or extra):
            print("No job had to run." if outcome.notices else NOTHING_TO_DO)
        print_warnings([plan.jobs[name] for name in plan.needed if name not in unfinished])
    if outcome.status:
        if plan and outcome.status > 0:
            failed = [(job.title, _failure(job, outcome.said)) for job in outcome.failed]
            write_partial_report(outcome, [(k, why.removeprefix(f"{k} ")) for k, why in failed])
        raise SimpolError(_failures(outcome, bool(extra)))
    if plan is None or unfinished:
        return None
    for path, digest in (config_before | plan.data_files).items():
        if digests([path]).get(path) != digest:
            raise SimpolError(f"{path} was edited during the run, {RUN_AGAIN}")
    if plan.due:
        _check_nothing_changed(plan, config)
    return plan


def confirm_finished(config: ConfigFile, targets: Sequence[str]) -> Plan:
    """Stand in for ``run`` in a folder that cannot be written, where no job may be due."""
    plan = survey(config, targets)
    assert plan
    if plan.due:
        job = plan.due[0]
        raise SimpolError(
            f"{job.title} must run ({plan.stale[job.id]}), but this folder is read-only; "
            "copy the project to one that you can write, and run there"
        )
    print(NOTHING_TO_DO)
    print_warnings([plan.jobs[name] for name in plan.needed])
    return plan


def announce(plan: Plan, targets: Sequence[str]) -> None:
    """Print where to find what was asked for."""
    rules = {job.rule for job in plan.jobs.values()}
    for target in [REPORT] if REPORT in plan.needed else targets:
        if Path(target).exists():
            print(f"{'Report' if target == REPORT else 'Up to date'}: {Path(target).absolute()}")
        elif target.startswith("reports") and target not in rules and "/" in target:
            # Only a notebook knows its figures and tables.
            raise ConfigError(f"{target}: the workflow makes no such file")
        else:
            print(f"Up to date: {target}")


def print_warnings(jobs: list[Job]) -> None:
    """Print the warnings in the receipts, so that each is repeated while its result stands."""
    lines = [
        f"warning: {job.subject}: {warning}"
        for job in jobs
        if (receipt := receipt_of(job))
        for warning in receipt.warnings
    ]
    sys.stdout.flush()
    for line in dict.fromkeys(lines):
        print(line, file=sys.stderr, flush=True)


def _request(config: ConfigFile, targets: Sequence[str], extra: Sequence[str]) -> Request:
    if any(re.match("--config|-C", word) for word in extra):
        raise ConfigError("Snakemake's --config options are not used; put --config FILE before --")
    # A dry run may look at the project through links, from where ".." leads elsewhere.
    path, origin = (
        one.absolute() if ".." in one.parts else one for one in (config.path, config.origin)
    )
    return Request(str(path), str(origin), list(targets), folder=str(config.folder.absolute()))


def _check_nothing_changed(plan: Plan, config: ConfigFile) -> None:
    sources = Sources(config.folder)
    for job in (plan.jobs[name] for name in plan.needed):
        if reason := why_stale(job):
            raise SimpolError(f"{job.title} changed during the run ({reason}), {RUN_AGAIN}")
        if edited := sources.edited(job.code, is_own=job.is_own):
            raise SimpolError(f"{edited} was edited during the run, {RUN_AGAIN}")


def _failures(outcome: Outcome, was_shown: bool) -> str:
    if shutil.disk_usage(".").free < 2**20:
        return "the disk is full; free some space, and the same command carries on from here"
    if outcome.status < 0:
        return (
            f"Snakemake was killed by signal {-outcome.status}: by a person, a scheduler's limit, "
            "or the system for lack of memory. The same command carries on from here"
        )
    failed = outcome.failed
    lines = first_few([_failure(job, outcome.said) for job in failed], 20)
    if skipped := len(outcome.unfinished) - len(failed) if failed else 0:
        ending = "; there is no report."
        if Path(REPORT).exists():
            is_partial = any(job.id == REPORT for job in outcome.unfinished)
            ending = f"; the report has the rest: {Path(REPORT).absolute()}" if is_partial else "."
        lines.append(f"{skipped} later jobs did not run{ending}")
    if lines:
        return "\n".join(lines)
    if was_shown:
        return "Snakemake stopped; its own messages are above"
    return f"Snakemake stopped with status {outcome.status}. {_last_words(outcome.said)}"


def _failure(job: Job, said: str) -> str:
    logs = [Path(path) for path in job.log if Path(path).is_file()]
    log = "".join(path.read_text("utf-8", "replace") for path in logs)
    if job.is_own:
        before_the_error = said.partition(f"Error in rule {job.rule}:")[0]
        return f"{job.title} failed (see {[*logs, LOG][0]}). {_last_words(log or before_the_error)}"
    if FAILED in log:
        return f"{job.title} failed: {log.rpartition(FAILED)[2].strip()}"
    return (
        f"{job.title} ended without a message: it was killed, or memory or a quota ran "
        f"out; run again, with fewer --cores if memory is short (the log is {LOG})"
    )


def _last_words(text: str) -> str:
    lines = [line for line in text.splitlines() if line.strip()]
    return "\n".join(["Its last lines were:", *lines[-12:]]) if lines else "It left no message."
