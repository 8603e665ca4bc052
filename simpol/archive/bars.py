"""Hold the numbers in an artifact against those of another version of simpol.

Two versions may use other grids and other methods, so their digits cannot be compared. But each
says that the truth lies within its error bar, and both can be right only if

    |archived − recomputed| ≤ archived bar + recomputed bar.

A number with no bar makes no such claim, and is not compared.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

ROUNDING = 1e-9  # as a share of the number, for one that is exact and so has a bar of zero


@dataclass
class Findings:
    """What came of comparing one artifact."""

    agreeing: int = 0
    differing: int = 0
    differences: list[str] = field(default_factory=list)  # the worst of each statistic, in words
    not_compared: list[str] = field(default_factory=list)  # variables, or parts of them


def compare_within_bars(archived: xr.Dataset, recomputed: xr.Dataset) -> Findings:
    """Compare each number that has a bar in both artifacts."""
    findings = Findings()
    old_bars, new_bars = _bars_in(archived), _bars_in(recomputed)
    for name in map(str, archived.data_vars):
        if name in old_bars.values():
            continue
        if name not in old_bars or name not in new_bars:
            findings.not_compared.append(name)
            continue
        old = xr.Dataset({"number": archived[name], "bar": archived[old_bars[name]]})
        new = xr.Dataset({"number": recomputed[name], "bar": recomputed[new_bars[name]]})
        if not _are_laid_out_alike(old, new):
            findings.not_compared.append(name)
            continue
        old, new = xr.align(old, new, join="inner")  # they may end at other dates, for example
        _compare_variable(name, old, new, findings)
        if left_out := archived[name].size - int(_can_be_judged(old, new).sum()):
            findings.not_compared.append(f"{name} ({left_out:,} of {archived[name].size:,})")
    return findings


def _bars_in(data: xr.Dataset) -> dict[str, str]:
    """Return the name of the bar of each variable that has one."""
    bars = {}
    for name in map(str, data.data_vars):
        bar = "error" if name in ("limit", "value") else f"{name}_error"
        # A check such as `mass_error` is one number, and is not the bar of `mass`.
        if bar in data.data_vars and data[bar].dims == data[name].dims:
            bars[name] = bar
    return bars


def _are_laid_out_alike(old: xr.Dataset, new: xr.Dataset) -> bool:
    """Along a dimension with no labels, such as a path's knots, positions must mean the same."""
    if old["number"].dims != new["number"].dims:
        return False
    for dim in old.dims:
        if dim in old.indexes and dim in new.indexes:
            continue
        if old.sizes[dim] != new.sizes[dim]:
            return False
        for name, coordinate in old.coords.items():
            if dim in coordinate.dims and not np.allclose(coordinate, new[name], ROUNDING, 0):
                return False
    return True


def _can_be_judged(old: xr.Dataset, new: xr.Dataset) -> xr.DataArray:
    """An undefined or infinite number needs no bar, and every other does."""
    old_has_bar, new_has_bar = (
        one["bar"].notnull() | ~np.isfinite(one["number"]) for one in (old, new)
    )
    return old_has_bar & new_has_bar


def _compare_variable(name: str, old: xr.Dataset, new: xr.Dataset, findings: Findings) -> None:
    for label, old_part, new_part in _by_statistic(name, old, new):
        a, b = old_part["number"].values, new_part["number"].values
        both_bars = np.nan_to_num(old_part["bar"].values + new_part["bar"].values)
        is_judged = _can_be_judged(old_part, new_part).values
        with np.errstate(invalid="ignore"):  # infinity less infinity
            excess = np.where(np.isfinite(a - b), abs(a - b) - both_bars, np.inf)
        agrees = (excess <= 0) | np.isclose(a, b, ROUNDING, 0, equal_nan=True)
        differs = is_judged & ~agrees
        findings.agreeing += int((is_judged & agrees).sum())
        findings.differing += int(differs.sum())
        if differs.any():
            worst = np.unravel_index(np.where(differs, excess, -np.inf).argmax(), a.shape)
            place = dict(zip(old_part["number"].dims, worst, strict=True))
            words = _in_words(label, old_part.isel(place), new_part.isel(place))
            others = int(differs.sum()) - 1
            findings.differences.append(f"{words} (and {others:,} more)" if others else words)


def _by_statistic(
    name: str, old: xr.Dataset, new: xr.Dataset
) -> Iterator[tuple[str, xr.Dataset, xr.Dataset]]:
    """Split a variable that holds several statistics or parameters, so that each is named."""
    dim = next((dim for dim in ("statistic", "parameter") if dim in old.indexes), None)
    if dim is None:
        yield name, old, new
        return
    for label in old[dim].values:
        at_label = {dim: label}
        yield f"{name} of {label}", old.sel(at_label, drop=True), new.sel(at_label, drop=True)


def _in_words(label: str, old: xr.Dataset, new: xr.Dataset) -> str:
    place = "".join(f", {name} = {value.item()}" for name, value in old.coords.items())
    was, now = (f"{one['number'].item():.8g} ± {one['bar'].item():.2g}" for one in (old, new))
    return f"{label}{place}: archived {was}, now {now}"
