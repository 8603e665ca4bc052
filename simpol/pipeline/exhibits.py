"""The figures and tables that the report's notebooks write. No rule can list them beforehand,
since which there are depends on the results."""

import json
import re
from functools import cache
from pathlib import Path

from simpol.pipeline.layout import SHIPPED
from simpol.pipeline.sources import notebook_cells

EXHIBIT = re.compile(r"reports/(?:(figure)s/([^/]+)\.(?:png|pdf)|(table)s/([^/]+)\.(?:csv|tex))")


def drawn_by(path: str) -> str | None:
    """The executed notebook that would write this file, which is named KIND or KIND-NAME."""
    match = EXHIBIT.fullmatch(path)
    if not match:
        return None
    form, stem = filter(None, match.groups())
    kind, dash, name = stem.partition("-")
    section = _sections().get((form, kind))
    return section and f"reports/notebooks/{section}{dash}{name}.ipynb"


@cache
def _sections() -> dict[tuple[str, str], str]:
    """Which notebook has each kind of figure or table, read from its calls to the sheet."""
    return {
        (form, kind): notebook.stem
        for notebook in (SHIPPED / "workflow/notebooks").glob("*.ipynb")
        for _, text, _ in notebook_cells(notebook)
        for form, kind in re.findall(r'sheet\.(figure|table)\(\s*"(\w+)"', text)
    }


def listed_files(executed: Path) -> list[str]:
    """The files that an executed notebook says that it made; ValueError if it has no such list."""
    try:
        return list(map(str, json.loads(executed.read_bytes())["metadata"]["simpol"]["files"]))
    except (KeyError, TypeError):
        raise ValueError(f"{executed} has no list of files") from None
