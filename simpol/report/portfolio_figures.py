"""Figures over both kinds of wealth: the distribution, the deposits, and the MPC."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.patches import Patch

from simpol.numerics.grid import Array, edges
from simpol.report.chart import COLOURS, Chart, canvas
from simpol.report.check_figures import means_compared

SHOWN = 0.99  # of the households, along each axis
BINS = 24  # of the joint distribution, along each axis
REGIONS = {"withdraws": COLOURS[4], "does neither": "#DDDDDD", "deposits": COLOURS[5]}


class Window(NamedTuple):
    """The nodes that are drawn. They reach a little past nearly all the households."""

    rows: slice
    columns: slice

    @classmethod
    def of(cls, fpk: xr.Dataset) -> "Window":
        """The window that suits this distribution."""
        mass, fewest = _over_everyone(fpk["mass"]), int((fpk["wealth"] <= 0).sum()) + 4
        last = (int(np.searchsorted(np.cumsum(mass.sum(axis=k)), SHOWN)) + 2 for k in (1, 0))
        return cls(*map(slice, map(max, last, (8, fewest))))

    def draw(self, axes: Any, data: xr.Dataset, values: Array, **style: Any) -> Any:
        """Colour each node's cell by its value, which is by (illiquid, liquid)."""
        liquid, illiquid = data["wealth"].values[self.columns], data["illiquid"].values[self.rows]
        axes.set(xlabel="Liquid wealth", ylabel="Illiquid wealth")
        return axes.pcolormesh(
            edges(liquid), edges(illiquid), values[self], rasterized=True, **style
        )


def _over_everyone(amounts: xr.DataArray) -> Array:
    """By (illiquid, liquid): the sum over the incomes and any types."""
    return amounts.sum([dim for dim in ("type", "income") if dim in amounts.dims]).values


def joint_distribution(fpk: xr.Dataset) -> Chart:
    """The share of the households in each of some equal boxes, beside the two CDFs."""
    figure, (joint, *margins) = canvas(1, 3, wide=True, width_ratios=[1.5, 1, 1])
    window, mass = Window.of(fpk), _over_everyone(fpk["mass"])
    illiquid, liquid = fpk["illiquid"].values, fpk["wealth"].values
    by_row, rows = _into_bins(illiquid, illiquid[window.rows][-1])
    by_column, columns = _into_bins(liquid, liquid[window.columns][-1])
    shares = (100 * by_row @ mass @ by_column.T).clip(min=1e-3)
    boxes = joint.pcolormesh(
        columns, rows, shares, norm=LogNorm(1e-3), cmap="Blues", rasterized=True
    )
    figure.colorbar(boxes, label="Households, %", format=lambda x, _: f"{x:g}").minorticks_off()
    joint.set(xlabel="Liquid wealth", ylabel="Illiquid wealth")

    kinds = (liquid, window.columns, 0, "Liquid"), (illiquid, window.rows, 1, "Illiquid")
    for axes, (nodes, shown, other, name) in zip(margins, kinds, strict=True):
        cdf = np.append(0, np.cumsum(mass.sum(axis=other)))
        axes.plot(edges(nodes)[shown], cdf[shown])
        axes.set(xlabel=f"{name} wealth", ylabel="Share with no more", ylim=(0, 1))
    caption = (
        "The stationary distribution of both kinds of wealth: the share of the households in each "
        "box, and the two cumulative distributions."
    )
    return Chart(figure, caption)


def _into_bins(nodes: Array, top: float) -> tuple[Array, Array]:
    """By (bin, node): the share of each node's cell that lies in it; and the edges of the bins."""
    bins, cells = np.linspace(nodes[0], top, BINS + 1), edges(nodes)
    below = ((bins[:, None] - cells[:-1]) / np.diff(cells)).clip(0, 1)
    return np.diff(below, axis=0), bins


def deposits(policy: xr.Dataset, fpk: xr.Dataset) -> Chart:
    """Where households deposit, withdraw, or do neither, at up to three incomes."""
    order, window = np.argsort(policy["income_level"].values), Window.of(fpk)
    states = dict.fromkeys(order[[0, order.size // 2, -1]].tolist())
    figure, panels = canvas(1, len(states), wide=len(states) > 1, sharey=True, squeeze=False)
    whose = f" It is for the type {policy['type'].values[0]}." if "type" in policy.dims else ""
    sides = np.sign(policy["deposit"].isel(type=0, missing_dims="ignore").values)
    for axes, state in zip(panels[0], states, strict=True):
        window.draw(
            axes, policy, sides[:, state], cmap=ListedColormap([*REGIONS.values()]), vmin=-1, vmax=1
        )
        axes.set_title(f"Income {float(policy['income_level'][state]):.3g}")
        axes.label_outer()
    handles = [Patch(color=colour, label=words) for words, colour in REGIONS.items()]
    figure.legend(handles=handles, loc="outside upper right", ncols=3)
    caption = (
        "What a household does with its illiquid asset. It does neither where a linear cost "
        "outweighs the gain, or where it has nothing to withdraw."
    )
    return Chart(figure, caption + whose)


def mpcs(fpk: xr.Dataset) -> Chart:
    """The quarterly MPC by both kinds of wealth."""
    figure, axes = canvas()
    shares = fpk["mass"].sum(["illiquid", "wealth"])
    mpc = _over_everyone(fpk["mpc"] * shares)
    window = Window.of(fpk)
    colours = window.draw(axes, fpk, mpc.clip(1e-3), cmap="viridis", norm=LogNorm())
    bar = figure.colorbar(colours, label="MPC over a quarter", format=lambda x, _: f"{x:g}")
    bar.minorticks_off()
    low, high = colours.get_clim()
    bar.set_ticks([k for k in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if low <= k <= high])
    caption = (
        "The share of a liquid windfall that is spent within a quarter, on the finest grid. It is "
        "the mean over the incomes, each with its share of the whole population."
    )
    return Chart(figure, caption)


def simulation(check: xr.Dataset | None) -> Chart | None:
    """The solution's two means, beside those of agents who start in its distribution."""
    cap = float(check["counted_up_to"]) if check else np.inf
    capped = f" Each one's illiquid wealth counts up to {cap:.3g}." if cap < np.inf else ""
    caption = "Agents who start in the stationary distribution, and should stay in it."
    return means_compared(check, "time", caption + capped)
