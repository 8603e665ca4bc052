"""Solve one batch of a sweep's points. It builds no Dataset, and does not import xarray."""

import json

from simpol.config.fields import validated
from simpol.config.sweep import Sweep, changed
from simpol.pipeline.job import Task
from simpol.studies.sweep import solve_point


def run(task: Task) -> None:
    sweep, base = validated(Sweep, task.settings["sweep"]), task.settings["base"]
    with task.output().open("w", encoding="utf-8") as lines:
        for change in sweep.changes(*task.settings["points"]):
            sections = changed(base, change, task.settings["implied"])
            print(json.dumps(solve_point(sections, sweep.refine)), file=lines)
