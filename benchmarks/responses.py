"""Do the bars of cycles and Jacobians cover solutions on much finer grids?"""

import numpy as np
import xarray as xr

import simpol
from benchmarks.experiments import Arguments, Draw, shocks
from benchmarks.transitions import (
    Case,
    compared,
    finer_than,
    of_outcomes_and_groups,
    solved,
    table,
    truth_of,
)

SEED, COUNT = 34, 108
PERIODS = 80
MOST_POINTS = 1921


def study(seed: int, number: int, draw: Draw = shocks) -> Case:
    title, arguments = draw(seed, number)
    case = Case(f"{number} ({title})")
    if not (found := solved(case, simpol.cycle, **arguments)):
        return case
    if found.attrs["points"] > MOST_POINTS:
        case.warnings += " No finer solution: it would take many gigabytes"
        return case
    finer = finer_than(int(found.attrs["points"]), arguments["scenario"])
    return beside_a_finer_one(case, found, arguments, finer)


def beside_a_finer_one(case: Case, found: xr.Dataset, arguments: Arguments, finer: dict) -> Case:
    """The case, with the bars of this cycle and of its Jacobians against the finer scenario's."""
    times = found["time"].values
    if truth := truth_of(case, simpol.cycle, **arguments | {"scenario": finer}, times=times):
        case.bars = of_a_cycle(found, truth)
        jacobian = simpol.jacobian(arguments["scenario"], periods=PERIODS)
        entries, bar = jacobian["jacobian"], jacobian["jacobian_error"]
        exact = simpol.jacobian(finer, periods=PERIODS)["jacobian"]
        width = bar.max(["t", "s"]) / abs(entries).max(["t", "s"])
        case.bars["jacobian"] = compared(entries, bar, exact), float(width.max())
    return case


def of_a_cycle(found: xr.Dataset, truth: xr.Dataset) -> dict[str, tuple[float, float]]:
    """For each result: the largest error over its bar, and the size of its widest bar."""
    bars = {}
    for name in found["statistic"].values.tolist():
        ours, theirs = (one.sel(statistic=name) for one in (found, truth))
        if np.isfinite(ours["autocorrelation"]):  # it moves
            bar = ours["response_error"]
            width = float(bar.max() / abs(ours["response"]).max())
            bars[name] = compared(ours["response"], bar, theirs["response"]), width
    for name in ("volatility", "autocorrelation", "correlation"):
        bar = found[f"{name}_error"]
        width = bar / found[name] if name == "volatility" else bar
        bars[name] = compared(found[name], bar, truth[name]), float(width.max())
    return bars | of_outcomes_and_groups(found, truth)


def main() -> None:
    table("economies with aggregate shocks", study, SEED, COUNT)
