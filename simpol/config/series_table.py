"""A table of time series as cells of text, from a file as people save it or from Python.

The header is the line that has the columns which are asked for. Whatever stands above it is a
title, and the rows before the first number and after the last are notes.
"""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any

import pandas as pd

from simpol.config.fields import shown
from simpol.config.number_marks import as_python_writes, check_marks, is_a_number, with_plain_signs

MAX_LINES, MAX_COLUMNS = 20_000, 2_000
LINES_OF_A_TITLE = 200
LETTERS_OF_A_ROW = 20  # a line that has more, and the wrong number of cells, is a note
REMARK = re.compile(r"(?i)\s*#(?!N/?A|DIV/|VALUE|REF|NUM|NAME|NULL)")  # and no spreadsheet's error
SPACES = " "  # as a separator, it stands for any run of them
MISSING = re.compile(r"(?i)|[.…]+|:|-+|#?n[./]?[ad]\.?|nan|nat|<na>|null|none|missing")
FOOTNOTE = re.compile(r"(?<=[\d.])( [bdefprsu]{1,2}| ?\([a-z]\)| ?\*+)$")  # as in "1.2 p"
GROUPED = r"[-+]?[1-9]\d{{0,2}}(\{0}\d{{3}})+(\{1}\d*)?"  # with these two marks, as in 1,234.5

# From a line's headings to the number of series that cannot be made from them.
Lacking = Callable[[Sequence[str]], int]


