"""Aggregate shocks to first order.

A shock is an Ornstein-Uhlenbeck process. The response to a jump of one standard deviation is the
linearised transition, which is solved on ever finer levels and extrapolated.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import tee

import numpy as np

from simpol.bars.richardson import Limits, extrapolate_paths
from simpol.config.dynamics import Shock
from simpol.config.scenario import Scenario
from simpol.equilibrium.determinacy import check_determinacy
from simpol.equilibrium.responses import Responses
from simpol.errors import OF_ACCURACY, ConfigError, NotConverged
from simpol.households.one_asset.influence import OF_WEALTH
from simpol.households.statistics import STATISTICS
from simpol.model.markets import market_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.progress import Progress
from simpol.studies.carried import carried_errors
from simpol.studies.dynamics.experiment import value_in, with_room_for
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.inputs import typical_size
from simpol.studies.dynamics.levels import ARRIVED
from simpol.studies.dynamics.moments import Integral, Moments, moments_from
from simpol.studies.dynamics.series import CANNOT_JUMP
from simpol.studies.dynamics.size import first_horizon, longer
from simpol.studies.dynamics.tails import doubt_from_the_tail
from simpol.studies.dynamics.transition import MOST_LEVELS, OF_THE_MOVE, judged_in
from simpol.studies.dynamics.validity import problems_of_shocks
from simpol.studies.steady.solution import economy_warnings

LEAST_SHARE = 0.5  # of its widest bar, at any date, for inequality, which converges erratically
DOES_NOT_MOVE = "it does not move, to within its error, so it has no correlation"
ROUNDING = 1e-11  # a response that is zero in theory; for goods, in typical incomes
DIVERGING = 0.5  # a bar of this share of the response, on the finest level


@dataclass(frozen=True)
class Cycle:
    names: list[str]
    shocks: list[str]
    dates: Dates
    curves: Limits  # by (knot, shock, statistic)
    moments: Moments
    points: int
    undefined: dict[str, str]
    warnings: list[str]

    def at(self, times: Array) -> Limits:
        """By (time, shock, statistic)."""
        limit, error = self.curves
        return Limits(self.dates.at(times, limit), self.dates.bound_at(times, error))


def solve_cycle(scenario: Scenario, shocks: Mapping[str, Shock], progress: Progress) -> Cycle:
    """From the first three levels that give narrow enough bars, or else the finest three."""
    if problems := [line.lstrip(".") for line in problems_of_shocks(scenario, shocks)]:
        raise ConfigError("\n".join(problems))
    scenario = with_room_for(list(shocks), scenario)
    market, numerics = market_of(scenario), scenario.numerics
    rates = np.array([-math.log(shock.persistence) for shock in shocks.values()])
    grids = Grids.holding([market], numerics, numerics.grid.points)
    horizon = first_horizon(market.rho, rates.tolist())

    models: list[Responses] = []
    levels: list[tuple[Dates, Array]] = []
    steady_states, again = tee(grids.steady_states())
    check_determinacy(market, (steady for (steady,) in again))
    while True:
        number = len(levels)
        if number == len(models):
            (steady,) = next(steady_states)
            progress.begin(f"{steady.wealth.size:,} points")
            models.append(Responses(steady, scenario, shocks, number + grids.halvings_asked_for))
        dates = Dates.spanning(horizon, 1 / max(1, *rates))
        for _ in range(number + grids.halvings_asked_for):
            dates = dates.halved()
        by_step, names = models[number].on(dates), models[number].names
        rounding = _rounding(names, market.typical_income)
        if not number and not _has_faded(by_step, rounding, names, judged_in(market)):
            horizon = longer(horizon)
            continue
        levels.append((dates, by_step))
        if number >= 2:
            responses = [own.on_knots_of(dates, values) for own, values in levels[-3:]]
            curves = _curves(responses, rounding, names)
            shortfalls = dict(_shortfalls(curves, rounding, names, judged_in(market)))
            if not shortfalls or len(levels) == MOST_LEVELS:
                break
    if max(shortfalls.values(), default=0) > DIVERGING:
        raise NotConverged(
            "the responses do not settle as the steps are refined, as where a price would have to "
            "spike, or a tail's exponent is near 1; balance the budget by transfer or spending, or "
            "lower economy.return_sd"
        )

    doubt = doubt_from_the_tail(steady.people)
    warnings = economy_warnings(steady, market, numerics) + doubt.warnings
    warnings += [
        f"{OF_ACCURACY}: refining stopped at {steady.wealth.size:,} points, where the bar on "
        f"{name} is {share:.1%} of its largest response; raise grid.points for a narrower one"
        for name, share in shortfalls.items()
    ]
    warnings += _vast_shocks(scenario, shocks, steady.people.problem.unit)
    integral = Integral.over(dates, rates)

    def results_of_a_neighbour(nearby: Scenario) -> dict[str, Array]:
        first_dates, points = levels[0][0], models[0].unknowns.steady.wealth.size
        (coarse,) = next(grids.for_neighbours([market_of(nearby)], points).steady_states())
        model = Responses(coarse, nearby, shocks, grids.halvings_asked_for)
        response = first_dates.on_knots_of(dates, model.on(first_dates))
        return {"response": response} | integral.moments_on_a_level(response)

    carried = carried_errors([scenario], results_of_a_neighbour)
    moments = moments_from(responses, curves.error, integral, rounding, doubt.share, carried)
    error = curves.error + doubt.share * abs(curves.limit).max(axis=0) + carried.get("response", 0)
    curves, undefined = Limits(curves.limit, error), models[-1].undefined
    return Cycle(
        names, list(shocks), dates, curves, moments, steady.wealth.size, undefined, warnings
    )


def _rounding(names: list[str], income: float) -> Array:
    """By statistic: the size of a response that is zero in theory, in the statistic's own unit."""
    return ROUNDING * np.array([income if STATISTICS[name].is_in_goods else 1.0 for name in names])


