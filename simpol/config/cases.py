"""A sweep's ``cases``: named sets of parameters, one for each row of a CSV file."""

import csv
import io
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

from simpol.config.data_files import text_of
from simpol.config.fields import as_list, dotted, folded, refuse, shown
from simpol.config.keys import annotation_of, typed
from simpol.config.number_file import LIKE_THOUSANDS
from simpol.config.scenario import MODEL_SECTIONS

MAX_CASES = 10_000
Case = dict[str, Any]  # its name, and the keys that it changes
_A_KEY = re.compile(rf"(?i)({'|'.join(MODEL_SECTIONS)})\.\S.*")


def read_cases(given: Any) -> list[Case]:
    """From the path of a file, or from a list of cases; or a ValueError."""
    if not isinstance(given, str | os.PathLike):
        return _checked({f"case {k + 1}": case for k, case in enumerate(as_list(given))})
    written = os.fspath(given).strip()
    try:
        return _checked(dict(_rows(text_of(written))))
    except (ValueError, csv.Error) as error:
        lines = str(error).splitlines()
        raise ValueError("\n".join(f"{shown(written)}: {line}" for line in lines)) from None


def _rows(text: str) -> Iterator[tuple[str, Case]]:
    """Each with its place. An empty cell leaves the scenario's value."""
    separator, start = _header(text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    (_, header), *body = [(line, row) for line, row in rows if line >= start and any(row)]
    if not header[0] and "name" not in map(str.lower, header) and any(row[0] for _, row in body):
        header[0] = "name"  # as R and pandas leave it
    named = [key.lower() for key in header if key]
    refuse(f"the column {key!r} is repeated; keep one" for key in {*named} if named.count(key) > 1)
    for key in named:
        if key != "name" and not key.startswith("x-"):
            _check_column(next(dotted({key: ""}))[0])
    for line, row in body:
        if row[0].startswith("# "):
            continue
        if any(row[len(header) :]) or len(row) < len(named):
            raise ValueError(
                f"line {line} has {len(row)} cells, and the header {len(header)}; quote any that "
                f"holds {separator!r}, and remove any line that is not a case"
            )
        if any(cell and not key for key, cell in zip(header[1:], row[1:], strict=False)):
            raise ValueError(f"line {line} has a cell under no heading; give its column one")
        cells = {key.lower(): cell for key, cell in zip(header, row, strict=False) if key and cell}
        yield (
            f"line {line}",
            {
                key: cell if key == "name" else _with_a_point(cell, separator)
                for key, cell in cells.items()
                if not key.startswith("x-")
            },
        )


def _header(text: str) -> tuple[str, int]:
    """The separator, and the first line that names a key. A title may come before it."""
    for number, line in enumerate(text.split("\n"), 1):
        separator = max(",;\t", key=line.count)
        cells = [cell.strip(' "') for cell in line.split(separator)]
        if any(map(_A_KEY.fullmatch, cells)):
            return separator, number
    raise ValueError("has no line of headings, such as: name,economy.gamma,income.log_sd")


def _check_column(key: str) -> None:
    try:
        annotation_of(key)
    except ValueError as error:
        raise ValueError(f"the column {key!r} {error} (a column of notes starts with x-)") from None


def _with_a_point(cell: str, separator: str) -> str:
    """A decimal comma is read as one, unless it may part thousands."""
    may_be_thousands = separator != ";" and LIKE_THOUSANDS.fullmatch(cell)
    if re.fullmatch(r"[-+−]?\d+,\d+([eE][-+]?\d+)?", cell) and not may_be_thousands:
        return cell.replace(",", ".")
    return cell


def _checked(by_place: dict[str, Any]) -> list[Case]:
    if not 1 <= len(by_place) <= MAX_CASES:
        raise ValueError(f"has {len(by_place):,} cases; give 1 to {MAX_CASES:,}")
    cases: dict[str, Case] = {}
    problems = []
    for position, (place, written) in enumerate(by_place.items(), 1):
        if not isinstance(written, Mapping):
            raise ValueError(f"{place} is not written as {{name: …, economy.gamma: …}}")
        keys = folded(dict(dotted(written)))
        name = " ".join(str(keys.pop("name", position)).split())
        if name in cases or re.search(r"[\x00-\x1f\x7f]", name):
            problems.append(
                f"{place}: the name {shown(name)} is repeated or unprintable; change it"
            )
        cases[name] = {"name": name}
        for key, value in sorted(keys.items()):
            try:
                (cases[name][key],) = typed(key, [value])
            except ValueError as error:
                problems.append(f"{place}, {key}: {error}")
    refuse(problems[:10])
    return list(cases.values())
