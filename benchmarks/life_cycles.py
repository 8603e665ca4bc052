"""Do the bars of random life cycles, and of their reforms, cover much finer solutions?

A steady state's truth is extrapolated from grids four times finer in age and wealth, or twice if
the default itself went that far. A path's is from levels twice as fine as those at which it
stopped. A mean by age, a path, or the gains by cohort are covered only if every entry is.
"""

import numpy as np

import simpol
from benchmarks.lives import life_cycle, reform
from benchmarks.transitions import (
    Case,
    compared,
    of_a_path,
    of_a_steady_state,
    solved,
    table,
    truth_of,
)
from simpol.config.life_cycle import PROFILES

SEED_OF_STEADY_STATES, STEADY_STATES = 41, 200
SEED_OF_REFORMS, REFORMS = 52, 30


def steady_state(seed: int, number: int) -> Case:
    title, sections = life_cycle(seed, number)
    case = Case(f"{number} ({title})")
    if not (found := solved(case, simpol.refine, **sections)):
        return case
    points = max(961, 2 * int(found["points"][-1]) - 1)
    if not (truth := truth_of(case, simpol.refine, **sections, grid={"points": points})):
        return case
    case.bars = of_a_steady_state(found, truth)
    for name in PROFILES:
        bars, size = found[f"{name}_error"], float(abs(found[name]).max())
        case.bars[name] = compared(found[name], bars, truth[name]), float(bars.max()) / (size or 1)
    return case


def path(seed: int, number: int) -> Case:
    title, arguments = reform(seed, number)
    case = Case(f"{number} ({title})")
    if not (found := solved(case, simpol.transition, **arguments)):
        return case
    grid = {"grid": {"points": 481 if found.sizes["wealth"] < 241 else 961}}
    finer = {name: arguments[name] | grid for name in ("scenario", "to") if name in arguments}
    if truth := truth_of(case, simpol.transition, **arguments | finer, times=found["time"].values):
        births = np.intersect1d(found["birth"], truth["birth"])
        case.bars = of_a_path(found.sel(birth=births), truth.sel(birth=births))
    return case


def main() -> None:
    table("life cycles", steady_state, SEED_OF_STEADY_STATES, STEADY_STATES)
    table("reforms of life cycles", path, SEED_OF_REFORMS, REFORMS)
