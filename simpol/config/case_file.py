"""A table of cases in a CSV file, with a column for each key and a row for each case."""

import re

from simpol.config.csv_table import Rows, sheet_in
from simpol.config.fields import as_key, dotted, refuse, shown
from simpol.config.number_marks import NUMBER
from simpol.config.scenario import MODEL_SECTIONS
from simpol.config.study_keys import typed_in_a_study

A_KEY = re.compile(rf"(?i)({'|'.join(MODEL_SECTIONS)}|to|paths|shocks|calibrate)\.\S.*")
A_TOTAL = re.compile(r"(?i)(grand |sub-?)?(totals?|totale|sum|summe|gesamt)( ?\(.*\))?:?")
A_FOOTNOTE = re.compile(r"(?i)(sources?|notes?)\b.*|.*: .*|\*.*|(\S+ ){5,}.*")


def cases_in(text: str) -> dict[str, dict[str, str]]:
    """Return each case under its place in the file, or raise a ValueError."""
    sheet = sheet_in(text, A_KEY.fullmatch, "name,economy.gamma,income.log_sd")
    rows = sheet.rows(_keys(sheet.header, sheet.body), words="name")
    _check_each_is_a_case(rows)
    return {f"line {line}": row for line, row in rows.items()}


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
        typed_in_a_study(key, [])
    except ValueError as error:
        raise ValueError(
            f"the column {key!r} {error} (the cases' names go under name, and a column of notes "
            "starts with x-)"
        ) from None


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
