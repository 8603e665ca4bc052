"""Execute the notebook behind one section of the report."""

import os
from pathlib import Path

from simpol.pipeline.job import Task
from simpol.pipeline.notebooks import execute, save


def run(task: Task) -> None:
    os.environ["SIMPOL_OUTPUT"] = str(task.scratch)
    notebook = execute(Path(task.job.locations["notebook"]), task.settings["parameters"])
    drawn = [path.relative_to(task.scratch).as_posix() for path in task.scratch.glob("*/*/*")]
    save(notebook, task, drawn)
