"""Aggregate shocks to first order, extrapolated to no error in wealth or in time.

A shock is an Ornstein-Uhlenbeck process. The response to a jump of one standard deviation is the
linearised transition, which ``equilibrium/responses`` solves on each level.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from simpol.bars import allowances
from simpol.bars.allowances import THREE_NODES
from simpol.bars.refinement import refine
from simpol.bars.richardson import WithBars, steps_of
from simpol.config import dynamics
from simpol.config.dynamics import Shock
from simpol.config.formula import Formula
from simpol.config.keys import parameter_named_by
from simpol.config.scenario import Scenario
from simpol.equilibrium.channels import REVALUATION
from simpol.equilibrium.determinacy import check_determinacy
from simpol.errors import OF_ACCURACY, ConfigError
from simpol.households.one_asset.estimates import unresponsive_tail
from simpol.households.one_asset.groups import QUINTILES
from simpol.model.means import CONSUMPTION
from simpol.model.model import Model, model_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array, Mask
from simpol.progress import Progress
from simpol.studies.carried import Nearby, carried_errors
from simpol.studies.dynamics.blocks import kind_of_grids
from simpol.studies.dynamics.convergence import check_convergence, check_stocks
from simpol.studies.dynamics.cycle_parts import Parts, channels_of
from simpol.studies.dynamics.experiment import (
    typical_size,
    value_in,
    with_room_for,
)
from simpol.studies.dynamics.moments import Integral, Moments, extrapolated_moments
from simpol.studies.dynamics.movable import problems_of_a_cycle
from simpol.studies.dynamics.outcomes import Paths, exactly, outcomes_of, why_undefined
from simpol.studies.dynamics.own_checks import IN_A_CYCLE, Verdict, verdicts
from simpol.studies.dynamics.path_bars import with_allowance_for_groups
from simpol.studies.dynamics.reported import Reported, reported_in_a_cycle
from simpol.studies.dynamics.response_bars import (
    extrapolated_responses,
    read_at,
    with_bars,
)
from simpol.studies.dynamics.response_levels import Jump, Level, levels_like, levels_of, rounding_of
from simpol.studies.dynamics.results import (
    moments_of,
    names_by_shock,
    names_in_logs,
    outcomes_in_a_cycle,
)
from simpol.studies.sampling import Sampling, from_two_levels, sampling_effects
from simpol.studies.steady.cautions import economy_warnings

WATERSHED = "some households part at a watershed, across which a group's mass is not followed"


@dataclass(frozen=True)
class Cycle:
    """The extrapolated responses to some shocks, and the moments that they imply."""

    reported: Reported
    section: dynamics.Cycle
    dates: Dates
    steady: WithBars  # by statistic
    curves: WithBars  # at an instant, by (knot, shock, statistic)
    moments: Moments
    outcomes: dict[str, WithBars]  # by shock, if they differ
    channels: list[str]
    parts: dict[str, WithBars]  # of consumption's response, by (knot, shock, channel or group)
    sampling: Sampling  # the effects of any data's errors
    checks: list[Verdict]
    points: int
    undefined: dict[str, str]
    warnings: list[str]

    @property
    def names(self) -> list[str]:
        """The names of the statistics."""
        return self.reported.names

    @property
    def numbers(self) -> dict[str, WithBars]:
        """Its moments and its outcomes, as single numbers."""
        numbers = _as_numbers(self.moments, self.names)
        for name, (value, error) in self.outcomes.items():
            names = [f"{name}.{key}" for key in self.section.shocks] if np.ndim(value) else [name]
            for one, *with_bar in zip(names, np.ravel(value), np.ravel(error), strict=True):
                numbers[one] = WithBars(*map(np.array, with_bar))
        return numbers

    def at(self, times: Array, curves: WithBars) -> WithBars:
        """Some of its curves, by time in place of knot; with a period, their means over it."""
        return read_at(times, self.dates, curves, self.section.period)


def solve_cycle(
    scenario: Scenario, section: dynamics.Cycle, progress: Progress, with_parts: bool = True
) -> Cycle:
    """The cycle from the first three levels that give narrow bars, or else the finest three."""
    if problems := [line.lstrip(".") for line in problems_of_a_cycle(scenario, section)]:
        raise ConfigError("\n".join(problems))
    shocks = section.shocks
    scenario = with_room_for(shocks, scenario)
    model, numerics = model_of(scenario), scenario.numerics
    reported = reported_in_a_cycle(model, shocks)
    grids = kind_of_grids(scenario).holding([model], numerics, numerics.grid.points)
    most_levels = grids.most_linear_levels()
    check_determinacy(model, (ends.linear_economy for ends in grids))
    levels, by_level, curves, shortfalls, jumping_stocks = refine(
        levels_of(_jumps_of(shocks), reported, iter(grids), grids.halvings_asked_for, progress),
        lambda so_far: extrapolated_responses(so_far, model, section),
        lambda answer: not answer.shortfalls,
        most=most_levels,
    )
    check_convergence(shortfalls, model)
    check_stocks(jumping_stocks)
    three, finest = levels[-3:], levels[-1]
    dates, people = finest.dates, finest.steady.people
    sizes = channels_of(shocks, finest.responses.economy)
    rates = np.array([shock.rate for shock in shocks.values()])
    hp = section.filter.hp if section.filter else None
    integral = Integral.over(dates, rates, section.period, hp)
    formulas = outcomes_in_a_cycle(reported, scenario, section)
    steady = _steady_values(three)
    in_logs = _in_logs(section, reported, steady)

    def on_each_level(nearby: Scenario, moves: Mapping[str, float]) -> Iterator[dict[str, Array]]:
        """The results of a scenario and of shocks that differ a little from these."""
        own = section.with_numbers(moves).shocks
        own_integral = integral.at_rates(np.array([one.rate for one in own.values()]) / rates)
        own_grids = grids.for_neighbours([model_of(nearby)], levels[0].steady.people.points)
        for level in levels_like(levels, _jumps_of(own), own_grids):
            response, at_rest = level.dates.on_knots_of(dates, level.by_step), level.steady_values
            results = {"response": response, "steady": at_rest}
            results |= own_integral.moments_on_a_level(response / np.where(in_logs, at_rest, 1))
            if with_parts:
                results["channel"] = Parts(level, sizes).by_channel(dates)
            moments = Moments(*(exactly(results[name]) for name in Moments._fields))
            plain = exactly(level.dates.on_knots_of(level.dates, level.by_step)), exactly(at_rest)
            outcomes = _outcomes(formulas, section, [level], *plain, moments, nearby)
            yield results | {name: one.value for name, one in outcomes.items()}

    nearby = Nearby([scenario], lambda *k: next(on_each_level(*k)), section.numbers)
    carried = carried_errors(nearby)
    sampling = sampling_effects(
        replace(nearby, results_of=lambda *k: from_two_levels(on_each_level(*k)))
    )
    tail = unresponsive_tail(people)
    rounding, units = rounding_of(reported.statistics, model), np.where(in_logs, steady.value, 1)
    moments = extrapolated_moments(
        [response / units for response in by_level],
        *(curves.error / units, integral, rounding / units, tail.share, carried),
    )
    volatility, bar = moments.volatility
    bar = bar + volatility * np.where(in_logs, steady.error / units, 0.0)
    moments = moments._replace(volatility=WithBars(volatility, bar))
    curves = WithBars(curves.value, curves.error + tail.share * abs(curves.value).max(axis=0))
    outcomes = _outcomes(formulas, section, three, curves, steady, moments, scenario)

    undefined, parts = finest.undefined | why_undefined(outcomes), {}
    curves = _carrying(curves, carried, "response")
    if with_parts:
        k = reported.names.index(CONSUMPTION)
        whole = WithBars(curves.value[..., [k]], curves.error[..., [k]])
        parts = _parts(three, sizes, whole, tail.share, float(rounding[k]))
        parts["channel"] = _carrying(parts["channel"], carried, "channel")
        if why := _why_no_groups(people):
            undefined["group"] = why

    warnings = economy_warnings(finest.steady, model, numerics) + tail.warnings
    warnings += [
        f"{OF_ACCURACY}: refining stopped at {people.points:,} points, where the bar on "
        f"{name} is {share:.1%} of its largest response; raise grid.points for a narrower one"
        for name, share in shortfalls.items()
    ]
    return Cycle(
        reported=reported,
        section=section,
        dates=dates,
        steady=_carrying(steady, carried, "steady"),
        curves=curves,
        moments=moments,
        outcomes={name: _carrying(one, carried, name) for name, one in outcomes.items()},
        channels=[*sizes, *[REVALUATION] * bool(scenario.jumps_in_assets)],
        parts=parts,
        sampling=sampling,
        checks=_verdicts(three, model),
        points=people.points,
        undefined=undefined,
        warnings=[*warnings, *_vast_shocks(scenario, shocks, people.unit)],
    )


def _carrying(result: WithBars, carried: Mapping[str, Array], name: str) -> WithBars:
    return WithBars(result.value, result.error + carried.get(name, 0.0))


def _steady_values(three: list[Level]) -> WithBars:
    """Each statistic's steady state, from the cycle's own grids."""
    steps = steps_of([level.steady_values for level in three], THREE_NODES.order)
    return WithBars(steps.extrapolant, abs(steps.last_change) + abs(steps.gap))


def _in_logs(section: dynamics.Cycle, reported: Reported, steady: WithBars) -> Mask:
    """By statistic: whether its moments are those of its log."""
    in_logs = np.isin(reported.names, names_in_logs(section.logs, reported))
    for k in np.flatnonzero(in_logs & ~(steady.value > 2 * steady.error + 1e-9)):
        raise ConfigError(
            f"logs: {reported.names[k]} is {steady.value[k]:.3g} in the steady state, which is not "
            "clearly positive, so it has no log; remove it from logs"
        )
    return in_logs


def _as_numbers(moments: Moments, names: list[str]) -> dict[str, WithBars]:
    numbers = {}
    for name, (kind, *subjects) in moments_of(names).items():
        place = tuple(map(names.index, subjects))
        numbers[name] = WithBars(*(part[place] for part in getattr(moments, kind)))
    return numbers


def _outcomes(
    formulas: list[Formula],
    section: dynamics.Cycle,
    levels: list[Level],
    curves: WithBars,
    steady: WithBars,
    moments: Moments,
    scenario: Scenario,
) -> dict[str, WithBars]:
    """In an outcome, a statistic is its steady state plus its response to one shock."""
    if not formulas:
        return {}
    names, dates = levels[-1].reported.names, levels[-1].dates
    by_shock, numbers = [], _as_numbers(moments, names)
    for k in range(len(section.shocks)):
        after_this_one = WithBars(curves.value[:, k], curves.error[:, k])
        responses = [(level.dates, level.by_step[:, k]) for level in levels]
        read = partial(read_at, dates=dates, curves=after_this_one, period=None)
        paths = Paths(names, responses, read, steady, steady, (scenario, scenario), numbers)
        by_shock.append(outcomes_of(formulas, paths))
    outcomes = {}
    for name, one in by_shock[0].items():
        differs = len(names_by_shock(name, formulas, section.shocks)) > 1
        outcomes[name] = WithBars(*np.transpose([k[name] for k in by_shock])) if differs else one
    return outcomes


def _parts(
    three: list[Level], sizes: dict[str, float], whole: WithBars, of_the_tail: float, noise: float
) -> dict[str, WithBars]:
    """Consumption's response by channel and by group. The ``whole`` has the same axes."""
    dates, people = three[-1].dates, three[-1].steady.people
    parts = [Parts(level, sizes) for level in three]
    value, error = with_bars([one.by_channel(dates) for one in parts], people)
    by_channel = WithBars(value + 0.0, error + of_the_tail * abs(value).max(axis=0) + noise)

    if _why_no_groups(people):
        groups = QUINTILES + people.inputs.household.levels.size
        return {
            "channel": by_channel,
            "group": WithBars(*np.full((2, *value.shape[:2], groups), np.nan)),
        }

    # The groups are costly to follow, so they take steps of twice the length.
    own = three[0].dates.doubled()
    by_level = [one.by_group(dates, own.halved(k)) for k, one in enumerate(parts)]
    value, error = with_bars(by_level, people)
    error = with_allowance_for_groups(error, by_level, people.inputs.has_kink)
    error += of_the_tail * abs(value).max(axis=0)
    by_group = WithBars(whole.value + value, whole.error + error)
    return {"channel": by_channel, "group": by_group}


