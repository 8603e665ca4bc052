"""The code that a job depends on, read from import statements, which Snakemake does not follow."""

import ast
import hashlib
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from simpol.errors import ConfigError
from simpol.pipeline.layout import PACKAGE, SHIPPED

NUMERICAL_LIBRARIES: tuple[str, ...] = ("python", "netcdf4", "numba", "numpy", "scipy", "xarray")
REPORT_LIBRARIES = ("matplotlib", "pandas", "papermill")

# An import statement, at any depth. Parsing only these, not whole files, keeps a no-op run quick.
_IMPORT = re.compile(
    r"\b(from[ \t]+[\w.]+[ \t]+)?import[ \t]+(\((?:#.*+|[^)#])*+\)|(?:[\w., \t*]|\\\n)+)"
)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?:[ \t]+.*\n)+", re.MULTILINE)


def digest(path: Path) -> str:
    """Return a digest of the content alone: dates, folders and line endings do not count."""
    if path.suffix == ".ipynb":
        return hashlib.sha256(json.dumps(notebook_cells(path)).encode()).hexdigest()
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def notebook_cells(path: Path) -> list[tuple[str, str, list[str]]]:
    """Return the kind, text and tags of each cell. Saved outputs are not part of the source."""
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
    """Yield every dotted name that a module or notebook might load, as a tuple of its parts."""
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
    """The source as it is on disk now. The user's own files are named from the config's folder."""

    def __init__(self, config_folder: Path = Path()) -> None:
        self.config_folder = config_folder
        self._digest = cache(digest)
        self._files_of = cache(lambda name: list(_files(name, PACKAGE.parent)))
        self._imports = cache(self._package_files_imported_by)
        self.code_of = cache(self._code_of)

    def _code_of(self, *names: str) -> dict[str, str]:
        """Return a rule's ``code``: the digests of these files and of all that they import."""
        files = self.closure([*map(self.locate, names), PACKAGE / "stages/__init__.py"])
        inside = sorted(filter(None, map(_portable, files)))
        code = {name: self._digest(self.locate(name)) for name in (*names, *inside)}
        libraries = NUMERICAL_LIBRARIES
        if any(name.endswith((".ipynb", ".html")) for name in names):
            libraries += REPORT_LIBRARIES
        return code | {name: _version(name) for name in libraries}

    def code_of_own(self, scripts: list[Path], others: list[Path]) -> dict[str, str]:
        """Return the ``code`` of a user's rule.

        That is its scripts, the user's modules behind those and the others, and simpol if imported.
        """
        starts = [*scripts, *others]
        files = self.own_modules(starts)
        code = {self.own_name(file): self._digest(file) for file in sorted(files - set(others))}
        if any(name[0] == "simpol" for file in files for name in imported(file)):
            of_simpol = json.dumps(self.code_of("simpol/api.py"))
            code["simpol"] = hashlib.sha256(of_simpol.encode()).hexdigest()
        return code

    def own_modules(self, starts: list[Path]) -> set[Path]:
        """Return these files, and what they import from beside them or from the project."""

        def neighbours(file: Path) -> set[Path]:
            names = [name for name in imported(file) if name[0] != "simpol"]
            roots = (file.parent, Path())
            return {module for name in names for root in roots for module in _files(name, root)}

        return _reachable([path for path in starts if path.is_file()], neighbours)

    def closure(self, starts: list[Path]) -> set[Path]:
        """Return these files, and the package's modules that they import, however indirectly."""
        return _reachable(starts, self._imports)

    def own_name(self, path: Path) -> str:
        """Return the name of a file of the user's, in receipts and in the archive."""
        return Path(os.path.relpath(path, self.config_folder)).as_posix()

    def locate(self, name: str) -> Path:
        """Return where a file that ``code_of`` names is on this machine."""
        roots = {"simpol": PACKAGE.parent, "workflow": SHIPPED}
        return roots.get(name.split("/")[0], self.config_folder) / name

    def edited(self, code: dict[str, str], is_own: bool = False) -> str:
        """Return the first of a job's files that no longer has its digest, if there is one."""
        for name in (name for name in code if Path(name).suffix):
            path = self.config_folder / name if is_own else self.locate(name)
            if not path.is_file() or self._digest(path) != code[name]:
                return name
        return ""

    def _package_files_imported_by(self, path: Path) -> set[Path]:
        names = [name for name in imported(path) if name[0] == "simpol"]
        return {file for name in names for file in self._files_of(name)}


def _reachable(starts: list[Path], neighbours: Callable[[Path], set[Path]]) -> set[Path]:
    reached, frontier = set(starts), list(starts)
    while frontier:
        new = neighbours(frontier.pop()) - reached
        reached |= new
        frontier += new
    return reached


@cache
def _portable(file: Path) -> str:
    """Return the file's name on any machine; or nothing, if it is not in the package."""
    return file.relative_to(PACKAGE.parent).as_posix() if file.is_relative_to(PACKAGE) else ""


@cache
def _version(library: str) -> str:
    from importlib.metadata import version  # slow to import, and a job does not need it

    return "{}.{}".format(*sys.version_info) if library == "python" else version(library)


def _files(module: tuple[str, ...], folder: Path) -> Iterator[Path]:
    """Yield the module's file, and the __init__.py of each package on the way to it."""
    for part in module:
        if (file := folder / f"{part}.py").is_file():
            yield file
            return
        folder /= part
        if (folder / "__init__.py").is_file():
            yield folder / "__init__.py"
