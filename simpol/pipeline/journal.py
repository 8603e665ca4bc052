"""Which of the project's files a user's notebook is heard to use.

``watch`` runs inside the notebook's kernel. Each line is on disk before its file is touched, so
even a killed notebook's files are known. Python announces every file that it opens itself. Of one
that a compiled library or another program opens, at most the name is heard.
"""

import importlib.util
import json
import os
import sys
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from simpol.pipeline.commands import words_in
from simpol.pipeline.files import is_hidden, set_aside
from simpol.pipeline.layout import PACKAGE
from simpol.pipeline.project_files import name_in_project

NOT_A_PATH = (ValueError, TypeError, OSError)


@dataclass
class Entries:
    """What was heard of the files and folders that still exist."""

    made: set[str] = field(default_factory=set)  # written from nothing, by Python
    read: set[str] = field(default_factory=set)  # opened, or handed to a library or program
    edited: set[str] = field(default_factory=set)  # it was there, and Python wrote to it
    folders: set[str] = field(default_factory=set)  # handed to a library, as a data set is
    listed: set[str] = field(default_factory=set)  # the folders in which it looked for files


def entries(journal: Path) -> Entries:
    """Read a journal. A file of the user's that was read and then written over is not made."""
    heard = Entries()
    with suppress(OSError, ValueError, TypeError):
        for line in journal.read_text("utf-8").splitlines():
            name, kind = json.loads(line)
            if Path(name).is_dir() if kind in ("folders", "listed") else Path(name).is_file():
                getattr(heard, kind).add(name)
    return heard


def watch(journal: str) -> None:
    """Write down what this process does with the project's files from now on."""
    listener = _Listener(journal)
    sys.addaudithook(listener.hear)
    expand = os.path.expanduser

    # xarray, pandas, pyarrow and polars pass a name through this on its way to compiled code.
    @wraps(expand)
    def expand_and_note(name: Any) -> Any:
        expanded = expand(name)
        with suppress(*NOT_A_PATH):
            listener.handed_to_a_library(expanded)
        return expanded

    os.path.expanduser = expand_and_note  # type: ignore[assignment]


class _Listener:
    def __init__(self, journal: str) -> None:
        self.root = Path.cwd()
        libraries = [Path(sys.prefix), Path(sys.base_prefix), PACKAGE]
        self.libraries = [folder for folder in libraries if not self.root.is_relative_to(folder)]
        self.journal = self.root / journal
        self.journal.write_bytes(b"")
        self.noted: set[tuple[str, str]] = set()
        self.opened: set[str] = set()

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Take in one of Python's audit events."""
        try:
            if event == "open":
                self.opens(arguments[0], flags=arguments[2])
            elif event == "os.rename":
                self.renames(arguments[0], arguments[1])
            elif event in ("os.listdir", "os.scandir"):
                is_an_import = sys._getframe(1).f_code.co_filename.startswith("<frozen importlib")
                if not is_an_import:
                    self.lists(arguments[0] or ".")
            elif event == "sqlite3.connect":
                name = os.fsdecode(arguments[0])
                is_uri = name.startswith("file:")
                self.handed_to_a_library(unquote(urlsplit(name).path) if is_uri else name)
            elif event == "os.system":
                self.handed_to_a_program(arguments[0])
            elif event in ("subprocess.Popen", "os.exec"):
                self.handed_to_a_program(arguments[1])
        except NOT_A_PATH:
            pass

    def opens(self, given: Any, flags: int) -> None:
        given, writes = os.fsdecode(given), bool(flags & (os.O_WRONLY | os.O_RDWR))
        if given.endswith(".pyc") and not writes:
            given = importlib.util.source_from_cache(given)
        if not (name := self._users(given)):
            return
        exists = (self.root / name).is_file()
        is_from_nothing = flags & os.O_TRUNC or (flags & os.O_CREAT and not exists)
        if is_from_nothing and name not in self.opened:
            self.opened.add(name)
            if is_hidden(name):  # such as a library's cache, which is no output
                return
            if exists:  # its own outputs were cleared, so this is someone's work
                with chdir(self.root):
                    set_aside(Path(name), keep_original=True)
            self._note(name, "made")
        elif exists:
            self.opened.add(name)
            self._note(name, "edited" if writes else "read")

    def renames(self, old: Any, new: Any) -> None:
        """A file of the user's stays theirs under its new name. As an output it would be lost."""
        source, target = self._users(old), self._users(new)
        is_theirs = source and not is_hidden(source) and (source, "made") not in self.noted
        if is_theirs and target and (self.root / source).is_file():
            self.opened.add(target)
            self._note(target, "edited")
        else:
            self.opens(new, flags=os.O_WRONLY | os.O_CREAT)

    def lists(self, folder: Any) -> None:
        if name := "." if Path(os.fsdecode(folder)).resolve() == self.root else self._users(folder):
            self._note(name, "listed")

    def handed_to_a_library(self, given: Any) -> None:
        if name := self._users(given):
            self._note(name, "folders" if (self.root / name).is_dir() else "read")

    def handed_to_a_program(self, command: Any) -> None:
        parts = [command] if isinstance(command, str | bytes | os.PathLike) else command
        for part in map(os.fsdecode, parts):
            for word in (part, *words_in(part)):
                with suppress(*NOT_A_PATH):
                    if (name := self._users(word)) and (self.root / name).is_file():
                        self._note(name, "read")

    def _users(self, given: Any) -> str:
        """Return the path's name in the project, or nothing if it cannot be the user's."""
        name = name_in_project(os.fsdecode(given), self.root)
        return "" if any(map((self.root / name).is_relative_to, self.libraries)) else name

    def _note(self, name: str, kind: str) -> None:
        if (name, kind) not in self.noted:
            self.noted.add((name, kind))
            # It is opened each time, since the child behind `!command` closes what it inherits.
            with self.journal.open("a", encoding="utf-8") as file:
                file.write(f"{json.dumps([name, kind])}\n")
