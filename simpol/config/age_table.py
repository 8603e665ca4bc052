"""Earnings or mortality by age, from lists, from files of one list, or from a published table.

A table has a line of headings, of which one names the age. It may have titles above it, notes
below it, and any other columns. Its cells are parted by commas, semicolons, tabs or spaces.
"""

import os
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from simpol.config.age_headings import (
    AGE_HEADING,
    EARNINGS,
    MORTALITY,
    Kind,
    column_of_values,
    is_the_same,
    own_heading,
    sheet_by_age,
)
from simpol.config.array_file import is_an_array_file
from simpol.config.csv_table import Sheet
from simpol.config.data_files import text_of
from simpol.config.fields import as_number, folded, shown
from simpol.config.matrices import as_a_vector
from simpol.config.named_files import names_a_file
from simpol.config.number_marks import as_python_writes, is_a_number, with_decimal_points
from simpol.errors import first_few

# 20, 20.5, 110+, 20-24, "100 and over", and "85 years or older".
AN_AGE = re.compile(
    r"(?i)(?P<start>\d+(?:[.,]\d+)?)(?P<end> *(?:-|to) *\d+)?"
    r"(?: years?)?(?: *\+| (?:and|or) (?:over|older|above|more))?"
)
ABRIDGED = [0, 1, 5, 10]  # the ages with which a life table in groups of five years starts
KEYS_OF_A_FILE = {"file", "column", "where"}


class Table(NamedTuple):
    """The ages and the values of a table, as the config would list them."""

    ages: list[float]
    values: list[float]


def lists_by_age(given: Any, kind: Kind) -> Any:
    """The section with its two lists as numbers, wherever it has named a file for them."""
    if isinstance(given, int | float) or (
        isinstance(given, str) and re.search(r"[*+^]|^[\d.]+$", given)
    ):
        raise ValueError(
            f"{shown(given)} is neither a table by age nor the name of a file; write {{ages: [20, "
            f"60], {kind.key}: [0.01, 0.02]}}, in which one age will do for a constant"
        )
    if isinstance(given, str | os.PathLike):
        given = {"file": given}
    if not isinstance(given, Mapping):
        return given  # the schema says what is wrong with it
    keys = {key: value for key, value in folded(given).items() if value is not None}
    if "file" in keys:
        if {"ages", kind.key} & keys.keys():
            raise ValueError(
                f"give a file, or ages and {kind.key}, not both; null unsets an inherited key"
            )
        table = _table_named(keys, kind)
        return {"ages": table.ages, kind.key: table.values}
    # Both lists may name one table, from which each then takes its own column.
    of_the_values = _keys_of_a_file(keys.get(kind.key))
    file = of_the_values.get("file")
    is_shared = file and file == _keys_of_a_file(keys.get("ages")).get("file")
    if is_shared and not is_an_array_file(str(file)):
        table = _table_named(of_the_values, kind)
        return keys | {"ages": table.ages, kind.key: table.values}
    return keys | {key: _one_list(key, keys[key]) for key in ("ages", kind.key) if key in keys}


def _keys_of_a_file(given: Any) -> dict[str, Any]:
    if not names_a_file(given):
        return {}
    keys = folded(given) if isinstance(given, Mapping) else {"file": given}
    return {"column" if key == "variable" else key: value for key, value in keys.items()}


def _one_list(key: str, given: Any) -> list[Any]:
    try:
        return as_a_vector(given)
    except ValueError as error:
        raise ValueError(f".{key}: {error}") from None


def _table_named(keys: Mapping[str, Any], kind: Kind) -> Table:
    path, where = keys["file"], keys.get("where") or {}
    if keys.keys() - KEYS_OF_A_FILE or not isinstance(path, str | os.PathLike):
        raise ValueError(
            f"{shown(dict(keys))} does not name a table; write name.csv, or "
            "{file: name.csv, column: qx, where: {year: 2019}}"
        )
    if not isinstance(where, Mapping):
        raise ValueError(f".where: {shown(where)} is not a section; write it as {{year: 2019}}")
    path = os.fspath(path).strip()
    try:
        return _table_in(text_of(path), kind, keys.get("column"), where)
    except ValueError as error:
        raise ValueError(f"{shown(path)}: {error}") from None


def _table_in(text: str, kind: Kind, column: object, where: Mapping[Any, Any]) -> Table:
    sheet = sheet_by_age(text, kind)
    of_values = column_of_values(sheet.header, kind, column)
    # Two tables may stand side by side, and then each has its own ages, on its left.
    of_ages = [k for k, heading in enumerate(sheet.header) if AGE_HEADING.fullmatch(heading)]
    of_ages = [k for k in of_ages if k < of_values][-1:] or of_ages
    rows = _rows_chosen(sheet, of_ages[0], where)

    spans = [_age_in(cells[of_ages[0]]) for _, cells in rows]
    starts = [as_number(span["start"].replace(",", ".")) for span in spans if span]
    _check_each_age_is_there_once(starts, sheet.header, rows, of_ages[0])
    written = [(line, cells[of_values]) for line, cells in rows]
    values = _numbers(written, sheet.separator, is_a_probability=kind is MORTALITY)

    if kind is MORTALITY and max(values) > 1:
        line, cell = written[next(k for k, value in enumerate(values) if value > 1)]
        raise ValueError(
            f"line {line}: {shown(cell)} is no probability; divide deaths per 1,000 by 1,000, or "
            "choose another column"
        )

    has_ranges = any(span and span["end"] for span in spans)
    if kind is EARNINGS:
        return Table(_middles(starts) if has_ranges else starts, values)
    is_abridged = (
        own_heading(sheet.header[of_values]).lower() == "nqx" or starts[: len(ABRIDGED)] == ABRIDGED
    )
    return _year_by_year(starts, values) if has_ranges or is_abridged else Table(starts, values)


