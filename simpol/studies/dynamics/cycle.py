"""Aggregate shocks to first order, extrapolated to no error in wealth or in time.

A shock is an Ornstein-Uhlenbeck process. The response to a jump of one standard deviation is the
linearised transition, which ``equilibrium/responses`` solves on each level.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import tee

import numpy as np

from simpol.bars import allowances, refinement
from simpol.bars.refinement import refine
from simpol.bars.richardson import WithBars
from simpol.config.dynamics import Shock
from simpol.config.keys import parameter_named_by
from simpol.config.own import KINDS_OF_TERM
from simpol.config.scenario import Scenario
from simpol.equilibrium.channels import REVALUATION, Channels
from simpol.equilibrium.determinacy import check_determinacy, halvings_needed
from simpol.equilibrium.linear import LinearEconomy
from simpol.equilibrium.responses import Impulse, Responses
from simpol.errors import OF_ACCURACY, ConfigError
from simpol.households.one_asset.estimates import unresponsive_tail
from simpol.model.means import CONSUMPTION, LABOUR, WEALTH
from simpol.model.model import Model, faced_by_households, model_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.progress import Progress
from simpol.studies.carried import carried_errors
from simpol.studies.dynamics.convergence import check_convergence, check_stocks
from simpol.studies.dynamics.experiment import (
    Nudge,
    moved_with,
    typical_size,
    value_in,
    with_room_for,
)
from simpol.studies.dynamics.grids import Ends, Grids
from simpol.studies.dynamics.moments import Integral, Moments, extrapolated_moments
from simpol.studies.dynamics.movable import problems_of_shocks
from simpol.studies.dynamics.own_checks import IN_A_CYCLE, Verdict, verdicts
from simpol.studies.dynamics.response_bars import (
    Level,
    extrapolated_responses,
    is_inequality,
    rounding_of,
    with_bars,
)
from simpol.studies.dynamics.size import first_horizon, longer
from simpol.studies.dynamics.summary import (
    moves_labour,
    of_households_on_paths,
    outcomes_through_time,
    stocks_among,
)
from simpol.studies.steady.cautions import economy_warnings


@dataclass(frozen=True)
class Cycle:
    """The extrapolated responses to some shocks, and the moments that they imply."""

    names: list[str]
    shocks: list[str]
    dates: Dates
    curves: WithBars  # by (knot, shock, statistic)
    moments: Moments
    channels: list[str]
    by_channel: WithBars  # the parts of consumption's response, by (knot, shock, channel)
    checks: list[Verdict]
    points: int
    undefined: dict[str, str]
    warnings: list[str]

    def at(self, times: Array, curves: WithBars) -> WithBars:
        """Some of its curves, by time in place of knot."""
        value, error = curves
        return WithBars(self.dates.at(times, value), self.dates.bound_at(times, error))


def solve_cycle(scenario: Scenario, shocks: Mapping[str, Shock], progress: Progress) -> Cycle:
    """The cycle from the first three levels that give narrow bars, or else the finest three."""
    if problems := [line.lstrip(".") for line in problems_of_shocks(scenario, shocks)]:
        raise ConfigError("\n".join(problems))
    scenario = with_room_for(shocks, scenario)
    model, numerics = model_of(scenario), scenario.numerics
    grids = Grids.holding([model], numerics, numerics.grid.points)
    steady_states, again = tee(grids)
    check_determinacy(model, (ends.linear_economy for ends in again))

    levels, by_level, curves, shortfalls, jumping_stocks = refine(
        _levels(shocks, steady_states, grids.halvings_asked_for, progress),
        lambda so_far: extrapolated_responses(so_far, model),
        lambda answer: not answer.shortfalls,
        most=refinement.MOST_LEVELS_IN_TIME,
    )
    check_convergence(shortfalls, model)
    check_stocks(jumping_stocks)
    coarsest, (steady, dates, names, _, undefined, *_) = levels[0], levels[-1]
    sizes = channels_of(shocks, levels[-1].responses.economy)
    integral = Integral.over(dates, np.array([_rate_of(shock) for shock in shocks.values()]))

    def results_of_a_neighbour(nearby: Scenario) -> dict[str, Array]:
        ends = next(
            iter(grids.for_neighbours([model_of(nearby)], coarsest.steady.people.wealth.size))
        )
        responses = _responses(shocks, ends, grids.halvings_asked_for)
        level = _level(responses, ends, coarsest.dates)
        response = coarsest.dates.on_knots_of(dates, level.by_step)
        results = {"response": response, "channels": _by_channel(level, sizes, dates)}
        return results | integral.moments_on_a_level(response)

    carried = carried_errors([scenario], results_of_a_neighbour)
    tail = unresponsive_tail(steady.people)
    rounding = rounding_of(names, model)
    moments = extrapolated_moments(by_level, curves.error, integral, rounding, tail.share, carried)
    of_the_tail = tail.share * abs(curves.value).max(axis=0)
    curves = WithBars(curves.value, curves.error + of_the_tail + carried.get("response", 0))

    parts = [_by_channel(level, sizes, dates) for level in levels[-3:]]
    value, error = with_bars(parts, bool(steady.people.problem.thresholds))
    error += tail.share * abs(value).max(axis=0) + rounding[names.index(CONSUMPTION)]
    by_channel = WithBars(value + 0.0, error + carried.get("channels", 0))
    channels = [*sizes, *[REVALUATION] * bool(scenario.jumps_in_assets)]

    points = steady.people.wealth.size
    warnings = economy_warnings(steady, model, numerics) + tail.warnings
    warnings += [
        f"{OF_ACCURACY}: refining stopped at {points:,} points, where the bar on {name} is "
        f"{share:.1%} of its largest response; raise grid.points for a narrower one"
        for name, share in shortfalls.items()
    ]
    warnings += _vast_shocks(scenario, shocks, steady.people.problem.unit)
    checks = _verdicts(levels[-3:], model)
    return Cycle(
        *(names, list(shocks), dates, curves, moments, channels, by_channel),
        *(checks, points, undefined, warnings),
    )


def channels_of(shocks: Iterable[str], economy: LinearEconomy) -> dict[str, float]:
    """Each key by which the shocks or the unknowns reach the households, with its typical size."""
    model, inputs = economy.model, economy.steady.inputs
    moved = moved_with([*shocks, *model.found_keys], inputs.keys)
    keys = faced_by_households(moved, inputs, [k for k in KINDS_OF_TERM if k != "means"])
    return {key: typical_size(key, inputs[key], economy.coordinates.income) for key in keys}


def _by_channel(level: Level, sizes: Mapping[str, float], dates: Dates) -> Array:
    """A level's parts of consumption, by (knot, shock, channel) on these finer dates."""
    parts = Channels(level.responses, sizes).on(level.dates, level.on_dates.unknowns)
    return level.dates.on_knots_of(dates, parts.swapaxes(1, 2))


