"""A figure as panels of lines with bands, drawn at a given width with one legend below."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from simpol.numerics.grid import Array
from simpol.report.chart import GREY, canvas, line_style, name_the_rows
from simpol.report.dollars import as_wide_as, words_in

BANDS = "The bands are the error estimates, and may be too narrow to see."
LETTERS_IN_AN_INCH = 16
MARKERS = "os^Dv<>p"
WEIGHTS = {"Lowest income": 0.8, "Highest income": 1.9}  # the widths of their lines, in points

Points = Mapping[str, Sequence[Sequence[float]]]  # by the name of a panel: each x, y and whisker


@dataclass(frozen=True)
class Line:
    """One curve. Lines that have the same label have the same style in every panel."""

    label: str
    x: Array
    y: Array
    error: Array | None = None
    weight: str = ""  # one of WEIGHTS, where one label has two lines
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
    points: Points | None = None,
    words_for_points: str = "Data",
    title: str | None = None,
) -> Figure:
    """Return the figure, so many inches wide, with any points of data laid over its lines."""
    most = 1 if width < 3.6 else 2 if width < 6 else 3
    columns = 2 if len(panels) == 4 and most > 1 else min(len(panels), most)
    rows = math.ceil(len(panels) / columns)
    figure, grid = canvas(rows, columns, squeeze=False)
    for spare in grid.ravel()[len(panels) :]:
        spare.remove()
    lines = [line for panel in panels for line in panel.lines]
    labels = list(dict.fromkeys(line.label for line in lines))
    cases = [_wrapped(case, 0.35 * width) for case in panels[0].cases]
    handles: dict[str, Any] = {}
    of_the_points = []
    for axes, panel in zip(grid.ravel(), panels, strict=False):
        axes.tick_params(labelsize=8)
        axes.ticklabel_format(style="plain")
        room = (0.7 if cases else 1) * width / columns
        axes.set_title(_wrapped(panel.title, room - 0.6))  # the rest is for the vertical axis
        if cases:
            handles |= _draw_cases(axes, panel, labels, cases)
        else:
            handles |= _draw_lines(axes, panel, labels, room)
        if not any(np.isfinite(line.y).any() for line in panel.lines):
            _mark_as_undefined(axes)
        elif some := (points or {}).get(panel.name):
            of_the_points = [(words_for_points, _draw_points(axes, panel, some))]

    entries = [(label, handles[label]) for label in labels] + of_the_points
    entries = entries if len(entries) > 1 else []  # a lone line needs no name
    entries += [
        (words, Line2D([], [], color=GREY, linewidth=weight))
        for words, weight in WEIGHTS.items()
        if any(line.weight == words for line in lines)
    ]
    tallest = max((1 + case.count("\n") for case in cases), default=0)
    of_the_cases = 0.7 + len(cases) * max(0.05 + 0.16 * tallest, 0.06 * len(labels))
    height = rows * max(min(0.55 + 0.6 * width / columns, 3.2), of_the_cases)
    if title:
        height += 0.25 * len(figure.suptitle(_wrapped(title, width / 1.2)).get_text().splitlines())
    figure.set_size_inches(width, height + _add_legend(figure, entries, width))
    return figure


def _add_legend(figure: Figure, entries: Sequence[tuple[str, Any]], width: float) -> float:
    """Put it below the panels, and return the inches that it takes."""
    if not entries:
        return 0.0
    names = [_wrapped(name, width - 0.7) for name, _ in entries]
    longest = max(len(as_wide_as(line)) for name in names for line in name.splitlines() or [""])
    across = max(min(int(width / (0.65 + longest / LETTERS_IN_AN_INCH)), len(names)), 1)
    down = math.ceil(len(names) / across)
    # Matplotlib leaves out a label that starts with an underscore.
    legend = figure.legend(
        [handle for _, handle in entries],
        ["x"] * len(names),
        loc="outside lower center",
        ncols=math.ceil(len(names) / down),
        handlelength=2.6,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    return 0.1 + 0.18 * math.ceil(sum(1 + name.count("\n") for name in names) / across)


def _draw_lines(axes: Axes, panel: Panel, labels: list[str], width: float) -> dict[str, Any]:
    """Draw one panel, and return a sample of each label's line."""
    handles: dict[str, Any] = {}
    if panel.has_zero:
        axes.axhline(0, color=GREY, linewidth=0.6)
    for line in panel.lines:
        k = labels.index(line.label)
        style = line_style(k)
        style |= {"marker": MARKERS[k % len(MARKERS)] if line.has_markers else "", "markersize": 3}
        axes.plot(line.x, line.y, linewidth=WEIGHTS.get(line.weight), **style)
        handles[line.label] = Line2D([], [], **style)
        if line.error is not None:
            band = line.y - line.error, line.y + line.error
            axes.fill_between(line.x, *band, color=style["color"], alpha=0.25, linewidth=0)
        if math.isfinite(line.start) and panel.x_limits:
            lead_in = [panel.x_limits[0], 0, 0], [line.start, line.start, line.y[0]]
            axes.plot(*lead_in, color=GREY, linewidth=0.8)
        if math.isfinite(line.end):
            axes.axhline(line.end, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_xlabel(_wrapped(panel.x_label, width - 0.2), fontsize=9)
    axes.set_ylabel(panel.y_label, fontsize=9)
    axes.locator_params(nbins=5)
    if panel.x_limits:
        axes.set_xlim(panel.x_limits)
    if panel.top:
        axes.set_ylim(0, panel.top)
    return handles


def _draw_cases(axes: Axes, panel: Panel, labels: list[str], cases: list[str]) -> dict[str, Any]:
    """Draw a row for each case, with its values along the horizontal axis."""
    handles: dict[str, Any] = {}
    if panel.has_zero:
        axes.axvline(0, color=GREY, linewidth=0.6)
    for line in panel.lines:
        k = labels.index(line.label)
        rows = line.x + 0.6 * ((k + 0.5) / len(labels) - 0.5)  # so that no marker hides another
        marker, colour = MARKERS[k % len(MARKERS)], line_style(k)["color"]
        handles[line.label] = axes.errorbar(line.y, rows, xerr=line.error, fmt=marker, color=colour)
    is_first = axes.get_subplotspec().is_first_col()  # type: ignore[union-attr]
    name_the_rows(axes, cases if is_first else [""] * len(cases))
    axes.set_ylim(len(cases) - 0.5, -0.5)
    axes.grid(axis="y", linewidth=0.3)
    axes.set_xlabel(panel.y_label, fontsize=9)
    axes.locator_params("x", nbins=4)
    return handles


def _mark_as_undefined(axes: Axes) -> None:
    """An empty panel with a line at zero would look like one in which nothing changes."""
    for line in list(axes.lines):
        line.remove()
    axes.set(xticks=[], xlabel="", ylabel="")
    if axes.yaxis_inverted():  # its rows are cases, which the other panels share
        axes.grid(False)
    else:
        axes.set_yticks([])
    axes.text(0.5, 0.5, "Undefined", ha="center", va="center", transform=axes.transAxes)


def _draw_points(axes: Axes, panel: Panel, points: Sequence[Sequence[float]]) -> Any:
    """Draw them, and widen any limit of the axes that would hide one."""
    x, y, whisker = np.transpose(points)
    if panel.x_limits and x.min() < panel.x_limits[0]:
        axes.set_xlim(left=x.min() - 0.03 * (panel.x_limits[1] - x.min()))
    if panel.top:
        axes.set_ylim(top=max(panel.top, 1.05 * (y + whisker).max()))
    style: dict[str, Any] = {"color": "black", "markerfacecolor": "white", "linewidth": 0.7}
    whiskers = whisker if whisker.any() else None
    return axes.errorbar(x, y, whiskers, fmt="o", clip_on=False, zorder=3, **style)


def _wrapped(words: str, inches: float) -> str:
    lines = [""]
    for word in words_in(words):
        longer = f"{lines[-1]} {word}".strip()
        if lines[-1] and len(as_wide_as(longer)) > inches * LETTERS_IN_AN_INCH:
            lines.append(word)
        else:
            lines[-1] = longer
    return "\n".join(lines)
