"""The files of the user's rules that a command line asked for, and a plain run would not make.

These are kept while they are current. Any other output goes once no rule asks for it.
"""

from collections.abc import Iterable
from pathlib import Path

from simpol.pipeline.files import read_json, write_json
from simpol.pipeline.layout import STATE

RECORD = STATE / "asked-for.json"


def remembered() -> list[str]:
    """Return those that still exist."""
    return [file for file in read_json(RECORD) or () if Path(file).exists()]


def remember(files: Iterable[str]) -> None:
    """Replace the list."""
    write_json(RECORD, sorted(files))
