"""Estimate shocks and parameters from time series, and hand the values to any cycle."""

import json

from simpol.artifacts import netcdf
from simpol.artifacts.estimate import estimate_dataset
from simpol.artifacts.series import write_decomposition
from simpol.config.estimates import Estimate
from simpol.config.sample import Sample
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.stages.exchange import scenario_of
from simpol.studies.estimation.answer import estimate


def run(task: Task) -> None:
    scenario, sample = scenario_of(task), Sample.from_plain(task.settings["sample"])
    section = Estimate.from_settings(task.settings["estimate"])
    estimated = estimate(scenario, section, sample, Progress(task.tell))
    data = estimate_dataset(estimated, scenario)
    netcdf.write(data, task.output())
    write_decomposition(data, task.output(1))
    task.output(2).write_text(
        json.dumps(task.values_found | estimated.values | estimated.origin.errors())
    )
    task.warnings.extend(estimated.failures + estimated.warnings)
