"""Does calibration recover known parameters within its bars, in random general economies?

The targets are the limits from 3,841 to 15,361 points. The search is not told the true values.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import simpol
from benchmarks.economies import general
from simpol.config.keys import value_at, with_values

SEED = 13
BOUNDS = {"economy.rho": [0.005, 0.2], "labour.disutility": [0.1, 20], "income.log_sd": [0.05, 1]}


def recover(seed: int, number: int) -> list[tuple[float, float]] | str:
    """For each parameter, its error over its bar and its relative bar; or why it failed."""
    warnings.simplefilter("ignore")
    _, sections = general(seed, number)
    first = "r" if "market" in sections else "mean_wealth"
    pairs = zip(BOUNDS, (first, "mean_hours", "income_gini"), strict=True)
    moved_by = {key: name for key, name in pairs if value_at(sections, key)}
    try:
        truth = simpol.refine(**sections, grid={"points": 15_361})["limit"].to_series()
    except simpol.NotConverged:
        return []
    if truth[list(moved_by.values())].isna().any():
        return []
    section = {
        "parameters": {key: BOUNDS[key] for key in moved_by},
        "targets": {name: truth[name] for name in moved_by.values()},
    }
    try:
        found = simpol.calibrate(
            **with_values(sections, dict.fromkeys(moved_by)), calibrate=section
        )
    except simpol.NotConverged as failure:
        return f"{number}: {failure}"
    rows = found[["value", "error"]].to_dataframe().iterrows()
    return [(abs(x - value_at(sections, key)) / bar, bar / x) for key, (x, bar) in rows]


def main(seed: int = SEED, count: int = 120) -> None:
    with ProcessPoolExecutor() as pool:
        results = list(filter(None, pool.map(partial(recover, seed), range(count))))
    failures = [one for one in results if isinstance(one, str)]
    ratio, width = np.array([pair for one in results if one not in failures for pair in one]).T
    print(
        f"\n{len(results)} economies with a solution, {len(failures)} failures, {ratio.size} "
        f"parameters: {np.mean(ratio <= 1):.1%} covered, worst error/bar {ratio.max():.2f}, "
        f"median relative bar {np.median(width):.1e}",
        *failures,
        sep="\n- ",
    )
