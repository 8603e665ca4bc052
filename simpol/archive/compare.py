"""How far an archived result is from its recomputed twin, allowing for another machine's rounding.

A difference is |a − b| / max(|a|, |b|, floor), and must not exceed TOLERANCE. The floor keeps
round-off around zero from counting. It is a thousandth of the largest value for a function of
wealth, of income for other amounts of goods, and of 1 for the rest but those in FLOORS.

An error bar is a difference of nearly equal numbers, so it may differ by a thousandth of itself.
A path's search stops at a tolerance, which rounding may let it meet a pass sooner. So its numbers
may also differ by a hundredth of their widest bar, and the bars by a tenth. An estimate's search is
longer still. Its numbers may differ by half their bars, and its errors of either kind by a tenth.
"""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from simpol.artifacts import netcdf
from simpol.artifacts.settings import origin_in, scenario_in, stored_settings
from simpol.artifacts.variables import TRACE
from simpol.checks.conservation import CHECKS
from simpol.households.statistics import STATISTICS

TOLERANCE = 1e-6
OF_A_BAR = 1e-3
FLOORS = {
    **dict.fromkeys(("hjb_residual", "foc_error"), 1.0),  # they end in round-off
    **dict.fromkeys(("l1", "simulated"), 100.0),  # an agent on the edge of a bin may change sides
    "sensitivity": 1e3,  # a difference quotient
    **dict.fromkeys(("goods_gap", "budget_gap"), 10.0),  # what a path's search has left
    "order": 5e4,  # the log of a ratio of differences near round-off
}
UNREADABLE = (OSError, ValueError, KeyError, TypeError)
STATISTICS_IN_GOODS = [name for name, one in STATISTICS.items() if one.is_in_goods]
IN_GOODS = {
    *STATISTICS_IN_GOODS,
    *(f"{name}_error" for name in STATISTICS_IN_GOODS),
    *(
        "start_wealth",
        "reflection_inflow",
        "wealth_beyond",
        "excess_supply",
        "budget",
        "search_surplus",
    ),
    *("search_supply", "search_demand", "curve_supply", "curve_demand"),
}
BARS_OF_AN_OPTIMUM = {
    **dict.fromkeys(("value", "error", "curve_value"), "error"),
    "coarse_objective": "objective_error",
}
UNTIL_CONVERGED = ("iteration", "search")  # rounding may add or save a step


class Difference(NamedTuple):
    size: float
    where: str

    @property
    def is_small(self) -> bool:
        return self.size <= TOLERANCE


def of_netcdf(archived: Path, recomputed: Path) -> Difference:
    """The largest difference between two artifacts."""
    new = netcdf.read(recomputed)
    try:
        old = netcdf.read(archived)
        return max(_differences(old, new), default=Difference(0, ""))
    except UNREADABLE:
        return Difference(np.inf, "it is unreadable, or not of this kind")


def _differences(old: xr.Dataset, new: xr.Dataset) -> Iterator[Difference]:
    income, is_of_a_path = _income(new), _is_of_a_path(new)
    pairs = (pair for shift in origin_in(new).shifts for pair in shift.values())
    bars = {found: abs(moved - found) for found, moved in pairs}
    if not _are_alike(stored_settings(old), stored_settings(new), bars):
        yield Difference(np.inf, "its settings")
    if old.attrs["simpol_version"] != new.attrs["simpol_version"]:
        yield Difference(np.inf, "its version of simpol")
    for notes in ("warnings", "failures"):
        if bool(old.attrs.get(notes)) != bool(new.attrs.get(notes)):
            yield Difference(np.inf, f"its {notes}")
    for name in old.variables.keys() ^ new.variables.keys():
        yield Difference(np.inf, f"{name} is in only one")
    for dim in UNTIL_CONVERGED:
        if dim in old.dims and abs(old.sizes[dim] - new.sizes[dim]) <= 2:
            common = {dim: slice(min(old.sizes[dim], new.sizes[dim]))}
            old, new = old.isel(common), new.isel(common)
    if "a_max" in new.attrs:
        yield Difference(_distance(old.attrs["a_max"], new.attrs["a_max"], 0), "a_max")
    for name in map(str, old.variables.keys() & new.variables.keys()):
        a, b = old[name], new[name]
        floor: Any = _floor(name, income)
        if "estimate" in stored_settings(new):
            floor = _allowed_in_an_estimate(name, new) / TOLERANCE + 1e-3
        elif name in ("effect", "covariance"):  # they are as sure as the standard errors
            floor = OF_A_BAR / TOLERANCE * np.nan_to_num(abs(b.values)).max(-1, keepdims=True) + 0.1
        elif is_of_a_path:
            floor = _floor_along_a_path(name, new)
        elif "statistic" in b.dims and name not in FLOORS:
            floor = new["statistic"].copy(data=[_floor(k, income) for k in new["statistic"].values])
            floor = floor.broadcast_like(b).values
        elif "wealth" in b.dims and b.dtype.kind == "f":
            floor = 1e-3 * np.nan_to_num(abs(b.values)).max()
        if "variant" in b.dims and b.dtype.kind == "f":  # a failing iteration amplifies rounding
            if name == "relative_error":
                floor = np.where(new["stopped"], floor, FLOORS["order"])
            else:
                a, b = a.where(new["stopped"]), b.where(new["stopped"])
        yield Difference(_distance(a.values, b.values, floor, name), name)


