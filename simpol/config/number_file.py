"""A vector or a matrix in a text file, as MATLAB, Fortran, R or a spreadsheet saves it.

The file is read with each separator in turn. Titles, notes, headers and labels are dropped, and
what is left must have the shape that is wanted. Numbers stay text, which keeps their rounding.
"""

import csv
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from simpol.config.fields import shown

SEPARATORS = (";", "\t", " ", ",")
NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+))(?:[eEdD]([-+]?\d+)|([-+]\d{3}))? ?(%?)")
NO_VALUE = re.compile(r"(?i)[-+]?(nan?|n/a|inf|infinity)|#\S+|\*{3,}")
GARBLED = re.compile(r"[-+]?\d[\d.,' ]*\d")  # as with a thousands separator
LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")  # or like a decimal comma
T = TypeVar("T")


class Line(NamedTuple):
    number: int
    label: str | None  # the cells before the numbers, if there are any
    values: list[str]


class Misread(ValueError):
    """One way to read the file has failed, after finding this many numbers."""

    def __init__(self, message: str, lines: list[Line]) -> None:
        super().__init__(message)
        self.found = sum(len(line.values) for line in lines)


def vector_in(text: str) -> list[str]:
    """From a row, a column, or a row that wraps; or a ValueError."""
    return _read(text, _vector)


def matrix_in(text: str) -> list[list[str]]:
    """A square one, by rows; or a ValueError."""
    return _read(text, _matrix)


def _read(text: str, shaped: Callable[[list[Line]], T]) -> T:
    text = unicodedata.normalize("NFKC", text)
    if found := re.search(r"(?m)^[ \t]*(\S+) \*[ \t]*$", text):
        raise ValueError(f"has MATLAB's common factor, {shown(found[1])}; save it with writematrix")
    readings, failures = [], []
    for separator in (",",) if _is_a_numbered_column(text) else SEPARATORS:
        try:
            readings.append(shaped(_with_points(_lines(text, separator), separator)))
        except Misread as failure:
            failures.append(failure)
    if not readings:
        raise max(failures, key=lambda failure: failure.found)
    return max(readings, key=lambda numbers: len(str(numbers)))  # the one that drops least


def _is_a_numbered_column(text: str) -> bool:
    """Whether the lines "0,5" and "1,7" are labels and whole numbers, as two headings tell."""
    lines = [line.strip() for line in text.split("\n") if line.strip(" \t,")]
    pairs = [k for k, line in enumerate(lines) if re.fullmatch(r"\d+,\d+", line)]
    if not pairs or pairs[0] == 0 or not _is_a_count([lines[k].split(",")[0] for k in pairs]):
        return False
    heading = lines[pairs[0] - 1]
    if ", " in heading:
        raise ValueError(
            f"under {shown(heading)}, {shown(lines[pairs[0]])} may be one number, or a label and a "
            "number; use decimal points, or remove the labels"
        )
    return "," in heading


def _cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"^\s*\[\s*\d+,?\]", "row ", line.replace("−", "-"))  # as R prints a label
    line = re.sub(r"^\s*(\w+\s*=)?\s*\[[ \[]*|[\] ]*\][,;]?\s*$|;\s*$", "", line)  # or as typed
    if separator == " ":
        line = re.sub(r"([eEdD][-+]\d\d)-", r"\1 -", line)  # Fortran leaves no room for a sign
        line = " ".join(line.split())
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    except csv.Error:
        cells = [line]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _lines(text: str, separator: str) -> list[Line]:
    """Those that hold numbers. Text may come before and after them, and not between."""
    lines: list[Line] = []
    fault = interruption = ""
    for number, written in enumerate(text.split("\n"), 1):
        cells = _cells(written, separator)
        if (
            not written.strip(' \t;,"')
            or re.match(r'\s*"?([%!]|//|#(\s|#|$))', written)
            or not cells
        ):
            continue
        first = next((k for k, cell in enumerate(cells) if NUMBER.fullmatch(cell)), len(cells))
        others = [cell for cell in cells[first:] if not NUMBER.fullmatch(cell)]
        missing = [cell for cell in cells if NO_VALUE.fullmatch(cell)]
        if first == len(cells) and GARBLED.fullmatch(cells[-1]):
            missing.append(cells[-1])
        elif first < len(cells):  # a label that holds another separator is part of a number
            missing += [cell for cell in cells[:first] if re.search(r"[;\t][-+]?\d+$", cell)]
        is_mostly_numbers = len(cells) - first > 2 * len(others)
        if missing or (others and is_mostly_numbers):
            cell = (missing or others)[0]
            fault = fault or f"line {number}: {shown(cell) if cell else 'an empty cell'}"
        elif not is_mostly_numbers:
            if lines:
                interruption = interruption or f"line {number}: {shown(written.strip())}"
        else:
            fault = fault or interruption
            lines.append(
                Line(number, " ".join(cells[:first]).strip() if first else None, cells[first:])
            )
    if fault:
        raise Misread(f"{fault} is not a number; mend it, or remove the line", lines)
    if not lines:
        raise Misread(
            "holds no line of numbers; a label may come before them, and not after", lines
        )
    return lines


