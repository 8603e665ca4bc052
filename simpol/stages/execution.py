"""Execute a notebook with papermill on this interpreter, and keep the machine out of the result."""

import json
import logging
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from simpol.errors import SimpolError
from simpol.pipeline.config_file import last_run
from simpol.pipeline.job import Task
from simpol.pipeline.layout import PACKAGE
from simpol.pipeline.sources import Sources

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def source_of(task: Task) -> Path:
    """Return the notebook that a job runs."""
    return Sources(last_run().folder).locate(task.settings["notebook"]).absolute()


def without_outputs(path: Path) -> Any:
    """Return the notebook as a source: its cells alone, for the standard kernel."""
    notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return _tidied(notebook)


def execute(
    path: Path, parameters: dict[str, Any], start_up: str = "", engine: str | None = None
) -> Any:
    """Return the executed notebook. With the default engine, a kernel first runs ``start_up``."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["IPYTHONDIR"] = folder  # none of the user's start-up files, and no history
        script = Path(folder, "profile_default", "startup", "start.py")
        script.parent.mkdir(parents=True)
        script.write_text(start_up, encoding="utf-8")
        try:
            notebook = papermill.execute_notebook(
                without_outputs(path),
                None,
                parameters,
                engine_name=engine,
                kernel_name=KERNEL["name"],
                progress_bar=False,
                start_timeout=300,
                kernel_manager_class=_own_kernel(folder),
            )
        except papermill.PapermillExecutionError as error:
            raise SimpolError(
                f"{path.name}, code cell {error.exec_count}: {error.ename}: {error.evalue}; "
                "mend that and run again" + _hint(error.ename)
            ) from None
        except DeadKernelError:
            raise SimpolError(f"{path.name}: its kernel died; is memory short?") from None
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = nbformat.from_dict(json.loads(_anonymous(json.dumps(cell.outputs))))
    return _tidied(notebook)


def save(notebook: Any, task: Task, files: list[str]) -> None:
    """Write the executed notebook, with a list of the files that it made."""
    notebook.metadata["simpol"] = {"files": sorted(files)}
    task.output().write_text(as_text(notebook), encoding="utf-8", newline="\n")


def as_text(notebook: Any) -> str:
    """Return the text of the notebook's file."""
    return nbformat.writes(notebook) + "\n"


def _hint(error_name: str) -> str:
    return " (paths start from the project's folder)" if error_name == "FileNotFoundError" else ""


def _own_kernel(folder: str) -> type[AsyncKernelManager]:
    """Return a manager that sees no installed kernel, and so uses the running interpreter."""
    # Sockets in a private folder cannot clash with a parallel notebook's, as ports can.
    has_ipc = sys.platform != "win32" and zmq.has("ipc") and len(folder) < 80
    transport = {"transport": "ipc", "ip": f"{folder}/kernel"} if has_ipc else {}

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            specs = KernelSpecManager(kernel_dirs=[])
            super().__init__(kernel_spec_manager=specs, **options, **transport)

    return OwnKernel


def _tidied(notebook: Any) -> Any:
    """Remove timings, paths and random ids, so that equal runs give equal bytes."""
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    )
    notebook.nbformat_minor = 5
    for k, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags")
        cell.id, cell.metadata = f"cell-{k}", nbformat.from_dict({"tags": tags} if tags else {})
    return notebook


def _anonymous(text: str) -> str:
    """Replace this machine's folders, which warnings and reprs print, in the outputs' JSON."""
    folders = {Path.home(): "~", Path(sys.base_prefix): "<python>", Path(sys.prefix): "<python>"}
    folders |= {PACKAGE: "simpol", Path.cwd(): "."}
    for folder in sorted(folders, key=lambda one: -len(str(one))):
        if len(folder.parts) > 1:
            spelt = re.escape(json.dumps(str(folder))[1:-1])
            # Not inside a longer run of letters and slashes, such as an image in base64.
            text = re.sub(rf"(?:(?<![\w/+])|(?<=\\n)){spelt}(?!\w)", folders[folder], text)
    return re.sub(r"[\w/\\:.~-]*ipykernel_\d+[/\\]+\d+\.py", "<cell>", text)
