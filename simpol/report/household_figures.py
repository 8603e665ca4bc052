"""Figures of the value function, the policy and the market."""

from typing import Any

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.model.market import market_of
from simpol.report.chart import (
    COLOURS,
    GREY,
    Chart,
    by_income,
    canvas,
    label,
    logarithmic,
    where_the_mass_is,
)


def _shown(data: xr.Dataset, fpk: xr.Dataset) -> xr.Dataset:
    """With income risk the grid reaches far into the tail, which would hide the rest."""
    return data.isel(wealth=where_the_mass_is(fpk)) if data.sizes["income"] > 1 else data


def _beside(data: xr.Dataset) -> dict[str, Any]:
    """Many curves leave no room for a legend among them."""
    return {"loc": "upper left", "bbox_to_anchor": (1, 1)} if data.sizes["income"] > 3 else {}


def _curves(data: xr.Dataset, name: str, symbol: str, axis: str, caption: str) -> Chart:
    figure, axes = canvas()
    if name == "drift":
        axes.axhline(0, color=GREY, linewidth=0.6)
    for j, style in by_income(data, symbol):
        axes.plot(data["wealth"], data[name][j], **style)
    label(axes, "Wealth", axis, **_beside(data))
    return Chart(figure, caption)


def value(hjb: xr.Dataset, fpk: xr.Dataset) -> Chart:
    constant = hjb["value"].attrs["constant_left_out"]
    less = f", less the constant {constant:.6g}" if constant else ""
    return _curves(_shown(hjb, fpk), "value", "V(a)", "Value", f"The value function{less}.")


def consumption(policy: xr.Dataset, fpk: xr.Dataset) -> Chart:
    caption = "Consumption under the final policy."
    return _curves(_shown(policy, fpk), "consumption", "c(a)", "Consumption", caption)


def drift(policy: xr.Dataset, fpk: xr.Dataset) -> Chart:
    caption = "Saving: the drift of wealth."
    return _curves(_shown(policy, fpk), "drift", "μ(a)", "Drift, per year", caption)


def slope(policy: xr.Dataset, fpk: xr.Dataset) -> Chart:
    band, r = scenario_in(policy).postprocess, float(policy["r"])
    policy, is_imposed = _shown(policy, fpk), band.when != "never"
    a = policy["wealth"].values
    middle = (a[1:] + a[:-1]) / 2
    final, before = (np.diff(policy[k].values) / np.diff(a) for k in ("consumption", "unprocessed"))
    figure, axes = canvas()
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
    return Chart(figure, "The slope of consumption against the band [r + s_min, r + s_max].")


def convergence(hjb: xr.Dataset) -> Chart:
    solver = scenario_in(hjb).solver
    figure, axes = canvas()
    pairs = (("hjb_residual", solver.tol_hjb), ("foc_error", solver.tol_foc))
    for (name, tolerance), colour, dashes in zip(pairs, COLOURS, ("--", ":"), strict=False):
        errors = hjb[name].clip(1e-16)
        axes.plot(hjb["iteration"], errors, "o-", color=colour, label=hjb[name].attrs["long_name"])
        axes.axhline(tolerance, color=colour, linestyle=dashes, linewidth=0.8)
    logarithmic(axes, "y")
    axes.xaxis.get_major_locator().set_params(integer=True)
    label(axes, "Iteration", "Error")
    caption = "Howard's iteration. Broken lines are the tolerances; 1e-16 stands for round-off."
    if scenario_in(hjb).market:
        caption += " This is the last solve of the search for r, which starts from those before."
    return Chart(figure, caption)


def market(equilibrium: xr.Dataset | None) -> Chart | None:
    if equilibrium is None:
        return None
    figure, axes = canvas()
    rates, r = equilibrium["curve_r"].values, float(equilibrium["r"])
    axes.plot(equilibrium["curve_supply"], rates, label="supply: mean wealth")
    demand = market_of(scenario_in(equilibrium)).asset
    axes.plot(equilibrium["curve_demand"], rates, label=f"demand: {demand}")
    held = np.interp(r, rates, equilibrium["curve_demand"])
    axes.plot(held, r, "ko", label="equilibrium")
    label(axes, "Assets", "Interest rate")
    return Chart(figure, "Asset supply and demand, on the configured grid.")
