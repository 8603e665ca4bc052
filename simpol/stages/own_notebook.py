"""Execute one of the user's notebooks, and take note of the files that it reads and writes."""

from pathlib import Path

from simpol.errors import SimpolError
from simpol.pipeline import journal
from simpol.pipeline.job import Task
from simpol.pipeline.receipts import all_receipts
from simpol.stages.execution import execute, save, source_of

# Compiled libraries write these without telling Python, so they are found by looking.
UNANNOUNCED = (".nc", ".h5", ".parquet", ".feather", ".pdf")


def run(task: Task) -> None:
    source, record = source_of(task), task.job.record("journals")
    record.parent.mkdir(exist_ok=True)
    start_up = (
        "import sys, simpol.pipeline.journal\n"
        f"sys.path.append({str(source.parent)!r})\n"
        f"simpol.pipeline.journal.watch({str(record)!r})\n"
        "del sys, simpol"
    )
    workflows, before = _made_by_the_workflow(), _dates()
    try:
        notebook = execute(source, {}, start_up)
        after = _dates()
        if changed := {path for path in workflows if before.get(path) != after.get(path)}:
            raise SimpolError(f"it changed {min(changed)}, which another job makes; use a new name")
        made, relied_on = journal.entries(record)
        made |= {path for path in after.keys() - before.keys() if path.endswith(UNANNOUNCED)}
        task.made_in_place.extend(sorted(made))
        task.relied_on.extend(sorted(relied_on - made - workflows))
        save(notebook, task, task.made_in_place)
    except Exception:
        for path in journal.entries(record)[0]:
            Path(path).unlink()
        raise


def _made_by_the_workflow() -> set[str]:
    return {path for receipt in all_receipts() for path in receipt.wrote}


def _dates() -> dict[str, int]:
    paths = (path for folder in ("results", "reports") for path in Path(folder).rglob("*"))
    return {path.as_posix(): path.stat().st_mtime_ns for path in paths if path.is_file()}
