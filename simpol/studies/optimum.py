"""The values of some keys at which one of a subject's numbers is best, with their error bars.

1. Scan a lattice across the bounds, on coarse grids, and climb from each of its peaks.
2. Polish the best on fine grids. A polynomial through a few extrapolated solutions gives the
   optimum, and every other number there. A second peak that might be as high is polished too.

The bar on the optimum is how far it moves as each of those solutions goes to the ends of its own
bar, plus twice what the polynomial's cubic terms do to it. The steps between the solutions are
chosen so that the objective falls by many bars over one.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.bars.allowances import (
    AT_AN_EDGE,
    BARS_IN_A_STEP,
    OF_THE_CUBIC_TERMS,
    OF_THE_QUARTIC_TERMS,
)
from simpol.bars.richardson import WithBars
from simpol.config.fields import validated
from simpol.config.subject import Optimum
from simpol.errors import ConfigError, NotConverged, SimpolError
from simpol.numerics import peaks
from simpol.numerics.grid import Array, Mask
from simpol.numerics.peaks import LONGEST, SHORTEST, Height, Samples, Summit, climb
from simpol.numerics.stencil import Place, Stencil
from simpol.progress import Progress
from simpol.studies.dynamics.results import needs_a_path
from simpol.studies.subject import Change, Numbers, SubjectSolver

INSIDE, ON_A_BOUND, ON_A_PLATEAU = "inside", "bound", "plateau"
AT_THE_EDGE, UNSETTLED = "edge", "unsettled"
MOST_PEAKS = 4  # of the lattice, from which to climb
MOST_STARTS = 8  # that may fail on fine grids, though the coarse one had a solution
CLOSE_ENOUGH = 0.005  # of the bounds' width: an error of the fit that needs no shorter step
ROUNDING = 1e-12  # relative: the least bar on the objective
POINTS_OF_A_CURVE = 21


class Trials(NamedTuple):
    """The objective at some values of the keys, which are by (trial, key). It is NaN with none."""

    values: Array
    objective: WithBars


@dataclass(frozen=True)
class Best:
    """An optimum."""

    section: Optimum
    chosen: WithBars  # by key
    numbers: Numbers  # all of the subject's, at those values
    verdict: str
    coarse: Trials
    fine: Trials
    curves: Trials  # the polynomial along each key through the optimum, by (key, point)

    def as_numbers(self) -> Numbers:
        """The chosen keys and the objective, and then the rest."""
        name, (values, errors, *_) = self.section.objective, self.numbers
        first = dict(zip(self.section.choose, map(WithBars, *self.chosen), strict=True))
        first["objective"] = WithBars(np.array(values[name]), np.array(errors[name]))
        ahead = Numbers({}, {}, {}, []).with_more(first)
        return self.numbers._replace(values=ahead.values | values, errors=ahead.errors | errors)


class _Polished(NamedTuple):
    summit: Summit
    bars: Array  # on its place in the unit cube
    verdict: str


class _Objective:
    """The subject's numbers on one kind of grid, by place in the unit cube of the bounds."""

    def __init__(
        self, section: Optimum, solve: Callable[[Change], Numbers], progress: Progress
    ) -> None:
        self.section, self.solve, self.progress = section, solve, progress
        self.sign = 1.0 if section.maximise else -1.0
        self.lowest, self.highest = np.transpose(list(section.choose.values()))
        self.numbers: dict[Place, Numbers] = {}
        self.failures: dict[Place, Exception] = {}
        self.samples = Samples(self._height)

    def values_at(self, places: Array | Place | list[Place]) -> Array:
        """The keys' values. They are exact on the bounds."""
        return self.lowest * np.subtract(1, places) + self.highest * np.array(places)

    def listed(self, place: Array | Place) -> str:
        pairs = zip(self.section.choose, self.values_at(place), strict=True)
        return ", ".join(f"{key} = {value:.4g}" for key, value in pairs)

    def why_none_at(self, place: Place) -> str:
        return f"at {self.listed(place)}, {'; '.join(str(self.failures[place]).splitlines())}"

    def table(self, places: list[Place], names: list[str]) -> WithBars:
        """By (place, name)."""
        rows = [self.numbers[place] for place in places]
        values = [[one.values.get(name, math.nan) for name in names] for one in rows]
        errors = [[one.errors.get(name, math.nan) for name in names] for one in rows]
        return WithBars(np.array(values), np.array(errors))

    def trials(self) -> Trials:
        places = sorted(self.samples.known)
        heights = [self.samples.known[place] or (math.nan, math.nan) for place in places]
        value, error = np.transpose(heights)
        return Trials(self.values_at(places), WithBars(self.sign * value, error))

    def _height(self, place: Place) -> Height | None:
        self.progress.begin(f"trying {self.listed(place)}")
        name, values = self.section.objective, self.values_at(place).tolist()
        try:
            numbers = self.solve(dict(zip(self.section.choose, values, strict=True)))
            value, error = (part.get(name, math.nan) for part in numbers[:2])
            if not math.isfinite(value + error):
                why = numbers.undefined.get(name, "it has no finite value or bar")
                raise NotConverged(f"{name} is undefined: {why}")
        except (SimpolError, ArithmeticError) as failure:
            self.failures[place] = failure
            return None
        self.numbers[place] = numbers
        return Height(self.sign * value, max(error, ROUNDING * abs(value)))