def _verdicts(three: list[Level], model: Model) -> list[Verdict]:
    gaps = [(level.dates, level.on_dates.check_gaps.swapaxes(1, 2)) for level in three]
    largest = np.transpose([abs(k).max(axis=(0, 1)) for k in three[-1].on_dates.check_terms])
    return verdicts(model.checks, gaps, IN_A_CYCLE * largest + allowances.LINEAR_ROUNDING)


def _rate_of(shock: Shock) -> float:
    """The rate at which it fades, per year."""
    return -math.log(shock.persistence)


def _levels(
    shocks: Mapping[str, Shock],
    steady_states: Iterable[Ends],
    first_halvings: int,
    progress: Progress,
) -> Iterator[Level]:
    """Ever finer levels, over a horizon by which the responses of the first have faded."""
    rates, horizon = [_rate_of(shock) for shock in shocks.values()], None
    for halvings, ends in enumerate(steady_states, first_halvings):
        progress.begin(f"{ends.households.points:,} points")
        responses = _responses(shocks, ends, halvings)
        is_first, horizon = horizon is None, horizon or first_horizon(ends.model.given.rho, rates)
        while True:
            dates = Dates.spanning(horizon, 1 / max(1, *rates))
            if is_first:
                further = halvings_needed(ends.linear_economy, dates)
            level = _level(responses, ends, dates.halved(halvings + further))
            if not is_first or _has_faded(level, ends.model):
                break
            horizon = longer(horizon)
        yield level


def _responses(shocks: Mapping[str, Shock], ends: Ends, halvings: int) -> Responses:
    """The linear model on one grid. Each halving of the steps makes it follow faster changes."""
    model, impulses, income = ends.model, [], ends.final.people.problem.unit
    for key, shock in shocks.items():
        size = typical_size(key, model.given[key], income)
        impulses.append(Impulse(Nudge(model.given, key), size, shock.sd, _rate_of(shock)))
    moved = moved_with(shocks, model.given.keys)
    shocked = [name for name, key in model.keys_reported.items() if key in moved]
    shocked += [LABOUR] if moves_labour([*shocks, *model.found_keys], model.given.keys) else []
    outcomes = list(dict.fromkeys([*outcomes_through_time(model), *shocked]))
    fastest = 16 * 2**halvings * max(1, *(one.rate for one in impulses))
    economy, stocks = ends.linear_economy, stocks_among(outcomes, model)
    return Responses(economy, impulses, outcomes, stocks, fastest, repeats=3 + halvings)


def _level(responses: Responses, ends: Ends, dates: Dates) -> Level:
    on_dates = responses.on(dates)
    by_name = on_dates.by_name
    if ends.model.fixes_mean_wealth:  # what is left is rounding
        by_name[WEALTH] = np.zeros_like(by_name[WEALTH])
    names = responses.outcomes + [name for name in of_households_on_paths() if name in by_name]
    by_step = np.stack([by_name[name] for name in names], axis=-1)
    no_value = [name for name in responses.outcomes if np.isnan(by_name[name]).any()]
    undefined = responses.undefined | dict.fromkeys(no_value, "its formula has no value there")
    return Level(ends.final, dates, names, by_step, undefined, responses, on_dates)


def _has_faded(level: Level, model: Model) -> bool:
    """Only the market's own statistics and inequality count. The other responses follow from
    those, and may be only rounding, which never fades."""
    sizes = abs(level.by_step)
    allowed = allowances.LEFT_AT_THE_HORIZON * sizes.max(axis=0) + rounding_of(level.names, model)
    counts = np.logical_or(np.isin(level.names, model.judged), is_inequality(level.names))
    return not ((sizes[-1] > allowed) & counts).any()


def _vast_shocks(scenario: Scenario, shocks: Mapping[str, Shock], income: float) -> Iterator[str]:
    for key, shock in shocks.items():
        size = typical_size(key, value_in(scenario, key), income)
        if shock.sd >= (max(size, 1) if parameter_named_by(key) else size):
            yield (
                f"shocks.{key}.sd is {shock.sd:g}, far too large for a first-order answer; it is "
                f"in the key's own units, so for {shock.sd:g}% write {shock.sd / 100:g}"
            )
