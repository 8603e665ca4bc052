"""The best of the peaks, the subject's numbers there, and what the user should be told."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from simpol.bars.allowances import (
    AT_AN_EDGE,
    OF_THE_CUBIC_TERMS,
    OF_THE_QUARTIC_TERMS,
)
from simpol.bars.richardson import WithBars
from simpol.config.fields import validated
from simpol.config.subject import Optimum
from simpol.errors import NotConverged
from simpol.numerics.grid import Array
from simpol.numerics.peaks import Samples, Summit
from simpol.numerics.stencil import Place
from simpol.studies.dynamics.results import needs_a_path
from simpol.studies.optima.objective import Objective, Trials
from simpol.studies.optima.search import (
    AT_THE_EDGE,
    ON_A_PLATEAU,
    UNSETTLED,
    Polished,
    are_apart,
    coarse_summits,
    highest_near,
    on_a_bound,
    polish,
)
from simpol.studies.subject import Change, Numbers, SubjectSolver

POINTS_OF_A_CURVE = 21


@dataclass(frozen=True)
class Best:
    """The best values of the chosen keys, the numbers there, and the trials that led to them."""

    section: Optimum
    chosen: WithBars  # by key
    numbers: Numbers  # all of the subject's, at those values
    verdict: str
    coarse: Trials
    fine: Trials
    curves: Trials  # the polynomial along each key through the optimum, by (key, point)

    def as_numbers(self) -> Numbers:
        """Return the optimum as single numbers: the chosen keys, the objective, and the rest."""
        name, (values, errors, *_) = self.section.objective, self.numbers
        first = dict(zip(self.section.choose, map(WithBars, *self.chosen), strict=True))
        first["objective"] = WithBars(np.array(values[name]), np.array(errors[name]))
        ahead = Numbers({}, {}, {}, []).with_more(first)
        return self.numbers._replace(values=ahead.values | values, errors=ahead.errors | errors)


def find_optimum(solver: SubjectSolver, change: Change | None = None) -> Best:
    """Find the optimum in the solver's settings, or raise SimpolError.

    Any ``change`` gives other values to keys that are not chosen.
    """
    section = validated(Optimum, {"scenario": "base", **solver.settings["optimum"]})
    held, size, progress = dict(change or {}), len(section.choose), solver.progress
    with_a_path = "transition" in solver.settings and needs_a_path(
        section.objective, solver.settings["transition"].get("outcomes") or ()
    )
    coarse = fine = Objective(
        section, lambda chosen: solver.numbers(held | dict(chosen), True, with_a_path), progress
    )
    if with_a_path:  # anything else is quick on fine grids too
        coarse = Objective(section, lambda k: solver.rough_numbers(held | dict(k)), progress)

    summits = coarse_summits(coarse, size)
    best, rivals = polish(fine, coarse, summits[0]), []
    doubt = 2 * abs(best.summit.value - summits[0].value) + 2 * _bar_on(best, fine)
    for summit in summits[1:] if best.verdict != ON_A_PLATEAU else ():
        rival = Polished(summit, summit.steps, "")
        if highest_near(summit, coarse) > summits[0].value - doubt:
            with suppress(NotConverged):  # a peak that only the coarse grids have
                rival = polish(fine, coarse, summit)
        if rival.verdict and rival.summit.value > best.summit.value:
            best, rival = rival, best
        if are_apart(rival.summit, best.summit):
            rivals.append(rival)

    doubt = 2 * _bar_on(best, fine)
    ties = [k for k in rivals if k.verdict and k.summit.value >= best.summit.value - doubt]
    for tie in ties:
        reach = abs(tie.summit.place - best.summit.place) + tie.bars
        best = best._replace(bars=np.maximum(best.bars, reach))
    numbers = _numbers_at(best, fine, coarse, is_vague=bool(ties))
    warnings = [*_warnings(best, rivals, ties, fine, coarse), *numbers.warnings]
    chosen = WithBars(fine.values_at(best.summit.place), best.bars * (fine.highest - fine.lowest))
    return Best(
        *(section, chosen, numbers._replace(warnings=warnings), best.verdict),
        *(coarse.trials(), fine.trials(), _curves(best.summit, fine)),
    )


def _nearest(place: Array, samples: Samples) -> list[Place]:
    """The places that have a value, with the nearest first."""
    return sorted(samples.heights, key=lambda other: float(np.linalg.norm(place - other)))


def _bar_on(polished: Polished, fine: Objective) -> float:
    return fine.samples.heights[_nearest(polished.summit.place, fine.samples)[0]].error


def _numbers_at(best: Polished, fine: Objective, coarse: Objective, is_vague: bool) -> Numbers:
    """Each bar allows for where within its own bars the optimum may lie."""
    (place, _, _, stencil), nearest = best.summit, _nearest(best.summit.place, fine.samples)
    numbers = fine.numbers[nearest[0]]
    names = list(numbers.values)
    is_the_objective = np.equal(names, fine.section.objective)
    if stencil:
        values, errors = fine.table(stencil.places, names)
        changes, weights = values - values[0], stencil.weights_at(place)
        value = values[0] + weights @ changes
        of_the_cubic = abs((weights - stencil.weights_at(place, is_cubic=False)) @ changes)
        error = abs(weights) @ errors + OF_THE_CUBIC_TERMS * of_the_cubic
        bends = stencil.sharpness(values[:, is_the_objective][:, 0]) * stencil.steps**2
        error += OF_THE_QUARTIC_TERMS * bends[~on_a_bound(place)].sum() * is_the_objective
        for shift in np.diag(np.minimum(best.bars, stencil.steps)):
            ends = stencil.weights_at(np.clip([place + shift, place - shift], 0, 1))
            error += abs((ends - weights) @ changes).max(axis=0) * ~is_the_objective
    else:
        values, errors = fine.table(nearest[: 1 + 2 * place.size], names)
        value, error = values[0], errors[0]
        distances = abs(place - nearest[1 : 1 + 2 * place.size]).max(axis=1, keepdims=True)
        slopes = (abs(values[1:] - value) / distances).max(axis=0, initial=0)
        error = error + AT_AN_EDGE * slopes * best.bars.max()
    if is_vague or best.verdict == ON_A_PLATEAU:
        within = [k for k in _nearest(place, coarse.samples) if (abs(place - k) <= best.bars).all()]
        rough = coarse.table(within or _nearest(place, coarse.samples)[:1], names).value
        higher = (fine.sign * (rough - rough[0])).max(axis=0)
        error += np.nan_to_num(
            np.where(is_the_objective, higher, abs(rough - rough[0]).max(axis=0))
        )
    with_bars = dict(zip(names, map(WithBars, value, error), strict=True))
    return Numbers({}, {}, numbers.undefined, numbers.warnings).with_more(with_bars)


def _curves(summit: Summit, fine: Objective) -> Trials:
    size = summit.place.size
    offsets = np.multiply.outer(summit.steps, np.linspace(-1, 1, POINTS_OF_A_CURVE))
    places = (summit.place + offsets[..., None] * np.eye(size)[:, None, :]).clip(0, 1)
    along = np.einsum("kpk->kp", fine.values_at(places))
    if not (stencil := summit.stencil):
        return Trials(along, WithBars(*np.full((2, *along.shape), math.nan)))
    (values, errors), weights = fine.samples.at(stencil.places), stencil.weights_at(places)
    of_the_cubic = abs((weights - stencil.weights_at(places, is_cubic=False)) @ values)
    return Trials(
        along, WithBars(fine.sign * weights @ values, abs(weights) @ errors + of_the_cubic)
    )


def _warnings(
    best: Polished,
    rivals: list[Polished],
    ties: list[Polished],
    fine: Objective,
    coarse: Objective,
) -> Iterator[str]:
    name, place, keys = fine.section.objective, best.summit.place, list(fine.section.choose)
    if best.verdict == ON_A_PLATEAU:
        loose = [key for key, bar in zip(keys, best.bars, strict=True) if bar >= 0.5]
        yield (
            f"the optimum is on a plateau: {name} does not change with {' and '.join(loose)} by "
            "more than its error, so many values do as well; choose other keys, or wider bounds"
        )
    else:
        for k in np.flatnonzero(on_a_bound(place)):
            side, bound = "upper" if place[k] > 0.5 else "lower", fine.values_at(place)[k]
            yield (
                f"the optimum is on a bound: {keys[k]} is at its {side} one, {bound:g}; "
                "widen that, if other values are allowed"
            )
    if best.verdict == AT_THE_EDGE:
        nearest = min(fine.failures, key=lambda failed: abs(place - failed).max())
        yield (
            f"the optimum is at the edge of where a solution exists: {name} still improves at "
            f"{fine.listed(place)}, and {fine.why_none_at(nearest)}"
        )
    elif best.verdict == UNSETTLED:
        yield f"the search did not settle: {name} is not smooth around {fine.listed(place)}"
    elif failed := coarse.samples.failed:
        yield (
            f"{len(failed)} of the {len(coarse.samples.known)} values that were tried have no "
            f"solution, and are left out: {coarse.why_none_at(failed[0])}"
        )
    for rival in rivals:
        verdict = "as good to within its error" if any(rival is k for k in ties) else "not as good"
        yield (
            f"there is another peak near {fine.listed(rival.summit.place)}, where {name} is about "
            f"{fine.sign * rival.summit.value:.3g}, which is {verdict}"
        )
