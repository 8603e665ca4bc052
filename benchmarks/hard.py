"""Are `solve` and the bars of `refine` right on the hardest kinds of economy?

The truth is the limit from 3,841 to 15,361 points on twice the domain. The monotone scheme, on up
to 61,441 points, must agree with it within their two bars.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import xarray as xr

import simpol
from benchmarks.coverage import print_coverage, print_lists
from benchmarks.economies import Sections, hard
from simpol.bars.allowances import UPWIND
from simpol.bars.richardson import Estimate, extrapolate
from simpol.config.numerics import Grid
from simpol.equilibrium.steady import steady_state
from simpol.errors import OF_ACCURACY
from simpol.households.one_asset.domain import choose_grid
from simpol.households.statistics import measure
from simpol.model.model import model_of
from simpol.studies.validity import checked_scenario

SEED = 123
Draw = Callable[[int, int], tuple[str, Sections]]
PROMISED = ("mean_wealth", "std_wealth", "gini")


@dataclass
class Case:
    title: str
    refusal: str = ""
    schemes_agree: bool = True
    solve_error: float = 0.0  # the largest, relative
    solve_warns: bool = False
    solve_points: int = 0
    refine_warns: bool = False
    bars: dict[str, tuple[float, float]] = field(default_factory=dict)  # error/bar, bar/limit


def warns(found: xr.Dataset) -> bool:
    return OF_ACCURACY in found.attrs["warnings"]


def worst_error(solved: xr.Dataset, truth: xr.DataArray) -> float:
    exact = truth.to_series().fillna(0)
    errors = [abs(float(solved[k]) / exact[k] - 1) for k in PROMISED if abs(exact[k]) > 0]
    return max(errors, default=0.0)


def study(draw: Draw, seed: int, number: int) -> Case:
    warnings.simplefilter("ignore")
    kind, sections = draw(seed, number)
    case = Case(f"{number} ({kind})")
    try:
        solved, refined = simpol.solve(**sections), simpol.refine(**sections)
    except simpol.NotConverged as failure:
        case.refusal = str(failure)
        return case
    if reason := solved["mass"].attrs.get("reason"):
        case.refusal = reason
        return case
    a_max = 2 * solved.attrs["a_max"] - float(solved["wealth"][0])
    try:
        truth = simpol.refine(**sections, grid={"points": 15_361, "a_max": a_max})
    except simpol.NotConverged as failure:
        case.refusal = f"only by the finer grids (`refine` warns: {warns(refined)}): {failure}"
        return case
    try:
        case.schemes_agree = agree(truth, monotone_limit(sections, a_max))
    except simpol.NotConverged:
        case.schemes_agree = False

    case.solve_error, case.solve_warns = worst_error(solved, truth["limit"]), warns(solved)
    case.solve_points = solved.sizes["wealth"]
    case.refine_warns = warns(refined)
    with_bars = refined[["limit", "error"]].to_dataframe().query("error > 0")
    for name, (limit, error) in with_bars.iterrows():
        miss = abs(limit - float(truth["limit"].sel(statistic=name)))
        case.bars[name] = miss / error, error / abs(limit) if limit else np.nan
    return case


def monotone_limit(sections: Sections, a_max: float) -> dict[str, Estimate]:
    """Not through `refine`, which would widen its bars to cover the default scheme's."""
    monotone = {"grid": {"spacing": "adapted"}, "solver": {"scheme": "hybrid"}}
    scenario = checked_scenario(sections | monotone)
    model, numerics = model_of(scenario), scenario.numerics
    households, near = choose_grid(model, numerics.defaults())
    households, values = replace(households, numerics=numerics, a_max=a_max), []
    for points in (15_361, 30_721, 61_441):
        near = steady_state(model, households.on(points), near, 1e-8)
        values.append(measure(PROMISED, near.people, {}).values)
    has_one_order = not near.people.problem.has_noise  # or else it is between first and second
    return {
        k: extrapolate([one[k] for one in values], UPWIND, 0.0, has_one_order) for k in PROMISED
    }


def agree(truth: xr.Dataset, monotone: dict[str, Estimate]) -> bool:
    limit, error = truth["limit"].to_series(), truth["error"].to_series()
    return not any(
        abs(one.value - limit[name]) > one.error + error[name] + 1e-7 * abs(limit[name])
        for name, one in monotone.items()
    )


def main() -> None:
    table("hard economies", hard, SEED, 600)


def table(title: str, draw: Draw, seed: int, count: int) -> None:
    with ProcessPoolExecutor() as pool:
        everyone = list(pool.map(partial(study, draw, seed), range(count)))
    cases = [case for case in everyone if not case.refusal]
    print_coverage(f"{count} {title}", (case.bars for case in cases))
    worst = max(case.solve_error for case in cases if not case.refine_warns)
    refined = sum(case.solve_points > Grid().points for case in cases)
    print(f"\n`solve` took more points in {refined}, and was at most {worst:.2%} off.")

    lists = {
        "Refused": [f"{case.title}: {case.refusal}" for case in everyone if case.refusal],
        "The monotone scheme differs, or fails": [
            case.title for case in cases if not case.schemes_agree
        ],
        "`solve` warns": [
            f"{case.title}: {case.solve_error:.2%} off" for case in cases if case.solve_warns
        ],
        "`solve` is over 0.2% off, and `refine` does not warn": [
            f"{case.title}: {case.solve_error:.2%}"
            for case in cases
            if case.solve_error > 0.002 and not case.refine_warns
        ],
        "`refine` warns": [case.title for case in cases if case.refine_warns],
        "Beyond three bars, with no warning": [
            f"{case.title}: {name}"
            for case in cases
            for name, (ratio, _) in case.bars.items()
            if ratio > 3 and not case.refine_warns
        ],
    }
    print_lists(lists)
