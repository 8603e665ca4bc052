"""A figure as panels of lines with bands, drawn at a given width with one legend below."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simpol.numerics.grid import Array
from simpol.report.chart import GREY, canvas, line_style
from simpol.report.dollars import as_wide_as, for_matplotlib, has_maths, words_in

BANDS = "The bands are the error estimates, and may be too narrow to see."
LETTERS_IN_AN_INCH = 16
MARKERS = "os^Dv<>p"


@dataclass(frozen=True)
class Line:
    """One curve. Lines that have the same label have the same style in every panel."""

    label: str
    x: Array
    y: Array
    error: Array | None = None
    note: str = ""  # written at its end, where one label has several lines
    has_markers: bool = False
    start: float = math.nan  # its level before time 0, from which it jumps
    end: float = math.nan  # a level that it tends to


@dataclass(frozen=True)
class Panel:
    """The lines of one statistic, with the words on its axes."""

    name: str
    title: str
    x_label: str
    y_label: str
    lines: list[Line]
    has_zero: bool = False  # it shows changes
    x_limits: tuple[float, float] | None = None
    top: float | None = None
    cases: Sequence[str] = field(default_factory=tuple)  # in place of numbers along x


def drawn(
    panels: Sequence[Panel],
    width: float,
    points: Mapping[str, Sequence[Sequence[float]]] | None = None,
    words_for_points: str = "Data",
    title: str | None = None,
) -> Figure:
    """The figure, so many inches wide. ``points`` has each x, y and whisker, by panel's name."""
    most = 1 if width < 3.6 else 2 if width < 6 else 3
    columns = 2 if len(panels) == 4 and most > 1 else min(len(panels), most)
    rows = math.ceil(len(panels) / columns)
    figure, grid = canvas(rows, columns, squeeze=False)
    for spare in grid.ravel()[len(panels) :]:
        spare.remove()
    labels = list(dict.fromkeys(line.label for panel in panels for line in panel.lines))
    handles: dict[str, Any] = {}
    for axes, panel in zip(grid.ravel(), panels, strict=False):
        handles |= _draw(axes, panel, labels, width / columns)
        if some := (points or {}).get(panel.name):
            x, y, whisker = np.transpose(some)
            style = {"color": "black", "markerfacecolor": "white", "linewidth": 0.7}
            whiskers = whisker if whisker.any() else None
            handles[words_for_points] = axes.errorbar(x, y, whiskers, fmt="o", **style)

    height = rows * min(0.55 + 0.6 * width / columns, 3.2) + 0.25 * bool(title)
    if title:
        figure.suptitle(_wrapped(title, width))
    if len(handles) > 1:
        names = [_wrapped(name, width - 0.7) for name in handles]
        longest = max(len(as_wide_as(line)) for name in names for line in name.splitlines() or [""])
        across = max(min(int(width / (0.65 + longest / LETTERS_IN_AN_INCH)), len(names)), 1)
        # Matplotlib leaves out a label that starts with an underscore.
        legend = figure.legend(
            handles.values(),
            ["x"] * len(names),
            loc="outside lower center",
            ncols=across,
            handlelength=2.6,
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
        height += 0.1 + 0.18 * math.ceil(sum(1 + name.count("\n") for name in names) / across)
    figure.set_size_inches(width, height)
    return figure


def _draw(axes: Axes, panel: Panel, labels: list[str], width: float) -> dict[str, Any]:
    """Draw one panel, and return a line for each label in it."""
    handles: dict[str, Any] = {}
    if panel.has_zero:
        axes.axhline(0, color=GREY, linewidth=0.6)
    for line in panel.lines:
        k = labels.index(line.label)
        style = line_style(k)
        style["marker"] = MARKERS[k % len(MARKERS)] if line.has_markers else ""
        if panel.cases:
            handles[line.label] = axes.errorbar(line.y, line.x, xerr=line.error, fmt="o")
            continue
        (handles[line.label],) = axes.plot(line.x, line.y, markersize=3, **style)
        if line.error is not None:
            band = line.y - line.error, line.y + line.error
            axes.fill_between(line.x, *band, color=style["color"], alpha=0.25, linewidth=0)
        if math.isfinite(line.start) and panel.x_limits:
            lead_in = [panel.x_limits[0], 0, 0], [line.start, line.start, line.y[0]]
            axes.plot(*lead_in, color=GREY, linewidth=0.8)
        if math.isfinite(line.end):
            axes.axhline(line.end, color=GREY, linewidth=0.8, linestyle="--")
        if line.note:
            middle = int(np.searchsorted(line.x, 0.4 * line.x[0] + 0.6 * line.x[-1]))
            is_above = line.note.startswith("high")
            axes.annotate(
                *(line.note, (line.x[middle], line.y[middle]), (-2, 4) if is_above else (2, -4)),
                textcoords="offset points",
                ha="right" if is_above else "left",
                va="bottom" if is_above else "top",
                fontsize=8,
            )
    axes.set_title(_wrapped(panel.title, width - 0.3))
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(style="plain")
    if panel.cases:
        axes.set_yticks(range(len(panel.cases)), [""] * len(panel.cases))
        if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            _name_the_cases(axes, panel.cases)
        axes.invert_yaxis()
        axes.set_xlabel(panel.y_label, fontsize=9)
        axes.locator_params("x", nbins=4)
        return handles
    axes.set_xlabel(_wrapped(panel.x_label, width - 0.2), fontsize=9)
    axes.set_ylabel(panel.y_label, fontsize=9)
    axes.locator_params(nbins=5)
    if panel.x_limits:
        axes.set_xlim(panel.x_limits)
    if panel.top:
        axes.set_ylim(0, panel.top)
    return handles


def _name_the_cases(axes: Axes, cases: Sequence[str]) -> None:
    """A tick's text is set again each time that it is drawn, so its mathematics is marked here."""
    names = [
        case if has_maths(case) else textwrap.shorten(case, 40, placeholder="…") for case in cases
    ]
    ticks = axes.set_yticklabels([for_matplotlib(k) if has_maths(k) else k for k in names])
    for tick, name in zip(ticks, names, strict=True):
        tick.set_parse_math(has_maths(name))


def _wrapped(words: str, inches: float) -> str:
    lines = [""]
    for word in words_in(words):
        longer = f"{lines[-1]} {word}".strip()
        if lines[-1] and len(as_wide_as(longer)) > inches * LETTERS_IN_AN_INCH:
            lines.append(word)
        else:
            lines[-1] = longer
    return "\n".join(lines)
