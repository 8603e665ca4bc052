"""Ten times the size: the time and the memory."""

import math
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from unittest.mock import patch

import numpy as np

import simpol
from benchmarks.timing import TABLE_2, heading, ms, row, seconds
from simpol.checks.simulation import Simulator
from simpol.config.dynamics import Transition
from simpol.progress import Progress
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.levels import PathLevels
from simpol.studies.dynamics.one_asset_grids import OneAssetGrids
from simpol.studies.validity import checked_scenario
from tests.reference import SEVEN_STATES
from tests.reference_paths import RECESSION, SEVEN
from tests.solving import solved


def peak_mb(work: Callable[[], object]) -> float:
    """NumPy and numba both allocate through Python, so tracemalloc sees their arrays."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def tenfold(name: str, work: Callable[[int], object], size: int, rounds: int = 5) -> None:
    works = [lambda n=n: work(n) for n in (size, 10 * size)]
    (short, long), (small, large) = seconds(*works, rounds=rounds), map(peak_mb, works)
    name = f"{name}, {size:,} to {10 * size:,}"
    row(f"{name}: time", f"{ms(short)} to {ms(long)}", long / short)
    row(f"{name}: memory", f"{small:.1f} to {large:.1f} MB", large / small)


def recession(points: int, steps: int) -> object:
    """One level of it, with its steady states."""
    scenario, paths = checked_scenario(SEVEN), Transition(scenario="any", paths=RECESSION).paths
    experiment = Experiment.of(scenario, scenario, paths)
    grids = OneAssetGrids.holding(experiment.models[1:], scenario.numerics, 61)
    levels = PathLevels(experiment, replace(grids, coarsest=grids.coarsest.on(points)), Progress())
    with patch("simpol.numerics.dates.SPACING", math.log1p(levels.horizon) / steps):
        return next(filter(None, levels))


def main() -> None:
    heading("Ten times the size")
    simulator = Simulator(solved(economy=TABLE_2).policies[0], 0.05)

    def simulate(agents: int, steps: int) -> object:
        return simulator.run(np.ones(agents), np.zeros(agents, np.uint8), steps, [0])

    many = SEVEN_STATES["scenario"] | {"income": {"persistence": 0.9, "log_sd": 0.4, "states": 40}}
    tenfold("Points", lambda n: simpol.solve(economy=TABLE_2, grid={"points": n}), 10_000)
    tenfold("Agents", lambda n: simulate(n, 128), 100_000)
    tenfold("Steps", lambda n: simulate(20_000, n), 500)
    tenfold("Points on a path", lambda n: recession(n, 30), 400)
    tenfold("Steps on a path", lambda n: recession(241, n), 100)
    tenfold(
        "Points, with 40 incomes in equilibrium",
        lambda n: simpol.solve(**many, grid={"points": n}),
        1000,
        rounds=1,
    )