def _is_a_bar(name: str) -> bool:
    """A bar may be that of any statistic, the user's own among them. A check's error is no bar."""
    return name == "error" or (name.endswith("_error") and name not in (*CHECKS, *TRACE))


def _is_of_a_path(data: xr.Dataset) -> bool:
    """A sweep of paths counts as one, and so does an optimum, whose search magnifies rounding."""
    return bool({"transition", "cycle", "optimum"} & stored_settings(data).keys())


def _floor_along_a_path(name: str, data: xr.Dataset) -> Any:
    if "simulated" in data:  # an agent may change sides of a node, and go its own way
        return (
            float(data["standard_error"].max()) / 10 / TOLERANCE if name != "largest_gap" else 1e5
        )
    if name == "mass":
        return 10.0
    bars = data.get(name.removesuffix("_error") + "_error")
    if "optimum" in stored_settings(data):
        bars = data.get(BARS_OF_AN_OPTIMUM.get(name), bars)
    if bars is None:
        return _floor(name, 1.0)
    widest = bars.fillna(0).max([dim for dim in ("time", "knot") if dim in bars.dims])
    floor = (0.1 if _is_a_bar(name) else 0.01) * widest / TOLERANCE + 1e-3
    return floor.broadcast_like(data[name]).transpose(*data[name].dims).values


def _allowed_in_an_estimate(name: str, data: xr.Dataset) -> Any:
    """The difference that each entry of a variable may have. A value with no bar may have any."""
    variable = data[name]
    if name == "covariance":
        return 0.2 * np.outer(data["standard_error"], data["standard_error"])
    if name == "peak_value":  # a lower peak is located only roughly
        return np.fmax(data["standard_error"].values / 2, 0.1 * abs(variable.values))
    if name == "peak_depth":
        return 0.1
    if _is_a_bar(name):
        return 0.1 * np.nan_to_num(variable.values)
    bars = data.get("error" if name == "value" else f"{name}_error")
    return 0.0 if bars is None else np.nan_to_num(bars.values / 2, nan=np.inf)


def _income(data: xr.Dataset) -> float:
    return max(1.0, scenario_in(data).economy.y)


def _floor(name: str, income: float) -> float:
    return FLOORS.get(name, 1e-3 * (income if name in IN_GOODS else 1))


def _are_alike(old: Any, new: Any, bars: dict[float, float]) -> bool:
    """A setting may be inherited from a result. ``bars`` has the bar on each such value."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_are_alike(old[key], new[key], bars) for key in old)
    if isinstance(old, float) and isinstance(new, float):
        least = max(1e-3 * TOLERANCE, 0.01 * bars.get(new, 0.0))
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=least)
    return bool(old == new)


def _distance(a: Any, b: Any, floor: Any, name: str = "") -> float:
    """It is TOLERANCE where they differ by as much as the variable of this name may."""
    relative = OF_A_BAR if _is_a_bar(name) else TOLERANCE
    a, b = np.asarray(a), np.asarray(b)
    if a.shape != b.shape:
        return np.inf
    if b.dtype.kind in "OU":  # messages quote numbers, so only their presence must agree
        is_prose = np.vectorize(lambda text: len(text) > 60, otypes=[bool])(b)
        return 0.0 if np.where(is_prose, a != "", a == b).all() else np.inf
    a, b = a.astype(float), b.astype(float)
    differs = (a != b) & ~(np.isnan(a) & np.isnan(b))
    a, b, floor = a[differs], b[differs], np.broadcast_to(floor, a.shape)[differs]
    with np.errstate(all="ignore"):
        gaps = abs(a - b) / np.maximum(relative / TOLERANCE * np.maximum(abs(a), abs(b)), floor)
    return float(np.nan_to_num(gaps, nan=np.inf, posinf=np.inf).max(initial=0))


def of_csv(archived: Path, recomputed: Path) -> Difference:
    """The largest difference between two CSV files that go with an artifact."""
    worst, header = Difference(0, ""), next(_rows(recomputed))
    twin = netcdf.read(recomputed.with_suffix(".nc"))
    income = _income(twin)
    try:
        floors = [_floor_of_a_column(name, twin, income) for name in header]
        for old_row, new_row in zip(_rows(archived), _rows(recomputed), strict=True):
            for name, floor, old, new in zip(header, floors, old_row, new_row, strict=True):
                if old != new:
                    distance = _cell_distance(old, new, floor, name)
                    worst = max(worst, Difference(distance, name))
    except (*UNREADABLE, csv.Error):
        return Difference(np.inf, "its rows or columns")
    return worst


def _floor_of_a_column(name: str, twin: xr.Dataset, income: float) -> float:
    statistic = name.removesuffix("_error")
    if "estimate" in stored_settings(twin):
        of_a_shock = "contribution" + name.removeprefix(statistic)
        variable = of_a_shock if statistic in twin["shock"] else name
        return float(np.max(_allowed_in_an_estimate(variable, twin))) / TOLERANCE + 1e-3
    if not _is_of_a_path(twin):
        return _floor(name, income)
    if "statistic" not in twin.dims or statistic not in twin["statistic"]:
        return float(np.max(_floor_along_a_path(name, twin)))
    of_curves = name.replace(statistic, "curve")
    return float(np.max(_floor_along_a_path(of_curves, twin.sel(statistic=statistic))))


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.reader(file)


def _cell_distance(old: str, new: str, floor: float, name: str) -> float:
    try:
        return _distance(float(old), float(new), floor, name)
    except ValueError:
        return _distance(old, new, 0)
