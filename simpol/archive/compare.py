"""How far an archived result is from its recomputed twin.

``floors`` says how a difference is measured, and what another machine's rounding may explain.
"""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from simpol.archive.floors import FLOORS, OF_A_BAR, TOLERANCE, floors_of, is_a_bar
from simpol.artifacts import netcdf
from simpol.artifacts.settings import origin_in, stored_settings

UNREADABLE = (OSError, ValueError, KeyError, TypeError)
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
    floors = floors_of(new)
    for name in map(str, old.variables.keys() & new.variables.keys()):
        a, b = old[name], new[name]
        floor = floors.of_a_variable(name)
        if "variant" in b.dims and b.dtype.kind == "f":  # a failing iteration amplifies rounding
            if name == "relative_error":
                floor = np.where(new["stopped"], floor, FLOORS["order"])
            else:
                a, b = a.where(new["stopped"]), b.where(new["stopped"])
        yield Difference(_distance(a.values, b.values, floor, name), name)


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
    relative = OF_A_BAR if is_a_bar(name) else TOLERANCE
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
    try:
        floors = [*map(floors_of(twin).of_a_column, header)]
        for old_row, new_row in zip(_rows(archived), _rows(recomputed), strict=True):
            for name, floor, old, new in zip(header, floors, old_row, new_row, strict=True):
                if old != new:
                    distance = _cell_distance(old, new, floor, name)
                    worst = max(worst, Difference(distance, name))
    except (*UNREADABLE, csv.Error):
        return Difference(np.inf, "its rows or columns")
    return worst


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.reader(file)


def _cell_distance(old: str, new: str, floor: float, name: str) -> float:
    try:
        return _distance(float(old), float(new), floor, name)
    except ValueError:
        return _distance(old, new, 0)
