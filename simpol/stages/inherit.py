"""Read the values that a scenario inherits from the results of others."""

import json

from simpol.artifacts import netcdf
from simpol.artifacts.settings import value_found
from simpol.config.keys import with_values
from simpol.model.validity import checked_scenario
from simpol.pipeline.job import Task


def run(task: Task) -> None:
    values = {}
    for key, path in zip(task.settings["keys"], task.job.inputs, strict=True):
        values[key] = value_found(netcdf.read(path), key)
    checked_scenario(with_values(task.settings["scenario"], values))
    task.output().write_text(json.dumps(values))