def find_optimum(solver: SubjectSolver, change: Change | None = None) -> Best:
    """The optimum in the solver's settings, with any other keys changed; or a SimpolError."""
    section = validated(Optimum, {"scenario": "base", **solver.settings["optimum"]})
    held, size, progress = dict(change or {}), len(section.choose), solver.progress
    with_a_path = "transition" in solver.settings and needs_a_path(
        section.objective, solver.settings["transition"].get("outcomes") or ()
    )
    coarse = fine = _Objective(
        section, lambda chosen: solver.numbers(held | dict(chosen), True, with_a_path), progress
    )
    if with_a_path:  # anything else is quick on fine grids too
        coarse = _Objective(section, lambda k: solver.rough_numbers(held | dict(k)), progress)

    summits = _coarse_summits(coarse, size)
    best, rivals = _polished(fine, coarse, summits[0]), []
    doubt = 2 * abs(best.summit.value - summits[0].value) + 2 * _bar_on(best, fine)
    for summit in summits[1:] if best.verdict != ON_A_PLATEAU else ():
        rival = _Polished(summit, summit.steps, "")
        if _highest_near(summit, coarse) > summits[0].value - doubt:
            with suppress(NotConverged):  # a peak that only the coarse grids have
                rival = _polished(fine, coarse, summit)
        if rival.verdict and rival.summit.value > best.summit.value:
            best, rival = rival, best
        if _are_apart(rival.summit, best.summit):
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


# The search


