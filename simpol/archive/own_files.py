"""The depositor's own part of an archive: notebooks and rules, with what they read and wrote."""

import os
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from simpol.errors import SimpolError, first_few
from simpol.pipeline.files import is_hidden, is_inside
from simpol.pipeline.receipts import Receipt
from simpol.pipeline.sources import Sources

MANIFEST = "workflow/own-files.json"  # tells `verify --rerun` which files are the depositor's
DATA_LIST = "workflow/data-files.txt"  # and which ones the config reads


@dataclass
class OwnFiles:
    """Each by its name in the archive."""

    code: dict[str, Path] = field(default_factory=dict)  # notebooks, rule files and scripts
    used: dict[str, Path] = field(default_factory=dict)  # data and modules
    made: dict[str, Path] = field(default_factory=dict)
    outside: list[str] = field(
        default_factory=list
    )  # of the project, or hidden, and so not archived

    @property
    def included(self) -> dict[str, Path]:
        return self.code | self.used | self.made


def own_files(receipts: list[Receipt], rule_files: tuple[str, ...], sources: Sources) -> OwnFiles:
    """From the receipts of a finished run."""
    found = OwnFiles()
    results = {path for receipt in receipts for path in receipt.wrote}

    def add(kind: dict[str, Path], path: Path, name: str) -> None:
        if not is_inside(name):
            found.outside.append(Path(name).name)
        elif path.exists():  # a temporary output is gone
            kind[name] = path

    code, hidden = set(rule_files), set[str]()
    for receipt in receipts:
        job = receipt.job
        if job.is_own:
            code.update(job.rule_files, (name for name in job.code if Path(name).suffix))
        elif job.rule == "own_notebook":
            code.add(job.settings["notebook"])
        else:
            continue
        for name in receipt.wrote:
            add(found.made, Path(name), Path(os.path.relpath(name)).as_posix())
        for name in {*receipt.read, *receipt.relied_on} - results:
            if name in receipt.relied_on and is_hidden(name):  # it may hold a password
                hidden.add(name)
            else:
                add(found.used, Path(name), Path(os.path.relpath(name)).as_posix())
    for name in code:
        path = sources.config_folder / name
        if not is_inside(name) and is_inside(in_project := os.path.relpath(path)):
            raise SimpolError(
                f"{in_project} is not under the config's folder, which becomes the top of the "
                f"archive; move it into {sources.config_folder}, or move the config up"
            )
        add(found.code, path, name)
    found.outside = sorted({*found.outside, *(hidden - found.included.keys())})
    return found


def say_what_is_left_out(receipts: list[Receipt], archived: Iterable[str | Path]) -> None:
    """Name the project's other files, since a notebook may have read one with no sign of it."""
    beside = {name for receipt in receipts for name in receipt.project_files}
    others = beside - {Path(os.path.relpath(path)).as_posix() for path in archived}
    counts = Counter(name.partition("/")[0] for name in others)
    crowded = {folder for folder, count in counts.items() if count > 3}
    names = sorted(name for name in others if name.partition("/")[0] not in crowded)
    names += [f"{counts[folder]} files in {folder}/" for folder in sorted(crowded)]
    if names:
        listed = ", ".join(first_few(names, 20))
        print(
            f"Not archived, since no notebook names or opens them: {listed}. "
            "If one reads such a file, write that file's path between quotes in its code."
        )


def check_private(name: str, content: Path | bytes) -> None:
    """The user's own files go in as they are, so say if one gives something away."""
    if any(char in name for char in "\\\n\r:"):
        raise SimpolError(f"{name!r} cannot be a name in an archive; rename it")
    data = content.read_bytes() if isinstance(content, Path) else content
    token = os.environ.get("ZENODO_TOKEN", "").strip()
    if len(token) >= 8 and token.encode() in data:
        raise SimpolError(f"{name} holds your Zenodo token, so no archive was written; remove it")
    for folder in (Path.cwd(), Path.home()):
        if len(folder.parts) > 1 and os.fsencode(f"{folder}{os.sep}") in data:
            print(f"warning: {name} names {folder}; use a relative path", file=sys.stderr)
            return
