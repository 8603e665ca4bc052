"""Which source files a job depends on, derived from their import statements."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from simpol.errors import ConfigError
from simpol.pipeline.layout import PACKAGE, SHIPPED

# An import statement, at any depth. Parsing only these, not whole files, keeps a no-op run quick.
_IMPORT = re.compile(
    r"\b(from[ \t]+[\w.]+[ \t]+)?import[ \t]+(\((?:#.*|[^)#])*\)|(?:[\w., \t*]|\\\n)+)"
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


class Sources:
    """The import graph as it is on disk now."""

    def __init__(self) -> None:
        self.digest = cache(digest)
        self._imports = cache(self._read_imports)
        self._closure = cache(self._walk)

    def of_stage(self, stage: str) -> set[Path]:
        return self._closure(PACKAGE / "stages" / f"{stage}.py") | {PACKAGE / "stages/__init__.py"}

    def of_notebook(self, path: Path) -> set[Path]:
        return self._closure(path)

    def of_own_notebook(self, path: Path) -> set[Path]:
        """A user's notebook can reach any public name, and modules in the project's folder."""
        found = self._closure(path)
        if PACKAGE / "__init__.py" in found:
            return found | self._closure(PACKAGE / "api.py")
        return found

    def _walk(self, start: Path) -> set[Path]:
        found, frontier = {start}, [start]
        while frontier:
            new = self._imports(frontier.pop()) - found
            found |= new
            frontier += new
        return found

    def _read_imports(self, path: Path) -> set[Path]:
        if path.suffix == ".ipynb":
            text = "\n".join(text for kind, text, _ in notebook_cells(path) if kind == "code")
        else:
            text = path.read_text(encoding="utf-8", errors="replace")
        is_ours = path.is_relative_to(PACKAGE)
        root = PACKAGE.parent if is_ours else Path.cwd()
        package = path.parent.relative_to(root).parts if path.is_relative_to(root) else ()
        found = set()
        for module in _imported(_FOR_TYPES_ONLY.sub("", text), package):
            if module[0] == "simpol":
                found |= set(_files(PACKAGE.parent, module))
            elif not is_ours and not path.is_relative_to(SHIPPED / "workflow"):
                found |= set(_files(root, module))
        return found


def _imported(text: str, package: tuple[str, ...]) -> Iterable[tuple[str, ...]]:
    """Every dotted name that a statement might load, as a tuple of its parts."""
    for match in _IMPORT.finditer(text):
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


def _files(root: Path, module: tuple[str, ...]) -> Iterator[Path]:
    """The module's file, and the __init__.py of each package on the way to it."""
    for part in module:
        root = root / part
        if (file := root.with_name(f"{part}.py")).is_file():
            yield file
            return
        if (root / "__init__.py").is_file():
            yield root / "__init__.py"
