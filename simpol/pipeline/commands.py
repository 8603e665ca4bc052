"""The scripts that a shell command runs, found by reading it."""

import os
import re
from pathlib import Path

SUFFIXES = (".py", ".r", ".rmd", ".jl", ".m", ".do", ".sh", ".awk", ".pl", ".bat", ".cmd", ".ps1")
BARE_PATH = r"(?:\b[A-Za-z]:(?=/))?[\w./-]+"
# A closing quote may also open the next match, so that a stray apostrophe hides nothing.
QUOTED = re.compile(r"""(?=(["'])(.*?)\1)""")
MODULE = re.compile(r"\s-m\s+([\w.]+)")
FOLDER = re.compile(rf"""\bcd\s+(?:/d\s+)?(?:"([^"]+)"|'([^']+)'|({BARE_PATH}))""")


def quoted_in(text: str) -> list[str]:
    """Return all that stands between two like quotes on a line, inside other quotes or not."""
    return [match[2] for match in QUOTED.finditer(text)]


def words_in(command: str) -> list[str]:
    """Return all in a command that could be a path. A backslash may be Windows's separator."""
    texts = dict.fromkeys([command, command.replace("\\", "/")])
    return [word for text in texts for word in (*re.findall(BARE_PATH, text), *quoted_in(text))]


def scripts_in(command: str) -> list[str]:
    """Return the existing scripts that it names, by a path or with ``-m``."""
    names = [word for word in words_in(command) if word.lower().endswith(SUFFIXES)]
    for module in MODULE.findall(command):
        names += [module.replace(".", "/") + ending for ending in (".py", "/__main__.py")]
    folders = [".", *map("".join, FOLDER.findall(command.replace("\\", "/")))]
    paths = (os.path.normpath(Path(folder, name)) for folder in folders for name in names)
    # Unlike Path.is_file, this is not troubled by a name that is too long.
    return [path for path in dict.fromkeys(paths) if os.path.isfile(path)]  # noqa: PTH113
