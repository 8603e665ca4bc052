"""A vector or a matrix in a text file, as MATLAB, Fortran, R or a spreadsheet saves it.

The lines of data must have the shape that is wanted, once any numbers that only label the rows
and columns are set aside. Numbers stay text, which keeps their rounding.
"""

import math
import re
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from simpol.config.fields import shown
from simpol.config.number_lines import REMEDY, Body, Line, body_of
from simpol.config.number_marks import as_python_writes, check_marks
from simpol.config.state_names import check_columns


class Reading(NamedTuple):
    cells: list[Any]  # numbers, or rows of them
    names: tuple[str, ...] = ()  # of the states, if the file has labels
    place: str = ""  # where the numbers were found
    doubt: str = ""  # another way to read them, of which the user should hear


@lru_cache(maxsize=8)  # many scenarios may name the same file
def vector_in(text: str) -> Reading:
    """Read a row, a column, or a row that wraps; or raise a ValueError."""
    body, doubt = _settle_commas(text)
    lines = _without_numbered_header(_without_total(body.lines))
    widths = {len(line.values) for line in lines}
    if len(lines) > 1 and widths == {1}:
        values, names = _column(lines), [line.state for line in lines]
    elif len(lines) > 1 and widths == {2} and _is_a_count([line.values[0] for line in lines]):
        values, names = _numbered_column(lines), [line.state or line.values[0] for line in lines]
    else:
        values = _row(lines)
        names = body.above[-1].cells[len(lines[0].label) :] if body.above else []
    (cells,) = _as_numbers([values], body)
    return Reading(cells, _one_each(names, len(cells)), _place(lines), doubt)


@lru_cache(maxsize=8)
def matrix_in(text: str) -> Reading:
    """Read a square matrix by rows, or raise a ValueError.

    If its n² numbers are not laid out in a square, they come as one list, in the file's order.
    """
    body = _body(text)
    lines = _without_size(_without_total(body.lines))
    headers = [line.cells for line in body.above]
    if _starts_with_a_header(lines):
        headers.append(lines[0].values)
        lines = lines[1:]
    starts = [line.values[0] for line in lines]
    is_one_wider = all(len(line.values) == len(lines) + 1 for line in lines)
    if is_one_wider and (_is_a_count(starts) or any(_same(starts, cells) for cells in headers)):
        lines = [line._replace(label=line.values[:1], values=line.values[1:]) for line in lines]
    rows = [line.values for line in lines]
    if len(rows) > 1 and all(len(row) == len(rows) for row in rows):
        names = [line.state for line in lines]
        for column in (names, *zip(*(line.label + line.note for line in lines), strict=False)):
            check_columns(column, headers)
        names = names if any(names) or not headers else headers[-1]
        return Reading(_as_numbers(rows, body), _one_each(names, len(rows)), _place(lines))
    values = [cell for row in rows for cell in row]
    is_bare = not any(line.label or line.note for line in lines)
    if is_bare and len(values) > 1 and math.isqrt(len(values)) ** 2 == len(values):
        return Reading(_as_numbers([values], body)[0], (), _place(lines))
    raise ValueError(f"needs a square matrix, with a line for each row, but {_shape(lines)}")


def _body(text: str, separator: str = "") -> Body:
    """Return the lines of data, unless something about them would change their values."""
    if factor := re.search(r"(?m)^[ \t]*(\S+) \*[ \t]*$", text):
        raise ValueError(
            f"has MATLAB's common factor, {shown(factor[1])}; save it with writematrix"
        )
    body = body_of(text, separator)
    for line in body.lines:
        has_two_commas = re.search(r"\d,\d+, +[-+]?\d+,\d", line.text) and body.separator == ","
        has_a_group = any(re.fullmatch(r"0\d\d([.,]\d+)?", cell) for cell in line.values[1:])
        if has_two_commas or has_a_group:
            raise ValueError(
                f"line {line.number}: {shown(line.text.strip())} seems to have its separator "
                "inside a number; use decimal points, and no thousands separator"
            )
    # In "1, low, 0.5" the 1 is a label, but in "1, two, 3" it is not.
    numbered = [line for line in body.lines if len(line.label) > 1 and line.label[0].isdecimal()]
    if numbered and not _is_a_count([line.label[0] for line in numbered]):
        raise _not_a_number(numbered[0], numbered[0].label[1])
    return body


