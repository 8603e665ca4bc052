"""Files that a config names in place of numbers: where they are, and which ones were read."""

import hashlib
import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from simpol.config.text_file import read_bytes, read_text

MAX_BYTES = 5_000_000
OUTSIDE = "outside-data"  # where an archive keeps the files from beyond the config's folder
NOT_TEXT = (".xls", ".xlsx", ".ods", ".mat", ".npy", ".npz", ".rds", ".rdata", ".dta", ".pkl")


class NoSuchFile(ValueError):
    """The config names a file that is not there. What it names may not be meant as a file."""


@dataclass(frozen=True)
class Folder:
    path: Path
    may_leave: bool = True
    read: dict[str, Path] = field(default_factory=dict)  # each file, by its name in an archive


_FOLDER: ContextVar[Folder | None] = ContextVar("folder", default=None)


@contextmanager
def relative_to(folder: Folder) -> Iterator[None]:
    """Inside this block, paths start from this folder and not from the working one."""
    token = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(token)


def archived_name(written: str) -> str:
    """Return a data file's path inside an archive, whose top is the config's folder."""
    name = written.replace("\\", "/")
    if not (name.startswith(("/", "~")) or ".." in name.split("/") or PureWindowsPath(name).drive):
        return posixpath.normpath(name)
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{OUTSIDE}/{digest}/{posixpath.basename(name)}"


def text_of(written: str) -> str:
    """Return the text of the file that a config names, or raise a ValueError."""
    path = _located(written)
    if path.suffix.lower() in NOT_TEXT:
        raise ValueError("is not a text file; save it as CSV, or as plain text")
    return re.sub("\r\n?", "\n", read_text(path, MAX_BYTES)).replace("\x1a", "")


def bytes_of(written: str) -> bytes:
    """Return the content of the file that a config names, or raise a ValueError."""
    return read_bytes(_located(written), MAX_BYTES)


def _located(written: str) -> Path:
    """Find the file, and record that the config depends on it."""
    folder, name = _FOLDER.get() or Folder(Path()), archived_name(written)
    path = folder.path / name
    if name.startswith(f"{OUTSIDE}/") and folder.may_leave and not path.is_file():
        path = folder.path.resolve() / Path(written.replace("\\", "/")).expanduser()
    if not path.is_file():
        start = "the config's folder" if _FOLDER.get() else "the working folder"
        raise NoSuchFile(f"there is no such file; paths start from {start}")
    folder.read[name] = path
    return path
