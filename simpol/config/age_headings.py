"""The headings of a table by age: where they stand, and which column has the values."""

import re
from typing import NamedTuple

from simpol.config.csv_table import Sheet, sheet_in
from simpol.config.fields import shown
from simpol.config.number_marks import is_a_number
from simpol.errors import first_few

AGE_HEADING = re.compile(r"(?i)x|(exact )?ages?( \(?(x|years|in years|group)\)?)?")
UNDER = ": "  # parts a heading that spans several columns from the heading of one of them


class Kind(NamedTuple):
    """A kind of value that a table gives by age: earnings or mortality."""

    key: str  # of the list in the config
    heading: re.Pattern[str]  # the usual words over its column
    example: str


EARNINGS = Kind(
    "values", re.compile(r"(?i)values?|earnings|wages?|efficiency|productivity"), "age,earnings"
)
MORTALITY = Kind(
    "probabilities",
    re.compile(r"(?i)n?q_?\(?x?\)?|probabilit(y|ies)|death probability.*|probability of d.*"),
    "age,qx",
)


def sheet_by_age(text: str, kind: Kind) -> Sheet:
    """The table from its headings on. Where only spaces part its cells, they are read as tabs."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        is_delimited = re.search(r"[,;\t]", line.strip())
        cells = re.split(r"[,;\t]" if is_delimited else r" +", line.strip())
        has_an_age = any(AGE_HEADING.fullmatch(cell.strip(' "')) for cell in cells)
        following = next((one for one in lines[index + 1 :] if one.strip(" ,;\t")), "")
        # A title may have the word "age" in it too, but no numbers follow a title.
        if has_an_age and (is_delimited or len(following.split()) == len(cells) > 1):
            rest = lines[index:] if is_delimited else ["\t".join(k.split()) for k in lines[index:]]
            if is_delimited and _has_headings_below(cells, following, kind):
                continue
            sheet = sheet_in("\n" * index + "\n".join(rest), AGE_HEADING.fullmatch, kind.example)
            above = lines[index - 1].split(sheet.separator) if index else []
            return _with_both_lines_of_headings(sheet, [k.strip(' "') for k in above], kind)
    raise ValueError(
        f"has no line of headings, such as: {kind.example} (a file of one list goes under ages or "
        f"under {kind.key})"
    )


def _with_both_lines_of_headings(sheet: Sheet, above: list[str], kind: Kind) -> Sheet:
    """Where tables stand side by side, a heading such as Female spans several of the columns."""
    header, below = sheet.header, sheet.body[0][1] if sheet.body else []
    if any(map(kind.heading.fullmatch, below)) and not any(map(is_a_number, below)):
        sheet, above, header = sheet._replace(body=sheet.body[1:]), header, below
        if len(header) != len(above):  # copied from a page, with no cells for the spans
            each = [""] * (len(header) // max(len(above) - 1, 1) - 1)
            above = [above[0], *(cell for one in above[1:] for cell in (one, *each))]
            header = ["", *header] if header[0] else header
    elif sum(map(bool, above)) < 2:  # it is a title
        return sheet
    if len(above) != len(header):
        return sheet
    joined, span = [], ""
    for upper, lower in zip(above, header, strict=True):
        span = upper or span
        is_plain = AGE_HEADING.fullmatch(lower) or not (span and lower)
        joined.append((lower or upper) if is_plain else span + UNDER + lower)
    return sheet._replace(header=joined)


def own_heading(heading: str) -> str:
    """Return a column's own heading, without any heading above it that spans several columns."""
    return heading.rpartition(UNDER)[2]


def _has_headings_below(cells: list[str], following: str, kind: Kind) -> bool:
    """Whether the next line has the headings again, and is the one that names our column."""
    below = [cell.strip(' "') for cell in re.split(r"[,;\t]", following)]
    is_named_here = any(kind.heading.fullmatch(cell.strip(' "')) for cell in cells)
    return not is_named_here and any(map(AGE_HEADING.fullmatch, below))


def column_of_values(header: list[str], kind: Kind, column: object) -> int:
    """Return the place, counted from 0, of the column that has the values.

    The user may name the ``column`` by its heading, or by its number from 1. Raises ValueError
    unless just one column fits, or if a life table's column is not the probability of dying.
    """
    others = [k for k, text in enumerate(header) if text and not AGE_HEADING.fullmatch(text)]
    usual = [k for k in others if kind.heading.fullmatch(own_heading(header[k]))]
    if column is None:
        places = usual or (others if len(others) == 1 else [])
    else:
        places = [k for k in others if is_the_same(header[k], column)]
        places = places or [k for k in usual if is_the_same(header[k].split(UNDER)[0], column)]
        places = places or [k for k in others if str(k + 1) == str(column).strip()]
    if len(places) != 1:
        listed = ", ".join(first_few([f"{k + 1} ({header[k]})" for k in places or others], 20))
        fault = f"has no one column of {kind.key}"
        if column is not None and not places:
            fault = f"has no column {shown(column)}"
        raise ValueError(
            f"{fault}; choose among {listed or 'its columns'}, by heading or by number, as in "
            f"{{file: …, column: {(places or others or [1])[0] + 1}}}"
        )
    if kind is MORTALITY and re.fullmatch(
        r"(?i)n?[mlpdeat]_?\(?x\)?", own_heading(header[places[0]])
    ):
        raise ValueError(
            f"the column {header[places[0]]!r} is not the probability of dying, which a life table "
            "calls qx; give that"
        )
    return places[0]


def is_the_same(cell: str, wanted: object) -> bool:
    """Whether a cell or a heading says this, in any letter case."""
    said = str(wanted).strip().casefold()
    return said in (cell.strip().casefold(), own_heading(cell).strip().casefold())
