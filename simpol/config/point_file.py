"""The points that a figure lays over its lines, from a CSV file.

The first column is along the horizontal axis. Each other is headed by one of the figure's
statistics, or by NAME_error for the half-length of its whiskers.
"""

import re
from collections.abc import Callable, Sequence

from simpol.config.csv_table import sheet_in
from simpol.config.data_files import text_of
from simpol.config.fields import as_number, nearest, shown
from simpol.config.own import name_as_read

MAX_POINTS = 10_000
MISSING = ("na", "n/a", "#n/a", "nan", ".", "-", "–")
ALONG = "the first column"  # a key that no heading can have

Points = dict[str, list[tuple[float, float, float]]]  # by statistic: each x, y and whisker


def read_points(
    written: str, names: Sequence[str], others: Sequence[str], as_defined: Callable[[str], str]
) -> Points:
    """Return the points for these statistics in the file that a config names; or a ValueError.

    Columns of ``others`` are passed over, so that one file can serve several figures.
    """
    try:
        return _points_in(text_of(written), names, others, as_defined)
    except ValueError as error:
        raise ValueError(f"{shown(written)}: {error}") from None


def _points_in(
    text: str, names: Sequence[str], others: Sequence[str], as_defined: Callable[[str], str]
) -> Points:
    known = {name + suffix for name in (*names, *others) for suffix in ("", "_error")}

    def key_of(heading: str) -> str:
        if (name := as_defined(name_as_read(heading).replace(" ", "_"))) in known:
            return name
        stem = re.fullmatch(r"(.+)[-_ ]error", heading.strip(), re.IGNORECASE)
        return f"{key_of(stem[1])}_error" if stem else name

    sheet = sheet_in(text, lambda cell: key_of(cell) in names, f"x,{names[0]}")
    keys = [ALONG, *map(key_of, sheet.header[1:])]
    if (first := key_of(sheet.header[0])) in names and first not in keys:
        raise ValueError(
            f"starts with the column {first!r}, which is drawn; put the horizontal axis first, as "
            f"in: x,{first}"
        )
    for key in (key for key in keys[1:] if key and not key.startswith("x-")):
        if key not in known:
            raise ValueError(
                f"the column {key!r} is not drawn; {nearest(key, names)} (the horizontal axis is "
                "the first column, and a column of notes starts with x-)"
            )
        if keys.count(key) > 1:
            raise ValueError(f"the column {key!r} is repeated; keep one")
    if len(sheet.body) > MAX_POINTS:
        raise ValueError(f"has {len(sheet.body):,} rows, above the limit of {MAX_POINTS:,}")
    points: Points = {}
    for line, row in sheet.rows(keys).items():
        numbers = {k: _number(cell, line) for k, cell in row.items() if cell.lower() not in MISSING}
        if ALONG not in numbers:
            raise ValueError(
                f"line {line} has no number in its first column; give it one, or start it with '# '"
            )
        for name in filter(numbers.__contains__, names):
            whisker = abs(numbers.get(f"{name}_error", 0.0))
            points.setdefault(name, []).append((numbers[ALONG], numbers[name], whisker))
    if not points:
        raise ValueError(f"has no points; put the horizontal axis first, as in: x,{names[0]}")
    return {name: sorted(some) for name, some in points.items()}


def _number(cell: str, line: int) -> float:
    """The numbers are in the units of the axes, so a percent sign changes nothing."""
    try:
        return as_number(cell.rstrip("% "))
    except ValueError as error:
        raise ValueError(f"line {line}: {error}; mend it, or start the line with '# '") from None