def _age_in(cell: str) -> re.Match[str] | None:
    return AN_AGE.fullmatch(re.sub("[–—−]", "-", cell))


def _rows_chosen(
    sheet: Sheet, of_ages: int, where: Mapping[Any, Any]
) -> list[tuple[int, list[str]]]:
    """The rows that have an age and meet the conditions. Only notes may follow the last."""
    has_an_age = [len(row) > of_ages and bool(_age_in(row[of_ages])) for _, row in sheet.body]
    if not any(has_an_age):
        raise ValueError(f"has no ages under {sheet.header[of_ages]!r}; give them in years")
    rows = sheet.body[: len(has_an_age) - has_an_age[::-1].index(True)]
    for (line, cells), is_sound in zip(sheet.body, has_an_age, strict=True):
        has_numbers = sum(map(is_a_number, cells)) > 0 and len(cells) == len(sheet.header)
        is_a_total = re.fullmatch(r"(?i)total|sum|all ages", cells[min(of_ages, len(cells) - 1)])
        if not is_sound and (line < rows[-1][0] or (has_numbers and not is_a_total)):
            raise ValueError(
                f"line {line} has no age under {sheet.header[of_ages]!r}; give it one in years, or "
                "start the line with '# '"
            )
        if is_sound and len(cells) != len(sheet.header):
            raise ValueError(
                f"line {line} has {len(cells)} cells, and the headings {len(sheet.header)}; give "
                f"it one for each, and quote any that holds {sheet.separator!r}"
            )
    for heading, wanted in where.items():
        place = next((k for k, text in enumerate(sheet.header) if is_the_same(text, heading)), -1)
        if place < 0:
            headings = ", ".join(first_few([*filter(None, sheet.header)], 20))
            raise ValueError(f"has no column {shown(heading)}, for where; it has {headings}")
        entries = first_few(list(dict.fromkeys(cells[place] for _, cells in rows)), 10)
        rows = [(line, cells) for line, cells in rows if is_the_same(cells[place], wanted)]
        if not rows:
            raise ValueError(
                f"has no row where {heading} is {shown(wanted)}; it has {', '.join(entries)}"
            )
    return rows


def _check_each_age_is_there_once(
    ages: list[float], header: list[str], rows: list[tuple[int, list[str]]], of_ages: int
) -> None:
    """A file often stacks the tables of several years, or of both sexes."""
    if len(set(ages)) == len(ages):
        return
    repeated = next(age for age in ages if ages.count(age) > 1)
    first, *_, last = (row for row, age in zip(rows, ages, strict=True) if age == repeated)
    differs = (k for k in range(len(header)) if k != of_ages and first[1][k] != last[1][k])
    place = next((k for k in differs if len({cells[k] for _, cells in rows}) < len(set(ages))), -1)
    remedy = "keep one row for each age"
    if place >= 0:
        remedy = (
            f"choose one table, as in {{file: …, where: {{{header[place]}: {last[1][place]}}}}}"
        )
    raise ValueError(f"has the age {repeated:g} on lines {first[0]} and {last[0]}; {remedy}")


def _numbers(written: list[tuple[int, str]], separator: str, is_a_probability: bool) -> list[float]:
    """Each cell comes with its line. A probability may be in percent, and has no thousands."""
    for line, cell in written:
        if not is_a_number(cell):
            raise ValueError(
                f"line {line}: {shown(cell)} is not a number; give one with no currency sign and "
                "no thousands separator, or start the line with '# '"
            )
    cells = with_decimal_points(written, separator, may_have_thousands=not is_a_probability)
    return [float(as_python_writes(cell)) for cell in cells]


def _middles(starts: list[float]) -> list[float]:
    """The middle of each range of ages. The last is as wide as the one before."""
    widths = [later - earlier for earlier, later in pairwise(starts)] or [0.0]
    return [start + width / 2 for start, width in zip(starts, [*widths, widths[-1]], strict=False)]


def _year_by_year(starts: list[float], chances: list[float]) -> Table:
    """From the chance of dying within each range of ages, to the same in each of its years."""
    table = Table([], [])
    for start, end, chance in zip(starts, [*starts[1:], starts[-1] + 1], chances, strict=True):
        years = max(round(end - start), 1)
        # A chance that is out of range stays as it is, for the schema to refuse.
        yearly = 1 - (1 - chance) ** (1 / years) if years > 1 and 0 <= chance <= 1 else chance
        table.ages.extend(start + year for year in range(years))
        table.values.extend([yearly] * years)
    return table
