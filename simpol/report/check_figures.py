"""Figures of the checks."""

import numpy as np
import xarray as xr

from simpol.households.statistics import STATISTICS
from simpol.report.chart import COLOURS, GREY, Chart, canvas, label, points_axis


def w2_ratios(w2: xr.Dataset | None) -> Chart | None:
    if w2 is None or "reason" in w2["ratio"].attrs:
        return None
    figure, axes = canvas()
    ratio, rows = w2["ratio"].values, np.arange(w2.sizes["populations"])
    trials = ratio.shape[1]
    spread = np.repeat(rows, trials) + np.tile(np.linspace(-0.2, 0.2, trials), rows.size)
    axes.plot(ratio.ravel(), spread, ".", color=COLOURS[5], label="trials")
    axes.plot(w2["median"], rows, "|", color="black", markersize=16, label="median")
    axes.axvline(float(w2["bound"]), color=COLOURS[1], linestyle="--", label="bound")
    axes.axvline(1, color=GREY, linewidth=0.6)
    axes.set_yticks(rows, [name.replace("], ", "]\n") for name in w2["populations"].values])
    axes.locator_params("x", nbins=4)
    axes.set(xlabel="W2 after / W2 before", ylabel="Ranges of starting wealth")
    figure.legend(loc="outside upper right", ncols=3)
    return Chart(figure, "W2 ratios by starting population, against their theoretical bound.")


def scheme_errors(accuracy: xr.Dataset) -> Chart | None:
    if "scheme_error" not in accuracy or not (accuracy["scheme_error"] > 0).any():
        return None
    errors = accuracy["scheme_error"]
    figure, axes = canvas()
    for name, marker in zip(errors["scheme"].values, "os^Dv", strict=False):
        one = errors.sel(scheme=name)
        axes.plot(errors["scheme_points"], one.where(one > 0), f"{marker}-", label=name)
    points_axis(axes, errors["scheme_points"])
    statistic = STATISTICS[errors.attrs["statistic"]].label.lower()
    label(axes, "Grid points", f"Error of {statistic}", loc="lower left")
    same = (
        " At σ = 0 the hybrid scheme is the upwind one."
        if not any(name.startswith("hybrid") for name in errors["scheme"].values)
        else ""
    )
    return Chart(figure, f"The absolute error of {statistic} for each scheme.{same}")


def means_compared(check: xr.Dataset | None, along: str, caption: str) -> Chart | None:
    """Return a chart of a solution's means beside the agents', or None if there is no check.

    It has a panel for each measure, and runs ``along`` age or time.
    """
    if check is None:
        return None
    figure, panels = canvas(1, check.sizes["measure"], wide=True)
    for axes, measure in zip(panels, check["measure"].values.tolist(), strict=True):
        one = check.sel(measure=measure)
        axes.plot(one[along], one["expected"], color=GREY, label="the solution")
        ends = (one["expected"] + side * one["allowance"] for side in (-1, 1))
        axes.fill_between(one[along], *ends, color=GREY, alpha=0.2, linewidth=0)
        spread = 2 * one["standard_error"].values
        axes.errorbar(one[along], one["simulated"], spread, fmt=".", label="simulated")
        axes.set(title=measure, xlabel=check[along].attrs["long_name"])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    key = "The whiskers are two standard errors, and the band is the allowance for the grid."
    return Chart(figure, f"{caption} {key}")
