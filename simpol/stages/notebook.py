"""Execute the notebook behind one section of the report."""

import os

from simpol.pipeline.job import Task
from simpol.stages.execution import execute, save, source_of


def run(task: Task) -> None:
    os.environ["SIMPOL_OUTPUT"] = str(task.scratch)
    notebook = execute(source_of(task), task.settings["parameters"])
    drawn = [path.relative_to(task.scratch).as_posix() for path in task.scratch.glob("*/*/*")]
    save(notebook, task, drawn)
