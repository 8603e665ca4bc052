"""What a report's notebook calls: read artifacts, and show and save its figures and tables.

Each output carries a description in its metadata, from which the page is assembled.
"""

import os
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import xarray as xr
from IPython.display import display

from simpol.artifacts import netcdf
from simpol.report.chart import Chart
from simpol.report.table import Table


def scenario_results(name: str, *stages: str) -> dict[str, xr.Dataset]:
    """A scenario's artifacts by stage. Those that its config does not ask for are left out."""
    folder = Path("results/scenarios") / name
    paths = {stage: folder / f"{stage}.nc" for stage in stages}
    return {stage: netcdf.read(path) for stage, path in paths.items() if path.exists()}


class Sheet:
    """Files are named KIND-NAME, or KIND where the section has no name."""

    def __init__(self, name: str = "") -> None:
        self.suffix = f"-{name}" if name else ""
        self.reports = Path(os.environ.get("SIMPOL_OUTPUT", ".")) / "reports"

    def heading(self, text: str) -> None:
        _show(f"<h2>{escape(text)}</h2>", kind="heading", text=text)

    def text(self, text: str) -> None:
        if text:
            _show(f"<p>{escape(text)}</p>", kind="text", text=text)

    def figure(self, kind: str, chart: Chart | None) -> None:
        if chart:
            stem = self._stem("figures", kind)
            chart.save(stem)
            source, caption = quote(f"../figures/{stem.name}.png"), escape(chart.caption)
            wide = bool(chart.figure.get_figwidth() > 6)
            html = f'<img src="{source}" width="{840 if wide else 420}"><p>{caption}</p>'
            _show(html, kind="figure", stem=stem.name, caption=chart.caption, wide=wide)

    def table(self, kind: str, table: Table | None) -> None:
        if table:
            stem, shown = self._stem("tables", kind), table.shown()
            table.save(stem)
            rows = "".join(
                "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>"
                for row in (shown["titles"], *shown["rows"])
            )
            html = f"<table><caption>{escape(table.caption)}</caption>{rows}</table>"
            _show(html, kind="table", stem=stem.name, caption=table.caption, **shown)

    def _stem(self, folder: str, kind: str) -> Path:
        (self.reports / folder).mkdir(parents=True, exist_ok=True)
        return self.reports / folder / (kind + self.suffix)


def _show(html: str, **description: Any) -> None:
    display({"text/html": html}, metadata={"simpol": description}, raw=True)
