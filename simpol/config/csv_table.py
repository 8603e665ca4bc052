"""A CSV file with a line of headings, as people and spreadsheets save it.

Unlike a file of numbers, it has no shape by which a slip would show. So it is read strictly.
"""

import csv
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from simpol.config.number_marks import is_a_number, with_decimal_points

Rows = dict[int, dict[str, str]]  # by line, the cells that are not empty, under their headings


class Sheet(NamedTuple):
    """The cells of the header, and those of each later row with the line on which it starts."""

    separator: str
    header: list[str]
    body: list[tuple[int, list[str]]]

    def rows(self, keys: list[str], words: str = "") -> Rows:
        """Return each row under its line's number, as a dict whose ``keys`` name the columns.

        Numbers are given decimal points, except in the column whose key is ``words``. A column
        whose key starts with x- is left out.
        """
        rows = {line: _row(line, cells, keys, self.separator) for line, cells in self.body}
        places = [
            (line, key)
            for line, row in rows.items()
            for key, cell in row.items()
            if key != words and is_a_number(cell)
        ]
        numbers = [(line, rows[line][key]) for line, key in places]
        for (line, key), cell in zip(
            places, with_decimal_points(numbers, self.separator), strict=True
        ):
            rows[line][key] = cell
        return rows


def sheet_in(text: str, is_a_heading: Callable[[str], object], example: str) -> Sheet:
    """Return the table that starts at the first line with a cell that ``is_a_heading``.

    Raises ValueError if there is no such line. Its message shows the ``example``.
    """
    lines = text.split("\n")
    for index, line in enumerate(lines):
        separator = max(",;\t", key=line.count)
        cells = [cell.strip(' "') for cell in line.split(separator)]
        if any(map(is_a_heading, cells)) and not _is_a_comment(line):
            (_, header), *body = _records(lines, index, separator)
            return Sheet(separator, header, body)
    raise ValueError(f"has no line of headings, such as: {example}")


def _is_a_comment(line: str) -> bool:
    return line.lstrip().startswith("# ")


def _records(lines: list[str], start: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the header and each row that is not empty, with the line on which it starts."""
    tidy = [
        "" if _is_a_comment(line) else re.sub(rf'" +(?={separator}|$)', '"', line) + "\n"
        for line in lines[start:]
    ]
    reader = csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True)
    line, separators = start + 1, tidy[0].count(separator)
    try:
        for cells in reader:
            # A note may run over several lines, unless it holds as many cells as a case.
            if any("\n" in cell and cell.count(separator) >= separators for cell in cells):
                raise csv.Error
            cells = [cell.strip() for cell in cells]
            if any(cells) and not _is_a_comment(cells[0]):
                yield line, cells
            line = start + reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"line {line} has a quote that is not closed at the end of its cell; close it on "
            "that line, or remove it"
        ) from None


def _row(line: int, cells: list[str], keys: list[str], separator: str) -> dict[str, str]:
    if len(cells) != len(keys):
        raise ValueError(
            f"line {line} has {len(cells)} cells, and the header {len(keys)}; give it one for each "
            f"heading, quote any that holds {separator!r}, or if it is a remark, start it with '# '"
        )
    if any(cell and not key for key, cell in zip(keys[1:], cells[1:], strict=True)):
        raise ValueError(f"line {line} has a cell under no heading; give its column one")
    pairs = zip(keys, cells, strict=True)
    return {key: cell for key, cell in pairs if key and cell and not key.startswith("x-")}
