"""Read the values that a scenario inherits from the results of others."""

import json

from simpol.artifacts import netcdf
from simpol.artifacts.settings import values_inherited
from simpol.config.dotted import with_values
from simpol.pipeline.job import Task
from simpol.studies.validity import checked_scenario


def run(task: Task) -> None:
    sources = zip(task.settings["keys"], task.job.inputs, strict=True)
    values = values_inherited({key: netcdf.read(path) for key, path in sources})
    checked_scenario(with_values(task.settings["scenario"], values))
    task.output().write_text(json.dumps(values))
