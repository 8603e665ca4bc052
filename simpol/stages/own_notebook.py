"""Execute one of the user's notebooks, and take note of the files that it reads and writes."""

from pathlib import Path

from simpol.errors import SimpolError
from simpol.pipeline import journal, notebook_inputs, project_files
from simpol.pipeline.config_file import last_run
from simpol.pipeline.job import Task
from simpol.pipeline.layout import PACKAGE
from simpol.pipeline.receipts import all_receipts
from simpol.stages.execution import execute, save, source_of

# Compiled libraries may write these without telling Python, so they are found by looking.
UNANNOUNCED = (".nc", ".h5", ".parquet", ".feather", ".pdf")

# A kernel looks in its working folder first, where an unzipped archive has another copy of simpol.
START_UP = """\
import sys
sys.path.insert(0, {beside_package!r})
import simpol.pipeline.journal
del sys.path[0]
sys.path.append({beside_notebook!r})
simpol.pipeline.journal.watch({record!r})
del sys, simpol
"""


def run(task: Task) -> None:
    """Execute the notebook. If it fails, the files that it made are removed."""
    source, record = source_of(task), task.job.record("journals")
    record.parent.mkdir(exist_ok=True)
    start_up = START_UP.format(
        beside_package=str(PACKAGE.parent), beside_notebook=str(source.parent), record=str(record)
    )
    receipts = all_receipts()
    workflows = {path for receipt in receipts for path in receipt.wrote}
    ignored = project_files.accounted_for(source, last_run().origin, receipts)
    at_the_start, before = project_files.fingerprints(ignored), _dates()
    try:
        notebook = execute(source, {}, start_up)
        after = _dates()
        if changed := {path for path in workflows if before.get(path) != after.get(path)}:
            raise SimpolError(f"it changed {min(changed)}, which another job makes; use a new name")
        heard = journal.entries(record)
        appeared = {path for path in after.keys() - before.keys() if path.endswith(UNANNOUNCED)}
        made = heard.made | appeared
        task.made_in_place.extend(sorted(made))
        task.relied_on.extend(sorted(notebook_inputs.relied_on(source, heard) - made - workflows))
        _note_fingerprints(task, at_the_start, heard.edited)
        save(notebook, task, task.made_in_place)
    except Exception:
        for path in journal.entries(record).made:
            Path(path).unlink()
        raise


def _note_fingerprints(task: Task, at_the_start: dict[str, str], edited: set[str]) -> None:
    """Keep those from the start, so that an edit during the run makes the notebook stale."""
    task.project_files.update(at_the_start)
    for path in sorted(at_the_start.keys() & task.relied_on):
        now = project_files.fingerprint(Path(path))
        if path in edited:  # its own edit is no reason to run again
            task.project_files[path] = now
        elif now != at_the_start[path]:
            task.warnings.append(f"{path} changed while it ran, so the next run will repeat it")


def _dates() -> dict[str, int]:
    paths = (path for folder in ("results", "reports") for path in Path(folder).rglob("*"))
    return {path.as_posix(): path.stat().st_mtime_ns for path in paths if path.is_file()}
