"""Aggregate shocks to first order, extrapolated to no error in wealth or in time.

A shock is an Ornstein-Uhlenbeck process. The response to a jump of one standard deviation is the
linearised transition, which ``equilibrium/responses`` solves on each level.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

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
from simpol.households.one_asset.estimates import TailAllowance, unresponsive_tail
from simpol.model.means import CONSUMPTION
from simpol.model.model import Model, model_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array, Mask
from simpol.progress import Progress
from simpol.studies.carried import Nearby, Results, carried_errors
from simpol.studies.dynamics.blocks import kind_of_grids
from simpol.studies.dynamics.convergence import check_convergence, check_stocks
from simpol.studies.dynamics.cycle_outcomes import moments_as_numbers, outcomes_after_shocks
from simpol.studies.dynamics.cycle_parts import (
    Parts,
    channels_of,
    extrapolated_parts,
    why_no_groups,
)
from simpol.studies.dynamics.experiment import (
    typical_size,
    value_in,
    with_room_for,
)
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.moments import Integral, Moments, extrapolated_moments
from simpol.studies.dynamics.movable import problems_of_a_cycle
from simpol.studies.dynamics.outcomes import exactly, why_undefined
from simpol.studies.dynamics.own_checks import IN_A_CYCLE, Verdict, verdicts
from simpol.studies.dynamics.reported import Reported, reported_in_a_cycle
from simpol.studies.dynamics.response_bars import (
    Extrapolated,
    extrapolated_responses,
    read_at,
)
from simpol.studies.dynamics.response_levels import Jump, Level, levels_like, levels_of, rounding_of
from simpol.studies.dynamics.results import (
    names_in_logs,
    outcomes_in_a_cycle,
)
from simpol.studies.sampling import Sampling, from_two_levels, sampling_effects
from simpol.studies.steady.cautions import economy_warnings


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
        """The cycle's moments and outcomes as single numbers, by name."""
        numbers = moments_as_numbers(self.moments, self.names)
        for name, (value, error) in self.outcomes.items():
            names = [f"{name}.{key}" for key in self.section.shocks] if np.ndim(value) else [name]
            for one, *with_bar in zip(names, np.ravel(value), np.ravel(error), strict=True):
                numbers[one] = WithBars(*map(np.array, with_bar))
        return numbers

    def at(self, times: Array, curves: WithBars) -> WithBars:
        """Return curves that are stored by knot at these times, or their means over any period."""
        return read_at(times, self.dates, curves, self.section.period)


@dataclass(frozen=True)
class _Solved:
    """A cycle's responses on its levels, with all that is needed to turn them into results."""

    scenario: Scenario
    section: dynamics.Cycle
    model: Model
    grids: Grids
    responses: Extrapolated
    channel_sizes: dict[str, float]  # the typical size of each key that reaches the households
    integral: Integral  # which turns responses into moments
    formulas: list[Formula]  # of the outcomes
    steady: WithBars  # by statistic
    in_logs: Mask  # by statistic: whether its moments are those of its log
    rounding: Array  # by statistic: the size of a response that is zero in theory
    tail: TailAllowance

    @property
    def three(self) -> list[Level]:
        """The three levels from which the results are extrapolated, the coarsest first."""
        return self.responses.levels[-3:]

    @property
    def finest(self) -> Level:
        """The last level, on whose knots the responses are given."""
        return self.responses.levels[-1]


def solve_cycle(
    scenario: Scenario, section: dynamics.Cycle, progress: Progress, with_parts: bool = True
) -> Cycle:
    """Return the responses to the section's shocks, with their moments, outcomes and error bars.

    They come from the first three levels that give narrow bars, or else from the finest three.
    ``with_parts`` also splits consumption's response by channel and by group, which takes longer.

    Raises ConfigError if a shock, an outcome or a log has no meaning. Raises NotConverged if the
    economy has no unique path, or if finer levels do not settle the responses.
    """
    if problems := [line.lstrip(".") for line in problems_of_a_cycle(scenario, section)]:
        raise ConfigError("\n".join(problems))
    scenario = with_room_for(section.shocks, scenario)
    solved = _solve_levels(scenario, section, progress)
    carried, sampling = _errors_from_found_values(solved, with_parts)

    moments = _moments(solved, carried)
    curves = _curves(solved)
    # The outcomes have carried errors of their own, so they read the curves without those.
    outcomes = outcomes_after_shocks(
        solved.formulas, section, solved.three, curves, solved.steady, moments, scenario
    )
    curves = _carrying(curves, carried, "response")
    parts = _parts(solved, curves, carried) if with_parts else {}

    finest, people = solved.finest, solved.finest.steady.people
    undefined = finest.undefined | why_undefined(outcomes)
    if with_parts and (why := why_no_groups(people)):
        undefined["group"] = why
    return Cycle(
        reported=finest.reported,
        section=section,
        dates=finest.dates,
        steady=_carrying(solved.steady, carried, "steady"),
        curves=curves,
        moments=moments,
        outcomes={name: _carrying(one, carried, name) for name, one in outcomes.items()},
        channels=[*solved.channel_sizes, *[REVALUATION] * bool(scenario.jumps_in_assets)],
        parts=parts,
        sampling=sampling,
        checks=_verdicts(solved.three, solved.model),
        points=people.points,
        undefined=undefined,
        warnings=_warnings(solved),
    )


