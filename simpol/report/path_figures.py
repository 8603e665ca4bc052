"""Figures of a transition or a cycle. Each is None where there is nothing to draw."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simpol.config.figures import PERCENT
from simpol.model.means import CONSUMPTION
from simpol.numerics.grid import Array
from simpol.report.chart import DASHES, GREY, Chart, by_income, canvas, label, line_style
from simpol.report.check_figures import means_compared
from simpol.report.overlays import YEARS, of_paths, up_to, year_settled
from simpol.report.panels import BANDS, Line, Panel, drawn
from simpol.report.path_tables import (
    change_in_spending,
    headline_statistics,
    in_percent,
    unknowns_in,
)
from simpol.report.path_words import over_periods
from simpol.report.wealth_axis import compress
from simpol.report.words import term

MOST_PANELS, MOST_SHOCKS = 9, 3
WIDE = 8.4  # inches
GROUPS = {"quintile": "By wealth quintile", "income": "By income"}


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = 2 if count in (2, 4) else min(count, 3)
    rows = math.ceil(count / columns)
    figure, grid = canvas(rows, columns, wide=columns > 1, squeeze=False)
    if columns == 3:
        figure.set_figheight(0.4 + 2 * rows)
    panels = list(grid.ravel())
    for spare in panels[count:]:
        spare.remove()
    for axes in panels[max(count - columns, 0) : count]:
        axes.set_xlabel(YEARS)
    return figure, panels[:count]


def _names_drawn(data: xr.Dataset) -> list[str]:
    """There is always room for r and for each of the user's unknowns."""
    return headline_statistics(data, max(MOST_PANELS, 1 + len(unknowns_in(data))))


def _with_band(axes: Axes, x: Array, y: Array, error: Array, **style: Any) -> None:
    (line,) = axes.plot(x, y, **style)
    axes.fill_between(x, y - error, y + error, color=line.get_color(), alpha=0.25, linewidth=0)


def paths(data: xr.Dataset) -> Chart | None:
    """A transition's statistics, or a cycle's responses, as changes from the steady state."""
    names = _names_drawn(data)
    if not names:
        return None
    panels = of_paths([("", data)], names, PERCENT, None)
    caption = "The change from the first steady state. The final one is dashed."
    if "shock" in data.dims:
        caption = "The change from the steady state, after a rise of one standard deviation."
    width = WIDE if len(names) > 1 else WIDE / 2
    return Chart(drawn(panels, width), f"{caption} {over_periods(data)} {BANDS}".replace("  ", " "))


