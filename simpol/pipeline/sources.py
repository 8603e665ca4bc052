"""Which of the package's files a job depends on, derived from their import statements."""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from simpol.errors import ConfigError
from simpol.pipeline.layout import PACKAGE

# An import statement, at any depth. Parsing only these, not whole files, keeps a no-op run quick.
_IMPORT = re.compile(
    r"\b(from[ \t]+[\w.]+[ \t]+)?import[ \t]+(\((?:#.*+|[^)#])*+\)|(?:[\w., \t*]|\\\n)+)"
)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?:[ \t]+.*\n)+", re.MULTILINE)


def digest(path: Path) -> str:
    """Of the content alone: dates, folders and line endings do not count."""
    if path.suffix == ".ipynb":
        return hashlib.sha256(json.dumps(notebook_cells(path)).encode()).hexdigest()
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def notebook_cells(path: Path) -> list[tuple[str, str, list[str]]]:
    """The kind, text and tags of each cell. Saved outputs are not part of the source."""
    try:
        return [
            (cell["cell_type"], "".join(cell["source"]), cell.get("metadata", {}).get("tags", []))
            for cell in json.loads(path.read_bytes())["cells"]
        ]
    except OSError as error:
        raise ConfigError(f"notebooks: {path} cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ConfigError(f"notebooks: {path} is not a Jupyter notebook; save it again") from None


def imported(path: Path) -> Iterator[tuple[str, ...]]:
    """Every dotted name that a module or notebook might load, as a tuple of its parts."""
    if path.suffix == ".ipynb":
        text = "\n".join(text for kind, text, _ in notebook_cells(path) if kind == "code")
    else:
        text = path.read_text(encoding="utf-8", errors="replace")
    package = path.parent.relative_to(PACKAGE.parent).parts if path.is_relative_to(PACKAGE) else ()
    for match in _IMPORT.finditer(_FOR_TYPES_ONLY.sub("", text)):
        try:
            statement = ast.parse(match[0]).body[0]
        except SyntaxError:  # the word was in a comment or a string
            continue
        base: tuple[str, ...] = ()
        if isinstance(statement, ast.ImportFrom):
            if statement.level:
                base = package[: len(package) + 1 - statement.level]
            base += tuple(statement.module.split(".")) if statement.module else ()
        for alias in getattr(statement, "names", ()):
            yield base + tuple(alias.name.split("."))


class Sources:
    """The import graph as it is on disk now."""

    def __init__(self) -> None:
        self.digest = cache(digest)
        self._imports = cache(lambda path: {f for name in imported(path) for f in _files(name)})

    def of_stage(self, stage: str) -> set[Path]:
        return self.closure(PACKAGE / "stages" / f"{stage}.py") | {PACKAGE / "stages/__init__.py"}

    def closure(self, start: Path) -> set[Path]:
        found, frontier = {start}, [start]
        while frontier:
            new = self._imports(frontier.pop()) - found
            found |= new
            frontier += new
        return found


def _files(module: tuple[str, ...]) -> Iterator[Path]:
    """The module's file, and the __init__.py of each package on the way to it."""
    folder = PACKAGE.parent
    for part in module if module[0] == "simpol" else ():
        if (file := folder / f"{part}.py").is_file():
            yield file
            return
        folder /= part
        if (folder / "__init__.py").is_file():
            yield folder / "__init__.py"