def _solve_levels(scenario: Scenario, section: dynamics.Cycle, progress: Progress) -> _Solved:
    """Solve the linear model on ever finer levels, and prepare to read results from them."""
    model, numerics = model_of(scenario), scenario.numerics
    reported = reported_in_a_cycle(model, section.shocks)
    grids = kind_of_grids(scenario).holding([model], numerics, numerics.grid.points)
    responses = _refined_responses(model, section, reported, grids, progress)

    finest = responses.levels[-1]
    steady = _steady_values(responses.levels[-3:])
    hp = section.filter.hp if section.filter else None
    return _Solved(
        scenario=scenario,
        section=section,
        model=model,
        grids=grids,
        responses=responses,
        channel_sizes=channels_of(section.shocks, finest.responses.economy),
        integral=Integral.over(finest.dates, _rates_of(section.shocks), section.period, hp),
        formulas=outcomes_in_a_cycle(reported, scenario, section),
        steady=steady,
        in_logs=_in_logs(section, reported, steady),
        rounding=rounding_of(reported.statistics, model),
        tail=unresponsive_tail(finest.steady.people),
    )


def _refined_responses(
    model: Model, section: dynamics.Cycle, reported: Reported, grids: Grids, progress: Progress
) -> Extrapolated:
    """Add levels until the bars are narrow, and refuse responses that cannot be trusted."""
    most_levels = grids.most_linear_levels()
    check_determinacy(model, (ends.linear_economy for ends in grids))
    jumps = _jumps_of(section.shocks)
    responses = refine(
        levels_of(jumps, reported, iter(grids), grids.halvings_asked_for, progress),
        lambda so_far: extrapolated_responses(so_far, model, section),
        lambda answer: not answer.shortfalls,
        most=most_levels,
    )
    check_convergence(responses.shortfalls, model)
    check_stocks(responses.jumping_stocks)
    return responses


def _errors_from_found_values(solved: _Solved, with_parts: bool) -> tuple[Results, Sampling]:
    """Return what the errors of calibrated, inherited or estimated values do to each result.

    Their numerical errors come first, and are to be added to the bars. The effects of their
    sampling errors come second.
    """

    def on_the_first_level(nearby: Scenario, numbers: Mapping[str, float]) -> Results:
        return next(_results_nearby(solved, nearby, numbers, with_parts))

    def on_two_levels(nearby: Scenario, numbers: Mapping[str, float]) -> Results:
        return from_two_levels(_results_nearby(solved, nearby, numbers, with_parts))

    scenarios, numbers = [solved.scenario], solved.section.numbers
    carried = carried_errors(Nearby(scenarios, on_the_first_level, numbers))
    sampling = sampling_effects(Nearby(scenarios, on_two_levels, numbers))
    return carried, sampling


