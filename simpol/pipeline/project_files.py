"""Every file in the project that a user's notebook could read.

A compiled library or another program can open any of them unheard. So a notebook is current only
while all of them are as they were when it started.
"""

import os
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from simpol.pipeline.files import is_hidden, sha256
from simpol.pipeline.layout import STATE
from simpol.pipeline.receipts import Receipt

RECORDS = {STATE.name, ".snakemake", "__pycache__"}
MARKS_OF_AN_ENVIRONMENT = ("pyvenv.cfg", "conda-meta")
LARGEST_TO_READ = 10**7  # bytes; a larger file counts by its size and dates, to keep runs quick


def name_in_project(path: str, root: Path) -> str:
    """Return the path from the project's folder, or nothing if it is elsewhere or only a record."""
    whole = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps its own name)
    parts = whole.relative_to(root).parts if whole.is_relative_to(root) else ()
    return "" if RECORDS.intersection(parts) else "/".join(parts)


def visible_files() -> list[str]:
    """Return all but hidden files, Python's environments, and the archives that simpol wrote."""
    paths = _files_under(Path(), above=set(Path.cwd().resolve().parents))
    return sorted(path.as_posix() for path in paths if not _is_of_an_archive(path))


def fingerprint(path: Path) -> str:
    """Return a text that changes whenever the file does."""
    try:
        status = path.stat()
        if status.st_size <= LARGEST_TO_READ:
            return sha256(path)
    except OSError:
        return "unreadable"
    return f"{status.st_size} bytes, dated {status.st_mtime_ns} and {status.st_ctime_ns}"


def fingerprints(ignored: set[str]) -> dict[str, str]:
    """Return the fingerprint of each visible file."""
    return {name: fingerprint(Path(name)) for name in visible_files() if name not in ignored}


def accounted_for(notebook: Path, config: Path, receipts: Iterable[Receipt]) -> set[str]:
    """Return the files that need no fingerprint, since the notebook's job follows them anyway.

    The outputs of the user's rules are not among them: not all of those are the job's inputs.
    """
    names = {name_in_project(str(path), Path.cwd()) for path in (notebook, config)}
    for receipt in receipts:
        names.update(receipt.job.temporary if receipt.job.is_own else receipt.wrote)
    return names


def first_change(before: dict[str, str], ignored: set[str]) -> str:
    """Say how the files differ from their earlier fingerprints, if they do."""
    now = fingerprints(ignored)
    for name in sorted((before.keys() | now.keys()) - ignored):
        if before.get(name) != now.get(name):
            verb = "added" if name not in before else "edited" if name in now else "removed"
            return f"{name} was {verb}, and a notebook may read any file"
    return ""


def _files_under(folder: Path, above: set[Path]) -> Iterator[Path]:
    """Go through links too, but for those that lead back up."""
    try:
        real, paths = folder.resolve(), list(folder.iterdir())
    except OSError:  # the notebook cannot look in it either
        return
    is_an_environment = any(path.name in MARKS_OF_AN_ENVIRONMENT for path in paths)
    if real in above or (is_an_environment and folder != Path()):
        return
    for path in paths:
        if is_hidden(path.name) or path.name in RECORDS:
            continue
        if os.path.isdir(path):  # noqa: PTH112 (pathlib raises where permission is lacking)
            yield from _files_under(path, above | {real})
        elif os.path.isfile(path):  # noqa: PTH113
            yield path


def _is_of_an_archive(path: Path) -> bool:
    if path.suffix.lower() != ".zip":
        return path.name.lower().endswith(".zip.draft.json")
    try:
        with zipfile.ZipFile(path) as archive:
            return "replication/SHA256SUMS" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False
