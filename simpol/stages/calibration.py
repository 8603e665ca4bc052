"""Find the parameters that meet the targets, and hand them to the later stages."""

import json

from simpol.artifacts import netcdf
from simpol.artifacts.calibration import calibration_dataset
from simpol.pipeline.job import Task
from simpol.stages.exchange import scenario_of
from simpol.studies.calibration.answer import calibrate


def run(task: Task) -> None:
    scenario = scenario_of(task)
    assert scenario.calibrate
    calibration = calibrate(scenario)
    netcdf.write(calibration_dataset(calibration, scenario.calibrate), task.output())
    values = task.values_found | calibration.values | calibration.scenario.origin.errors()
    task.output(1).write_text(json.dumps(values))
    task.warnings.extend(calibration.warnings)
