"""A booktabs tabular that fits the width of a default article page, and needs no other package.

Its width is estimated from the text. Headings are broken into lines first; then the type shrinks,
long text wraps, and last of all the columns are dealt into panels, one under another.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest
from typing import NamedTuple

from simpol.report.dollars import as_latex, as_wide_as, words_in
from simpol.report.latex import escape
from simpol.report.numbers import parts_of_a_number

PAGE = 325  # points: the text is 345 wide, and a paragraph's indent takes 15
NARROWEST_TEXT = 75  # points, for a column that must wrap
WIDEST_GROUP = 110  # points, to which a heading may spread the columns under it
WIDTHS = {"il.,:;'![]| ": 3.4, "fjrst()-": 4.0, "mwMW%−±+=<>—&@#": 8.6}


class Size(NamedTuple):
    command: str
    scale: float  # of its letters, against those of 10 points
    space: int  # on each side of a cell


SIZES = (Size("", 1.0, 6), Size(r"\small", 0.93, 4), Size(r"\footnotesize", 0.86, 3))


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    is_numeric: bool = False
    group: str = ""  # a heading over it and its neighbours
    share: float = 0.0  # of the page, if its text wraps
    maths: Sequence[str] = ()  # by cell: LaTeX to set in place of its text, if there is any


def tabular(columns: Sequence[Column], note: str = "") -> str:
    """Return the LaTeX of a tabular that has these columns. The note goes under the last rule."""
    for size in SIZES:
        for room in (200, 80, 55, 42, 1):  # points, for a line of a heading
            if _width(columns, room, size) <= PAGE:
                return _set([columns], room, size, note)
    size = SIZES[-1]
    whole, wrapped = (list(_panels(k, size)) for k in (columns, _with_text_wrapped(columns, size)))
    fits = all(_width(panel, 1, size) <= PAGE for panel in whole)
    return _set(whole if fits and len(whole) <= len(wrapped) else wrapped, 1, size, note)


def _points(text: str) -> float:
    """Its width in Computer Modern at 10 points, erring on the wide side."""

    def of(char: str) -> float:
        known = (width for chars, width in WIDTHS.items() if char in chars)
        if ord(char) > 0x2FF and escape(char).startswith(r"\ifdefined"):
            return 42  # pdfTeX prints its number
        return next(known, 7.6 if char.isupper() else 5.0 if char.isdigit() else 5.3)

    return sum(map(of, as_wide_as(text)))


def _lines(title: str, room: float) -> list[str]:
    """As few as fit the room, or the longest word."""
    words = words_in(title)
    room, lines = max(room, *map(_points, words)), words[:1]
    for word in words[1:]:
        if _points(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _widest_end(column: Column) -> str:
    ends = (parts_of_a_number(cell)[1] for cell in column.cells if column.is_numeric)
    return max(ends, key=_points, default="")


def _inner_width(column: Column, room: int) -> float:
    """At 10 points, if its heading may take this room even where the cells need less."""
    starts = (parts_of_a_number(cell)[0] if column.is_numeric else cell for cell in column.cells)
    body = max(map(_points, starts), default=0) + _points(_widest_end(column))
    return max(body, *map(_points, _lines(column.title, max(room, body))))


def _column_width(column: Column, room: int, size: Size) -> float:
    inner = column.share * 345 if column.share else size.scale * _inner_width(column, room)
    return inner + 2 * size.space


def _groups(
    columns: Sequence[Column], room: int, size: Size
) -> Iterator[tuple[list[str], int, float]]:
    """The lines of each heading over several columns, how many it spans, and its width."""
    for group, run in groupby(columns, lambda column: column.group):
        widths = [_column_width(column, room, size) for column in run]
        under_it = (sum(widths) - 2 * size.space) / size.scale
        lines = _lines(group, max(under_it, min(room, WIDEST_GROUP)))
        heading = size.scale * max(map(_points, lines)) + 2 * size.space
        yield lines, len(widths), max(sum(widths), heading)


def _width(columns: Sequence[Column], room: int, size: Size) -> float:
    return sum(width for _, _, width in _groups(columns, room, size))


def _with_text_wrapped(columns: Sequence[Column], size: Size) -> list[Column]:
    """The columns of long text share the room that the others leave."""
    is_long = [not k.is_numeric and _column_width(k, 1, size) > NARROWEST_TEXT for k in columns]
    others = [column for column, long in zip(columns, is_long, strict=True) if not long]
    spare = (PAGE - _width(others, 1, size)) / max(sum(is_long), 1) - 2 * size.space
    share = round(max(spare, NARROWEST_TEXT) / 345 - 0.005, 2)
    return [
        replace(column, share=share) if long and _column_width(column, 1, size) > spare else column
        for column, long in zip(columns, is_long, strict=True)
    ]


def _panels(columns: Sequence[Column], size: Size) -> Iterator[list[Column]]:
    """Each starts with the columns that label the rows."""
    first = next((k for k, column in enumerate(columns) if column.is_numeric), 1)
    labels, panel = list(columns[:first]), list[Column]()
    blocks = [list(members) for _, members in groupby(columns[first:], lambda one: one.group)]
    for block in blocks:
        stays_whole = _width(labels + block, 1, size) <= PAGE
        for part in [block] if stays_whole else [[column] for column in block]:
            if panel and _width(labels + panel + part, 1, size) > PAGE:
                yield labels + panel
                panel = []
            panel += part
    yield labels + panel


def _set(panels: Sequence[Sequence[Column]], room: int, size: Size, note: str) -> str:
    command, _, space = size
    body = "\n\\par\\medskip\n".join("\n".join(_panel(columns, room, size)) for columns in panels)
    if note:
        body += f"\n\\par\\smallskip{{\\footnotesize {as_latex(note)}\\par}}"
    if not command:
        return body + "\n"
    return f"{{{command}\\setlength{{\\tabcolsep}}{{{space}pt}}%\n{body}}}\n"


def _panel(columns: Sequence[Column], room: int, size: Size) -> Iterator[str]:
    ending = r" \tabularnewline" if any(column.share for column in columns) else r" \\"
    spec = "".join(
        rf"p{{{k.share}\linewidth}}" if k.share else "r" if k.is_numeric else "l" for k in columns
    )
    yield rf"\begin{{tabular}}{{{spec}}}"
    yield r"\toprule"
    if any(column.group for column in columns):
        headings, rules, start = [], "", 1
        for lines, count, _ in _groups(columns, room, size):
            headings.append(rf"\multicolumn{{{count}}}{{c}}{{{_stacked(lines, 'c')}}}")
            if lines[0]:
                rules += rf"\cmidrule(lr){{{start}-{start + count - 1}}}"
            start += count
        yield " & ".join(headings) + ending
        yield rules
    yield " & ".join(_headings(columns, room, size)) + ending
    yield r"\midrule"
    for row in zip(*map(_cells, columns), strict=True):
        yield " & ".join(row) + ending
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _stacked(lines: list[str], side: str) -> str:
    if len(lines) == 1:
        return as_latex(lines[0])
    joined = r"\\".join(map(as_latex, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{joined}\end{{tabular}}"


def _headings(columns: Sequence[Column], room: int, size: Size) -> Iterator[str]:
    """Columns share the room that a wider heading adds, all of which LaTeX gives to the last."""
    for _, run in groupby(columns, lambda column: column.group):
        members = list(run)
        widths = [_column_width(column, room, size) for column in members]
        extra = (_width(members, room, size) - sum(widths)) / len(members)
        for column, width in zip(members, widths, strict=True):
            heading = _heading(column, room)
            if extra >= 1 and column.is_numeric:
                heading = rf"\makebox[{int(width + extra) - 2 * size.space}pt][r]{{{heading}}}"
            yield heading


def _heading(column: Column, room: int) -> str:
    if column.share:
        return rf"\raggedright {as_latex(column.title)}"
    return _stacked(
        _lines(column.title, _inner_width(column, room)), "r" if column.is_numeric else "l"
    )


def _cells(column: Column) -> Iterator[str]:
    """Blanks after the shorter numbers bring the decimal points into line."""
    widest = re.sub("[0-9]", "0", _widest_end(column))
    for cell, maths in zip_longest(column.cells, column.maths):
        text = as_latex(cell)
        if maths:
            text = rf"$\displaystyle {maths}$"
        elif column.share:  # a long key may break after an underscore
            text = text.replace(r"\_", r"\_\allowbreak{}")
        if column.share:
            text = rf"\raggedright {text}"
        start, end = parts_of_a_number(cell)
        if column.is_numeric and not maths and "±" in widest:
            over, under = (escape(part.replace(" ", "")) for part in (end, widest))
            text = rf"{as_latex(start)}\rlap{{{over}}}\phantom{{{under}}}"
        elif (
            column.is_numeric
            and not maths
            and (blank := widest[len(end) :])
            and start[-1:].isdigit()
        ):
            text += rf"\phantom{{{blank}}}"
        yield text
