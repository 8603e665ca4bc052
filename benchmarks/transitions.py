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
from unittest.mock import patch

import numpy as np
import xarray as xr

import simpol
from benchmarks.coverage import beyond_their_bars, print_coverage, print_lists
from benchmarks.experiments import OUTCOMES, Draw, experiment

SEED, COUNT = 31, 63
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


def finer_than(finest: int, sections: dict | None) -> dict | None:
    """With levels that end at twice these points, and at no fewer than 961."""
    return sections and sections | {"grid": {"points": max(3841, 8 * finest - 7)}}


def compared(found: xr.DataArray, bar: xr.DataArray, truth: xr.DataArray) -> float:
    """The largest error over its bar."""
    return float((abs(found - truth.values) / (bar + 1e-300)).max())


def of_outcomes_and_groups(found: xr.Dataset, truth: xr.Dataset) -> dict[str, tuple[float, float]]:
    """For each: the largest error over its bar, and the widest bar over the largest value."""
    groups = [name for name in GROUPS if name in found]
    bars = {}
    for name in [*filter(found.__contains__, OUTCOMES), *groups]:
        bar, size = found[f"{name}_error"], float(abs(found[name]).max())
        if size > 1e-9:
            bars[name] = compared(found[name], bar, truth[name]), float(bar.max()) / size
    return bars


def study(seed: int, number: int, draw: Draw = experiment) -> Case:
    warnings.simplefilter("ignore")
    title, arguments = draw(seed, number)
    case, start = Case(f"{number} ({title})"), time.perf_counter()
    try:
        found = simpol.transition(**arguments)
    except (simpol.NotConverged, simpol.ConfigError) as failure:
        case.refusal = str(failure)
        return case
    case.seconds = time.perf_counter() - start
    case.warnings = (found.attrs["failures"] + " " + found.attrs["warnings"]).strip()
    points = found.sizes["wealth"]
    finer = arguments | {k: finer_than(points, arguments.get(k)) for k in ("scenario", "to")}
    try:
        with patch("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3):
            truth = simpol.transition(**finer, times=found["time"].values)
    except (simpol.NotConverged, simpol.ConfigError) as failure:
        case.warnings += f" No finer solution: {failure}"
        return case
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
    ratios = [ratio for case in cases for ratio, _ in case.bars.values()]
    print(f"\nCovered in all: {np.mean(np.array(ratios) <= 1):.1%} of {len(ratios)}")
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
