"""A table of cases in a CSV file, with a column for each key and a row for each case.

Unlike a file of numbers, it has no shape by which a slip would show. So it is read strictly.
"""

import csv
import re
from collections.abc import Iterator

from simpol.config.fields import as_key, dotted, refuse, shown
from simpol.config.keys import annotation_of
from simpol.config.number_marks import NUMBER, check_marks, with_plain_signs
from simpol.config.scenario import MODEL_SECTIONS

A_KEY = re.compile(rf"(?i)({'|'.join(MODEL_SECTIONS)})\.\S.*")
A_TOTAL = re.compile(r"(?i)(grand |sub-?)?(totals?|totale|sum|summe|gesamt)( ?\(.*\))?:?")
A_FOOTNOTE = re.compile(r"(?i)(sources?|notes?)\b.*|.*: .*|\*.*|(\S+ ){5,}.*")
Rows = dict[int, dict[str, str]]  # by line, the cells that are not empty, under their headings


def cases_in(text: str) -> dict[str, dict[str, str]]:
    """Return each case under its place in the file, or raise a ValueError."""
    lines = text.split("\n")
    separator, start = _find_header(lines)
    (_, header), *body = _records(lines, start, separator)
    keys = _keys(header, body)
    rows = {line: _row(line, cells, keys, separator) for line, cells in body}
    _check_each_is_a_case(rows)
    numbers = {
        (line, key): with_plain_signs(cell)
        for line, row in rows.items()
        for key, cell in row.items()
        if key != "name" and NUMBER.fullmatch(with_plain_signs(cell))
    }
    check_marks([(line, cell) for (line, _), cell in numbers.items()], separator)
    for (line, key), cell in numbers.items():
        rows[line][key] = cell.replace(",", ".")
    return {f"line {line}": row for line, row in rows.items()}


def _find_header(lines: list[str]) -> tuple[str, int]:
    """Return the separator, and the index of the first line that names a key."""
    for index, line in enumerate(lines):
        separator = max(",;\t", key=line.count)
        cells = [cell.strip(' "') for cell in line.split(separator)]
        if any(map(A_KEY.fullmatch, cells)) and not _is_a_comment(line):
            return separator, index
    raise ValueError("has no line of headings, such as: name,economy.gamma,income.log_sd")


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


def _keys(header: list[str], body: list[tuple[int, list[str]]]) -> list[str]:
    """Return the headings in lower case, if each is a key, the name, a note or empty."""
    keys = [as_key(heading) for heading in header]
    if any(map(NUMBER.fullmatch, keys)) and sum(bool(A_KEY.fullmatch(key)) for key in keys) == 1:
        raise ValueError(
            "seems to have a row for each key, and a column for each case; transpose it, so that "
            "its first line is like: name,economy.gamma,income.log_sd"
        )
    if not keys[0] and "name" not in keys and any(cells[0] for _, cells in body):
        keys[0] = "name"  # as R and pandas leave it
    repeated = sorted({key for key in keys if key and keys.count(key) > 1})
    refuse(f"the column {key!r} is repeated; keep one" for key in repeated)
    for key in keys:
        if key and key != "name" and not key.startswith("x-"):
            _check_column(next(dotted({key: ""}))[0])
    return keys


def _check_column(key: str) -> None:
    try:
        annotation_of(key)
    except ValueError as error:
        raise ValueError(
            f"the column {key!r} {error} (the cases' names go under name, and a column of notes "
            "starts with x-)"
        ) from None


def _row(line: int, cells: list[str], keys: list[str], separator: str) -> dict[str, str]:
    if len(cells) != len(keys):
        raise ValueError(
            f"line {line} has {len(cells)} cells, and the header {len(keys)}; give it one for each "
            f"heading, quote any that holds {separator!r}, or if it is no case, start it with '# '"
        )
    if any(cell and not key for key, cell in zip(keys[1:], cells[1:], strict=True)):
        raise ValueError(f"line {line} has a cell under no heading; give its column one")
    pairs = zip(keys, cells, strict=True)
    return {key: cell for key, cell in pairs if key and cell and not key.startswith("x-")}


def _check_each_is_a_case(rows: Rows) -> None:
    """Refuse a total or a footnote, which a spreadsheet saves just as it saves a case."""
    has_names = any("name" in row for row in rows.values())
    for line, row in rows.items():
        name = row.get("name", "")
        if has_names and not name:
            raise ValueError(
                f"line {line} has no name, so it may be a total or a note; remove it, or name it"
            )
        if A_TOTAL.fullmatch(name) or (len(row) == 1 and A_FOOTNOTE.fullmatch(name)):
            raise ValueError(
                f"line {line}: {shown(name)} looks like a total or a note; remove the line, or if "
                "it is a case, give it another name"
            )
