"""One style for every figure, and figures whose bytes repeat."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from simpol.report.dollars import for_matplotlib, has_maths

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
# Lines differ in their dashes too, for a page in black and white.
DASHES: list[Any] = ["-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2))]
DASHES += [(0, (4, 1, 1, 1, 1, 1)), (0, (2, 2.5)), (0, (8, 1.2, 1, 1.2, 1, 1.2))]
GREY = "#777777"
STYLE: Any = {
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    # Both come with matplotlib. The first is like a journal's, and far quicker to embed in a PDF.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "text.parse_math": False,  # a $ in a user's name is a $, unless `dollars` says otherwise
}


class Chart(NamedTuple):
    figure: Figure
    caption: str

    def save(self, stem: Path) -> None:
        """Write the figure as PNG and as PDF.

        Both use one layout, since that costs more than drawing.
        """
        for text in self.figure.findobj(Text):
            if has_maths(text.get_text()) and not text.get_parse_math():
                text.set(text=for_matplotlib(text.get_text()), parse_math=True)
        if layout := self.figure.get_layout_engine():
            layout.execute(self.figure)
            self.figure.set_layout_engine(None)
        self.figure.savefig(f"{stem}.png", metadata={"Software": None})
        self.figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})


def canvas(
    rows: int = 1, columns: int = 1, wide: bool = False, **options: Any
) -> tuple[Figure, Any]:
    mpl.rcdefaults()  # a user's matplotlibrc must not change a result
    mpl.rcParams.update(STYLE)
    figure = Figure((8.4 if wide else 4.2, 0.3 + 2.7 * rows), dpi=200, layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def line_style(k: int) -> dict[str, Any]:
    """The colour and dashes of the line at this place in a legend."""
    return {"color": COLOURS[k % len(COLOURS)], "linestyle": DASHES[k % len(DASHES)]}


def logarithmic(axes: Axes, *names: str) -> None:
    """Log scales, with tick labels that need no maths parser."""
    for name in names:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter(lambda x, _: f"{x:g}" if 0.01 <= x < 1e5 else f"{x:.0e}")
        axis.set_minor_formatter("")
        axis.set_minor_locator(mpl.ticker.NullLocator())


def points_axis(axes: Axes, points: xr.DataArray) -> None:
    """Log scales, with a tick at each size of grid."""
    logarithmic(axes, "x", "y")
    axes.set_xticks(points.values[:: 1 + points.size // 8])


def name_the_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label the rows of a chart with these names, and typeset any mathematics in them.

    A tick's text is set again each time that it is drawn, so its mathematics is marked here.
    """
    texts = [for_matplotlib(name) if has_maths(name) else name for name in names]
    axes.set_yticks(range(len(names)), texts)
    for tick, name in zip(axes.get_yticklabels(), names, strict=True):
        tick.set_parse_math(has_maths(name))


def label(axes: Axes, x: str, y: str, **legend: Any) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.legend(**legend)


def by_income(data: xr.Dataset, alone: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """Up to seven income states, each with its colour, dashes and label."""
    levels = data["income_level"].values
    if levels.size == 1:
        yield 0, {"label": alone, "color": COLOURS[0]}
        return
    chosen = np.argsort(levels)[np.unique(np.linspace(0, levels.size - 1, 7).round().astype(int))]
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.85, chosen.size))
    for j, colour, dashes in zip(chosen, colours, DASHES, strict=False):
        words = f"income {float(f'{levels[j]:.3g}'):g}"
        yield int(j), {"label": words, "color": colour, "linestyle": dashes}
