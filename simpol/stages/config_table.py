"""Write one of the config's tables as LaTeX and CSV, and describe it for the page."""

import json
from collections.abc import Mapping

from simpol.config.fields import validated
from simpol.config.tables import TableSpec
from simpol.pipeline.job import Task
from simpol.report.estimates_side_by_side import estimates_side_by_side
from simpol.report.shown import Shown, artifacts_shown
from simpol.report.side_by_side import Column, side_by_side
from simpol.report.sweep_tables import laid_out
from simpol.report.table import Table


def run(task: Task) -> None:
    spec = validated(TableSpec, task.settings["table"])
    table = table_of(spec, artifacts_shown(spec, task.settings))
    table.write_latex(task.output(0))
    table.write_csv(task.output(1))
    block = {"kind": "table", "stem": task.job.wildcards["table"], "caption": table.caption}
    task.output(2).write_text(json.dumps(block | table.shown()))


def table_of(spec: TableSpec, shown: Mapping[str, Shown]) -> Table:
    """Return the table of these artifacts, which are by the name of their subject."""
    if spec.sweep:
        return laid_out(shown[spec.sweep].main, spec)
    columns = {
        name: Column(one.title, one.main, one.by_stage.get("calibration"))
        for name, one in shown.items()
    }
    return (estimates_side_by_side if spec.estimates else side_by_side)(columns, spec)
