"""Does the simulation along a path pass, on the random transitions?"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import simpol
from benchmarks.experiments import experiment
from simpol.checks.comparison import STANDARD_ERRORS
from simpol.checks.path_simulation import check_path
from simpol.config.dynamics import Transition
from simpol.progress import Progress
from simpol.studies.dynamics.transition import prepared
from simpol.studies.validity import checked_scenario

SEED, COUNT = 3, 21
AGENTS = 20_000


def largest_gap(number: int) -> float:
    """In standard errors; or NaN if the transition is refused."""
    _, arguments = experiment(SEED, number)
    try:
        first = checked_scenario(arguments["scenario"])
        final = checked_scenario(arguments["to"]) if "to" in arguments else first
        paths = Transition(scenario="first", paths=arguments.get("paths", {})).paths
        _, levels = prepared(first, final, paths, Progress())
        return float(check_path(levels, AGENTS, None, seed=number).gaps.max())
    except (simpol.NotConverged, simpol.ConfigError):
        return np.nan


def main() -> None:
    with ProcessPoolExecutor() as pool:
        gaps = np.array(list(pool.map(largest_gap, range(COUNT))))
    solved = gaps[~np.isnan(gaps)]
    print(f"\n### Simulations of {AGENTS:,} agents along {solved.size} paths\n")
    print(
        f"Largest gap in standard errors: median {np.median(solved):.1f}, most {solved.max():.1f}"
    )
    print("Failed:", np.flatnonzero(gaps > STANDARD_ERRORS).tolist())
