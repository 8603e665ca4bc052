"""Do the bars of random economies with two assets cover finer solutions?

Each is stopped at the default's first three grids, where its bars are the least sure. The truth is
from three that are twice as fine, and for a steady state their tops are three times as far. A path
or a response is covered only if it is so at every date.
"""

from unittest.mock import patch

import simpol
from benchmarks.portfolios import experiment, shocks, two_assets
from benchmarks.responses import beside_a_finer_one
from benchmarks.transitions import (
    ON_THREE_LEVELS,
    Case,
    of_a_path,
    of_a_steady_state,
    solved,
    table,
    truth_of,
)
from simpol.households.two_assets import domain

SEED_OF_STEADY_STATES, STEADY_STATES = 66, 100
SEED_OF_TRANSITIONS, TRANSITIONS = 74, 21
SEED_OF_CYCLES, CYCLES = 84, 21
FINER = {"grid": {"points": 129}}
WITH_MORE_MEMORY = patch("simpol.studies.dynamics.size.MOST_STATES", 1e8)
FARTHER = {
    name: 3 * getattr(domain, name) for name in ("ROOM", "TOP_OF_A_TAIL", "AMONG_THE_VERY_RICH")
}


def steady_state(seed: int, number: int) -> Case:
    title, sections = two_assets(seed, number)
    case = Case(f"{number} ({title})")
    if found := solved(case, simpol.refine, **sections, grid={"points": 129}):
        with patch.multiple(domain, **FARTHER):
            truth = truth_of(case, simpol.refine, **sections, grid={"points": 257})
        case.bars = of_a_steady_state(found, truth) if truth else {}
    return case


def path(seed: int, number: int) -> Case:
    title, arguments = experiment(seed, number)
    case = Case(f"{number} ({title})")
    with ON_THREE_LEVELS:
        found = solved(case, simpol.transition, **arguments)
    if found:
        finer = {name: arguments[name] | FINER for name in ("scenario", "to") if name in arguments}
        with WITH_MORE_MEMORY:
            times = found["time"].values
            truth = truth_of(case, simpol.transition, **arguments | finer, times=times)
        case.bars = of_a_path(found, truth) if truth else {}
    return case


def cycle(seed: int, number: int) -> Case:
    title, arguments = shocks(seed, number)
    case = Case(f"{number} ({title})")
    with ON_THREE_LEVELS:
        found = solved(case, simpol.cycle, **arguments)
    if found:
        return beside_a_finer_one(case, found, arguments, arguments["scenario"] | FINER)
    return case


def main() -> None:
    table("economies with two assets", steady_state, SEED_OF_STEADY_STATES, STEADY_STATES)
    table("transitions with two assets", path, SEED_OF_TRANSITIONS, TRANSITIONS)
    table("cycles with two assets", cycle, SEED_OF_CYCLES, CYCLES)
