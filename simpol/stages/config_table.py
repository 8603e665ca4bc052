"""Write one of the config's tables as LaTeX and CSV, and describe it for the page."""

import json
from pathlib import Path

from simpol.artifacts import netcdf
from simpol.config.fields import validated
from simpol.config.tables import TableSpec
from simpol.pipeline.job import Task
from simpol.report.side_by_side import Column, side_by_side
from simpol.report.sweep_tables import laid_out


def run(task: Task) -> None:
    spec = validated(TableSpec, task.settings["table"])
    if spec.sweep:
        table = laid_out(netcdf.read(task.job.inputs[0]), spec)
    else:
        read = {Path(path).parts[-2:]: netcdf.read(path) for path in task.job.inputs}
        columns = {
            name: Column(title, read[name, "accuracy.nc"], read.get((name, "calibration.nc")))
            for name, title in zip(spec.scenarios_read, task.settings["titles"], strict=True)
        }
        table = side_by_side(columns, spec)
    table.write_latex(task.output(0))
    table.write_csv(task.output(1))
    block = {"kind": "table", "stem": task.job.wildcards["table"], "caption": table.caption}
    task.output(2).write_text(json.dumps(block | table.shown()))
