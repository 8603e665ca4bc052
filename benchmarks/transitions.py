"""Do random transitions converge or say why, and do their bars cover much finer solutions?

The truth starts where the default numerics usually stop, and ends two to four times finer in wealth
and in time. A path counts as covered only if it is so at every date reported.
"""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import xarray as xr

import simpol
from benchmarks.coverage import beyond_their_bars, print_coverage, print_lists
from benchmarks.experiments import OUTCOMES, Draw, experiment

SEED, COUNT = 132, 63
FAILURES = (simpol.NotConverged, simpol.ConfigError)
ON_THREE_LEVELS = patch("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3)
WELFARE = (
    "welfare",
    "long_run_welfare",
    "share_gaining",
    "welfare_by_quintile",
    "welfare_by_birth",
)
GROUPS = [
    f"consumption{kind}_by_{group}" for kind in ("", "_change") for group in ("quintile", "income")
]


@dataclass
class Case:
    title: str
    refusal: str = ""
    warnings: str = ""
    seconds: float = 0.0
    bars: dict[str, tuple[float, float]] = field(default_factory=dict)  # error/bar, bar/move


def solved(case: Case, solve: Callable[..., xr.Dataset], **arguments: Any) -> xr.Dataset | None:
    """The result, or None. The case gets its time and its warnings, or its refusal."""
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    try:
        found = solve(**arguments)
    except FAILURES as failure:
        case.refusal = str(failure)
        return None
    case.seconds = time.perf_counter() - start
    case.warnings = (found.attrs.get("failures", "") + " " + found.attrs["warnings"]).strip()
    return found


def truth_of(case: Case, solve: Callable[..., xr.Dataset], **arguments: Any) -> xr.Dataset | None:
    """A finer solution from just three levels; or None, of which the case is warned."""
    try:
        with ON_THREE_LEVELS:
            return solve(**arguments)
    except FAILURES as failure:
        case.warnings += f" No finer solution: {failure}"
        return None


def of_a_steady_state(found: xr.Dataset, truth: xr.Dataset) -> dict[str, tuple[float, float]]:
    """For each statistic: its error over its bar, and that bar over its value."""
    bars = {}
    with_bars = found[["limit", "error"]].to_dataframe().query("error > 0")
    for name, (value, bar) in with_bars.iterrows():
        miss = abs(value - float(truth["limit"].sel(statistic=name)))
        if not np.isnan(miss):
            bars[name] = miss / bar, bar / abs(value) if value else np.nan
    return bars


def finer_than(finest: int, sections: dict | None) -> dict | None:
    """With levels that end at twice these points, and at no fewer than 961."""
    return sections and sections | {"grid": {"points": max(3841, 8 * finest - 7)}}


def compared(found: xr.DataArray, bar: xr.DataArray, truth: xr.DataArray) -> float:
    """The largest error over its bar."""
    return float((abs(found - truth.values) / (bar + 1e-300)).max())


def of_outcomes_and_groups(found: xr.Dataset, truth: xr.Dataset) -> dict[str, tuple[float, float]]:
    """For each: the largest error over its bar, and the widest bar over the largest value."""
    groups = [name for name in GROUPS if name in found]
    # Groups may go on mixing past the horizon, so a truth with a shorter one is none out there.
    if truth["horizon"] < found["horizon"]:
        found, truth = (one.sel(time=slice(float(truth["horizon"]))) for one in (found, truth))
    bars = {}
    for name in [*filter(found.__contains__, OUTCOMES), *groups]:
        bar, size = found[f"{name}_error"], float(abs(found[name]).max())
        if size > 1e-9:
            bars[name] = compared(found[name], bar, truth[name]), float(bar.max()) / size
    return bars


def study(seed: int, number: int, draw: Draw = experiment) -> Case:
    title, arguments = draw(seed, number)
    case = Case(f"{number} ({title})")
    if found := solved(case, simpol.transition, **arguments):
        points = found.sizes["wealth"]
        finer = arguments | {k: finer_than(points, arguments.get(k)) for k in ("scenario", "to")}
        if truth := truth_of(case, simpol.transition, **finer, times=found["time"].values):
            case.bars = of_a_path(found, truth)
    return case


def of_a_path(found: xr.Dataset, truth: xr.Dataset) -> dict[str, tuple[float, float]]:
    """For each result: the largest error over its bar, and the size of its widest bar."""
    bars = {}
    for name in found["statistic"].values.tolist():
        move = float(np.ptp([*found[name].values, found["before"].sel(statistic=name)]))
        if move > 1e-6 * float(abs(found[name]).max()) and (bar := found[f"{name}_error"]).any():
            bars[name] = compared(found[name], bar, truth[name]), float(bar.max()) / move
    for name in filter(found.__contains__, WELFARE):
        if np.isfinite(bar := found[f"{name}_error"]).all():
            bars[name] = compared(found[name], bar + 1e-12, truth[name]), float(bar.max())
    return bars | of_outcomes_and_groups(found, truth)


def table(title: str, one: Callable[[int, int], Case], seed: int, count: int) -> None:
    with ProcessPoolExecutor() as pool:
        everyone = list(pool.map(partial(one, seed), range(count)))
    cases = [case for case in everyone if not case.refusal]
    print_coverage(f"{count} {title}", (case.bars for case in cases))
    print(
        "Seconds: median {:.1f}, most {:.1f}".format(
            *np.quantile([k.seconds for k in cases], [0.5, 1])
        )
    )
    lists = {
        "Refused": [f"{case.title}: {case.refusal}" for case in everyone if case.refusal],
        "Warned": [f"{case.title}: {case.warnings}" for case in cases if case.warnings],
        "Beyond their bars": beyond_their_bars(cases),
    }
    print_lists(lists)


def main() -> None:
    table("transitions", study, SEED, COUNT)
