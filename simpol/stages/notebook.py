"""Execute the notebook behind one section of the report.

Its cells are plain Python, so papermill runs them in the job's own process, and starts no kernel.
"""

import os
import sys
import warnings
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat.v4 import new_output
from papermill.engines import Engine, papermill_engines
from traitlets.config import Config

from simpol.errors import SimpolError
from simpol.pipeline.exhibits import drawn_by
from simpol.pipeline.job import Task
from simpol.stages.execution import execute, save, source_of


class InThisProcess(Engine):  # type: ignore[misc]
    """An engine for papermill that executes each cell here, and keeps what the cell displays."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
        names: dict[str, Any] = {}
        cells = (cell for cell in nb_man.nb.cells if cell.cell_type == "code")
        for count, cell in enumerate(cells, start=1):
            with capture_output() as shown, warnings.catch_warnings(record=True) as caught:
                exec(compile(cell.source, f"<cell {count}>", "exec"), names)
                for one in caught:
                    print(f"{one.category.__name__}: {one.message}", file=sys.stderr)
            streams = {"stdout": shown.stdout, "stderr": shown.stderr}
            cell.execution_count = count
            cell.outputs = [
                *(new_output("display_data", k.data, metadata=k.metadata) for k in shown.outputs),
                *(new_output("stream", name=k, text=text) for k, text in streams.items() if text),
            ]


papermill_engines.register("in_this_process", InThisProcess)


def run(task: Task) -> None:
    """Execute the notebook, and save it with a list of the figures and tables that it wrote."""
    os.environ["SIMPOL_OUTPUT"] = str(task.scratch)
    notebook = execute(source_of(task), task.settings["parameters"], engine="in_this_process")
    drawn = [path.relative_to(task.scratch).as_posix() for path in task.scratch.glob("*/*/*")]
    for path in drawn:
        if drawn_by(path) != task.job.id:
            raise SimpolError(
                f"it draws {path}, which the workflow does not know of; list that kind of "
                f"figure or table under {source_of(task).stem!r} in simpol/pipeline/exhibits.py"
            )
    save(notebook, task, drawn)
