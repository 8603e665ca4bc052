"""The responses to shocks on ever finer levels. Each halves the steps, in wealth and in time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simpol.bars import allowances
from simpol.config.variables import Topic
from simpol.equilibrium.determinacy import halvings_needed
from simpol.equilibrium.responses import Impulse, OnDates, Responses
from simpol.households.statistics import STATISTICS, Statistics, measure, statistics_in
from simpol.model.model import Model
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array, Mask
from simpol.progress import Progress
from simpol.studies.dynamics.experiment import Nudge, typical_size
from simpol.studies.dynamics.grids import Ends, Solution
from simpol.studies.dynamics.reported import Reported, stocks_among
from simpol.studies.dynamics.size import first_horizon, longer


class Jump(NamedTuple):
    """What happens to a shocked key at time 0."""

    size: float
    rates: Sequence[float]  # at which it fades, per year. Each is a case, with its own response.


class Level(NamedTuple):
    """The responses on one grid and one set of dates."""

    steady: Solution
    dates: Dates
    reported: Reported
    by_step: Array  # by (step, case, statistic)
    undefined: dict[str, str]
    responses: Responses
    on_dates: OnDates

    @property
    def steady_values(self) -> Array:
        """Each statistic's steady state, on this grid."""
        people, (statistics, keys, _) = self.steady.people, self.reported
        outcomes = {name: people.inputs[key] for name, key in keys.items()}
        outcomes |= self.responses.economy.model.outcomes_on_a_path(people.inputs, people.means)
        declared = {**statistics, **statistics_in(people.inputs.keys)}
        return np.array(list(measure(statistics, people, outcomes, declared).values.values()))


def levels_of(
    jumps: Mapping[str, Jump],
    reported: Reported,
    steady_states: Iterable[Ends],
    first_halvings: int,
    progress: Progress,
) -> Iterator[Level]:
    """Yield the responses on ever finer levels.

    They share one horizon, by which the responses of the first level have faded.
    """
    rates, horizon = [rate for one in jumps.values() for rate in one.rates], None
    for halvings, ends in enumerate(steady_states, first_halvings):
        progress.begin(f"{ends.households.points:,} points")
        # Each halving of the steps makes the linear model follow faster changes.
        fastest = 16 * 2**halvings * max(1, *rates)
        responses = _responses(jumps, reported, ends, fastest, 3 + halvings)
        is_first, horizon = horizon is None, horizon or first_horizon(ends.model.given.rho, rates)
        while True:
            dates = Dates.spanning(horizon, 1 / max(1, *rates))
            if is_first:
                further = halvings_needed(ends.linear_economy, dates)
            level = _level(responses, reported, ends, dates.halved(halvings + further))
            if not is_first or _has_faded(level, ends.model):
                break
            horizon = longer(horizon)
        yield level


def levels_like(
    levels: Iterable[Level], jumps: Mapping[str, Jump], steady_states: Iterable[Ends]
) -> Iterator[Level]:
    """Yield the responses of a slightly different economy or jumps, on these levels' own dates."""
    for level, ends in zip(levels, steady_states, strict=False):
        fastest, repeats = level.responses.fastest, level.responses.repeats
        responses = _responses(jumps, level.reported, ends, fastest, repeats)
        yield _level(responses, level.reported, ends, level.dates)


def rounding_of(statistics: Statistics, model: Model) -> Array:
    """Return by statistic the size of a response that is zero in theory, in its own unit."""
    units = [model.typical_income if one.is_in_goods else 1.0 for one in statistics.values()]
    return allowances.LINEAR_ROUNDING * np.array(units)


def is_inequality(names: list[str]) -> Mask:
    """Return for each name whether that statistic is a measure of inequality."""
    return np.isin(names, [k for k, one in STATISTICS.items() if one.topic is Topic.INEQUALITY])


def _responses(
    jumps: Mapping[str, Jump], reported: Reported, ends: Ends, fastest: float, repeats: int
) -> Responses:
    """The linear model on one grid."""
    model, impulses, income = ends.model, [], ends.final.people.unit
    for key, jump in jumps.items():
        size = typical_size(key, model.given[key], income)
        impulses.append(Impulse(Nudge(model.given, key), size, *jump))
    names, keys = reported.names, reported.keys
    outcomes = [name for name, one in reported.statistics.items() if not one.measure]
    stocks = stocks_among([name for name in outcomes if name not in keys], model)
    return Responses(ends.linear_economy, impulses, names, outcomes, keys, stocks, fastest, repeats)


def _level(responses: Responses, reported: Reported, ends: Ends, dates: Dates) -> Level:
    on_dates = responses.on(dates)
    by_name = on_dates.by_name
    if fixed := ends.model.fixed_mean:  # what is left is rounding
        by_name[fixed] = np.zeros_like(by_name[fixed])
    by_step = np.stack([by_name[name] for name in reported.names], axis=-1)
    no_value = [name for name in responses.outcomes if np.isnan(by_name[name]).any()]
    undefined = responses.undefined | dict.fromkeys(no_value, "its formula has no value there")
    return Level(ends.final, dates, reported, by_step, undefined, responses, on_dates)


def _has_faded(level: Level, model: Model) -> bool:
    """Only the market's own statistics and inequality count. The other responses follow from
    those, and may be only rounding, which never fades."""
    sizes, names = abs(level.by_step), level.reported.names
    rounding = rounding_of(level.reported.statistics, model)
    allowed = allowances.LEFT_AT_THE_HORIZON * sizes.max(axis=0) + rounding
    counts = np.logical_or(np.isin(names, model.judged), is_inequality(names))
    return not ((sizes[-1] > allowed) & counts).any()