def _with_points(lines: list[Line], separator: str) -> list[Line]:
    """With each number as Python reads it."""
    cells = [cell for line in lines for cell in line.values]
    if with_commas := [cell for cell in cells if "," in cell]:
        may_be_thousands = all(map(LIKE_THOUSANDS.fullmatch, with_commas))
        has_semicolons = separator == ";" and any(len(k.values) > 1 or k.label for k in lines)
        if any("." in cell for cell in cells) or (may_be_thousands and not has_semicolons):
            raise Misread(
                f"the comma in {shown(with_commas[0])} may mark decimals or thousands; use "
                "decimal points, and no thousands separator",
                lines,
            )
        if any(cell.endswith(",") for cell in with_commas):  # as in "1, 2"
            raise Misread("mixes its separators; use one kind", [])

    def plain(cell: str) -> str:
        digits, exponent, long_exponent, percent = NUMBER.fullmatch(cell).groups()  # type: ignore[union-attr]
        power = int((exponent or long_exponent or "0")[:6]) - 2 * len(percent)
        return digits.replace(",", ".") + (f"e{power}" if power else "")

    return [line._replace(values=[*map(plain, line.values)]) for line in lines]


def _is_a_count(cells: list[str]) -> bool:
    """Whether they are 0, 1, 2, … or 1, 2, 3, …"""
    return any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))


def _body(lines: list[Line]) -> list[Line]:
    """Without a total, or a title or note that ends in a number, such as "Table 3"."""
    if re.fullmatch(r"(?i)(total|sum):?", lines[-1].label or "") and len(lines) > 2:
        lines = lines[:-1]
    if plain := [k for k, line in enumerate(lines) if not line.label]:
        is_a_header = plain == [0] and len(lines) > 2  # of rows that have labels
        if not is_a_header and all(len(line.values) == 1 for line in lines if line.label):
            return lines[plain[0] : plain[-1] + 1]
    return lines


def _vector(lines: list[Line]) -> list[str]:
    lines = _body(lines)
    rows = [line.values for line in lines]
    if len(rows) > 1 and lines[0].label == "" and lines[1].label != "":  # it heads an index
        rows = rows[1:]
    if len(rows) > 1 and all(len(row) == 2 for row in rows[1:]):
        numbered = rows if len(rows[0]) == 2 else rows[1:]
        if len(numbered) > 1 and _is_a_count([row[0] for row in numbered]):
            return [row[1] for row in numbered]
    is_numbered_row = len(rows) == 2 and len(rows[0]) > 1 and _is_a_count(rows[0])
    if is_numbered_row and len(rows[1]) - len(rows[0]) in (0, 1):  # it may have a label too
        return rows[1][-len(rows[0]) :]
    widths = [len(row) for row in rows]
    wraps = len(set(widths[:-1])) <= 1 and widths[-1] <= widths[0] != 2
    if sum(widths) < 2 or not (len(rows) == 1 or wraps):
        raise Misread(f"needs one row or one column of numbers, but {_shape(lines)}", lines)
    return [cell for row in rows for cell in row]


def _matrix(lines: list[Line]) -> list[list[str]]:
    lines = _body(lines)
    while len(lines) > 2 and len(lines[0].values) == 1 < len(lines[-1].values):
        lines = lines[1:]  # a title, or the number of states
    rows = [line.values for line in lines]
    head, rest = rows[0], rows[1:]
    if len(head) == len(rest) > 1:
        starts = [row[0] for row in rest]
        has_corner = lines[0].label is not None and lines[0].label != lines[1].label
        if all(len(row) == len(head) + 1 for row in rest):
            if head == starts or _is_a_count(starts):
                rows = [row[1:] for row in rest]
        elif _is_a_count(head) or (has_corner and not lines[0].label):
            rows = rest
    elif all(len(row) == len(rows) + 1 for row in rows) and _is_a_count([row[0] for row in rows]):
        rows = [row[1:] for row in rows]
    if len(rows) < 2 or any(len(row) != len(rows) for row in rows):
        raise Misread(
            f"needs a square matrix, with a line for each row, but {_shape(lines)}", lines
        )
    return rows


def _shape(lines: list[Line]) -> str:
    usual = len(lines[len(lines) // 2].values)
    if odd := next((line for line in lines if len(line.values) != usual), None):
        return f"line {odd.number} has {len(odd.values)} where others have {usual}"
    return f"lines {lines[0].number} to {lines[-1].number} hold {len(lines)} × {usual}"
