"""The files that a user's notebook relies on, which are those that its archive must hold.

They are the files that it was heard to use, and those that its code names between quotes. The
second kind covers what goes straight to compiled code, as in ``netCDF4.Dataset("data/x.nc")``.
"""

import fnmatch
import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from simpol.pipeline.commands import SUFFIXES, quoted_in, words_in
from simpol.pipeline.journal import Entries
from simpol.pipeline.project_files import name_in_project, visible_files
from simpol.pipeline.sources import Sources, notebook_cells

OF_COMPILED_READERS = (
    *(".nc", ".nc4", ".h5", ".hdf5", ".mat", ".parquet", ".feather", ".arrow"),
    *(".db", ".sqlite", ".duckdb", ".gpkg", ".shp", ".shx", ".dbf", ".tif", ".tiff"),
)
COMMENT = re.compile(r"^[ \t]*#.*|[ \t]#[ \t].*", re.MULTILINE)
SHELL_CELL = re.compile(r"\s*%%(bash|sh|script)\b")
# What a program fills in: {year}, %d, or the start of a name that it ends with ".nc".
COMPUTED = re.compile(r"\{[^{}]*\}|%\d*[sd]|^(?=\.\w+$)")
UNKNOWN_START = re.compile(r"^(?:[*.]?\*?/)+")
TELLING = re.compile(r"\w/|\.\w*[A-Za-z]\w*$")  # a pattern needs a folder or a suffix


def relied_on(notebook: Path, heard: Entries) -> set[str]:
    """Return the names of the files that a notebook relies on.

    The workflow's results and the notebook's outputs may be among them.
    """
    used = heard.read | heard.edited
    announced, visible = used | heard.made, visible_files()
    for folder in heard.folders:
        if not any(name.startswith(f"{folder}/") for name in announced):  # so it was read whole
            used.update(name for name in visible if name.startswith(f"{folder}/"))
    used |= _picked_from_a_list(heard.listed, visible, announced)

    # A script that it uses may name further files, and further scripts.
    while True:
        scripts = [Path(name) for name in used if name.lower().endswith((*SUFFIXES, ".sql"))]
        programs = Sources().own_modules([notebook, *scripts])
        named = _named_by(programs, visible, announced)
        named.update(_name(str(path)) for path in programs - {notebook})
        named.discard("")
        if named <= used:
            return used
        used |= named


def _picked_from_a_list(folders: set[str], visible: list[str], announced: set[str]) -> set[str]:
    """Return the files that it may have found by listing a folder, and opened unheard.

    If it was heard to use some file of a kind in that folder, the others were not used.
    """

    def kind(name: str) -> tuple[str, str]:
        path = PurePosixPath(name)
        return str(path.parent), path.suffix.lower()

    unheard = {(folder, suffix) for folder in folders for suffix in OF_COMPILED_READERS}
    unheard -= set(map(kind, announced))
    return {name for name in visible if kind(name) in unheard}


def _named_by(programs: set[Path], visible: list[str], announced: set[str]) -> set[str]:
    strings = {re.sub(r"\\+", "/", text) for program in programs for text in _strings_in(program)}
    named = {_name(text) for text in strings if os.path.isfile(text)}  # noqa: PTH113 (never raises)

    # A path may be put together from pieces, as in Path("data") / f"{year}.nc".
    pieces = {piece for text in strings for piece in text.split("/")}
    pieces.update(piece for program in programs for piece in _name(str(program)).split("/"))
    patterns = {UNKNOWN_START.sub("", COMPUTED.sub("*", text)) for text in strings}
    for pattern in filter(TELLING.search, patterns):
        if _fitting(pattern, announced):
            continue  # we know which files this string stood for, so there is no need to guess
        length = len(PurePosixPath(pattern).parts)
        fitting = _fitting(pattern, visible)
        named.update(str(path) for path in fitting if pieces.issuperset(path.parts[:-length]))
    return named


def _fitting(pattern: str, names: Iterable[str]) -> list[PurePosixPath]:
    """Return the paths whose last parts fit the pattern."""
    roughly = fnmatch.filter(names, f"*{pattern}")  # far quicker, where there are many files
    return [path for path in map(PurePosixPath, roughly) if path.match(pattern)]


def _strings_in(program: Path) -> list[str]:
    if program.suffix == ".ipynb":
        texts = [text for kind, text, _ in notebook_cells(program) if kind == "code"]
    else:
        texts = [program.read_text("utf-8", "replace")]
    strings = []
    for text in (COMMENT.sub("", text) for text in texts):
        is_for_a_shell = program.suffix == ".sh" or SHELL_CELL.match(text)
        strings += words_in(text) if is_for_a_shell else quoted_in(text)
    return strings


def _name(path: str) -> str:
    return name_in_project(path, Path.cwd())
