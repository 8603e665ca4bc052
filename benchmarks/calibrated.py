"""Is a calibrated economy right? A study over random economies, with several kinds of target.

The targets are an economy's own limits from 3,841 to 15,361 points, so they are within reach, and
those limits are the truth for every statistic. The search is not told the true values. With one
parameter, a fine scan of the limits looks for answers that it has not mentioned.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

import simpol
from benchmarks.coverage import beyond_their_bars, print_coverage, print_lists
from benchmarks.economies import Sections, general, hard
from simpol.artifacts.settings import origin_in, stored_settings
from simpol.config.dotted import value_at, with_values
from simpol.model.model import model_of
from simpol.studies.validity import checked_scenario

SEED, COUNT = 140, 160
SCANNED = 41  # values of the one parameter
BOUNDS = {"economy.rho": [0.005, 0.2], "labour.disutility": [0.1, 20], "income.log_sd": [0.05, 1]}
FOR_RHO = ("mean_wealth", "mpc_year", "gini", "mpc_quarter", "top_10_share", "median_wealth")


@dataclass
class Case:
    title: str
    is_posed: bool = False  # the economy has a solution, and its targets are defined
    refusal: str = ""
    answers: int = 1
    unmentioned: list[float] = field(default_factory=list)
    bars: dict[str, tuple[float, float]] = field(default_factory=dict)  # error/bar, bar/limit


def drawn(seed: int, number: int) -> tuple[str, Sections, dict[str, str]]:
    """An economy, and the target of each parameter. One in five has up to three parameters."""
    title, sections = general(seed, number) if number % 4 else hard(seed, number // 4)
    name = FOR_RHO[number // 3 % len(FOR_RHO)]
    if "market" in sections and name in ("mean_wealth", "median_wealth"):
        name = "r"
    targets = {"economy.rho": name}
    if number % 5 == 0:
        targets |= {"labour.disutility": "mean_hours", "income.log_sd": "income_gini"}
    targets = {key: name for key, name in targets.items() if value_at(sections, key)}
    return f"{number} ({title}; {', '.join(targets.values())})", sections, targets


def gap_at(rho: float, sections: Sections, name: str, target: float) -> float:
    """The limit less the target. It is zero inside a narrow bar, and NaN with no solution."""
    with suppress(simpol.NotConverged, simpol.ConfigError):
        scenario = with_values(sections, {"economy.rho": rho, "grid.points": 481})
        if not model_of(checked_scenario(scenario)).is_unbounded:
            one = simpol.refine(**scenario).sel(statistic=name)
            gap, bar = float(one["limit"]) - target, float(one["error"])
            return 0.0 if abs(gap) < bar < 0.01 * abs(target) else gap
    return np.nan


def unmentioned(gap: Callable[[float], float], named: list[float]) -> Iterator[float]:
    """Each ρ at which a fine scan meets the target, away from those named. A jump is no answer."""
    scanned = [(rho, gap(rho)) for rho in np.geomspace(*BOUNDS["economy.rho"], SCANNED).tolist()]
    clear = [(rho, value) for rho, value in scanned if abs(value) > 0]
    for (low, below), (high, above) in pairwise(clear):
        if below * above < 0 and not any(low <= rho <= high for rho in named):
            with suppress(ValueError):  # there is no solution in between
                if gap(rho := brentq(gap, low, high, xtol=1e-9)) == 0:
                    yield rho


def study(seed: int, number: int) -> Case:
    warnings.simplefilter("ignore")
    title, sections, moved_by = drawn(seed, number)
    case = Case(title)
    try:
        truth = simpol.refine(**sections, grid={"points": 15_361})["limit"].to_series()
    except simpol.NotConverged:
        return case
    if truth[list(moved_by.values())].isna().any():
        return case
    case.is_posed = True
    section = {
        "parameters": {key: BOUNDS[key] for key in moved_by},
        "targets": {name: truth[name] for name in moved_by.values()},
    }
    try:
        blind = with_values(sections, dict.fromkeys(moved_by))
        try:
            found, said = simpol.refine(**blind, calibrate=section), ""
        except simpol.NotConverged as failure:
            if "sets of values" not in (said := str(failure)):
                raise
            case.answers = said.count("economy.rho =")
            found = simpol.refine(**sections, calibrate=section)  # the truth as a first guess
    except simpol.NotConverged as failure:
        case.refusal = str(failure)
        return case

    for name, (limit, error) in found[["limit", "error"]].to_dataframe().iterrows():
        if error > 0 and np.isfinite(truth[name]):
            case.bars[name] = abs(limit - truth[name]) / error, error / abs(limit or np.nan)
    for key in moved_by:
        value = value_at(stored_settings(found), key)
        error = origin_in(found).error_of(key, value)
        case.bars[key] = abs(value - value_at(sections, key)) / error, error / value
    if len(moved_by) == 1:
        named = [float(x) for x in re.findall(r"rho = (\d[\d.]*\d)", said)] or [value]
        ((name, target),) = section["targets"].items()
        gap = partial(gap_at, sections=sections, name=name, target=target)
        case.unmentioned = [rho for rho in unmentioned(gap, named) if abs(rho - value) > error]
    return case


def report(cases: list[Case]) -> None:
    cases = [case for case in cases if case.is_posed]
    print_coverage(f"{len(cases)} calibrated economies", (case.bars for case in cases))
    lists = {
        "Refused": [f"{case.title}: {case.refusal}" for case in cases if case.refusal],
        "Several answers": [f"{case.title}: {case.answers}" for case in cases if case.answers > 1],
        "An answer that only the scan found": [
            f"{case.title}: {case.unmentioned}" for case in cases if case.unmentioned
        ],
        "Beyond their bars": beyond_their_bars(cases),
    }
    print_lists(lists)


def main() -> None:
    with ProcessPoolExecutor() as pool:
        report(list(pool.map(partial(study, SEED), range(COUNT))))
