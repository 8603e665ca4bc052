"""Do the bars of cycles and Jacobians cover solutions on much finer grids?"""

import time
import warnings
from unittest.mock import patch

import numpy as np

import simpol
from benchmarks.experiments import Draw, shocks
from benchmarks.transitions import Case, compared, finer_than, of_outcomes_and_groups, table

SEED, COUNT = 34, 108
PERIODS = 80
MOST_POINTS = 1921


def study(seed: int, number: int, draw: Draw = shocks) -> Case:
    warnings.simplefilter("ignore")
    title, arguments = draw(seed, number)
    case, start = Case(f"{number} ({title})"), time.perf_counter()
    try:
        found = simpol.cycle(**arguments)
        case.seconds = time.perf_counter() - start
        jacobian = simpol.jacobian(arguments["scenario"], periods=PERIODS)
    except (simpol.NotConverged, simpol.ConfigError) as failure:
        case.refusal = str(failure)
        return case
    case.warnings = (found.attrs["failures"] + " " + found.attrs["warnings"]).strip()

    if found.attrs["points"] > MOST_POINTS:
        case.warnings += " No finer solution: it would take many gigabytes"
        return case
    finer = finer_than(int(found.attrs["points"]), arguments["scenario"])
    try:
        with patch("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3):
            truth = simpol.cycle(**arguments | {"scenario": finer}, times=found["time"].values)
    except simpol.NotConverged as failure:
        case.warnings += f" No finer solution: {failure}"
        return case
    for name in found["statistic"].values.tolist():
        ours, theirs = (one.sel(statistic=name) for one in (found, truth))
        if np.isfinite(ours["autocorrelation"]):  # it moves
            bar = ours["response_error"]
            width = float(bar.max() / abs(ours["response"]).max())
            case.bars[name] = compared(ours["response"], bar, theirs["response"]), width
    for name in ("volatility", "autocorrelation", "correlation"):
        bar = found[f"{name}_error"]
        width = bar / found[name] if name == "volatility" else bar
        case.bars[name] = compared(found[name], bar, truth[name]), float(width.max())
    case.bars |= of_outcomes_and_groups(found, truth)

    entries, bar = jacobian["jacobian"], jacobian["jacobian_error"]
    truth = simpol.jacobian(finer, periods=PERIODS)["jacobian"]
    width = bar.max(["t", "s"]) / abs(entries).max(["t", "s"])
    case.bars["jacobian"] = compared(entries, bar, truth), float(width.max())
    return case


def main() -> None:
    table("economies with aggregate shocks", study, SEED, COUNT)
