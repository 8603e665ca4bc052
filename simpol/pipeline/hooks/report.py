"""What ``snakemake --report`` shows of a run."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

from snakemake.io import report
from snakemake.sourcecache import LocalSourceFile

from simpol.pipeline.exhibits import drawn_by


def marked_exhibits(caption_folder: Path) -> list[Any]:
    """Return each figure and table that exists, marked for --report with its caption."""
    marked = []
    for notebook in sorted(Path("reports/notebooks").glob("*.ipynb")):
        for shown in _shown_in(notebook):
            suffix = {"figure": "png", "table": "csv"}.get(shown["kind"])
            path = f"reports/{shown['kind']}s/{shown.get('stem')}.{suffix}"
            if drawn_by(path) == notebook.as_posix() and Path(path).is_file():
                caption = Path(caption_folder, hashlib.sha256(path.encode()).hexdigest() + ".rst")
                # A backslash before each mark keeps it from both Jinja and reStructuredText.
                caption.write_text(re.sub(r"[^\w\s]|_", r"\\\g<0>", shown["caption"]), "utf-8")
                labels = {"kind": shown["kind"], "name": shown["stem"]}
                marked.append(
                    report(path, LocalSourceFile(str(caption)), notebook.stem, labels=labels)
                )
    return marked


def _shown_in(executed: Path) -> list[dict[str, Any]]:
    try:
        cells = json.loads(executed.read_bytes())["cells"]
    except (ValueError, KeyError):  # a stray file
        return []
    outputs = [output.get("metadata", {}) for cell in cells for output in cell.get("outputs", ())]
    return [one["simpol"] for one in outputs if "simpol" in one]
