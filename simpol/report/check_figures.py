"""Figures of the checks, and of the studies of the method."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from simpol.artifacts.variables import STATISTICS
from simpol.report.chart import COLOURS, GREY, Chart, canvas, label, logarithmic


def w2_ratios(w2: xr.Dataset) -> Chart:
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


def _points_axis(axes: Axes, points: xr.DataArray) -> None:
    logarithmic(axes, "x", "y")
    axes.set_xticks(points.values[:: 1 + points.size // 8])


def scheme_errors(accuracy: xr.Dataset) -> Chart | None:
    if "scheme_error" not in accuracy or not (accuracy["scheme_error"] > 0).any():
        return None
    errors = accuracy["scheme_error"]
    figure, axes = canvas()
    for name, marker in zip(errors["scheme"].values, "os^D", strict=False):
        one = errors.sel(scheme=name)
        axes.plot(errors["scheme_points"], one.where(one > 0), f"{marker}-", label=name)
    _points_axis(axes, errors["scheme_points"])
    statistic = STATISTICS[errors.attrs["statistic"]].lower()
    label(axes, "Grid points", f"Error of {statistic}", loc="lower left")
    same = " At σ = 0 the hybrid scheme is the upwind one." if errors.sizes["scheme"] == 2 else ""
    return Chart(figure, f"The absolute error of {statistic} for each scheme.{same}")


def merton_errors(merton: xr.Dataset) -> Chart:
    figure, axes = canvas()
    points, exact = merton["points"], []
    for case, marker in zip(merton["case"].values, "os^", strict=True):
        one = merton.sel(case=case)
        if np.isnan(one["order"]):
            exact.append(case)
        else:
            name = f"{case}, order {float(one['order']):.2f}"
            axes.plot(points, one["relative_error"], f"{marker}-", label=name)
    guide = 0.4 * float(merton["relative_error"].sel(case="impatient")[0]) * points[0] / points
    axes.plot(points, guide, ":", color=GREY, label="first order")
    _points_axis(axes, points)
    label(axes, "Grid points", "Largest relative error of c")
    note = f" Exact to round-off, and not drawn: {', '.join(exact)}." if exact else ""
    return Chart(figure, f"The error against the closed forms at σ = 0.{note}")


def ablation(study: xr.Dataset) -> Chart:
    figure, (left, right) = canvas(1, 2, wide=True)
    figure.set_figheight(3.5)
    for name, colour in zip(study["variant"].values, COLOURS, strict=False):
        one = study.sel(variant=name)
        style = {"color": colour, "linestyle": "-" if one["converged"] else "--", "linewidth": 1.2}
        foc = one["foc_error"].where(np.isfinite(one["foc_error"])).clip(1e-16)
        left.plot(study["iteration"], foc, label=one["description"].item(), **style)
        error = abs(one["consumption"] / one["true_consumption"] - 1)
        right.plot(study["wealth"], error.where(error > 1e-12), **style)
    logarithmic(left, "x", "y")
    logarithmic(right, "y")
    left.set(xlabel="Iteration", ylabel="FOC error")
    right.set(xlabel="Wealth", ylabel="Relative error of c")
    figure.legend(loc="outside lower center", ncols=3)
    caption = "Each variant's iteration, and its policy's error. Dashed ones do not converge."
    return Chart(figure, caption)