def _settle_commas(text: str) -> tuple[Body, str]:
    """Decide whether the lines 1,5 and 2,7 are one column or two, and return any doubt."""
    body = _body(text)
    pairs = [re.fullmatch(r"(\d+),\d+%?", line.values[0]) for line in body.lines]
    if not all(pairs) or any(len(line.values) > 1 or '"' in line.text for line in body.lines):
        return body, ""
    if body.separator != " ":
        return body, ""
    heading = body.above[-1].text.strip() if body.above else ""
    if re.search(r",\S", heading):
        return _body(text, ","), ""
    if not _is_a_count([pair[1] for pair in pairs if pair]):
        return body, ""
    cell = body.lines[0].values[0]
    if "," in heading:
        raise ValueError(
            f"under {shown(heading)}, {shown(cell)} may be one number, or a label and a number; "
            "use decimal points, or remove the labels"
        )
    return body, (
        f"{shown(cell)} is read as {as_python_writes(cell)}, but the lines may be two columns, of "
        "which the first numbers the states; if so, remove that one, and if not, use decimal points"
    )


def _without_total(lines: list[Line]) -> list[Line]:
    is_a_total = re.fullmatch(r"(?i)(total|sum):?", lines[-1].name) and len(lines) > 2
    return lines[:-1] if is_a_total else lines


def _without_numbered_header(lines: list[Line]) -> list[Line]:
    """Set aside a vector's first line if it only numbers the columns, as pandas does."""
    first, *rest = lines
    if rest and first.label and first.values == ["0"]:
        has_labels = first.label == [""] and all(line.name for line in rest)
        if has_labels or _is_a_count([line.values[0] for line in rest if len(line.values) == 2]):
            return rest
    if len(rest) != 1 or not _is_a_count(first.values):
        return lines
    size, (second,) = len(first.values), rest
    if (first.label or second.name) and len(second.values) in (size, size + 1):
        return [second._replace(values=second.values[-size:])]
    if len(second.values) != size or _is_a_count([first.values[0], second.values[0]]):
        return lines
    together = [float(as_python_writes(cell)) for cell in first.values + second.values]
    if all(low < high for low, high in pairwise(together)):
        raise ValueError(
            f"{_place(lines)} may be {2 * size} numbers, or a header and {size}; put the numbers "
            "on one line, with no other"
        )
    return rest


def _column(lines: list[Line]) -> list[str]:
    """Return its numbers. A line unlike the others may be a title, or have its number elsewhere."""
    labelled = [line for line in lines if line.name]
    if 0 < len(labelled) < len(lines):
        bare = [line for line in lines if not line.name]
        if len(labelled) <= len(bare):
            raise _not_a_number(labelled[0], labelled[0].text.strip())
        raise ValueError(f"line {bare[0].number} has no label, where others have one; {REMEDY}")
    values = [line.values[0] for line in lines]
    if _is_a_count(values) and all(re.search(r"\d", "".join(line.note)) for line in lines):
        raise _not_a_number(lines[0], " ".join(lines[0].note))
    return values


def _numbered_column(lines: list[Line]) -> list[str]:
    if all(re.fullmatch(r"\d \d{3}([.,]\d+)?", line.text.strip()) for line in lines):
        raise ValueError(
            f"line {lines[0].number}: {shown(lines[0].text.strip())} may be one number, or a label "
            "and a number; remove the space, or the labels"
        )
    return [line.values[1] for line in lines]


