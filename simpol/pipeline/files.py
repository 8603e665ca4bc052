"""Files that appear whole or not at all, their digests, and a safe place for the user's."""

import errno
import hashlib
import itertools
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simpol.pipeline.layout import SET_ASIDE


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a name to write to, and rename it to ``path`` if the writing succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def publish(finished: Path, path: Path) -> None:
    """Move a file into place. A reader of the old one keeps it, and a power cut leaves no stub."""
    with finished.open("r+b") as file:
        os.fsync(file.fileno())
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        finished.replace(path)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with replacing(path) as partial:  # results/ is a link to another disk
            shutil.copy2(finished, partial)


def write_json(path: Path, data: object) -> None:
    """Write the file whole, or not at all."""
    with replacing(path) as partial:
        partial.write_text(json.dumps(data), encoding="utf-8")


def read_json(path: Path) -> Any:
    """Return the content, or None if the file is missing or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def sha256(path: Path) -> str:
    """Return the digest of the file's bytes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_at(paths: Iterable[str]) -> Iterator[str]:
    """Yield those of the paths that exist. A folder stands for the files in it."""
    for name in paths:
        path = Path(name)
        if path.is_dir():
            inside = (one for one in sorted(path.rglob("*")) if not one.is_dir())
            yield from (one.as_posix() for one in inside if one.name != ".snakemake_timestamp")
        elif os.path.lexists(path):
            yield name


def digests(paths: Iterable[str]) -> dict[str, str]:
    """Return the SHA-256 of each file at these paths."""
    return {name: sha256(Path(name)) for name in files_at(paths) if Path(name).is_file()}


def input_digests(paths: Iterable[str]) -> dict[str, str]:
    """Return ``digests``, also through links to folders. Nothing is ever deleted through one."""
    by_name, seen, waiting = dict[str, str](), set[Path](), list(paths)
    while waiting:
        path = Path(name := waiting.pop(0))
        if path.is_dir() and path.resolve() in seen:
            continue
        by_name |= digests([name])
        if path.is_dir():
            seen.add(path.resolve())
            waiting += sorted(str(one) for one in path.rglob("*") if one.is_symlink())
    return by_name


def is_inside(path: str | Path) -> bool:
    """Say whether the path is spelt as one in the project's folder."""
    return not Path(path).is_absolute() and ".." not in Path(path).parts


def is_hidden(path: str) -> bool:
    """Say whether the file, or a folder on the way to it from the project's, starts with a dot."""
    return any(part.startswith(".") for part in Path(path).parts)


def set_aside(path: Path, keep_original: bool = False) -> Path:
    """Move a file out of the workflow's way, over nothing that was set aside before."""
    name = path if is_inside(path) else Path("elsewhere", path.name)
    numbered = (name.with_stem(f"{name.stem}.{k}") for k in itertools.count(2))
    places = (SET_ASIDE / one for one in itertools.chain([name], numbered))
    place = next(place for place in places if not os.path.lexists(place))
    place.parent.mkdir(parents=True, exist_ok=True)
    (shutil.copy2 if keep_original else shutil.move)(path, place)
    return place
