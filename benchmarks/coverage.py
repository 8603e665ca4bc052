"""Do the error estimates cover the truth? A study over seeded random economies.

With one income, the truth is collocation, which uses no finite differences. The MPCs, and every
statistic under income risk, are held against grids 16 times finer on twice the domain.
"""

import warnings
from collections import defaultdict
from typing import Any

import numpy as np
import xarray as xr

import simpol
from benchmarks import collocation

Sections = dict[str, dict[str, Any]]


def one_income(seed: int) -> Sections:
    rng = np.random.default_rng([1, seed])
    rho, y = rng.uniform(0.02, 0.1), 10 ** rng.uniform(-1, 5)
    economy = {
        "r": rho - 10 ** rng.uniform(-2.5, -1.1),
        "rho": rho,
        "gamma": 0.5 * 20 ** rng.random(),
        "y": y,
        "sigma": y * 0.02 * 50 ** rng.random(),
    }
    return {"economy": economy}


def with_income_risk(seed: int) -> Sections:
    """Every other one has wealth risk too, and one in three has a market."""
    rng = np.random.default_rng([2, seed])
    economy = {"rho": rng.uniform(0.03, 0.08), "gamma": 0.5 * 10 ** rng.random()}
    economy["sigma"] = rng.uniform(0.02, 0.2) * (seed % 2)
    income = {
        "persistence": rng.uniform(0.5, 0.95),
        "log_sd": rng.uniform(0.1, 0.6),
        "states": rng.choice([2, 3, 7]),
    }
    if seed % 3 == 0:
        market = {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08}
        return {"economy": economy, "income": income, "market": market}
    economy["r"] = economy["rho"] - 10 ** rng.uniform(-2.3, -1.3)
    return {"economy": economy, "income": income}


def much_finer(sections: Sections, found: xr.Dataset) -> dict[str, float]:
    grid = {"points": 15361, "a_max": 2 * found.attrs["a_max"]}
    return simpol.refine(**sections, grid=grid)["limit"].to_series().to_dict()


def misses(sections: Sections) -> dict[str, tuple[float, float]]:
    """For each statistic: the true error over the estimate, and the estimate over the value."""
    found = simpol.refine(**sections)
    truth = much_finer(sections, found)
    if "income" not in sections:
        truth |= collocation.statistics(**sections["economy"])
    table = found[["limit", "error"]].to_dataframe().query("error > 0")
    return {
        name: (abs(limit - truth[name]) / error, error / abs(limit) if limit else np.nan)
        for name, (limit, error) in table.iterrows()
    }


def main() -> None:
    warnings.simplefilter("ignore")
    for title, draw, count in (
        ("One income", one_income, 300),
        ("Income risk", with_income_risk, 120),
    ):
        results = defaultdict(list)
        for seed in range(count):
            for name, pair in misses(draw(seed)).items():
                results[name].append(pair)
        print(f"\n### {title}, {count} economies\n")
        print("| Statistic | Cases | Covered | Worst error/estimate | Median estimate, relative |")
        print("|---|--:|--:|--:|--:|")
        for name, pairs in results.items():
            ratio, width = np.array(pairs).T
            print(
                f"| `{name}` | {ratio.size} | {np.mean(ratio <= 1):.1%} | {ratio.max():.2f} "
                f"| {np.nanmedian(width):.1e} |"
            )
