"""Do the bars hold, and does the goods market clear, with the user's own terms and preferences?

The truth is the limit from 3,841 to 15,361 points on twice the domain.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field

import numpy as np

import simpol
from benchmarks.coverage import beyond_their_bars, print_coverage, print_lists
from benchmarks.own_economies import with_own_terms
from simpol.checks.conservation import conservation
from tests.solving import equilibrium

SEED, COUNT = 105, 200


@dataclass
class Case:
    title: str
    refusal: str = ""
    unbalanced: str = ""  # each identity that fails, such as that of the goods market
    bars: dict[str, tuple[float, float]] = field(default_factory=dict)  # error/bar, bar/limit


def study(number: int) -> Case:
    warnings.simplefilter("ignore")
    kind, sections = with_own_terms(SEED, number)
    case = Case(f"{number} ({kind})")
    try:
        found = simpol.refine(**sections)
        if np.isnan(found["limit"].sel(statistic="mean_wealth")):
            case.refusal = found.attrs["warnings"]
            return case
        _, model, people = equilibrium(**sections)
    except (simpol.NotConverged, simpol.ConfigError) as failure:
        case.refusal = str(failure)
        return case
    case.unbalanced = "; ".join(conservation(people, model).failures)

    a_max = 2 * found.attrs["a_max"] - float(people.wealth[0])
    try:
        truth = simpol.refine(**sections, grid={"points": 15_361, "a_max": a_max})["limit"]
    except simpol.NotConverged as failure:
        case.refusal = f"no finer solution: {failure}"
        return case
    with_bars = found[["limit", "error"]].to_dataframe().query("error > 0")
    for name, (limit, error) in with_bars.iterrows():
        miss = abs(limit - float(truth.sel(statistic=name)))
        case.bars[name] = miss / error, error / abs(limit) if limit else np.nan
    return case


def main() -> None:
    with ProcessPoolExecutor() as pool:
        everyone = list(pool.map(study, range(COUNT)))
    cases = [case for case in everyone if not case.refusal]
    print_coverage(f"{COUNT} economies with their own terms", (case.bars for case in cases))
    lists = {
        "Refused": [f"{case.title}: {case.refusal}" for case in everyone if case.refusal],
        "Unbalanced": [f"{case.title}: {case.unbalanced}" for case in cases if case.unbalanced],
        "Beyond their bars": beyond_their_bars(cases),
    }
    print_lists(lists)
