"""Data that may not be shared: keep it out of an archive, and tell a replicator how to get it."""

import filecmp
import json
from pathlib import Path

from simpol.archive import WITHHELD
from simpol.archive.leaks import first_copy
from simpol.archive.messages import printable, warn
from simpol.archive.own_files import OwnFiles
from simpol.archive.provenance import DataFile
from simpol.archive.verify import Package
from simpol.config.project import Project
from simpol.errors import ConfigError, SimpolError
from simpol.pipeline.files import files_at, read_json, sha256


def check_withholding(
    files: list[DataFile], project: Project, own: OwnFiles, members: dict[str, Path | bytes]
) -> None:
    """Refuse to archive these members if a withheld file's numbers would be among them."""
    withheld = {file.name: file for file in files if file.is_withheld}
    theirs = {"config.yaml", *own.included, *project.data_files} - withheld.keys()
    others = {name: members[name] for name in sorted(theirs)}
    for name, file in withheld.items():
        start = f"archive.sources.{file.key}.withhold: "
        if name in project.data_files:
            raise ConfigError(
                f"{start}the config reads {name}, and its numbers are copied into the results, so "
                "no archive was written. Remove withhold if those numbers may be shared. Otherwise "
                "give the config only numbers that may be"
            )
        is_own_data = name in own.used | own.made and not name.endswith(".ipynb")
        if name in members and not is_own_data:
            raise ConfigError(
                f"{start}the archive needs {name}; withhold only data that your own rules or "
                "notebooks read or write"
            )
        for path in map(Path, files_at([str(file.path)])):
            if copy := _whole_copy(path, others) or first_copy(path, others):
                raise ConfigError(
                    f"{start}{copy} has numbers from {name}, so no archive was written. Keep them "
                    "out of what your code prints and writes, or withhold that file too if it is "
                    "data"
                )


def _whole_copy(path: Path, others: dict[str, Path | bytes]) -> str:
    """Return the name of a file with the very same bytes, or else nothing."""
    for name, content in others.items():
        is_filled = isinstance(content, Path) and content.stat().st_size > 0
        if is_filled and filecmp.cmp(path, content, shallow=False):
            return name
    return ""


def checksum_of(file: DataFile) -> str:
    """Return the file's SHA-256, or nothing for a folder."""
    return sha256(file.path) if file.path and file.path.is_file() else ""


def list_of_withheld(files: list[DataFile], own: OwnFiles) -> str:
    """Return the text of WITHHELD. It is empty if a replicator needs no such file."""
    entries = {
        file.name: {"entry": file.key, "citation": source.citation, "sha256": checksum_of(file)}
        for file in files
        if (source := file.source) and source.withhold and file.name not in own.made
    }
    return json.dumps(entries, indent=1, ensure_ascii=False) + "\n" if entries else ""


def withheld_from(package: Package) -> list[str]:
    """Return the names of the files that an archive lists as withheld."""
    if WITHHELD not in package.files:
        return []
    try:
        return sorted(map(str, json.loads(package.read(WITHHELD))))
    except (ValueError, TypeError):
        raise SimpolError(f"altered: {WITHHELD}") from None


def require_withheld(project: Project) -> None:
    """In an unzipped archive, stop before any result is cleared if withheld data is missing."""
    missing = []
    for name, entry in (read_json(Path(WITHHELD)) or {}).items():
        path = Path(name).expanduser()
        if entry["entry"] not in project.archive.sources:  # the replicator has dropped its use
            continue
        if not path.exists():
            missing.append(f"{name} is withheld from this archive. Its source: {entry['citation']}")
        elif path.is_file() and sha256(path) != entry["sha256"]:
            warn(f"{printable(name)} is not the file that the depositor used: its checksum differs")
    if missing:
        remedy = (
            "Put each at that path, and type the command again. Without them, "
            "`.venv/bin/simpol verify --rerun FILE` checks the rest, where FILE is the zip."
        )
        raise SimpolError("\n".join([*map(printable, missing), remedy]))
