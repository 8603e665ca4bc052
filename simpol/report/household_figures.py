"""Figures of the value function, the policy and the market."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from simpol.artifacts.settings import scenario_in
from simpol.model.model import model_of
from simpol.report.chart import (
    COLOURS,
    DASHES,
    GREY,
    Chart,
    by_income,
    canvas,
    label,
    logarithmic,
)
from simpol.report.wealth_axis import WealthAxis, compress

MOST_TYPES = 6


def _panels(data: xr.Dataset, fpk: xr.Dataset) -> tuple[Figure, list[tuple[Any, xr.Dataset]], str]:
    """One for each type, with its data; and a note for the caption."""
    axis = WealthAxis.of(fpk)
    # Unless there is one income, the grid reaches far into the tail, which would hide the rest.
    if data.sizes["income"] > 1 or "tail_exponent" in fpk:
        data = data.isel(wealth=axis.nodes)
    else:
        axis = WealthAxis(slice(None))
    names = data["type"].values[:MOST_TYPES].tolist() if "type" in data.dims else []
    columns = min(max(len(names), 1), 3)
    rows = max(math.ceil(len(names) / 3), 1)
    figure, grid = canvas(rows, columns, wide=columns > 1, squeeze=False, sharey=True)
    parts = [data.sel(type=name) for name in names] or [data]
    for spare in grid.ravel()[len(parts) :]:
        spare.remove()
    for axes, name in zip(grid.ravel(), names or [""], strict=False):
        axes.set(title=name, xlabel="Wealth")
        axis.draw(axes)
    more = (
        f" The first {MOST_TYPES} types are drawn."
        if data.sizes.get("type", 0) > MOST_TYPES
        else ""
    )
    return figure, list(zip(grid.ravel(), parts, strict=False)), axis.note + more


def _curves(
    data: xr.Dataset, fpk: xr.Dataset, name: str, symbol: str, axis: str, caption: str
) -> Chart:
    figure, panels, note = _panels(data, fpk)
    for axes, one in panels:
        if name == "drift":
            axes.axhline(0, color=GREY, linewidth=0.6)
        for j, style in by_income(one, symbol):
            axes.plot(one["wealth"], one[name][j], **style)
        if name in ("consumption", "drift") and (width := WealthAxis.of(fpk).width):
            compress(axes, "y", width / 10)
    panels[0][0].set_ylabel(axis)
    is_crowded = data.sizes["income"] > 3  # which leaves no room for a legend among the curves
    beside = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if is_crowded else {}
    panels[:3][-1][0].legend(**beside)
    return Chart(figure, caption + note)


def value(hjb: xr.Dataset, fpk: xr.Dataset) -> Chart:
    constants = np.atleast_1d(hjb["value"].attrs["constant_left_out"])
    listed = ", ".join(f"{constant:.6g}" for constant in constants[:MOST_TYPES])
    less = f", less the constant {listed}" if constants.any() else ""
    return _curves(hjb, fpk, "value", "V(a)", "Value", f"The value function{less}.")


def consumption(policy: xr.Dataset, fpk: xr.Dataset) -> Chart:
    caption = "Consumption under the final policy."
    return _curves(policy, fpk, "consumption", "c(a)", "Consumption", caption)


def hours(policy: xr.Dataset, fpk: xr.Dataset) -> Chart | None:
    if "hours" not in policy:
        return None
    return _curves(policy, fpk, "hours", "h(a)", "Hours", "The hours that households choose.")


def drift(policy: xr.Dataset, fpk: xr.Dataset) -> Chart:
    return _curves(policy, fpk, "drift", "μ(a)", "Drift, per year", "Saving: the drift of wealth.")


def slope(policy: xr.Dataset, fpk: xr.Dataset) -> Chart | None:
    scenario, r = scenario_in(policy), float(policy["r"])
    if scenario.beyond_the_paper:  # the band is one of the paper's devices
        return None
    band, is_imposed = scenario.postprocess, scenario.postprocess.when != "never"
    figure, ((axes, policy),), note = _panels(policy, fpk)
    a = policy["wealth"].values
    middle = (a[1:] + a[:-1]) / 2
    final, before = (np.diff(policy[k].values) / np.diff(a) for k in ("consumption", "unprocessed"))
    low, high = r + band.s_min, r + band.s_max
    name = "the band" if is_imposed else "the band (not imposed)"
    axes.axhspan(low, high, color=GREY, alpha=0.15, linewidth=0, label=name)
    for j, style in by_income(policy, "final policy"):
        axes.plot(middle, final[j], **style)
    if is_imposed and len(final) == 1:
        axes.plot(middle, before[0], "--", color=COLOURS[1], label="before post-processing")
    typical = final[:, middle > a[0] + 0.005 * (a[-1] - a[0])]  # the slope is infinite at a kink
    top = 1.1 * max(typical.max(), min(high, 1.5 * final.max()))
    axes.set_ylim(min(0, typical.min()), top if top > 0 else None)
    label(axes, "Wealth", "Slope of consumption")
    caption = "The slope of consumption against the band [r + s_min, r + s_max]."
    return Chart(figure, caption + note)


def convergence(hjb: xr.Dataset) -> Chart:
    solver = scenario_in(hjb).solver
    figure, axes = canvas()
    pairs = (("hjb_residual", solver.tol_hjb), ("foc_error", solver.tol_foc))
    for (name, tolerance), colour, line, dashes in zip(
        pairs, COLOURS, DASHES, ("--", ":"), strict=False
    ):
        errors = hjb[name].clip(1e-16)
        axes.plot(
            hjb["iteration"],
            errors,
            "o",
            linestyle=line,
            color=colour,
            label=hjb[name].attrs["long_name"],
        )
        axes.axhline(tolerance, color=colour, linestyle=dashes, linewidth=0.8)
    logarithmic(axes, "y")
    axes.xaxis.get_major_locator().set_params(integer=True)
    label(axes, "Iteration", "Error")
    caption = "Howard's iteration. Broken lines are the tolerances; 1e-16 stands for round-off."
    if "type" in hjb.dims:
        caption += " Each point is the largest over the types."
    if scenario_in(hjb).has_unknowns:
        caption += " This is the last solve of the search, which starts from those before."
    return Chart(figure, caption)


def market(equilibrium: xr.Dataset | None) -> Chart | None:
    if equilibrium is None or "curve" not in equilibrium.dims:
        return None
    figure, axes = canvas()
    rates, r = 100 * equilibrium["curve_r"].values, 100 * float(equilibrium["r"])
    axes.plot(equilibrium["curve_supply"], rates, label="supply: mean wealth")
    model = model_of(scenario_in(equilibrium))
    demand = model.market.asset + (" and debt" if model.given.government.debt else "")
    axes.plot(equilibrium["curve_demand"], rates, "--", label=f"demand: {demand}")
    held = np.interp(r, rates, equilibrium["curve_demand"])
    axes.plot(held, r, "ko", label="equilibrium")
    label(axes, "Assets", "Interest rate (%)")
    is_held = model.instrument or (model.household.life and model.others)
    taxes = " Taxes and transfers stay at their equilibrium values." if is_held else ""
    return Chart(figure, f"Asset supply and demand, on the configured grid.{taxes}")
