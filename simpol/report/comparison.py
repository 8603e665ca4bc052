"""All the scenarios at a glance: their statistics in one table, and in one figure."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.config.variables import Role
from simpol.households.statistics import STATISTICS, having
from simpol.report.chart import COLOURS, Chart, canvas, name_the_rows
from simpol.report.dollars import has_maths
from simpol.report.numbers import Number, for_a_journal
from simpol.report.table import Columns, Label, Table
from simpol.report.words import term

MOST_DRAWN = 60
LONGEST_LABEL = 30


def _shared_by(accuracies: Mapping[str, xr.Dataset]) -> list[str]:
    """The statistics that are compared. Those of two assets are, if every scenario has two."""
    have_two = all(scenario_in(one).illiquid for one in accuracies.values())
    return having(Role.COMPARED, two_assets=have_two)


def _compared(accuracies: Mapping[str, xr.Dataset], name: str) -> list[list[float]]:
    """Each scenario's extrapolated value, and each one's error."""
    found = [one.sel(statistic=name) for one in accuracies.values()]
    return [[float(one[k]) for one in found] for k in ("limit", "error")]


def _heading(name: str) -> str:
    return term(name).heading if term(name).is_rate else STATISTICS[name].heading


def table(accuracies: Mapping[str, xr.Dataset], titles: list[str]) -> Table:
    """A row for each scenario."""
    columns = Columns()
    columns.add("scenario", "Scenario", [*map(Label, accuracies, titles)])
    for name in _shared_by(accuracies):
        limits, errors = _compared(accuracies, name)
        columns.add(name, _heading(name), for_a_journal(limits, errors, term(name).is_rate))
        columns.add(f"{name}_error", "", [Number(error, "") for error in errors])
    has_two = any(scenario_in(one).illiquid for one in accuracies.values())
    of_two = " With two assets, the interest rate is that of the liquid one." if has_two else ""
    return columns.table(
        "Each scenario's extrapolated values, with no digit that their errors do not support. They "
        "have no grid in them, so numerical settings do not move them. A scenario's own section "
        f"has the errors, and says why a value is undefined.{of_two}"
    )


def figure(accuracies: Mapping[str, xr.Dataset], titles: list[str]) -> Chart | None:
    """Return a chart of the statistics that differ between scenarios, or None if none does.

    It is drawn only for more scenarios than a figure of curves can show.
    """
    if len(titles) <= len(COLOURS):
        return None
    panels = {}
    for name in _shared_by(accuracies):
        limits, errors = np.array(_compared(accuracies, name))[:, :MOST_DRAWN]
        is_defined = np.isfinite(limits)
        if is_defined.any() and np.ptp(limits[is_defined]) > 2 * errors[is_defined].max():
            panels[name] = np.array([limits, errors]) * (100 if term(name).is_rate else 1)
    if not panels:
        return None
    shown = [
        k if len(k) <= LONGEST_LABEL or has_maths(k) else f"{k[:LONGEST_LABEL]}…"
        for k in titles[:MOST_DRAWN]
    ]
    chart, grid = canvas(1, len(panels), wide=True, squeeze=False, sharey=True)
    chart.set_figheight(0.8 + 0.19 * len(shown))
    for axes, (name, (limits, errors)) in zip(grid[0], panels.items(), strict=True):
        axes.errorbar(limits, range(len(shown)), xerr=errors, fmt="o")
        axes.set_title(_heading(name))
        axes.locator_params("x", nbins=3)
        axes.grid(axis="y", linewidth=0.3)
    name_the_rows(grid[0, 0], shown)
    grid[0, 0].set_ylim(len(shown) - 0.5, -0.5)
    more = f" The first {MOST_DRAWN} are drawn." if len(titles) > MOST_DRAWN else ""
    return Chart(chart, f"The values that differ between scenarios, with their error bars.{more}")
