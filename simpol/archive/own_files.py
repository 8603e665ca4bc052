"""The depositor's own part of an archive: notebooks and rules, with what they read and wrote."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from simpol.archive.messages import warn
from simpol.errors import SimpolError, first_few
from simpol.pipeline.files import is_hidden, is_inside
from simpol.pipeline.receipts import Receipt
from simpol.pipeline.sources import Sources


@dataclass
class OwnFiles:
    """The depositor's files, each under its name in the archive."""

    code: dict[str, Path] = field(default_factory=dict)  # notebooks, rule files and scripts
    used: dict[str, Path] = field(default_factory=dict)  # data and modules
    made: dict[str, Path] = field(default_factory=dict)
    outside: list[str] = field(default_factory=list)  # of the project, or hidden: not archived

    @property
    def included(self) -> dict[str, Path]:
        return self.code | self.used | self.made


def own_files(receipts: list[Receipt], rule_files: tuple[str, ...], sources: Sources) -> OwnFiles:
    """Return the depositor's files, as the receipts of a finished run list them."""
    own = OwnFiles()
    results = {path for receipt in receipts for path in receipt.wrote}

    def add(kind: dict[str, Path], path: Path, name: str) -> None:
        if not is_inside(name):
            own.outside.append(Path(name).name)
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
            add(own.made, Path(name), _from_the_project(name))
        for name in {*receipt.read, *receipt.relied_on} - results:
            if name in receipt.relied_on and is_hidden(name):  # it may hold a password
                hidden.add(name)
            else:
                add(own.used, Path(name), _from_the_project(name))
    for name in code:
        path = sources.config_folder / name
        if not is_inside(name) and is_inside(in_project := os.path.relpath(path)):
            raise SimpolError(
                f"{in_project} is not under the config's folder, which becomes the top of the "
                f"archive; move it into {sources.config_folder}, or move the config up"
            )
        add(own.code, path, name)
    own.outside = sorted({*own.outside, *(hidden - own.included.keys())})
    return own


def _from_the_project(path: str | Path) -> str:
    return Path(os.path.relpath(path)).as_posix()


def say_what_is_left_out(receipts: list[Receipt], archived: Iterable[str | Path]) -> None:
    """Name the project's other files, since a notebook may have read one with no sign of it."""
    beside = {name for receipt in receipts for name in receipt.project_files}
    others = beside - set(map(_from_the_project, archived))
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
    """Refuse a file of the user's that holds the token, and warn of one that names their folder."""
    if any(char in name for char in "\\\n\r:"):
        raise SimpolError(f"{name!r} cannot be a name in an archive; rename it")
    data = content.read_bytes() if isinstance(content, Path) else content
    token = os.environ.get("ZENODO_TOKEN", "").strip()
    if len(token) >= 8 and token.encode() in data:
        raise SimpolError(f"{name} holds your Zenodo token, so no archive was written; remove it")
    for folder in (Path.cwd(), Path.home()):
        if len(folder.parts) > 1 and os.fsencode(f"{folder}{os.sep}") in data:
            warn(f"{name} names {folder}; use a relative path")
            return
