"""A table, and its three forms: CSV, booktabs LaTeX, and cells for the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from simpol.artifacts.csv_file import in_ascii, write_rows
from simpol.report.latex import escape
from simpol.report.mathematics import Maths
from simpol.report.numbers import Number, parts_of_a_number
from simpol.report.tabular import Column, tabular


class Label(NamedTuple):
    """A key or a name for the CSV, and words for the page and LaTeX."""

    value: object
    text: str


# Plain text is our own words, so a name of the user's is a Label.
Cell = str | Number | Label | Maths


@dataclass(frozen=True)
class Table:
    caption: str
    # The CSV's heading, and the reader's. Where that is empty, the column is for the CSV alone.
    columns: dict[str, str]
    rows: Sequence[Sequence[Cell]]
    widths: dict[str, float] = field(default_factory=dict)  # of columns that wrap, as a share
    groups: dict[str, str] = field(default_factory=dict)  # a heading over neighbouring columns
    note: str = ""  # for the foot of the LaTeX, which has no caption
    # By column: a number to set under each cell, such as its standard error, if that has a text.
    under: Mapping[str, Sequence[Number]] = field(default_factory=dict)

    def save(self, stem: Path) -> None:
        """Write the table as CSV and as LaTeX."""
        self.write_csv(Path(f"{stem}.csv"))
        self.write_latex(Path(f"{stem}.tex"))

    def write_csv(self, path: Path) -> None:
        write_rows(path, self.columns, (map(_for_csv, row) for row in self.rows))

    def shown(self) -> dict[str, Any]:
        """The columns that a reader sees."""
        if self.under:
            return self._with_rows_under().shown()
        keep = [(k, key) for k, (key, title) in enumerate(self.columns.items()) if title]
        return {
            "keys": [key for _, key in keep],
            "titles": [self.columns[key] for _, key in keep],
            "groups": [self.groups.get(key, "") for _, key in keep],
            "numeric": [any(isinstance(row[k], Number) for row in self.rows) for k, _ in keep],
            "rows": [[getattr(row[k], "text", row[k]) for k, _ in keep] for row in self.rows],
            "blanks": list(zip(*(self._blanks(k) for k, _ in keep), strict=True)),
            "maths": [[getattr(row[k], "for_the_page", "") for k, _ in keep] for row in self.rows],
        }

    def _with_rows_under(self) -> "Table":
        rows = []
        for k, row in enumerate(self.rows):
            under: list[Cell] = [
                self.under[key][k] if key in self.under else "" for key in self.columns
            ]
            rows += [row, under] if any(getattr(cell, "text", "") for cell in under) else [row]
        return replace(self, rows=rows, under={})

    def _blanks(self, column: int) -> list[str]:
        """By row: the unseen text after a number that brings the decimal points into line."""
        cells = [row[column] for row in self.rows]
        ends = [parts_of_a_number(k.text)[1] if isinstance(k, Number) else None for k in cells]
        widest = max(filter(None, ends), key=len, default="")
        return ["" if end is None else widest[len(end) :] for end in ends]

    def write_latex(self, path: Path) -> None:
        """Write the table as a LaTeX tabular, to be placed in the user's own float."""
        if self.under:
            self._with_rows_under().write_latex(path)
            return
        shown = self.shown()
        columns = [
            Column(
                title=shown["titles"][k],
                cells=[row[k] for row in shown["rows"]],
                is_numeric=shown["numeric"][k],
                group=shown["groups"][k],
                share=self.widths.get(key, 0.0),
                maths=[
                    getattr(row[list(self.columns).index(key)], "latex", "") for row in self.rows
                ],
            )
            for k, key in enumerate(shown["keys"])
        ]
        text = f"% {escape(self.caption)}\n{tabular(columns, self.note)}"
        path.write_text(text, encoding="utf-8", newline="\n")


class Columns:
    """A table's columns, added one by one."""

    def __init__(self) -> None:
        self.titles: dict[str, str] = {}
        self.groups: dict[str, str] = {}
        self.cells: list[Sequence[Cell]] = []

    def add(self, key: str, title: str, cells: Sequence[Cell], group: str = "") -> str:
        """Add a column, and return the key that it takes.

        With no title, it is for the CSV alone.
        """
        while key in self.titles:  # a scenario may have any name
            key += "_"
        self.titles[key], self.groups[key] = title, group
        self.cells.append(cells)
        return key

    def table(self, caption: str, note: str = "") -> Table:
        rows = [list(row) for row in zip(*self.cells, strict=True)]
        return Table(
            " ".join(f"{caption} {note}".split()), self.titles, rows, groups=self.groups, note=note
        )


def _for_csv(cell: Cell) -> object:
    return in_ascii(cell) if isinstance(cell, str) else cell.value


def yes(value: object) -> str:
    return "yes" if value else "no"
