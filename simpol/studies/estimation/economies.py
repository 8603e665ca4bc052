"""The responses of the observed series to each shock, at any values of the estimated keys.

They are a cycle's, extrapolated from three levels. Every trial has as many levels as the first, so
that the likelihood is the same function whatever was asked of it before.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, tee

import numpy as np

from simpol.bars.allowances import IN_TIME, ON_AN_ESTIMATE
from simpol.bars.richardson import extrapolate_in_time, steps_of
from simpol.config.dotted import with_values
from simpol.config.estimates import MODEL, Estimate
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.config.variables import Kind
from simpol.equilibrium.determinacy import check_determinacy
from simpol.errors import NotConverged, SimpolError
from simpol.model.model import Model, model_of
from simpol.numerics.chebyshev import RateNodes
from simpol.numerics.grid import Array, Mask
from simpol.progress import Progress
from simpol.studies.dynamics.blocks import kind_of_grids
from simpol.studies.dynamics.experiment import with_room_for
from simpol.studies.dynamics.grids import Ends, Grids
from simpol.studies.dynamics.response_levels import (
    Jump,
    Level,
    is_inequality,
    levels_like,
    levels_of,
    rounding_of,
)
from simpol.studies.estimation.covariances import Reading, Table
from simpol.studies.estimation.same_households import remembering, with_the_same_households
from simpol.studies.estimation.series import Linearised, linearised
from simpol.studies.estimation.validity import observed_in
from simpol.studies.validity import checked_scenario

Values = Mapping[str, float]  # by dotted key


class SteadyStates:
    """An economy's steady states on ever finer grids.

    Each is solved when it is first asked for, and then kept.
    """

    def __init__(self, grids: Grids, ends: Iterable[Ends] | None = None) -> None:
        self.grids = grids
        (self._from_the_first,) = tee(map(remembering, grids) if ends is None else ends, 1)

    def __iter__(self) -> Iterator[Ends]:
        return copy(self._from_the_first)

    def as_those_of(self, model: Model, changed: Iterable[str]) -> "SteadyStates | None":
        """Return these steady states as those of a model in which some keys have changed.

        The result is None if the change moves the steady state.
        """
        changed = list(changed)
        if not (first := with_the_same_households(next(iter(self)), model, changed)):
            return None

        def on_each_grid() -> Iterator[Ends]:
            yield first
            for ends in islice(self, 1, None):
                if not (same := with_the_same_households(ends, model, changed)):
                    raise NotConverged("its steady state differs on one grid and not on another")
                yield same

        return SteadyStates(self.grids, on_each_grid())


@dataclass(frozen=True, eq=False)
class Solved:
    """The economy at some values of the estimated keys."""

    values: Values
    steady_states: SteadyStates
    levels: list[Level]  # the finest three
    three: list[Array]  # the responses of each, by (knot, case, series)
    series: list[Linearised]  # on the finest
    table: Table  # extrapolated

    @property
    def errors(self) -> list[Array]:
        """The changes in the responses whose effects add up to a result's truncation error."""
        steps = steps_of(self.three, IN_TIME.order)
        of_the_gap, of_the_last_change = ON_AN_ESTIMATE
        return [of_the_gap * steps.gap, of_the_last_change * steps.last_change]

    @property
    def are_still(self) -> Mask:
        """By series: whether no shock moves it, but for rounding and the error of the grids."""
        level, weights = self.levels[-1], np.array([one.weights for one in self.series])
        rounding = rounding_of(level.reported.statistics, level.responses.economy.model)
        noise = 4 * abs(self.errors[0]).max(axis=0) + 100 * abs(weights) @ rounding
        return (abs(self.table.responses).max(axis=0) <= noise).all(axis=0)