def cells_in(text: str, lacking: Lacking) -> tuple[pd.DataFrame, str]:
    """Return the cells under the header, by their lines, and the separator; or a ValueError.

    If no line has all the columns, the header is the one that comes nearest.
    """
    lines = with_plain_signs(text).rstrip("\n").split("\n")
    if len(lines) > MAX_LINES:
        raise ValueError(f"has {len(lines):,} lines, above the limit of {MAX_LINES:,}")
    start, separator, header = _header_in(lines, lacking)
    body = ["" if REMARK.match(line) else line for line in lines[start + 1 :]]
    widest = max((len(_split(line, separator)) for line in body), default=0)
    if max(widest, len(header)) > MAX_COLUMNS:
        raise ValueError(f"has over {MAX_COLUMNS:,} columns; give it a row for each period")
    try:
        cells = pd.read_csv(
            io.StringIO("\n".join([*body, ""])),
            sep=r"\s+" if separator == SPACES else separator,
            names=range(max(widest, len(header))),
            index_col=False,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        raise ValueError("has a quote that is not closed; close it, or remove it") from None
    cells = cells.apply(lambda column: column.str.strip()).set_axis(cells.index + start + 2)
    # A remark or an empty line is no row, but in a file of one column the second is an empty cell.
    as_written = pd.Series(lines, index=range(1, len(lines) + 1), dtype=str)[cells.index]
    is_empty = (as_written.str.strip() == "") & (len(header) > 1)
    cells = cells[~(is_empty | as_written.map(REMARK.match).astype(bool))]
    _check_lengths(cells, len(header), separator)
    cells = cells.iloc[:, : len(header)].set_axis(header, axis=1)
    return cells[(cells != header).any(axis=1)], separator


def cells_of(table: Any) -> pd.DataFrame:
    """Return the cells of a DataFrame or a dict of columns, by their rows from 1."""
    if not isinstance(table, Mapping | pd.DataFrame | pd.Series):
        raise ValueError(f"{shown(table)} is not a file's name, a DataFrame or a dict of columns")
    try:
        frame = pd.DataFrame(dict(table) if isinstance(table, Mapping) else table)
    except (ValueError, TypeError):
        raise ValueError("its columns differ in length; fill them out with NaN") from None
    if len(frame) > MAX_LINES:
        raise ValueError(f"has {len(frame):,} rows, above the limit of {MAX_LINES:,}")
    index = frame.index.to_frame(index=False).set_axis([k or "" for k in frame.index.names], axis=1)
    frame = pd.concat([index, frame.reset_index(drop=True)], axis=1).astype(object)
    cells = frame.map(lambda cell: "" if pd.isna(cell) is True else str(cell).strip()).astype(str)
    return cells.set_axis(cells.index + 1).set_axis([str(k).strip() for k in frame], axis=1)


def numbers_in(cells: pd.DataFrame, separator: str) -> pd.DataFrame:
    """Return these columns as numbers, from the first row that has one to the last; or raise."""
    cells = cells.map(lambda cell: FOOTNOTE.sub("", re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", cell)))
    rows = cells.index[cells.map(_is_meant_as_a_number).any(axis=1)]
    if rows.empty:
        raise ValueError(f"has no numbers under {', '.join(map(shown, cells))}")
    cells = cells.loc[rows[0] : rows[-1]].map(lambda cell: "" if MISSING.fullmatch(cell) else cell)
    cells = _without_thousands(cells)
    filled = [(line, name, cell) for (line, name), cell in cells.stack().items() if cell]
    for line, name, cell in (one for one in filled if not is_a_number(one[2])):
        raise ValueError(
            f"line {line}: {shown(cell)}, under {shown(name)}, is not a number; mend it, or leave "
            "the cell empty if the value is missing"
        )
    check_marks(((line, cell) for line, _, cell in filled), separator)
    return cells.map(lambda cell: float(as_python_writes(cell) if cell else "nan")).astype(float)


def _is_meant_as_a_number(cell: str) -> bool:
    """A slip such as 1.2x counts too, so that it is refused and not passed over as a note."""
    return is_a_number(cell) or bool(re.fullmatch(r"[\W\d]*\d[.,\d]*\W?[a-zA-Z]?\W?", cell))


def _without_thousands(cells: pd.DataFrame) -> pd.DataFrame:
    """A number that has both marks, or one of them twice, shows which parts the thousands."""
    for thousands, decimal in (",.", ".,"):
        grouped = re.compile(GROUPED.format(thousands, decimal))
        marked = [cell for cell in cells.to_numpy().ravel() if thousands in cell]
        is_shown = any(cell.count(thousands) > 1 or decimal in cell for cell in marked)
        if is_shown and all(map(grouped.fullmatch, marked)):
            plain = cells.map(lambda cell, mark=thousands: cell.replace(mark, ""))
            return plain.map(lambda cell: re.sub(r"[.,](\d*)$", r".\g<1>0000", cell))
    return cells


def _split(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == SPACES else line
    cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _header_in(lines: list[str], lacking: Lacking) -> tuple[int, str, list[str]]:
    """A title may name a column too. So of the best lines, the last before the numbers is taken."""
    best, fewest = (0, ",", [""]), (float("inf"), 0)
    for k, line in islice(enumerate(lines), LINES_OF_A_TITLE):
        line = re.sub(r"^\s*# *(?=\w)", "", line)  # NumPy starts a header so
        for separator in (max("\t;,|", key=line.count), SPACES):
            cells = _split(line, separator)
            has_a_number = any(is_a_number(cell) and not cell.isdecimal() for cell in cells)
            if has_a_number and fewest[0] == 0 and separator == best[1]:
                return best
            if not any(cells) or has_a_number or len(cells) > MAX_COLUMNS:
                continue
            rank = lacking(cells), int(separator == SPACES)
            if rank < fewest or (rank == fewest and (rank[0] == 0 or len(cells) > len(best[2]))):
                best, fewest = (k, separator, cells), rank
    return best


def _check_lengths(cells: pd.DataFrame, headings: int, separator: str) -> None:
    """With cells left over, or spaces as the separator and cells lacking, they would slip."""
    counts = (cells != "").mul(list(range(1, cells.shape[1] + 1))).max(axis=1)
    is_off = (counts > headings) | ((counts < headings) & (separator == SPACES))
    for line, row in cells[is_off].iterrows():
        is_a_note = sum(map(str.isalpha, "".join(row))) > LETTERS_OF_A_ROW
        if not is_a_note and any(map(is_a_number, row.iloc[1:])):
            raise ValueError(
                f"line {line} has {counts[line]} cells, and the header {headings}; give it one for "
                "each heading, with NA for a missing value, and no comma inside a number"
            )
