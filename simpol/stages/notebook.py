"""Execute one notebook: a section of the report, or one of the user's own."""

import json
import os
from pathlib import Path
from typing import Any

from simpol.errors import SimpolError
from simpol.pipeline.job import Task
from simpol.pipeline.notebooks import as_text, execute


def run(task: Task) -> None:
    source = Path(task.job.locations["notebook"])
    if task.job.rule == "own_notebook":
        notebook = _run_own(task, source)
        files = task.made_in_place
    else:
        os.environ["SIMPOL_OUTPUT"] = str(task.scratch)
        notebook = execute(source, task.settings["parameters"])
        files = [path.relative_to(task.scratch).as_posix() for path in task.scratch.rglob("*.*")]
    notebook.metadata["simpol"] = {"files": sorted(files)}
    task.output().write_text(as_text(notebook), encoding="utf-8", newline="\n")


def _run_own(task: Task, source: Path) -> Any:
    """Whatever it writes under results/ or reports/ becomes its output."""
    before = _listing()
    try:
        notebook = execute(source, {})
    except BaseException:
        for path in _listing().keys() - before.keys():
            Path(path).unlink()
        raise
    task.made_in_place.extend(
        path for path, stamp in _listing().items() if before.get(path) != stamp
    )
    if taken := set(task.made_in_place) & _made_by_others(task):
        raise SimpolError(f"it overwrote {min(taken)}, which the workflow makes; use another name")
    return notebook


def _made_by_others(task: Task) -> set[str]:
    made = set(task.job.inputs.values())
    for path in [path for path in made if path.endswith(".ipynb")]:
        made.update(json.loads(Path(path).read_bytes())["metadata"]["simpol"]["files"])
    return made


def _listing() -> dict[str, int]:
    paths = (path for folder in ("results", "reports") for path in Path(folder).rglob("*"))
    return {path.as_posix(): path.stat().st_mtime_ns for path in paths if path.is_file()}
