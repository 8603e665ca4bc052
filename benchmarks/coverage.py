"""Do the error estimates cover the truth? A study over seeded random economies.

With one income, the truth is collocation, which uses no finite differences. The MPCs, and every
statistic under income risk, are held against grids 16 times finer on twice the domain.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import simpol
from benchmarks import collocation

Sections = dict[str, dict[str, Any]]


def one_income(seed: int) -> Sections:
    rng = np.random.default_rng([101, seed])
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
    rng = np.random.default_rng([102, seed])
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


def on_any_grid(seed: int) -> Sections:
    """Either kind of economy, with numerical settings that may be poor ones."""
    rng = np.random.default_rng([103, seed])
    sections = (with_income_risk if seed % 3 == 1 else one_income)(seed)
    a_max = sections["economy"].get("y", 1) * 10 ** rng.uniform(0.3, 3)
    grid = {"points": int(10 ** rng.uniform(1.3, 3.3)), "power": rng.choice([1, 2, 3])}
    grid |= {"a_max": a_max} if rng.random() < 0.6 else {}
    return sections | {"grid": grid, "solver": {"scheme": rng.choice(["upwind", "hybrid"])}}


def much_finer(sections: Sections) -> dict[str, float]:
    economy = {name: keys for name, keys in sections.items() if name not in ("grid", "solver")}
    grid = {"points": 15361, "a_max": 2 * simpol.solve(**economy).attrs["a_max"]}
    return simpol.refine(**economy, grid=grid)["limit"].to_series().to_dict()


def misses(sections: Sections) -> dict[str, tuple[float, float]]:
    """For each statistic: the true error over the estimate, and the estimate over the value."""
    warnings.simplefilter("ignore")
    found = simpol.refine(**sections)
    truth = much_finer(sections)
    if "income" not in sections:
        truth |= collocation.statistics(**sections["economy"])
    table = found[["limit", "error"]].to_dataframe().query("error > 0")
    return {
        name: (abs(limit - truth[name]) / error, error / abs(limit) if limit else np.nan)
        for name, (limit, error) in table.iterrows()
    }


def print_coverage(title: str, economies: Iterable[dict[str, tuple[float, float]]]) -> None:
    """From each economy's ``misses``. The five quintiles share a row."""
    by_name = defaultdict(list)
    for economy in economies:
        for name, pair in economy.items():
            by_name[re.sub(r"quintile_\d", "quintile_…", name)].append(pair)
    print(f"\n### {title}\n")
    print("| Statistic | Cases | Covered | Worst error/bar | Median bar, relative |")
    print("|---|--:|--:|--:|--:|")
    for name, pairs in by_name.items():
        ratio, width = np.array(pairs).T
        print(
            f"| `{name}` | {ratio.size} | {np.mean(ratio <= 1):.1%} | {ratio.max():.2f} "
            f"| {np.nanmedian(width):.1e} |",
        )
    ratios = np.array([ratio for pairs in by_name.values() for ratio, _ in pairs])
    print(f"\nCovered in all: {np.mean(ratios <= 1):.1%} of {ratios.size}", flush=True)


def print_lists(lists: dict[str, list[str]]) -> None:
    """Each heading with the number of its cases, and a line for each."""
    for heading, lines in lists.items():
        print(f"\n{heading}: {len(lines)}", *lines, sep="\n- ")


def beyond_their_bars(cases: Iterable[Any]) -> list[str]:
    """A line for each case in which some error is above its bar, with their ratios."""
    lines = []
    for case in cases:
        missed = [f"{name} {ratio:.1f}" for name, (ratio, _) in case.bars.items() if ratio > 1]
        if missed:
            lines.append(f"{case.title}: {', '.join(missed)}")
    return lines


def main() -> None:
    for title, draw, count in (
        ("One income", one_income, 300),
        ("Income risk", with_income_risk, 120),
        ("Random grids and schemes", on_any_grid, 240),
    ):
        with ProcessPoolExecutor() as pool:
            print_coverage(f"{title}, {count} economies", pool.map(misses, map(draw, range(count))))