def _coarse_summits(coarse: _Objective, size: int) -> list[Summit]:
    """The distinct peaks on coarse grids, with the highest first."""
    starts = peaks.peaks_on_the_lattice(coarse.samples, size)
    if not starts:
        places = peaks.lattice(size)
        middle = places[len(places) // 2]
        kind = ConfigError if isinstance(coarse.failures[middle], ConfigError) else NotConverged
        raise kind(f"no value within the bounds has a solution: {coarse.why_none_at(middle)}")
    steps = np.full(size, min(1 / peaks.GAPS[size], 2 * LONGEST))
    summits: list[Summit] = []
    for start in starts[:MOST_PEAKS]:
        summit = climb(coarse.samples, start, steps)
        closer = peaks.snapped(summit.place, steps)
        if summit.stencil and size > 1 and coarse.samples.has_value(closer):
            summit = climb(coarse.samples, closer, steps / 2)
        if all(_are_apart(summit, other) for other in summits):
            summits.append(summit)
    return sorted(summits, key=lambda summit: -summit.value)


def _highest_near(summit: Summit, coarse: _Objective) -> float:
    """A fit over long steps may fall short of a narrow peak, by less than its samples differ."""
    if not summit.stencil:
        return math.inf
    return summit.value + float(np.ptp(coarse.samples.at(summit.stencil.places)[0]))


def _are_apart(one: Summit, other: Summit) -> bool:
    return bool(abs(one.place - other.place).max() > LONGEST)


def _polished(fine: _Objective, coarse: _Objective, rough: Summit) -> _Polished:
    start = _start_near(rough, fine, coarse)
    steps = np.full(len(start), 4 * SHORTEST)
    seen: list[tuple[Array, Array]] = []  # the steps of each stencil, and its sharpness
    if rough.stencil:
        heights, _ = coarse.samples.at(rough.stencil.places)
        curvatures = rough.stencil.curvatures(heights)
        seen.append((rough.steps, rough.stencil.sharpness(heights)))
        fall = BARS_IN_A_STEP * fine.samples.heights[start].error
        wanted = np.sqrt(2 * fall / abs(curvatures).clip(min=1e-300))
        steps = 2 ** np.round(np.log2(wanted.clip(8 * SHORTEST, LONGEST)))
    tried = []
    while True:
        summit = climb(fine.samples, start, steps)
        if not (stencil := summit.stencil):
            verdict = AT_THE_EDGE if fine.failures else UNSETTLED
            return _Polished(summit, _bars_at_the_edge(summit, fine, coarse), verdict)
        from_bars, from_the_fit = _errors_of(stencil, summit.place, fine.samples)
        is_inside, is_flat = ~_on_a_bound(summit.place), from_bars > summit.steps
        bars = from_bars + from_the_fit + OF_THE_QUARTIC_TERMS * summit.steps * is_inside
        is_bent = from_the_fit > np.maximum(3 * from_bars, CLOSE_ENOUGH)

        heights, errors = fine.samples.at(stencil.places)
        seen.append((summit.steps, stencil.sharpness(heights)))
        is_sharper = is_inside & _has_sharpened(seen, errors.max())
        if (is_sharper & (summit.steps <= 2 * SHORTEST)).any():
            return _at_a_kink(stencil, heights)

        tried.append(summit.steps.tolist())
        steps = summit.steps * np.select([is_flat, is_bent | is_sharper], [4, 1 / 4], 1)
        steps = steps.clip(SHORTEST, LONGEST)
        if steps.tolist() in tried or len(tried) > MOST_STARTS:
            break
        if not fine.samples.has_value(start := peaks.snapped(summit.place, steps)):
            break
    if is_flat.any():
        to_the_farther_bound = np.maximum(summit.place, 1 - summit.place)
        return _Polished(summit, np.where(is_flat, to_the_farther_bound, bars), ON_A_PLATEAU)
    return _Polished(summit, bars, ON_A_BOUND if _on_a_bound(summit.place).any() else INSIDE)


def _has_sharpened(seen: list[tuple[Array, Array]], bar: float) -> Mask:
    """By axis: whether the last stencil is much sharper than any with steps a few times as long.

    Over shorter steps a smooth peak keeps its curvature, and that of a kink grows as 1/step. The
    line between them is drawn at the cube root of that growth.
    """
    steps, sharpness = seen[-1]
    beyond_the_bars = sharpness - 8 * bar / steps**2
    has_grown = [
        (longer >= 4 * steps) & (beyond_the_bars > earlier * np.cbrt(longer / steps))
        for longer, earlier in seen
    ]
    return np.sum(has_grown, axis=0) > 0


def _at_a_kink(stencil: Stencil, heights: Array) -> _Polished:
    """No polynomial fits, so the best sample stands. With several keys, a ridge is not followed."""
    place = np.array(stencil.places[int(heights.argmax())])
    bars = 3 * stencil.steps if place.size == 1 else np.maximum(place, 1 - place)
    return _Polished(Summit(place, heights.max(), stencil.steps, None), bars, UNSETTLED)


def _start_near(rough: Summit, fine: _Objective, coarse: _Objective) -> Place:
    """That summit; or if the fine grids have no solution there, ever lower places that have one."""
    heights = coarse.samples.heights
    lower = [
        k
        for k in sorted(heights, key=lambda k: -heights[k].value)
        if heights[k].value <= rough.value
    ]
    first = peaks.snapped(rough.place, np.full(rough.place.size, 8 * SHORTEST))
    others = [lower[2**k - 1] for k in range(MOST_STARTS) if 2**k <= len(lower)]
    for place in (first, *others):
        if fine.samples.has_value(place):
            return place
    raise NotConverged(f"no value that was tried has a solution: {fine.why_none_at(first)}")


def _on_a_bound(place: Array) -> Mask:
    return np.minimum(place, 1 - place) < 1e-9


# The bars


def _errors_of(stencil: Stencil, peak: Array, samples: Samples) -> tuple[Array, Array]:
    """By axis: the errors in the peak that are due to the samples' bars, and to the fit."""
    values, errors = samples.at(stencil.places)
    from_bars = np.zeros(peak.size)
    for shift in np.diag(errors):
        from_bars += np.maximum(*(abs(stencil.peak(values + k) - peak) for k in (shift, -shift)))
    if not np.ptp(values):  # with no bars either
        from_bars[:] = 1.0
    return from_bars, OF_THE_CUBIC_TERMS * abs(stencil.peak(values, is_cubic=False) - peak)


def _bars_at_the_edge(summit: Summit, fine: _Objective, coarse: _Objective) -> Array:
    """They reach the nearest failure. With several keys, the edge is not followed, so they also
    reach each place of the lattice from which the objective might rise as high on the way to it."""
    place, size = summit.place, summit.place.size
    distances = [abs(place - failed).max() for failed in fine.samples.failed]
    bars = np.full(size, min(distances, default=LONGEST))
    if size == 1:
        return bars
    gap, heights = 1 / peaks.GAPS[size], coarse.samples.heights
    best, on_the_lattice = max(k.value for k in heights.values()), peaks.lattice(size)
    for one in filter(heights.__contains__, on_the_lattice):
        around = peaks.neighbours(one, on_the_lattice, gap)
        rises = [heights[one].value - heights[k].value for k in around if k in heights]
        if len(rises) < len(around) and heights[one].value + max(rises, default=math.inf) >= best:
            bars = np.maximum(bars, abs(place - one) + gap)
    return np.minimum(bars, np.maximum(place, 1 - place))


def _nearest(place: Array, samples: Samples) -> list[Place]:
    """The places that have a value, with the nearest first."""
    return sorted(samples.heights, key=lambda other: float(np.linalg.norm(place - other)))


def _bar_on(polished: _Polished, fine: _Objective) -> float:
    return fine.samples.heights[_nearest(polished.summit.place, fine.samples)[0]].error


def _numbers_at(best: _Polished, fine: _Objective, coarse: _Objective, is_vague: bool) -> Numbers:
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
        error += OF_THE_QUARTIC_TERMS * bends[~_on_a_bound(place)].sum() * is_the_objective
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


def _curves(summit: Summit, fine: _Objective) -> Trials:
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


# The words


def _warnings(
    best: _Polished,
    rivals: list[_Polished],
    ties: list[_Polished],
    fine: _Objective,
    coarse: _Objective,
) -> Iterator[str]:
    name, place, keys = fine.section.objective, best.summit.place, list(fine.section.choose)
    if best.verdict == ON_A_PLATEAU:
        loose = [key for key, bar in zip(keys, best.bars, strict=True) if bar >= 0.5]
        yield (
            f"the optimum is on a plateau: {name} does not change with {' and '.join(loose)} by "
            "more than its error, so many values do as well; choose other keys, or wider bounds"
        )
    else:
        for k in np.flatnonzero(_on_a_bound(place)):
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
