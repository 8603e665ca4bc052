"""Does the optimum agree with a scan that uses none of its search?

Each economy's reform is solved at 13 values across the bounds. It is then solved at five values
around the best of those, on grids twice as fine, and the truth is the top of the quartic through
the five.
"""

import time
import warnings
from unittest.mock import patch

import numpy as np
from numpy.polynomial import Polynomial

import simpol
from benchmarks.economies import Sections
from benchmarks.transitions import Case, table
from simpol.config.dotted import with_values

SEED, COUNT = 33, 20
ACROSS, AROUND = 13, 5
CHOICES = (  # the key, its bounds, and what is maximised
    ("government.labour_tax", (0.05, 0.65), "welfare"),
    ("government.capital_tax", (0.0, 0.9), "welfare"),
    ("government.progressivity", (0.0, 0.48), "welfare"),
    ("government.labour_tax", (0.05, 0.65), "long_run_welfare"),
)


def economy(rng: np.random.Generator) -> Sections:
    return {
        "economy": {"rho": rng.uniform(0.03, 0.06), "gamma": rng.uniform(1, 3)},
        "income": {
            "persistence": rng.uniform(0.8, 0.95),
            "log_sd": rng.uniform(0.35, 0.7),
            "states": 3,
        },
        "labour": {"frisch": rng.uniform(0.3, 1)},
        "government": {
            "labour_tax": rng.uniform(0.2, 0.35),
            "capital_tax": rng.uniform(0.1, 0.35),
            "spending": rng.uniform(0.05, 0.15),
            "balance": "transfer",
        },
        "market": {"kind": "aiyagari", "alpha": rng.uniform(0.3, 0.4), "delta": 0.08},
    }


def gain(sections: Sections, key: str, value: float, objective: str) -> tuple[float, int]:
    """The objective of one reform run alone, or minus infinity; and its finest grid's points."""
    try:
        path = simpol.transition(sections, with_values(sections, {key: value}), times=[0])
    except (simpol.NotConverged, simpol.ConfigError):
        return -np.inf, 0
    return path[objective].item(), path.sizes["wealth"]


def scanned(
    sections: Sections, key: str, bounds: tuple[float, float], objective: str
) -> tuple[float, float]:
    """The best value, and the objective there."""
    across = np.linspace(*bounds, ACROSS)
    gains, points = zip(*(gain(sections, key, value, objective) for value in across), strict=True)
    best, gap = int(np.argmax(gains)), across[1] - across[0]
    around = np.linspace(*np.clip(across[best] + [-gap, gap], *bounds), AROUND)
    finer = sections | {"grid": {"points": 8 * points[best] - 7}}
    with patch("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3):
        heights = [gain(finer, key, value, objective)[0] for value in around]
    quartic = Polynomial.fit(around, heights, AROUND - 1)
    values = np.linspace(around[0], around[-1], 100_001)
    return values[quartic(values).argmax()], quartic(values).max()


def study(seed: int, number: int) -> Case:
    warnings.simplefilter("ignore")
    sections = economy(np.random.default_rng([seed, number]))
    key, bounds, objective = CHOICES[number % len(CHOICES)]
    case, start = Case(f"{number} ({key}, for {objective})"), time.perf_counter()
    try:
        found = simpol.optimum(sections, {f"to.{key}": bounds}, objective)
    except simpol.NotConverged as failure:
        case.refusal = str(failure)
        return case
    case.seconds, case.warnings = time.perf_counter() - start, found.attrs["warnings"]
    value, height = scanned(sections, key, bounds, objective)
    bar, bar_on_the_gain = found["error"].item(), found["objective_error"].item()
    miss = abs(found["value"].item() - value)
    case.bars["value"] = miss / (bar + 1e-12), bar / (bounds[1] - bounds[0])
    miss = abs(found["objective"].item() - height)
    case.bars["objective"] = miss / bar_on_the_gain, bar_on_the_gain / abs(height)
    return case


def main() -> None:
    table("optima", study, SEED, COUNT)
