"""Gather a sweep's batches into one NetCDF file and one tidy CSV."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from simpol.artifacts.exchange import save
from simpol.artifacts.sweep import sweep_variables, tally, write_csv
from simpol.config.fields import validated
from simpol.config.sweep import Sweep
from simpol.pipeline.job import Task


def run(task: Task) -> None:
    sweep = validated(Sweep, task.settings["sweep"])
    has_firm = task.settings["base"].get("market", {}).get("kind") == "aiyagari"
    variables, coordinates = sweep_variables(sweep, _points(task), has_firm)
    save(task, variables, coordinates, tally(variables))
    write_csv(sweep, task.settings["base"], variables, task.output(1))


def _points(task: Task) -> Iterator[dict[str, Any]]:
    for path in task.job.inputs.values():
        with Path(path).open(encoding="utf-8") as lines:
            yield from map(json.loads, lines)