def _why_no_groups(people: Any) -> str:
    """Why the consumption of the groups of time 0 is not followed; or nothing."""
    if people.inputs.keys.illiquid:
        return "with two assets, the consumption of groups is not followed"
    return WATERSHED if any(policy.watersheds for policy in people.policies) else ""


def _verdicts(three: list[Level], model: Model) -> list[Verdict]:
    gaps = [(level.dates, level.on_dates.check_gaps.swapaxes(1, 2)) for level in three]
    largest = np.transpose([abs(k).max(axis=(0, 1)) for k in three[-1].on_dates.check_terms])
    return verdicts(model.checks, gaps, IN_A_CYCLE * largest + allowances.LINEAR_ROUNDING)


def _jumps_of(shocks: Mapping[str, Shock]) -> dict[str, Jump]:
    return {key: Jump(shock.sd, [shock.rate]) for key, shock in shocks.items()}


def _vast_shocks(scenario: Scenario, shocks: Mapping[str, Shock], income: float) -> Iterator[str]:
    for key, shock in shocks.items():
        size = typical_size(key, value_in(scenario, key), income)
        if shock.sd >= (max(size, 1) if parameter_named_by(key) else size):
            yield (
                f"shocks.{key}.sd is {shock.sd:g}, far too large for a first-order answer; it is "
                f"in the key's own units, so for {shock.sd:g}% write {shock.sd / 100:g}"
            )
