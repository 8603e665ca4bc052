"""Solve one batch of a sweep's points. It builds no Dataset, and does not import xarray."""

import json

from simpol.config.fields import validated
from simpol.config.sweep import Sweep
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.studies.subject import SubjectSolver
from simpol.studies.sweep import solve_point


def run(task: Task) -> None:
    sweep = validated(Sweep, task.settings["sweep"])
    solver = SubjectSolver(task.settings, Progress(task.tell))
    with task.output().open("w", encoding="utf-8") as lines:
        for change in sweep.changes(*task.settings["points"]):
            print(json.dumps(solve_point(solver, change, sweep.refine)), file=lines)
