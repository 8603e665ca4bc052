"""A sweep in the report: lines for one key, heat maps for two, and slices beyond."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps

from simpol.artifacts.settings import scenario_in, stored_settings, sweep_in
from simpol.artifacts.sweep import has_an_experiment, inaccurate_points
from simpol.config.figures import LEVEL
from simpol.config.sweep import label
from simpol.config.variables import Role, Topic, in_a_sentence
from simpol.households.statistics import STATISTICS, having
from simpol.report.chart import Chart, canvas
from simpol.report.overlays import of_a_sweep
from simpol.report.panels import drawn
from simpol.report.sweep_tables import (
    is_bond_supply,
    main_statistics,
    prices_found,
    quality,
    subject_of,
)
from simpol.report.table import Cell, Label, Table
from simpol.report.words import term

MOST_LISTED = 10
MOST_SLICES = 6


def description(sweep: xr.Dataset) -> str:
    settings = sweep_in(sweep)
    solved, warned = sweep["converged"].values, sweep["warnings"].values != ""
    inaccurate = inaccurate_points(sweep["warnings"].values)
    of_accuracy = f", {inaccurate:,} of them of limited accuracy" if inaccurate else ""
    how = "in every combination" if settings.is_product else "one at a time"
    how = "case by case" if settings.cases else how
    again = " Each point is calibrated again." if settings.recalibrate else ""
    return (
        f"{subject_of(sweep)}, with {', '.join(settings.keys)} varied {how}: "
        f"{solved.size:,} points, of which {(~solved).sum():,} failed and {warned.sum():,} have "
        f"warnings{of_accuracy}. {quality(sweep)}{again}"
    )


def marked_points(sweep: xr.Dataset) -> Table | None:
    failed, warned = ~sweep["converged"].values, sweep["warnings"].values != ""
    rows: list[list[Cell]] = []
    for status, marked, column in (("failed", failed, "reason"), ("warning", warned, "warnings")):
        for position in np.argwhere(marked)[:MOST_LISTED]:
            point = sweep[column][tuple(position)]
            where = ", ".join(f"{k} = {label(point[k].item())}" for k in sweep[column].dims)
            where = where.removeprefix("case = ")
            rows.append([Label(where, where), status, point.item()])
    caption = (
        f"Points that failed or have warnings: at most {MOST_LISTED} of each. The CSV has all."
    )
    columns = {"point": "Point", "status": "Status", "reason": "Reason"}
    return Table(caption, columns, rows, {"point": 0.25, "reason": 0.5}) if rows else None


def chart(sweep: xr.Dataset) -> Chart | None:
    """Return a chart of a sweep's main statistics, or None if it has nothing to draw.

    It shows up to four of those that are defined at some point. A sweep of cases has no chart.
    """
    if "case" in sweep.dims:
        return None
    has_two = bool(scenario_in(sweep).illiquid)
    charted, compared = (having(k, two_assets=has_two) for k in (Role.CHARTED, Role.COMPARED))
    charted.sort(key=lambda name: name not in compared)
    prices = [name for name in charted if STATISTICS[name].topic is Topic.PRICES]
    preferred = prices_found(sweep, prices) + [k for k in charted if k not in prices]
    if has_an_experiment(stored_settings(sweep)):
        preferred = main_statistics(sweep)
    names = [name for name in preferred if np.isfinite(sweep[name]).any()]
    if is_bond_supply(sweep):
        names = [name for name in names if name != "mean_wealth"]
    dims = list(map(str, sweep["converged"].dims))
    keys = sorted(dims, key=lambda key: -sweep.sizes[key])
    keys = [key for key in keys if sweep.sizes[key] > 1] or keys[:1]
    if not names:
        return None
    if len(keys) == 1:
        against = in_a_sentence(term(keys[0], sweep).words)
        caption = f"The sweep's statistics against {against}. A gap is a point with no value."
        return Chart(drawn(of_a_sweep(sweep, names[:4], LEVEL), 8.4), caption)
    sweep = sweep.squeeze([key for key in dims if key not in keys]).sortby(keys)
    if len(keys) == 2:
        panels = [(_as_shown(sweep, name), term(name, sweep).heading, "") for name in names[:4]]
        return _heat_maps(sweep, panels, keys, "The sweep's statistics.", {})
    return _slices(sweep, names[0], keys)


def _as_shown(sweep: xr.Dataset, name: str) -> xr.DataArray:
    return sweep[name] * (100 if term(name, sweep).is_rate else 1)


def _slices(sweep: xr.Dataset, name: str, keys: list[str]) -> Chart:
    fixed = {key: sweep.sizes[key] // 2 for key in keys[3:]}
    values, third, words = _as_shown(sweep, name).isel(fixed), keys[2], term(name, sweep)
    chosen = np.unique(np.linspace(0, values.sizes[third] - 1, MOST_SLICES).round().astype(int))
    slices = [values.isel({third: k}) for k in chosen]
    panels = [(one, words.heading, term(third, sweep).setting(one[third].item())) for one in slices]
    held = "".join(f", with {term(key, sweep).setting(values[key].item())}" for key in fixed)
    finite = values.values[np.isfinite(values.values)]
    scale = {"vmin": finite.min(), "vmax": finite.max()} if finite.size else {}
    along = in_a_sentence(term(third, sweep).words)
    return _heat_maps(sweep, panels, keys, f"{words.words} in slices along {along}{held}.", scale)


def _heat_maps(
    sweep: xr.Dataset,
    maps: list[tuple[xr.DataArray, str, str]],
    keys: list[str],
    caption: str,
    scale: dict[str, Any],
) -> Chart:
    figure, panels = _panels(len(maps), 2)
    colours = colormaps["viridis"].with_extremes(bad="lightgrey")
    for axes, (values, quantity, title) in zip(panels, maps, strict=True):
        grid = values.transpose(keys[1], keys[0]).values
        image = axes.imshow(
            grid, colours, origin="lower", aspect="auto", interpolation="nearest", **scale
        )
        figure.colorbar(image, label=quantity)
        for axis, key in zip((axes.xaxis, axes.yaxis), keys, strict=False):
            ticks, words = (
                np.arange(0, values.sizes[key], 1 + (values.sizes[key] - 1) // 6),
                term(key, sweep),
            )
            shown = [
                float(f"{x:.4g}") if isinstance(x, float) else x
                for x in values[key].values[ticks].tolist()
            ]
            axis.set_ticks(ticks, [*map(words.value, shown)])
            axis.set_label_text(words.heading)
        axes.set_title(title)
    return Chart(figure, f"{caption} Each cell is one point; a grey one has no value.")


def _panels(count: int, columns: int) -> tuple[Any, list[Any]]:
    figure, grid = canvas(math.ceil(count / columns), columns, wide=True, squeeze=False)
    for spare in grid.ravel()[count:]:
        spare.remove()
    return figure, list(grid.ravel()[:count])
