"""Execute one of the user's notebooks, and take note of the files that it reads and writes."""

import json
from pathlib import Path

from simpol.errors import SimpolError
from simpol.pipeline import journal
from simpol.pipeline.job import Task
from simpol.pipeline.notebooks import execute, save

# Compiled libraries write these without telling Python, so they are found by looking.
UNANNOUNCED = (".nc", ".h5", ".parquet", ".feather", ".pdf")


def run(task: Task) -> None:
    source, record = Path(task.job.locations["notebook"]), task.job.record("journals")
    record.parent.mkdir(exist_ok=True)
    start_up = (
        "import sys, simpol.pipeline.journal\n"
        f"sys.path.append({str(source.parent)!r})\n"
        f"simpol.pipeline.journal.watch({str(record)!r})\n"
        "del sys, simpol"
    )
    workflows, before = _made_by_the_workflow(task), _dates()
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


def _made_by_the_workflow(task: Task) -> set[str]:
    made = set(task.job.inputs.values())
    for path in [path for path in made if path.endswith(".ipynb")]:
        made.update(json.loads(Path(path).read_bytes())["metadata"]["simpol"]["files"])
    return made


def _dates() -> dict[str, int]:
    paths = (path for folder in ("results", "reports") for path in Path(folder).rglob("*"))
    return {path.as_posix(): path.stat().st_mtime_ns for path in paths if path.is_file()}
