"""Figures of the wealth distribution. Each is None where there is nothing to draw."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

from simpol.numerics.grid import Array, edges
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
from simpol.report.wealth_axis import WealthAxis, compress, pooled

ATOM = " The atom at the borrowing limit is a mass, not a density, and is drawn apart."
WITH_NO_HOLDING = " It counts only those who have no illiquid wealth."


def _with_atom(fpk: xr.Dataset, bars: list[tuple[int, Any]]) -> tuple[Figure, Any, xr.Dataset, str]:
    """A canvas, with a narrow panel for the atom if there is one, and the nodes left to draw."""
    axis = WealthAxis.of(fpk)
    shown = fpk.isel(wealth=axis.nodes)
    shown["density"] = shown["density"] * axis.stretch(shown["wealth"].values)
    note = axis.note
    if fpk.get("mass_at_zero", 0) > 1e-4:
        shown["density"] = shown["density"].where(shown["wealth"] != 0, 0)
        note += (
            f" A share of {float(fpk['mass_at_zero']):.3f} holds exactly zero, and is not drawn."
        )
    if not fpk["mass_at_limit"] > 0:
        figure, axes = canvas()
        axis.draw(axes)
        return figure, axes, shown, note
    figure, (left, axes) = canvas(1, 2, width_ratios=[1, 8])
    mass, stacked = fpk["mass"].values[:, 0], 0.0
    for j, colour in bars:
        left.bar(0, mass[j], bottom=stacked, color=colour)
        stacked += mass[j]
    left.bar(0, mass.sum() - stacked, bottom=stacked, color=GREY if bars else COLOURS[0])
    left.set(xticks=[0], xticklabels=["at the\nlimit"], ylabel="Mass", ylim=(0, 1.1 * mass.sum()))
    axis.draw(axes)
    whom = WITH_NO_HOLDING if "wealthy_hand_to_mouth" in fpk else ""
    return figure, axes, shown.isel(wealth=slice(1, None)), ATOM + whom + note


def _fit_height(axes: Any, axis: WealthAxis, wealth: Array, density: Array) -> None:
    """The density is unbounded next to an atom, so the nodes beside one do not set the scale."""
    along = axis.along(wealth)
    margin = 0.01 * (along[-1] - along[0])
    peak = density[..., (along > along[0] + margin) & (abs(along) > margin)].max()
    axes.set_ylim(0, min(1.6 * peak, 1.1 * density.max()) or 1)


def density(fpk: xr.Dataset, monte_carlo: xr.Dataset | None) -> Chart | None:
    if "reason" in fpk.attrs:
        return None
    fpk, axis = pooled(fpk), WealthAxis.of(fpk)
    figure, axes, shown, atom = _with_atom(fpk, [])
    caption = "The stationary density."
    first = int(fpk["mass_at_limit"] > 0)  # that bin holds the atom, and the last the whole tail
    if monte_carlo is not None and monte_carlo.sizes["bin"] > first + 1:
        bins, shares = monte_carlo["bin_edge"].values, monte_carlo["simulated"].values
        heights = (shares / np.diff(axis.along(bins)))[first:-1]
        axes.stairs(
            heights, bins[first:-1], fill=True, color=COLOURS[4], alpha=0.5, label="simulation"
        )
        caption = (
            "The stationary density against the simulation, whose last bin, the tail, is left out."
        )
    a, total = shown["wealth"].values, shown["density"].values.sum(axis=0)
    axes.plot(a, total, color=COLOURS[0], label="solution")
    _fit_height(axes, axis, a, total)
    label(axes, "Wealth", f"Density{axis.density}")
    return Chart(figure, caption + atom)


def density_by_income(fpk: xr.Dataset) -> Chart | None:
    if "reason" in fpk.attrs or fpk.sizes["income"] == 1:
        return None
    fpk, axis, states = pooled(fpk), WealthAxis.of(fpk), list(by_income(fpk, ""))
    figure, axes, shown, atom = _with_atom(fpk, [(j, style["color"]) for j, style in states])
    for j, style in states:
        axes.plot(shown["wealth"], shown["density"][j], **style)
    _fit_height(axes, axis, shown["wealth"].values, shown["density"].values)
    label(axes, "Wealth", f"Joint density{axis.density}")
    return Chart(figure, "The stationary distribution by income." + atom)


def approach(fpk: xr.Dataset) -> Chart | None:
    if "distance" not in fpk:
        return None
    figure, (left, right) = canvas(1, 2, wide=True)
    fpk, axis = pooled(fpk), WealthAxis.of(fpk)
    axis.draw(left)
    start, a = float(fpk["start_wealth"]), fpk["wealth"].values
    near = (a <= a[0] + 1.3 * (start - a[0])) & (a > a[0] if fpk["mass_at_limit"] > 0 else True)
    paths, settled = (
        (fpk["snapshot_density"].values * axis.stretch(a))[:, near],
        (fpk["density"].values.sum(axis=0) * axis.stretch(a))[near],
    )
    colours = colormaps["viridis"](np.linspace(0.9, 0.1, len(paths)))
    for years, path, colour, dashes in zip(
        fpk["snapshot"].values, paths, colours, DASHES[1:], strict=False
    ):
        left.plot(a[near], path, color=colour, linestyle=dashes, label=f"{years:.3g} years")
    left.plot(a[near], settled, "k-", label="stationary")
    left.set_ylim(0, 1.35 * max(paths[0].max(), np.quantile(settled, 0.85)) or 1)
    label(left, "Wealth", f"Density{axis.density}", ncols=3, loc="upper center", columnspacing=1)

    time, gap = fpk["time"].values, float(fpk["spectral_gap"])
    distance = fpk.get("type_share", xr.DataArray([1.0])).values @ np.atleast_2d(fpk["distance"])
    right.plot(time, distance.clip(1e-16), label="L1 distance")
    if np.isfinite(gap):
        late = time[time.size // 3 :]
        guide = 3 * distance[-1] * np.exp(gap * (time[-1] - late))
        right.plot(late, guide, "--", color=GREY, label=f"slope of the spectral gap, {gap:#.2g}")
    logarithmic(right, "y")
    label(right, "Years", "Distance from the stationary distribution")
    return Chart(figure, f"The approach to stationarity, with everyone starting at {start:.3g}.")


def tail(fpk: xr.Dataset) -> Chart | None:
    exponent = float(fpk.get("tail_exponent", np.nan))
    if np.isnan(exponent):
        return None
    figure, axes = canvas()
    fpk = pooled(fpk)
    a, mass = edges(fpk["wealth"].values)[:-1], fpk["mass"].values.sum(axis=0)
    above = np.cumsum(mass[::-1])[::-1]
    shown = (a > 0.1 * float(fpk["mean_consumption"])) & (a < a[-1] / 3) & (above > 1e-12)
    if not shown.any():
        return None
    a, above = a[shown], above[shown]
    axes.plot(a, above, label="solution")
    guide = 5 * above[-1] * (a / a[-1]) ** -min(exponent, 50)
    line = guide < 1
    axes.plot(
        a[line], guide[line], "--", color=GREY, label=f"slope of the exponent, {exponent:.3g}"
    )
    logarithmic(axes, "x", "y")
    label(axes, "Wealth", "Share of households with more")
    return Chart(figure, "The upper tail of wealth, against the Pareto exponent that theory gives.")


def lorenz(by_name: Iterable[tuple[str, xr.Dataset]]) -> Chart | None:
    defined = [(name, pooled(fpk)) for name, fpk in by_name if np.isfinite(fpk["gini"])]
    if not defined:
        return None
    figure, axes = canvas()
    lines = axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.6)
    for (_, fpk), dashes in zip(defined, DASHES, strict=False):
        mass = fpk["mass"].values.sum(axis=0)
        held = np.cumsum(mass * fpk["wealth"].values) / float(fpk["mean_wealth"])
        lines += axes.plot([0, *np.cumsum(mass), 1], [0, *held, 1], linestyle=dashes)
    names = ["equality", *(name for name, _ in defined)][: len(lines)]
    label(
        axes, "Share of households, poorest first", "Share of wealth", handles=lines, labels=names
    )
    return Chart(figure, "The Lorenz curve of wealth." + _first_few(len(defined)))


def cumulative(by_name: Iterable[tuple[str, xr.Dataset]]) -> Chart | None:
    defined = [(name, pooled(fpk)) for name, fpk in by_name if "reason" not in fpk.attrs]
    if not defined:
        return None
    figure, axes = canvas()
    lines = []
    for (_, fpk), dashes in zip(defined, DASHES, strict=False):
        a = edges(fpk["wealth"].values) / float(fpk["mean_consumption"])
        cdf = np.append(0, np.cumsum(fpk["mass"].values.sum(axis=0)))
        last = np.searchsorted(cdf, 0.999) + 1
        lines += axes.plot(a[:last], cdf[:last], linestyle=dashes)
    if any(WealthAxis.of(fpk).width for _, fpk in defined):
        compress(axes, "x", 1)
    names = [name for name, _ in defined][: len(lines)]
    label(
        axes,
        "Wealth, in years of mean consumption",
        "Share of households below",
        handles=lines,
        labels=names,
    )
    return Chart(figure, "The distribution of wealth in each scenario." + _first_few(len(defined)))


def _first_few(count: int) -> str:
    return f" The first {len(COLOURS)} of {count} are drawn." if count > len(COLOURS) else ""
