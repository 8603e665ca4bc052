"""A cycle's responses, extrapolated from three levels, with their error bars."""

from typing import Any, NamedTuple

import numpy as np

from simpol.bars import allowances
from simpol.bars.refinement import usual_tolerance
from simpol.bars.richardson import WithBars, extrapolate_in_time, raised_to_nearby_bars
from simpol.config.dynamics import Cycle
from simpol.config.variables import Kind
from simpol.model.means import WEALTH
from simpol.model.model import Model
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.convergence import shares_of_wide_bars, stocks_that_jump
from simpol.studies.dynamics.response_levels import Level, is_inequality, rounding_of


class Extrapolated(NamedTuple):
    """What the last three levels give. Arrays are on the knots of the finest."""

    levels: list[Level]
    by_level: list[Array]
    curves: WithBars
    shortfalls: dict[str, float]  # each bar that is too wide, as a share of its response
    jumping_stocks: list[str]  # which no sound model has


def extrapolated_responses(levels: list[Level], model: Model, section: Cycle) -> Extrapolated:
    """Extrapolate the last three levels.

    A bar is the truncation error, plus what is left at the horizon, plus rounding and a share of
    the largest response. The first is raised where it passes near zero. A bar on inequality has a
    share of its widest as well.
    """
    dates, (statistics, *_) = levels[-1].dates, levels[-1].reported
    names = list(statistics)
    by_level = [level.dates.on_knots_of(dates, level.by_step) for level in levels[-3:]]
    for shock, (key, one) in enumerate(section.shocks.items()):
        for name in (name for name, own in levels[-1].reported.keys.items() if own == key):
            for responses in by_level:  # the shock itself is known exactly
                responses[:, shock, names.index(name)] = one.sd * one.persistence**dates.knots
    value, error = with_bars(by_level, levels[-1].steady.people)
    rounding = rounding_of(statistics, model)
    error += np.where(error > 0, rounding, 0.0)
    error += allowances.OF_THE_WIDEST_ON_INEQUALITY * error.max(axis=0) * is_inequality(names)
    jumping = stocks_that_jump(names, value[0], error[0] + rounding, model)
    cannot_jump = [statistics[name].kind is Kind.STOCK for name in names]
    value[0][:, cannot_jump] *= 0  # and so what is undefined stays so
    error[0][:, cannot_jump] *= 0

    judged, people = [names.index(name) for name in model.judged], levels[-1].steady.people
    steady = model.outcomes_on_a_path(people.inputs, people.means) | {WEALTH: people.mean_wealth}
    sizes = np.array([max(abs(steady[name]), model.given.rho) for name in model.judged])
    curves = WithBars(value + 0.0, error)  # with no −0
    shown = read_at(dates.knots, dates, curves, section.period) if section.period else curves
    moves, bars = (abs(part[..., judged]).max(axis=0) for part in shown)  # by shock
    noise = 2 * rounding[judged]
    tolerance = section.tolerance or usual_tolerance(bool(model.given.keys.illiquid))
    shares = shares_of_wide_bars(bars, moves, sizes, noise, tolerance).max(axis=0)
    shortfalls = {name: float(k) for name, k in zip(model.judged, shares, strict=True) if k}
    return Extrapolated(levels, by_level, curves, shortfalls, jumping)


def read_at(times: Array, dates: Dates, curves: WithBars, period: float | None) -> WithBars:
    """Return responses that are stored by knot, with their bars, at these times.

    With a period, they are the means over the period that starts at each time.
    """
    value, error = curves
    if not period:
        return WithBars(dates.at(times, value), dates.bound_at(times, error))
    by_step = dates.means_by_step(value), dates.bound_at(dates.middles, error)
    means, bars = (dates.means_from(times, period, part) for part in by_step)
    return WithBars(means, abs(bars))


def with_bars(three: list[Array], people: Any) -> WithBars:
    """Extrapolate responses by knot from three levels, with the parts of a bar that all share.

    ``people`` are the households in the steady state.
    """
    value, error = extrapolate_in_time(three, allowances.ONE_COARSE_STEP)
    error, largest = raised_to_nearby_bars(error), abs(value).max(axis=0)
    error += abs(three[-1][-1]) + allowances.OF_THE_LARGEST_RESPONSE * largest
    if people.inputs.keys.illiquid:
        error += allowances.OF_THE_WIDEST_WITH_TWO_ASSETS * error.max(axis=0)
    if people.has_thresholds:
        error += allowances.OF_A_CHANGE_AT_A_THRESHOLD * abs(three[1] - three[0]).max(axis=0)
        error += allowances.OF_THE_RESPONSE_AT_A_THRESHOLD * largest
    return WithBars(value, error)
