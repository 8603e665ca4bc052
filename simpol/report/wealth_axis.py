"""A wealth axis that suits the distribution: linear, or logarithmic beyond the bulk."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, SymmetricalLogLocator

from simpol.numerics.grid import Array, edges

SKEWED = 20  # the 99.9th percentile over the 75th, past which a linear axis hides the bulk
SMOOTHED_OVER = 8  # nodes of total wealth, on each side


def pooled(fpk: xr.Dataset) -> xr.Dataset:
    """Return the distribution with its mass and density summed over any types and ages.

    With two assets, its wealth is the sum of both.
    """
    if "total_mass" in fpk:
        fpk = _by_total_wealth(fpk)
    dims = [dim for dim in ("type", "age") if dim in fpk["mass"].dims]
    if not dims:
        return fpk
    whole = fpk.assign({name: fpk[name].sum(dims, skipna=False) for name in ("mass", "density")})
    if "age" in dims:
        whole["density"] = whole["density"].copy(data=_smoothed(whole))
    return whole


def _by_total_wealth(fpk: xr.Dataset) -> xr.Dataset:
    """The single numbers of two assets, with a distribution and atoms that are those of the sum."""
    mass = fpk["total_mass"].rename(total_wealth="wealth")
    wealth, by_node = (
        mass["wealth"].values,
        mass.values.reshape(-1, mass.sizes["wealth"]).sum(axis=0),
    )
    # Each cell of the grid spans several of these nodes, so the density is a mean over some.
    below = np.pad(mass.values.cumsum(axis=-1), [(0, 0)] * (mass.ndim - 1) + [(1, 0)])
    zero, nodes = int(np.searchsorted(wealth, 0)), np.arange(wealth.size)
    reach = np.minimum(SMOOTHED_OVER, (nodes - zero - 1).clip(min=0))
    low, high = nodes - reach, np.minimum(nodes + reach + 1, wealth.size)
    density = (below[..., high] - below[..., low]) / (edges(wealth)[high] - edges(wealth)[low])
    whole = fpk.drop_dims(["illiquid", "wealth", "total_wealth"]).drop_vars(
        "mass_at_zero", errors="ignore"
    )
    atoms = {"mass_at_limit": by_node[0]} | ({"mass_at_zero": by_node[zero]} if zero else {})
    return whole.assign(mass=mass, density=mass.copy(data=density), **atoms)


def _smoothed(fpk: xr.Dataset) -> Array:
    """A life cycle's density, averaged over about the wealth that is saved in one step of age.

    The young save alike, so the cohorts of a grid stand apart, and would be drawn as a comb.
    """
    wealth, mass = fpk["wealth"].values, fpk["mass"].values.copy()
    mass[:, (wealth == wealth[0]) | ((wealth == 0) & ("mass_at_zero" in fpk))] = 0  # the atoms
    step = float(fpk["age"][1] - fpk["age"][0]) * float(fpk["mean_consumption"])
    ends = np.clip([wealth - step / 2, wealth + step / 2], wealth[0], wealth[-1])
    below = (np.interp(ends, edges(wealth), np.append(0, row.cumsum())) for row in mass)
    return np.array([(high - low) / (ends[1] - ends[0]) for low, high in below])


def compress(axes: Axes, name: str, width: float) -> None:
    """Make an axis linear within about this width of zero, and logarithmic beyond."""
    getattr(axes, f"set_{name}scale")("asinh", linear_width=width)
    axis = getattr(axes, f"{name}axis")
    axis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=width))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda x, _: f"{x:,.10g}".replace("-", "−"))


@dataclass(frozen=True)
class WealthAxis:
    nodes: slice  # up to the 99.9th percentile
    width: float = 0.0  # of the linear part; zero if all of it is linear

    @classmethod
    def of(cls, fpk: xr.Dataset) -> "WealthAxis":
        fpk = pooled(fpk)
        a, cdf = fpk["wealth"].values, np.cumsum(fpk["mass"].values.sum(axis=0))
        if np.isnan(cdf[0]) or cdf[0] >= 0.999:  # there is no spread to show
            is_vast = a[-1] - a[0] > 1e3 * (a[a.size // 3] - a[0])
            return cls(slice(a.size // 3 if is_vast else None))
        last = max(int(np.searchsorted(cdf, 0.999)), 5)
        bulk = max(a[np.searchsorted(cdf, 0.75)] - a[0], 0.1 * float(fpk["mean_consumption"]))
        is_skewed = a[last] - a[0] > SKEWED * bulk
        return cls(slice(last + 2), 10.0 ** round(np.log10(bulk / 2)) if is_skewed else 0.0)

    def stretch(self, a: Array) -> Array:
        """What turns a density in wealth into one along the axis, so that areas are masses."""
        return np.hypot(a, self.width) if self.width else np.ones_like(a)

    def along(self, a: Array) -> Array:
        """Where each wealth falls on the axis."""
        return np.arcsinh(a / self.width) if self.width else a

    def draw(self, axes: Axes) -> None:
        if self.width:
            compress(axes, "x", self.width)

    @property
    def note(self) -> str:
        """The sentence for a caption that says where the axis is logarithmic, or "" if nowhere."""
        return f" The wealth axis is logarithmic beyond {self.width:g}." if self.width else ""

    @property
    def density(self) -> str:
        """The words after "density"."""
        return ", per unit of log wealth" if self.width else ""
