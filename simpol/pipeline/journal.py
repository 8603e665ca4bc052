"""Which of the project's files a user's notebook reads and writes, as it opens them.

``watch`` runs inside the notebook's kernel. Each line is on disk before its file is touched, so
even a killed notebook's files are known.
"""

import importlib.util
import json
import os
import sys
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from simpol.pipeline.files import set_aside


def watch(journal: str) -> None:
    root, seen = Path.cwd(), set()
    not_the_users = [Path(sys.prefix), Path(sys.base_prefix), Path(__file__).parents[1]]
    not_the_users = [folder for folder in not_the_users if not root.is_relative_to(folder)]
    descriptor = os.open(journal, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)

    def note(name: Any, writes: bool, replaces: bool) -> None:
        name = os.fsdecode(name)
        if name.endswith(".pyc") and not writes:
            name = importlib.util.source_from_cache(name)
        path = Path(os.path.abspath(name))  # noqa: PTH100 (a link keeps its own name)
        inside = path.relative_to(root)
        hidden = any(part.startswith((".", "__pycache__")) for part in inside.parts)
        if hidden or inside in seen or any(map(path.is_relative_to, not_the_users)):
            return
        made = replaces or (writes and not path.exists())
        if made or path.is_file():
            seen.add(inside)
            if made and path.is_file():  # its own outputs were cleared, so this is someone's work
                with chdir(root):
                    set_aside(inside, keep_original=True)
            os.write(descriptor, f"{json.dumps([inside.as_posix(), made])}\n".encode())

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "os.rename"):
            with suppress(ValueError, TypeError, OSError):  # not a path, or not in the project
                if event == "os.rename":
                    note(arguments[1], writes=True, replaces=False)
                else:
                    flags = arguments[2]
                    note(arguments[0], bool(flags & os.O_CREAT), bool(flags & os.O_TRUNC))

    sys.addaudithook(hook)


def entries(journal: Path) -> tuple[set[str], set[str]]:
    """The files that the notebook made from nothing, and those whose content it relied on.

    A file of the user's that it read before changing it is of the second kind.
    """
    found: dict[bool, set[str]] = {True: set(), False: set()}
    with suppress(OSError, ValueError):
        for line in journal.read_text("utf-8").splitlines():
            name, made = json.loads(line)
            if Path(name).is_file():
                found[made].add(name)
    return found[True], found[False]
