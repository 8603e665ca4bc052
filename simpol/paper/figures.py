"""Figures of the two studies of the paper's method."""

import numpy as np
import xarray as xr

from simpol.report.chart import COLOURS, GREY, Chart, canvas, label, logarithmic, points_axis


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
    points_axis(axes, points)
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