class Economies:
    """A scenario, at each of the values that are tried for an estimate's ``parameters``."""

    def __init__(self, scenario: Scenario, section: Estimate, periods: int) -> None:
        self.scenario, self.section = with_room_for(section.shocks, scenario), section
        self.periods = periods  # in the sample
        self.nodes = [RateNodes(*section.rates_of(key)) for key in section.shocks]
        self.jumps = {
            k: Jump(1.0, n.rates) for k, n in zip(section.shocks, self.nodes, strict=True)
        }
        reported, self.formulas = observed_in(self.scenario, section)
        named = {name for formula in self.formulas for name in formula.tree.names}
        pairs = zip(reported.statistics.items(), is_inequality(reported.names), strict=True)
        kept = {k: one for (k, one), is_costly in pairs if k in named or not is_costly}
        self.reported = reported._replace(statistics=kept)

        self.level_count = 3
        # The keys that leave the steady state alone, at their first values.
        self.of_rules: Values = {}
        self._steady_states = lru_cache(2)(self._on_their_own_grids)
        self._solved = lru_cache(2)(self._solve)
        self._reading = lru_cache(4)(self._reading_at)

    def scenario_at(self, values: Values, scenario: Scenario | None = None) -> Scenario:
        """Return this scenario, or another like it, with these values, or raise ConfigError."""
        sections = with_room_for(self.section.shocks, scenario or self.scenario).settings(
            *MODEL_SECTIONS
        )
        return checked_scenario(with_values(sections, values))

    def start_at(self, values: Values, progress: Progress) -> None:
        """Solve the ``first`` economy at these values, on three levels; or raise a SimpolError."""
        model = model_of(self.scenario_at(values))
        steady_states = self._on_their_own_grids(tuple(values.items()))
        self._most_levels = steady_states.grids.most_linear_levels()
        self._further = self._levels(model, steady_states, progress)
        self.first = self._extrapolated(values, steady_states, list(islice(self._further, 3)))
        self.of_rules = {key: x for key, x in values.items() if self._is_of_a_rule(key)}

    def add_a_level(self) -> bool:
        """Give this and every later solve one more level, and say whether there is one."""
        if self.level_count == self._most_levels:
            return False
        values, steady_states = self.first.values, self.first.steady_states
        self.first = self._extrapolated(
            values, steady_states, [*self.first.levels, next(self._further)]
        )
        self.level_count += 1
        self._solved.cache_clear()
        return True

    def at(self, values: Values) -> Solved:
        """Return the solved economy at these values.

        Raises SimpolError unless it has just one path.
        """
        return self.first if values == self.first.values else self._solved(tuple(values.items()))

    def near(self, solved: Solved, values: Values, scenario: Scenario | None = None) -> Solved:
        """Return the economy at these values, solved on the nodes and dates of a nearby one.

        The two then differ smoothly. Raises SimpolError unless it has just one path.
        """
        model = model_of(self.scenario_at(values, scenario))
        changed = [key for key, value in values.items() if value != solved.values[key]]
        steady_states = None
        if not scenario and self.of_rules.keys() >= set(changed):
            steady_states = solved.steady_states.as_those_of(model, changed)
        if not steady_states:
            points = next(iter(solved.steady_states)).households.points
            steady_states = SteadyStates(solved.steady_states.grids.for_neighbours([model], points))
        check_determinacy(model, (ends.linear_economy for ends in steady_states))
        finest_three = islice(steady_states, self.level_count - 3, self.level_count)
        levels = list(levels_like(solved.levels, self.jumps, finest_three))
        return self._extrapolated(values, steady_states, levels)

    def _solve(self, items: tuple[tuple[str, float], ...]) -> Solved:
        values: dict[str, float] = dict(items)
        model, steady_states = model_of(self.scenario_at(values)), None
        if self.of_rules:
            with suppress(SimpolError):
                at_first = {**values, **self.of_rules}
                known = self.first.steady_states
                if at_first != self.first.values:
                    known = self._steady_states(tuple(at_first.items()))
                steady_states = known.as_those_of(model, self.of_rules)
        steady_states = steady_states or self._on_their_own_grids(items)
        levels = list(islice(self._levels(model, steady_states, Progress()), self.level_count))
        if len(levels) < self.level_count:  # an earlier trial has met the failure itself
            raise NotConverged("it has no steady state on the finer grids")
        return self._extrapolated(values, steady_states, levels)

    def _on_their_own_grids(self, items: tuple[tuple[str, float], ...]) -> SteadyStates:
        scenario = self.scenario_at(dict(items))
        numerics, kind = scenario.numerics, kind_of_grids(scenario)
        return SteadyStates(kind.holding([model_of(scenario)], numerics, numerics.grid.points))

    def _levels(self, model: Model, steady: SteadyStates, progress: Progress) -> Iterator[Level]:
        check_determinacy(model, (ends.linear_economy for ends in steady))
        halvings = steady.grids.halvings_asked_for
        return levels_of(self.jumps, self.reported, steady, halvings, progress)

    def _is_of_a_rule(self, key: str) -> bool:
        """Whether large changes in this key leave the first steady state alone."""
        (low, high), first = self.section.bounds[key], self.first
        try:
            trials = ({**first.values, key: low + k * (high - low)} for k in (0.21, 0.83))
            models = (model_of(self.scenario_at(one)) for one in trials)
            return all(first.steady_states.as_those_of(model, [key]) for model in models)
        except SimpolError:
            return False

    def _extrapolated(self, values: Values, steady: SteadyStates, levels: list[Level]) -> Solved:
        dates, three = levels[-1].dates, []
        cannot_jump = [one.kind is Kind.STOCK for one in self.reported.statistics.values()]
        for level in levels[-3:]:
            series = linearised(self.formulas, level)
            weights = np.transpose([one.weights for one in series])
            is_named = weights.any(axis=1)
            by_knot = level.dates.on_knots_of(dates, level.by_step[..., is_named])
            by_knot[0][:, np.compress(is_named, cannot_jump)] = 0
            three.append(by_knot @ weights[is_named])
        reading = self._reading(tuple(dates.knots.tolist()))
        table = Table(extrapolate_in_time(three).value, self.nodes, reading)
        return Solved(values, steady, levels[-3:], three, series, table)

    def _reading_at(self, knots: tuple[float, ...]) -> Reading:
        fastest = max(one.fastest for one in self.nodes)
        is_differenced = [one.is_differenced(MODEL) for one in self.section.observe.values()]
        return Reading(np.array(knots), self.section.period, self.periods, fastest, is_differenced)