def _has_faded(by_step: Array, rounding: Array, names: list[str], judged: list[str]) -> bool:
    """The other responses follow from these, and may be only rounding, which never fades."""
    sizes = abs(by_step)
    is_left = sizes[-1] > ARRIVED * sizes.max(axis=0) + rounding
    return not is_left[..., np.isin(names, [*judged, *OF_WEALTH])].any()


def _curves(responses: Sequence[Array], rounding: Array, names: list[str]) -> Limits:
    limit, error = extrapolate_paths(responses, reach=4)
    error += abs(responses[-1][-1]) + ARRIVED * abs(limit).max(axis=0)
    error += np.where(error > 0, rounding, 0.0)
    erratic = np.isin(names, OF_WEALTH)
    error[..., erratic] += LEAST_SHARE * error[..., erratic].max(axis=0)
    cannot_jump = [name in CANNOT_JUMP for name in names]
    for part in (limit, error):
        part[0][:, cannot_jump] *= 0  # and so what is undefined stays so
    return Limits(limit + 0.0, error)


def _shortfalls(
    curves: Limits, rounding: Array, names: list[str], judged: list[str]
) -> Iterator[tuple[str, float]]:
    """Each statistic whose bar is too large a share of its response, with that share."""
    for name in judged:
        k = names.index(name)
        limit, error = (abs(part[..., k]).max(axis=0) for part in curves)
        if (is_wide := error > OF_THE_MOVE * limit + 2 * rounding[k]).any():
            yield name, float((error[is_wide] / (limit[is_wide] + rounding[k])).max())


def _vast_shocks(scenario: Scenario, shocks: Mapping[str, Shock], income: float) -> Iterator[str]:
    for key, shock in shocks.items():
        if shock.sd >= typical_size(key, value_in(scenario, key), income):
            yield (
                f"shocks.{key}.sd is {shock.sd:g}, far too large for a first-order answer; it is "
                f"in the key's own units, so for {shock.sd:g}% write {shock.sd / 100:g}"
            )