def _row(lines: list[Line]) -> list[str]:
    """Return the numbers of one row, which may wrap."""
    widths = [len(line.values) for line in lines]
    wraps = len(set(widths[:-1])) == 1 and widths[-1] <= widths[0] != 2
    is_a_table = any(line.name for line in lines[1:]) or _is_a_count([k.values[0] for k in lines])
    is_one_number = widths == [1] and not lines[0].note
    if is_one_number or (len(lines) > 1 and (is_a_table or not wraps)):
        raise ValueError(f"needs one row or one column of numbers, but {_shape(lines)}")
    for line in lines:  # with no other row to compare, a cell at either end may be a number
        if line.note:
            raise _not_a_number(line, " ".join(line.note))
        if re.search(r"[.,]\d", line.name) or re.fullmatch(r"[\W\d]+", line.name):
            raise _not_a_number(line, line.name)
    return [cell for line in lines for cell in line.values]


def _without_size(lines: list[Line]) -> list[Line]:
    """Set aside a matrix's first line if it gives the number of states, or is a title."""
    first, *rest = lines
    if not rest or len(set(first.values)) > 1 or not first.values[0].isdecimal():
        return lines
    is_the_size = int(first.values[0][:9]) ** 2 == sum(len(line.values) for line in rest) > 1
    return rest if is_the_size or len(first.values) == 1 < len(rest[0].values) else lines


def _starts_with_a_header(lines: list[Line]) -> bool:
    """Tell whether a matrix's first line has a number that labels each column."""
    first, *rest = lines
    if not len(first.values) == len(rest) > 1:
        return False
    if all(len(line.values) == len(rest) for line in rest):
        return _is_a_count(sorted(first.values, key=lambda k: (len(k), k))) or (
            first.label == [""] and all(line.name for line in rest)
        )
    starts = [line.values[0] for line in rest]
    has_names = any(line.name for line in rest)
    return _is_a_count(starts) or (_same(starts, first.values) and not has_names)


def _as_numbers(rows: list[list[str]], body: Body) -> list[list[str]]:
    """Respell the numbers as Python reads them, unless their marks leave them in doubt."""
    wanted = {cell for row in rows for cell in row}
    numbers = [(line.number, cell) for line in body.lines for cell in line.values if cell in wanted]
    check_marks(numbers, body.separator)
    percents = [(number, cell) for number, cell in numbers if cell.endswith("%")]
    if percents and any(not cell.endswith("%") and cell.strip("0.,") for cell in wanted):
        raise ValueError(
            f"line {percents[0][0]}: {shown(percents[0][1])} is in percent, and other numbers are "
            "not; give them all in one unit, and start a comment with #"
        )
    return [[as_python_writes(cell) for cell in row] for row in rows]


def _is_a_count(cells: list[str]) -> bool:
    """Tell whether there are several, and they are 0, 1, 2, … or 1, 2, 3, …"""
    counts = ([str(start + k) for k in range(len(cells))] for start in (0, 1))
    return len(cells) > 1 and cells in counts


def _same(labels: list[str], header: list[str]) -> bool:
    """Tell whether the header has just these labels, in any order."""
    return len(set(labels)) == len(labels) and sorted(labels) == sorted(header)


def _one_each(names: list[str], states: int) -> tuple[str, ...]:
    return tuple(names) if len(names) == states and all(names) else ()


def _not_a_number(line: Line, text: str) -> ValueError:
    return ValueError(f"line {line.number}: {shown(text)} is not a number; {REMEDY}")


def _place(lines: list[Line]) -> str:
    first, last = lines[0].number, lines[-1].number
    return f"line {first}" if first == last else f"lines {first} to {last}"


def _shape(lines: list[Line]) -> str:
    widths = [len(line.values) for line in lines]
    usual = max(sorted(set(widths), reverse=True), key=widths.count)
    odd = next((line for line in lines if len(line.values) != usual), None)
    if odd is None:
        return f"it has {len(lines)} × {usual}, on {_place(lines)}"
    return (
        f"line {odd.number}, {shown(odd.text.strip())}, has {len(odd.values)} where others have "
        f"{usual}; give a number in every cell"
    )
