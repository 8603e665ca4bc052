"""A file that stands in place of a vector or a matrix, and whether two such files agree."""

import math
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from simpol.config.array_file import array_in, is_an_array_file
from simpol.config.data_files import NoSuchFile, text_of
from simpol.config.fields import as_list, folded, shown
from simpol.config.number_file import Reading, matrix_in, vector_in
from simpol.config.state_names import listed, order_differs

Parser = Callable[[str], Reading]
ONE_NUMBER = r"[-+]?[\d.]+([eE][-+]?\d+)?"  # YAML's numbers reach the schema as text


class DoubtfulFile(UserWarning):
    """A file was read in the likelier of two ways."""


def names_a_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike | Mapping)


def file_name(given: Any) -> str:
    """Return the file's name as a message shows it."""
    return shown(_path_and_variable(given)[0])


def cells_of(given: Any, parse: Parser) -> list[Any]:
    """Return the numbers that are typed out or in a file, or raise a ValueError."""
    reading = _read(given, parse)
    if reading.doubt:
        warnings.warn(f"{file_name(given)}: {reading.doubt}", DoubtfulFile, stacklevel=1)
    return reading.cells


def as_one_list(cells: list[Any]) -> list[Any]:
    """Flatten a matrix of one row or one column, which is how MATLAB stores a vector."""
    is_a_matrix = all(isinstance(row, list | tuple) for row in cells)
    if is_a_matrix and (len(cells) == 1 or all(len(row) == 1 for row in cells)):
        return [cell for row in cells for cell in row]
    return cells


def is_one_list(cells: list[Any]) -> bool:
    return not any(isinstance(cell, list | tuple) for cell in cells)


def disagreements(keys: Mapping[str, Any], levels_key: str, matrix_key: str) -> Iterator[str]:
    """Yield what a file of levels and its matrix show to be wrong only when put together."""
    try:
        levels, matrix = _read(keys[levels_key], vector_in), _read(keys[matrix_key], matrix_in)
    except ValueError:
        return  # the key's own check reports it
    values, rows = as_one_list(levels.cells), as_one_list(matrix.cells)
    if not (values and is_one_list(values)):
        return
    name = file_name(keys[levels_key])
    states = math.sqrt(len(rows)) if is_one_list(rows) else len(rows)
    if states != len(values) and states % 1 == 0:
        where = f", on {levels.place}" if levels.place else ""
        remedy = "give one number for each state"
        if len(values) == states + 1:
            remedy = "if the first is only a heading or a count, remove it"
        yield (
            f".{levels_key}: {name}: holds {len(values)} numbers, from {values[0]} to "
            f"{values[-1]}{where}, but {matrix_key} has {states:g} rows; {remedy}"
        )
    elif order_differs(names := levels.names or [*map(str, values)], matrix.names):
        yield (
            f".{levels_key}: {name}: its states are {listed(names)}, but those of "
            f"{file_name(keys[matrix_key])} are {listed(matrix.names)}; put them in one order"
        )


def _read(given: Any, parse: Parser) -> Reading:
    if not names_a_file(given):
        return Reading(list(as_list(given)))
    path, variable = _path_and_variable(given)
    try:
        if is_an_array_file(path):
            return Reading(array_in(path, variable))
        if variable is not None:
            raise ValueError("only .mat and .npz files have variables; set variable to null")
        return parse(text_of(path))
    except ValueError as error:
        if isinstance(error, NoSuchFile) and re.fullmatch(ONE_NUMBER, path):
            raise ValueError(
                f"is one number, but needs an entry for each state; write a list as [{path}, 0], "
                "or a matrix as a list of its rows"
            ) from None
        remedy = "" if any(map(str.isalpha, path)) else ", and a list is written [1, 2]"
        raise ValueError(f"{shown(path)}: {error}{remedy}") from None


def _path_and_variable(given: Any) -> tuple[str, str | None]:
    keys = folded(given) if isinstance(given, Mapping) else {"file": given}
    path, variable = keys.pop("file", None), keys.pop("variable", None)
    if keys or not isinstance(path, str | os.PathLike) or not isinstance(variable, str | None):
        raise ValueError(
            f"{shown(given)} is not a list or a file; write [1, 2], or name.csv, or "
            "{file: name.mat, variable: z}"
        )
    return os.fspath(path).strip(), variable
