"""The report of a run in which an experiment failed: the rest, with the failures at its top.

Snakemake starts no job whose inputs are missing. So the report's job is run here, on what exists.
Its receipt has other settings than the config's, so the next run clears it as out of date.
"""

import json
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

from simpol.pipeline.engine import Outcome, child_environment
from simpol.pipeline.job import EXPERIMENTS
from simpol.pipeline.layout import REPORT


def write_partial_report(outcome: Outcome, failed: list[tuple[str, str]]) -> None:
    """Write a partial report, if the report was asked for and an experiment has no result.

    ``failed`` has the title of each job that failed, and why.
    """
    plan, unfinished = outcome.plan, outcome.unfinished
    lacks_an_experiment = any(job.wildcards.keys() & set(EXPERIMENTS) for job in unfinished)
    if not (plan and REPORT in plan.needed and failed and lacks_an_experiment):
        return
    whole, missing = plan.jobs[REPORT], {path for job in unfinished for path in job.outputs}

    def exists(path: str) -> bool:
        return path not in missing and Path(path).is_file()

    settings = whole.settings | {
        "sections": [*filter(exists, whole.settings["sections"])],
        "exhibits": [*filter(exists, whole.settings["exhibits"])],
        "own": {name: path for name, path in whole.settings["own"].items() if exists(path)},
        "failed": failed,
    }
    job = replace(whole, inputs=[*filter(exists, whole.inputs)], settings=settings)
    Path(job.log[0]).parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-m", "simpol.pipeline.worker"]
    subprocess.run(
        command, input=json.dumps(asdict(job)).encode(), env=child_environment(), check=False
    )
