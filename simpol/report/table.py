"""A table, and its three forms: CSV, booktabs LaTeX, and cells for the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simpol.artifacts.csv_file import write_rows
from simpol.report.latex import escape
from simpol.report.numbers import Number

Cell = str | Number


@dataclass(frozen=True)
class Table:
    caption: str
    # The CSV's heading, and the reader's. Where that is empty, the column is for the CSV alone.
    columns: dict[str, str]
    rows: Sequence[Sequence[Cell]]
    widths: dict[str, float] = field(default_factory=dict)  # of columns that wrap, as a share

    def write_csv(self, path: Path) -> None:
        rows = ([c.value if isinstance(c, Number) else c for c in row] for row in self.rows)
        write_rows(path, self.columns, rows)

    def shown(self) -> dict[str, Any]:
        keep = [(k, key) for k, (key, title) in enumerate(self.columns.items()) if title]
        return {
            "keys": [key for _, key in keep],
            "titles": [self.columns[key] for _, key in keep],
            "numeric": [any(isinstance(row[k], Number) for row in self.rows) for k, _ in keep],
            "rows": [[getattr(row[k], "text", row[k]) for k, _ in keep] for row in self.rows],
        }

    def write_latex(self, path: Path) -> None:
        """A bare tabular, to be placed in the user's own float."""
        shown = self.shown()
        spec = "".join(
            rf"p{{{self.widths[key]}\linewidth}}" if key in self.widths else "r" if numeric else "l"
            for key, numeric in zip(shown["keys"], shown["numeric"], strict=True)
        )

        def line(cells: Sequence[str]) -> str:
            ragged = (r"\raggedright " if key in self.widths else "" for key in shown["keys"])
            ending = r" \tabularnewline" if self.widths else r" \\"
            return " & ".join(a + escape(b) for a, b in zip(ragged, cells, strict=True)) + ending

        lines = [
            f"% {escape(self.caption)}",
            rf"\begin{{tabular}}{{{spec}}}",
            r"\toprule",
            line(shown["titles"]),
            r"\midrule",
            *map(line, shown["rows"]),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def yes(value: object) -> str:
    return "yes" if value else "no"