def groups(data: xr.Dataset) -> Chart | None:
    """The change in the consumption of each wealth quintile and each income of time 0."""
    is_a_cycle = "shock" in data.dims
    stem, times = "consumption" if is_a_cycle else "consumption_change", data["time"].values
    if (
        f"{stem}_by_quintile" not in data
        or not headline_statistics(data)
        or times.size < 2
        or data[f"{stem}_by_quintile"].isnull().all()
    ):
        return None
    mean = float(data["steady" if is_a_cycle else "before"].sel(statistic=CONSUMPTION))
    # The groups may take centuries to mix, so it is their mean that sets the last year.
    until = max(year_settled(data, [CONSUMPTION]), times[1])
    order = np.argsort(data["income_level"].values).tolist()
    members = {
        "quintile": {"Poorest": 0, "Middle": 2, "Richest": 4},
        "income": {"Poorest": order[0], "Middle": order[len(order) // 2], "Richest": order[-1]},
    }
    if len(order) < 3:
        del members["income"]["Middle"]
    panels = []
    for shock in data["shock"].values.tolist()[:MOST_SHOCKS] if is_a_cycle else [""]:
        one = data.sel(shock=shock) if is_a_cycle else data
        for dim, title in GROUPS.items() if len(order) > 1 else list(GROUPS.items())[:1]:
            value, error = (100 / mean * one[f"{stem}_by_{dim}{k}"].values for k in ("", "_error"))
            lines = [
                up_to(Line(label, times, value[k], error[k]), until)
                for label, k in members[dim].items()
            ]
            title += f": {term(shock, data).words}" if data.sizes.get("shock", 1) > 1 else ""
            panels.append(Panel(dim, title, YEARS, "Change, % of mean consumption", lines, True))
    caption = (
        "The change in consumption, from what each group would have consumed with no news. The "
        "groups are those of time 0, and keep their members."
    )
    return Chart(drawn(panels, WIDE if len(panels) > 1 else WIDE / 2), f"{caption} {BANDS}")


def channels(data: xr.Dataset) -> Chart | None:
    if data.sizes["channel"] < 2 or data.sizes["time"] < 2:
        return None
    scale, unit = in_percent(CONSUMPTION, data)
    figure, panels = _panels(data.sizes["shock"])
    for axes, shock in zip(panels, data["shock"].values.tolist(), strict=True):
        one = data.sel(shock=shock, statistic=CONSUMPTION)
        until = year_settled(data.sel(shock=shock), [CONSUMPTION])
        one = one.isel(time=slice(int(np.searchsorted(one["time"].values, until)) + 1))
        times = one["time"].values
        axes.axhline(0, color=GREY, linewidth=0.8)
        whole = (scale * one[k].values for k in ("response", "response_error"))
        _with_band(axes, times, *whole, color="black", label="All")
        for k, channel in enumerate(one["channel"].values.tolist(), start=1):
            part = one.sel(channel=channel)
            curves = (scale * part[f"consumption_by_channel{end}"].values for end in ("", "_error"))
            _with_band(axes, times, *curves, **line_style(k), label=term(channel, data).words)
        axes.set(title=term(shock, data).words, ylabel=f"Change in mean consumption, {unit}")
    panels[0].legend()
    caption = "The response of consumption to the path of each key, with the others held."
    return Chart(figure, f"{caption} {BANDS}")


def _shown_nodes(wealth: Array, mass: Array, panels: Sequence[Axes]) -> slice:
    """Up to the 99.5th percentile of any of the distributions, on an axis that suits them."""
    cdf = mass.reshape(-1, wealth.size).cumsum(axis=1).min(axis=0)
    last = max(int(np.searchsorted(cdf, 0.995)), 5)
    bulk = wealth[np.searchsorted(cdf, 0.75)] - wealth[0]
    if 0 < 20 * bulk < wealth[last] - wealth[0]:
        for axes in panels:
            compress(axes, "x", 10.0 ** round(np.log10(bulk / 2)))
    return slice(last + 1)


def _mass_by_wealth(data: xr.Dataset) -> Array:
    return data["mass"].sum([dim for dim in ("type", "income") if dim in data.dims]).values


def distribution(data: xr.Dataset) -> Chart | None:
    if not headline_statistics(data):
        return None
    mass, limits = _mass_by_wealth(data), data["borrowing_limit"].values
    figure, (left, right) = canvas(1, 2, wide=True)
    shown = _shown_nodes(data["wealth"].values, mass, (left, right))
    first_nodes = data["wealth"].values[shown]
    # Each node's mass is spread around it, but for the first one's, which may be an atom.
    cdfs = (mass.cumsum(axis=1) - mass * (np.arange(mass.shape[1]) > 0) / 2)[:, shown]
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(cdfs)))
    years = data["snapshot"].values
    names = [
        "first steady state",
        *(f"year {year:.2g}" if year < 10 else f"year {year:.0f}" for year in years[1:-1]),
        "final",
    ]
    for cdf, limit, colour, name, dashes in zip(cdfs, limits, colours, names, DASHES, strict=False):
        nodes = first_nodes + (limit - limits[0])
        left.plot([nodes[0], *nodes], [0, *cdf], color=colour, linestyle=dashes, label=name)
        x = np.union1d(nodes, first_nodes)
        change = np.interp(x, nodes, cdf, left=0) - np.interp(x, first_nodes, cdfs[0], left=0)
        right.plot(x, 100 * change, color=colour, linestyle=dashes)
    label(left, "Wealth", "Share with no more wealth", loc="lower right")
    right.set(xlabel="Wealth", ylabel="Change in that share, points")
    caption = (
        "The distribution of wealth as it moves, and its change from the first steady state. It is "
        "that of the finest grid, with no extrapolation."
    )
    return Chart(figure, caption)


def gains(data: xr.Dataset) -> Chart | None:
    by_state = data.get("welfare_by_state")
    if by_state is None or "reason" in by_state.attrs or not headline_statistics(data):
        return None
    kinds = [data]
    if "type" in data.dims:  # the four largest
        kinds = [data.isel(type=k) for k in sorted(np.argsort(-data["type_share"].values)[:4])]
    figure, panels = _panels(len(kinds))
    for axes, one in zip(panels, kinds, strict=True):
        mass = one["mass"].values[0].sum(axis=0)
        wealth = one["wealth"].values
        shown = _shown_nodes(wealth, mass / mass.sum(), [axes])
        gain, error = (100 * one[f"welfare_by_state{k}"].values[:, shown] for k in ("", "_error"))
        axes.axhline(0, color=GREY, linewidth=0.8)
        for j, style in by_income(one, "everyone"):
            _with_band(axes, wealth[shown], gain[j], error[j], **style)
        axes.set(xlabel="Wealth at time 0", ylabel="Gain, % of consumption")
        axes.set_title(one["type"].item() if "type" in data.dims else "")
    panels[0].legend()
    caption = f"Who gains, by their state when the news comes. {BANDS} {change_in_spending(data)}"
    return Chart(figure, caption.strip())


def simulation(check: xr.Dataset | None) -> Chart | None:
    if check is None:
        return None
    if "measure" in check.dims:
        caption = "The change in each kind of wealth, against agents beside twins who hear no news."
        return means_compared(check, "time", caption)
    figure, panels = _panels(check.sizes["cap"])
    times = check["time"].values
    for k, axes in enumerate(panels):
        one = check.isel(cap=k)
        cap = float(one["counted_up_to"])
        axes.plot(times, one["expected"], label="the path")
        spread = 2 * one["standard_error"].values
        axes.errorbar(times, one["simulated"], spread, fmt=".", linewidth=0.8, label="simulated")
        axes.set_title(
            "Mean wealth" + (f", with each agent's capped at {cap:.3g}" if cap < math.inf else "")
        )
    panels[0].legend()
    caption = (
        "The path against a simulation of agents. The whiskers are two standard errors. The same "
        "agents are followed throughout, so their errors persist from date to date."
    )
    return Chart(figure, caption)
