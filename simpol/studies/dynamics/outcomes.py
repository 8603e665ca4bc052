"""The values of the ``outcomes`` of a transition or a cycle, with their error bars.

at(f, t) reads the extrapolated paths. integral(f, years) is summed on each level, and is then
extrapolated as any number is. But past the horizon, or if f has a comparison, it is summed on the
extrapolated paths. Bars pass through a formula by moving each name in it to the ends of its own
bar, one at a time, and adding up the effects.

The error of a steady state is common to before(x) and to the whole path of x, and cancels in their
difference. So it is no part of the paths' bars here, and the two are moved by it together.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import exprel

from simpol.bars.allowances import PATH_NOISE, UNCANCELLED_INTEGRAL
from simpol.bars.richardson import WithBars, extrapolate_in_time
from simpol.config.formula import Formula
from simpol.config.scenario import Scenario
from simpol.formulas.tree import AT, BEFORE, COMPARISONS, NAME, OF_A_PATH, STEADY, Node
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array, Mask
from simpol.numerics.quadrature import edges_at_switches, gauss_rule
from simpol.studies.dynamics.outcome_names import TIME

Known = Mapping[str, WithBars]
EDGES_IN_A_DOUBLING = 17  # of the time, in an integral past the horizon


@dataclass(frozen=True)
class Paths:
    """All that an outcome may name. Statistics are along the last axis of each array."""

    names: list[str]
    # On one level or three: the dates, and by step the distance from the blend of the two ends.
    distances: Sequence[tuple[Dates, Array]]
    distance_at: Callable[[Array], WithBars]  # the same at any times, extrapolated
    before: WithBars
    after: WithBars
    scenarios: tuple[Scenario, Scenario]  # for the keys that do not move
    numbers: Known = field(default_factory=dict)

    @property
    def dates(self) -> Dates:
        """The steps in time of the finest level, over which the bars are integrated."""
        return self.distances[-1][0]

    def blend_at(self, times: Array) -> Array:
        """Return the curve between the two steady states from which the distances are counted."""
        return blend(self.before.value, self.after.value, times, self.dates.horizon)


def blend(first: Array, final: Array, times: Array, horizon: float, period: float = 0.0) -> Array:
    """Return by time a curve from the first values to the final ones.

    Any smooth one would do. With a period, it is the curve's exact mean over the period that starts
    at each time.
    """
    rate = 25 / horizon
    weight_of_first = np.exp(-rate * times) * exprel(-rate * period)
    return final + weight_of_first[:, None] * (first - final)


def exactly(value: Any) -> WithBars:
    """A number or an array that has no error."""
    return WithBars(np.asarray(value, dtype=float), np.zeros(np.shape(value)))


def outcomes_of(formulas: Sequence[Formula], paths: Paths) -> dict[str, WithBars]:
    """Each outcome and its bar. Both are NaN where its formula has no value."""
    with np.errstate(all="ignore"):
        outcomes = _evaluated(formulas, paths)
        for moved in _with_an_end_moved(formulas, paths):
            for name, (other, _) in _evaluated(formulas, moved).items():
                value, error = outcomes[name]
                outcomes[name] = WithBars(value, error + abs(other - value))
    undefined = WithBars(np.array(math.nan), np.array(math.nan))
    return {
        name: WithBars(value + 0.0, np.where(np.isnan(error), np.inf, error))
        if np.isfinite(value)
        else undefined
        for name, (value, error) in outcomes.items()
    }


def why_undefined(outcomes: Known) -> dict[str, str]:
    """The reason for each outcome that is NaN."""
    why = "its formula has no value: it divides by zero, or names what is undefined or out of range"
    return {name: why for name, one in outcomes.items() if np.isnan(one.value).any()}


def _evaluated(formulas: Sequence[Formula], paths: Paths) -> dict[str, WithBars]:
    outcomes: dict[str, WithBars] = {}
    for formula in formulas:
        outcomes[formula.name] = _Evaluation(paths, {**paths.numbers, **outcomes}).of(formula.tree)
    return outcomes


def _with_an_end_moved(formulas: Sequence[Formula], paths: Paths) -> Iterator[Paths]:
    """The paths with one steady value at the end of its bar. Two equal values move together."""
    named = {name for formula in formulas for name in formula.tree.names}
    for name in filter(named.__contains__, paths.names):
        is_it = np.equal(paths.names, name)
        before, after = (
            end._replace(value=np.where(is_it, end.value + end.error, end.value))
            for end in (paths.before, paths.after)
        )
        if paths.scenarios[0] is paths.scenarios[1]:
            yield replace(paths, before=before, after=after)
        else:
            yield from (replace(paths, before=before), replace(paths, after=after))


@dataclass(frozen=True)
class _Evaluation:
    paths: Paths
    numbers: Known

    def of(self, tree: Node, moving: Known | None = None, end: int = 1) -> WithBars:
        """``moving`` has the statistics, and keys are those of the scenario at this ``end``."""
        known: dict[str, WithBars] = {}
        plain = self._with_parts_named(tree, known)
        for name in (name for name in plain.names if name not in known):
            one = (moving or {}).get(name) or self.numbers.get(name)
            if one is None:
                given = self.paths.scenarios[end].value_of(name)
                one = exactly(math.nan if given is None else given)
            known[name] = one
        return _propagated(plain, known)

    def _with_parts_named(self, node: Node, known: dict[str, WithBars]) -> Node:
        """The tree with a name in place of each operation through time, whose value is noted."""
        if node.kind not in (*OF_A_PATH, BEFORE, STEADY):
            operands = tuple(self._with_parts_named(one, known) for one in node.operands)
            return replace(node, operands=operands)
        if node.text not in known:
            known[node.text] = self._through_time(node)
        return Node(NAME, name=node.text)

    def _through_time(self, node: Node) -> WithBars:
        inner, paths = node.operands[0], self.paths
        if node.kind in (BEFORE, STEADY):
            end = int(node.kind == STEADY)
            values = (paths.before, paths.after)[end].value
            return self.of(inner, dict(zip(paths.names, map(exactly, values), strict=True)), end)
        years, bar = map(float, self.of(node.operands[1]))
        if not 0 <= years < math.inf:
            return exactly(math.nan)
        operation = partial(self._at_a_date if node.kind == AT else self._integral, inner)
        value, error = operation(years)
        if not bar < math.inf:
            return WithBars(value, error + math.inf)
        if bar:  # the date is itself a result
            ends = (operation(max(years + side * bar, 0.0)).value for side in (-1, 1))
            error = error + max(abs(one - value) for one in ends)
        return WithBars(value, error)

    def _at_a_date(self, tree: Node, years: float) -> WithBars:
        value, error = self._on_the_path(tree, np.array([years]))
        return WithBars(value[0], error[0])

    def _integral(self, tree: Node, years: float) -> WithBars:
        """Past the horizon the statistics stay where they are, but the time t goes on."""
        dates = self.paths.dates
        within = min(years, dates.horizon)
        if _comparisons_in(tree):
            value, error = self._summed_on_the_path(tree, np.minimum(dates.knots, within))
        else:
            value, error = self._summed_on_each_level(tree, within)
        start, last_part = dates.horizon, math.inf
        while start < years:
            end = min(2 * start, years)
            part, bar = self._summed_on_the_path(tree, np.linspace(start, end, EDGES_IN_A_DOUBLING))
            if not np.isfinite(part) and abs(last_part) <= PATH_NOISE * abs(value):
                break  # a quotient such as 1.02^t/1.05^t overflows, long after it has faded
            value, error, start, last_part = value + part, error + bar, end, float(part)
        return WithBars(value, error)

    def _summed_on_each_level(self, tree: Node, years: float) -> WithBars:
        """This converges even where a price has a spike, whose height does not."""
        paths, until = self.paths, np.array([years])
        by_level = [
            dates.integral_to(until, self._at(tree, dates.middles, exactly(by_step)).value)[0]
            for dates, by_step in paths.distances
        ]
        if len(by_level) == 1:
            return exactly(by_level[0])
        value, error = extrapolate_in_time(by_level, order=paths.dates.order)
        bars = self._on_the_path(tree, paths.dates.middles).error
        uncancelled = abs(paths.dates.integral_to(until, bars)[0])
        return WithBars(value, error + UNCANCELLED_INTEGRAL * uncancelled)

    def _summed_on_the_path(self, tree: Node, edges: Array) -> WithBars:
        """The integral from the first edge to the last, with no interval across a jump.

        Each level would put a jump at the end of one of its steps, and often all at the same date.
        """
        edges = np.unique(edges)
        if edges.size < 2:
            return exactly(0.0)
        conditions = (partial(self._holds, one) for one in _comparisons_in(tree))
        switches = [edges_at_switches(edges, holds) for holds in conditions]
        edges = np.unique(np.concatenate([edges, *switches]))

        def by_gauss(nodes: int) -> WithBars:
            times, weights = gauss_rule(edges, nodes)
            return WithBars(*(weights @ part for part in self._on_the_path(tree, times)))

        rougher, (value, error) = by_gauss(2), by_gauss(4)
        return WithBars(value, error + abs(value - rougher.value) + PATH_NOISE * abs(value))

    def _holds(self, comparison: Node, times: Array) -> Mask:
        return self._on_the_path(comparison, times).value > 0

    def _on_the_path(self, tree: Node, times: Array) -> WithBars:
        """By time: the formula on the extrapolated path."""
        return self._at(tree, times, self.paths.distance_at(times))

    def _at(self, tree: Node, times: Array, distance: WithBars) -> WithBars:
        """By time: the formula, where the statistics are so far from the blend."""
        values = distance.value + self.paths.blend_at(times)
        columns = map(WithBars, values.T, distance.error.T)
        moving = dict(zip(self.paths.names, columns, strict=True))
        if TIME not in self.numbers:
            moving.setdefault(TIME, exactly(times))
        value, error = self.of(tree, moving)
        return WithBars(np.broadcast_to(value, times.shape), np.broadcast_to(error, times.shape))


def _comparisons_in(tree: Node) -> list[Node]:
    return [part for part in tree.parts() if part.kind in COMPARISONS]


def _propagated(tree: Node, known: Known) -> WithBars:
    values = {name: one.value for name, one in known.items()}
    value = np.asarray(tree.value(values), dtype=float)
    error = np.zeros(value.shape)
    for name, (centre, bar) in known.items():
        if np.any(bar):
            ends = (tree.value(values | {name: centre + side * bar}) for side in (-1, 1))
            error = error + np.fmax(*(abs(one - value) for one in ends))
    return WithBars(value, error)
