"""Do the bars of random life cycles, and of their reforms, cover much finer solutions?

A steady state's truth is extrapolated from grids four times finer in age and wealth, or twice if
the default itself went that far. A path's is from levels twice as fine as those at which it
stopped. A mean by age, a path, or the gains by cohort are covered only if every entry is.
"""

import time
import warnings
from typing import Any
from unittest.mock import patch

import numpy as np
import xarray as xr

import simpol
from benchmarks.lives import life_cycle, reform
from benchmarks.transitions import Case, compared, of_a_path, table
from simpol.config.life_cycle import PROFILES

SEED_OF_STEADY_STATES, STEADY_STATES = 41, 200
SEED_OF_REFORMS, REFORMS = 51, 30
FAILURES = (simpol.NotConverged, simpol.ConfigError)


def _solved(case: Case, solve: Any, **arguments: Any) -> xr.Dataset | None:
    start = time.perf_counter()
    try:
        found = solve(**arguments)
    except FAILURES as failure:
        case.refusal = str(failure)
        return None
    case.seconds = time.perf_counter() - start
    case.warnings = (found.attrs.get("failures", "") + " " + found.attrs["warnings"]).strip()
    return found


def steady_state(seed: int, number: int) -> Case:
    warnings.simplefilter("ignore")
    title, sections = life_cycle(seed, number)
    case = Case(f"{number} ({title})")
    if (found := _solved(case, simpol.refine, **sections)) is None:
        return case
    try:
        points = max(961, 2 * int(found["points"][-1]) - 1)
        truth = simpol.refine(**sections, grid={"points": points})
    except FAILURES as failure:
        case.warnings += f" No finer solution: {failure}"
        return case
    with_bars = found[["limit", "error"]].to_dataframe().query("error > 0")
    for name, (value, bar) in with_bars.iterrows():
        miss = abs(value - float(truth["limit"].sel(statistic=name)))
        case.bars[name] = miss / bar, bar / abs(value) if value else np.nan
    for name in PROFILES:
        bars, size = found[f"{name}_error"], float(abs(found[name]).max())
        case.bars[name] = compared(found[name], bars, truth[name]), float(bars.max()) / (size or 1)
    return case


def path(seed: int, number: int) -> Case:
    warnings.simplefilter("ignore")
    title, arguments = reform(seed, number)
    case = Case(f"{number} ({title})")
    if (found := _solved(case, simpol.transition, **arguments)) is None:
        return case
    grid = {"grid": {"points": 481 if found.sizes["wealth"] < 241 else 961}}
    finer = {name: arguments[name] | grid for name in ("scenario", "to") if name in arguments}
    try:
        with patch("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3):
            truth = simpol.transition(**arguments | finer, times=found["time"].values)
    except FAILURES as failure:
        case.warnings += f" No finer solution: {failure}"
        return case
    births = np.intersect1d(found["birth"], truth["birth"])
    case.bars = of_a_path(found.sel(birth=births), truth.sel(birth=births))
    return case


def main() -> None:
    table("life cycles", steady_state, SEED_OF_STEADY_STATES, STEADY_STATES)
    table("reforms of life cycles", path, SEED_OF_REFORMS, REFORMS)