def _results_nearby(
    solved: _Solved, nearby: Scenario, numbers: Mapping[str, float], with_parts: bool
) -> Iterator[Results]:
    """Yield the results on each level, for a scenario and shocks that differ a little.

    ``numbers`` has the persistence and the standard deviation of each of those shocks.
    """
    section, levels, dates = solved.section, solved.responses.levels, solved.finest.dates
    shocks = section.with_numbers(numbers).shocks
    integral = solved.integral.at_rates(_rates_of(shocks) / _rates_of(section.shocks))
    grids = solved.grids.for_neighbours([model_of(nearby)], levels[0].steady.people.points)
    for level in levels_like(levels, _jumps_of(shocks), grids):
        response = level.dates.on_knots_of(dates, level.by_step)
        steady = level.steady_values
        results = {"response": response, "steady": steady}
        results |= integral.moments_on_a_level(response / np.where(solved.in_logs, steady, 1))
        if with_parts:
            results["channel"] = Parts(level, solved.channel_sizes).by_channel(dates)

        moments = Moments(*(exactly(results[name]) for name in Moments._fields))
        curves = exactly(level.dates.on_knots_of(level.dates, level.by_step))
        outcomes = outcomes_after_shocks(
            solved.formulas, section, [level], curves, exactly(steady), moments, nearby
        )
        yield results | {name: one.value for name, one in outcomes.items()}


def _moments(solved: _Solved, carried: Results) -> Moments:
    """Return the extrapolated moments, with their whole error bars."""
    # To first order, the response of a log is the response over the steady state.
    units = np.where(solved.in_logs, solved.steady.value, 1)
    moments = extrapolated_moments(
        three=[response / units for response in solved.responses.by_level],
        bars=solved.responses.curves.error / units,
        integral=solved.integral,
        rounding=solved.rounding / units,
        of_the_tail=solved.tail.share,
        carried=carried,
    )
    # So the volatility of a log has the relative error of that steady state as well.
    volatility, bar = moments.volatility
    bar = bar + volatility * np.where(solved.in_logs, solved.steady.error / units, 0.0)
    return moments._replace(volatility=WithBars(volatility, bar))


def _curves(solved: _Solved) -> WithBars:
    """Return the extrapolated responses, with the allowance for any Pareto tail in their bars."""
    value, error = solved.responses.curves
    return WithBars(value, error + solved.tail.share * abs(value).max(axis=0))


def _parts(solved: _Solved, curves: WithBars, carried: Results) -> dict[str, WithBars]:
    """Split the response of consumption, which is among these curves, by channel and by group."""
    k = solved.finest.reported.names.index(CONSUMPTION)
    whole = WithBars(curves.value[..., [k]], curves.error[..., [k]])
    noise = float(solved.rounding[k])
    parts = extrapolated_parts(solved.three, solved.channel_sizes, whole, solved.tail.share, noise)
    parts["channel"] = _carrying(parts["channel"], carried, "channel")
    return parts


def _warnings(solved: _Solved) -> list[str]:
    """Return the warnings about the economy, any tail, wide bars, and shocks that are too large."""
    scenario, steady = solved.scenario, solved.finest.steady
    of_wide_bars = [
        f"{OF_ACCURACY}: refining stopped at {steady.people.points:,} points, where the bar on "
        f"{name} is {share:.1%} of its largest response; raise grid.points for a narrower one"
        for name, share in solved.responses.shortfalls.items()
    ]
    return [
        *economy_warnings(steady, solved.model, scenario.numerics),
        *solved.tail.warnings,
        *of_wide_bars,
        *_vast_shocks(scenario, solved.section.shocks, steady.people.unit),
    ]


def _carrying(result: WithBars, carried: Results, name: str) -> WithBars:
    """Return the result of this name, with the errors of any found values added to its bar."""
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


def _verdicts(three: list[Level], model: Model) -> list[Verdict]:
    gaps = [(level.dates, level.on_dates.check_gaps.swapaxes(1, 2)) for level in three]
    largest = np.transpose([abs(k).max(axis=(0, 1)) for k in three[-1].on_dates.check_terms])
    return verdicts(model.checks, gaps, IN_A_CYCLE * largest + allowances.LINEAR_ROUNDING)


def _jumps_of(shocks: Mapping[str, Shock]) -> dict[str, Jump]:
    return {key: Jump(shock.sd, [shock.rate]) for key, shock in shocks.items()}


def _rates_of(shocks: Mapping[str, Shock]) -> Array:
    return np.array([shock.rate for shock in shocks.values()])


def _vast_shocks(scenario: Scenario, shocks: Mapping[str, Shock], income: float) -> Iterator[str]:
    for key, shock in shocks.items():
        size = typical_size(key, value_in(scenario, key), income)
        if shock.sd >= (max(size, 1) if parameter_named_by(key) else size):
            yield (
                f"shocks.{key}.sd is {shock.sd:g}, far too large for a first-order answer; it is "
                f"in the key's own units, so for {shock.sd:g}% write {shock.sd / 100:g}"
            )
