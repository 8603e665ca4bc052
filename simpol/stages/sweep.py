"""Gather a sweep's batches into one NetCDF file and one tidy CSV."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from simpol.artifacts.sweep import sweep_variables, tally, write_csv
from simpol.config.fields import validated
from simpol.config.sweep import Sweep
from simpol.pipeline.job import Task
from simpol.stages.exchange import save


def run(task: Task) -> None:
    sweep = validated(Sweep, task.settings["sweep"])
    variables, coordinates = sweep_variables(sweep, _points(task), task.settings)
    save(task, variables, coordinates, tally(variables))
    write_csv(sweep, task.settings, variables, task.output(1))


def _points(task: Task) -> Iterator[dict[str, Any]]:
    for path in task.inputs["batches"]:
        with Path(path).open(encoding="utf-8") as lines:
            yield from map(json.loads, lines)
