"""The lines of a text file that hold its numbers, apart from the titles and notes around them.

A line of data is a label, some numbers and a note, of which only the numbers are needed:

    low, 0.8, 0.1, 0.1, mostly unemployed   # a comment

Text is passed over above and below the data, unless it could be a line of data that is mistyped.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import islice
from typing import NamedTuple, TypeVar

from simpol.config.fields import shown
from simpol.config.number_marks import NUMBER, as_python_writes, with_plain_signs

SEPARATORS = (";", "\t", " ", ",")  # in the order of preference, so that 0,5 is one number
VOTERS = 50  # so many lines decide the separator and the usual layout
REMEDY = "mend it, or put # before what is only a remark"

SPREADSHEET_ERROR = r"\#[¡¿]?(?:N/?[ADV]\b|[A-ZÀ-Ü/0]{3,}[!?])"  # as #N/A and #DIV/0!
NO_VALUE = re.compile(
    rf"(?i:[-+]?(nan?|n/a|inf|infinity))|{SPREADSHEET_ERROR}|\*{{3,}}|[-.?]{{1,2}}"
)
RUN_TOGETHER = re.compile(  # by a mark that is not the file's separator
    r"""(?x)
      [-+]?\d[-+\d.%]*[,;'\s][-+\d.%,;'\s]*  # 1,061.5
    | .*[^\d\s][,;\t][-+]?[\d.,]+            # poor;0.5
    | .*\d[,;\t][^\d\s].*                    # 0.5;poor
    """
)

COMMENT_MARK = rf"(?!{SPREADSHEET_ERROR})(?:\#|(?<!/0)!|//)"
WHOLE_LINE_COMMENT = re.compile(rf'\s*"?(%|{COMMENT_MARK})')
COMMENT = re.compile(
    rf"""(?x)
      (?<=[\s\d,;"%\]]){COMMENT_MARK}
    | (?<=[\s,;\]])%(?!\s*(?:$|[,;\]"]|[-+]?[\d.,]+(?:[\s%,;]|$)))  # but not in "47 % 53 %"
    """
)
PERCENT_IN_A_LABEL = re.compile(r"(?<=[^\W\d] )(\d+) %(?=.*[\s,;]-?[\d.]+(?:[\s,;%]|$))")  # top 1 %

WORD = re.compile(r"[^\W\d_]{2,}")
FREE_NUMBER = re.compile(r"(?<!\w)\d+(?:[.,]\d+)?")  # not the 1 of z1
YEAR = re.compile(r"(?<![\d.])(?:19|20)\d\d(?:[-/]\d\d\b)?(?!\.?\d)")
PART_OF_A_TITLE = re.compile(
    r"""(?ix)
      ^\W*(?:source|note)s?:.*
    | \b(?:table|figure|appendix|panel|page|section|sheet|model|version)\ ?\#?[a-z]?\.?\d[\d.]*
    | (?<![\d.])\d+[-\ ](?:income\ )?(?:state|level|point)s?\b       # 7 states
    | \bn[a-z_]*\ ?=\ ?\d+$                                          # nz = 7
    | \b\d{4}([-/.])\d\d?\1\d\d?\b(?:[\ T][\d:]+)?                   # 2024-01-31 10:30
    | \b\d\d?([-/.])\d\d?\2\d{4}\b(?:\ [\d:]+)?                      # 31.01.2024
    | (?<=[^\W\d])\ ?\([^()]*\)                                      # AR(1)
    | \[,\d+\]                                                       # R's [,1]
    """
)
T = TypeVar("T", bound=Hashable)


class Line(NamedTuple):
    number: int
    text: str
    label: list[str]  # the cells before the numbers
    values: list[str]
    note: list[str]  # and those after them

    @property
    def cells(self) -> list[str]:
        return [*self.label, *self.values, *self.note]

    @property
    def name(self) -> str:
        return " ".join(self.label).strip()

    @property
    def state(self) -> str:
        """The state's name, which may also come last."""
        return self.name or "".join(self.note[-1:])

    @property
    def layout(self) -> tuple[bool, int]:
        return bool(self.name), len(self.values)


class Body(NamedTuple):
    lines: list[Line]
    above: list[Line]  # titles and headers
    separator: str


def body_of(text: str, separator: str = "") -> Body:
    """Return the lines of data, or raise a ValueError that names the first doubtful line."""
    written = _without_comments(with_plain_signs(text))
    separator = separator or _separator(written)
    lines = [_split(number, line, separator) for number, line in written.items()]
    usual = _usual(lines)
    starts = (k for k, line in enumerate(lines) if _could_be_data(line, usual))
    if (first := next(starts, None)) is None:
        raise ValueError("holds no line of numbers; give them in rows, with any label first")
    while not _could_be_data(lines[-1], usual):
        lines.pop()
    body = lines[first:]
    for line in body:
        if (cell := _unreadable_cell(line)) is not None:
            what = shown(cell) if cell else "an empty cell"
            raise ValueError(f"line {line.number}: {what} is not a number; {REMEDY}")
    return Body(body, lines[:first], separator)


def _without_comments(text: str) -> dict[int, str]:
    """Return what is left of each line, by its number, unless nothing is."""
    lines = {}
    for number, line in enumerate(text.split("\n"), 1):
        if WHOLE_LINE_COMMENT.match(line):
            continue
        line = PERCENT_IN_A_LABEL.sub(r"\1%", line)
        if (digit := re.search(r"\d", line)) and (mark := COMMENT.search(line, digit.end())):
            line = line[: mark.start()]
        line = re.sub(r"^\s*\[\s*\d+,?\](?=\s+\S)", "", line)  # R numbers the lines that it prints
        line = re.sub(r"^\s*(\w+\s*=\s*)?\[(?!,)[ \[]*", "", line)  # as typed in a program
        line = line.rstrip() if "[" in line else line.rstrip("] \t,;")
        if line.strip(' \t;,"'):
            lines[number] = line
    return lines


def _split(number: int, text: str, separator: str) -> Line:
    cells = _cells(text, separator)
    is_number = [bool(NUMBER.fullmatch(cell)) for cell in cells]
    if len(cells) > 2 and cells[0].isdecimal() and cells[1][:1].isalpha() and any(is_number[2:]):
        is_number[0] = False  # a state's number and its name
    start = [*is_number, True].index(True)
    stop = [*is_number, False].index(False, start)
    return Line(number, text, cells[:start], cells[start:stop], cells[stop:])


def _cells(text: str, separator: str) -> list[str]:
    if separator == " ":
        text = re.sub(r"([eEdD][-+]\d\d)-", r"\1 -", text)  # Fortran leaves no room for a sign
        text = re.sub(r"(?<=\d) %", "%", " ".join(text.split()))
    try:
        row = next(csv.reader([text], delimiter=separator, skipinitialspace=separator != " "))
    except csv.Error:
        row = [text]
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _unreadable_cell(line: Line) -> str | None:
    """Return the first cell that is not a number, a label or a note, if there is one."""
    for cell in [*line.label, *line.note]:
        if NO_VALUE.fullmatch(cell) or RUN_TOGETHER.fullmatch(cell):
            return cell
    if not line.values:
        return line.text.strip()
    has_letters = any(map(str.isalpha, "".join(line.note)))
    if line.note and (not has_letters or any(map(NUMBER.fullmatch, line.note))):
        return line.note[0]
    return None


def _separator(written: dict[int, str]) -> str:
    """Return the separator under which most of the lines can be read."""
    votes = []
    for number, text in islice(written.items(), VOTERS):
        marks = SEPARATORS if re.search(r"\d,\d", text) else (";", "\t", ",", " ")
        readings = {mark: _split(number, text, mark) for mark in marks}
        readable = [mark for mark, line in readings.items() if _unreadable_cell(line) is None]
        mark = readable[0] if readable else max(readings, key=lambda k: len(readings[k].values))
        if len(readings[mark].cells) > 1 and readings[mark].values:
            votes.append((mark, readings[mark]))
    return _most_common(votes) or " "


def _usual(lines: list[Line]) -> Line:
    """Return a line from the middle of those that have the most common layout."""
    layout = _most_common([(line.layout, line) for line in lines[:VOTERS] if line.values])
    alike = [line for line in lines if line.layout == layout]
    return alike[len(alike) // 2] if alike else Line(0, "", [], ["0"], [])


def _most_common(votes: list[tuple[T, Line]]) -> T | None:
    """Count the lines' votes. Numbers add to a line's weight, and words take from it."""
    weights: dict[T, float] = defaultdict(float)
    for choice, line in votes:
        if _has_a_number(line.text):
            weight = len(line.values) / (1 + len(WORD.findall(line.text)))
            weights[choice] += weight / 100 if _has_only_years(line.text) else weight
    return max(weights, key=lambda choice: weights[choice], default=None)


def _has_a_number(text: str) -> bool:
    """Tell whether the text has a number, other than in such a phrase as "Table 3"."""
    return bool(FREE_NUMBER.search(PART_OF_A_TITLE.sub("", text)))


def _has_only_years(text: str) -> bool:
    """Tell whether the text has words, and no number that could not be a year."""
    return bool(WORD.search(text)) and not _has_a_number(
        YEAR.sub("", PART_OF_A_TITLE.sub("", text))
    )


def _could_be_data(line: Line, usual: Line) -> bool:
    """Tell whether a line is data, or too like the usual line of data to be passed over."""
    words = len(WORD.findall(line.text))
    if words <= 2 and any(map(NO_VALUE.fullmatch, line.cells)):
        return True
    if not _has_a_number(line.text):
        return False
    if _has_only_years(line.text):  # but among incomes of that size, 2000 is one more
        size = float(as_python_writes(usual.values[-1]))
        return line.layout == usual.layout and 500 < size < 8000
    if line.layout == usual.layout or (line.values and not line.name):
        return True
    if len(line.values) >= max(2, len(usual.values)):
        return True
    if len(usual.values) == 1:
        return _could_be_in_a_column(line, usual)
    return _could_be_a_row(line, usual, words)


def _could_be_in_a_column(line: Line, usual: Line) -> bool:
    """A number with a word or two could be, as "about 0.45" is, and a sentence could not."""
    is_aligned = len(line.cells) == len(usual.cells)
    text = line.cells[len(usual.label)] if is_aligned else line.text
    return _has_a_number(text) and len(WORD.findall(text)) <= 2


def _could_be_a_row(line: Line, usual: Line, words: int) -> bool:
    """A line with half a row's numbers could be, unless it is mostly words."""
    if not words and any(map(RUN_TOGETHER.fullmatch, line.cells)):
        return True
    numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in line.cells)
    is_aligned = len(line.cells) == len(usual.cells)
    return 2 * numbers >= len(usual.values) and (is_aligned or numbers > words)
