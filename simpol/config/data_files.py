"""Files that a config names in place of numbers: where they are, and which ones were read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Folder:
    path: Path
    named: dict[str, Path] = field(default_factory=dict)  # each file, by its path as written


_FOLDER: ContextVar[Folder | None] = ContextVar("folder", default=None)


@contextmanager
def relative_to(path: Path) -> Iterator[Folder]:
    """Inside this block, paths start from this folder and not from the working one."""
    folder = Folder(path)
    token = _FOLDER.set(folder)
    try:
        yield folder
    finally:
        _FOLDER.reset(token)


def located(written: str) -> Path:
    """The file that a path in the config names."""
    folder = _FOLDER.get() or Folder(Path())
    return folder.named.setdefault(written, folder.path / Path(written).expanduser())
