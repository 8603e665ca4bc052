"""The volatilities and correlations that the responses to aggregate shocks imply.

With θ the rate at which a shock fades, and R(t) the response to a jump of one standard deviation,
two statistics have at the lag τ the covariance

    2θ·∫ R₁(t)·R₂(t + τ) dt,        summed over the shocks.

A mean over a period, and a filter, are linear. So they have the same formula, once they have been
applied to R. That R starts before time 0, since both look ahead.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from simpol.bars.allowances import (
    LEAST_ON_A_MOMENT,
    UNCANCELLED_CORRELATION,
    UNCANCELLED_VOLATILITY,
)
from simpol.bars.richardson import WithBars, extrapolate_in_time
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.numerics.quadrature import gauss_rule

# The nodes of Gauss's rule within a period: at least so many, and this many times the square root
# of the number of times that a shock fades by e in one.
PHASES, FOR_A_FAST_SHOCK = 6, 2.5


class Moments(NamedTuple):
    """A cycle's second moments. Each is by statistic, and a correlation by two of them."""

    volatility: WithBars
    autocorrelation: WithBars  # over a period, or else a year
    correlation: WithBars


@dataclass(frozen=True)
class Integral:
    """A quadrature rule for the integral that turns responses into covariances.

    The responses are by knot of the dates.
    """

    weights: Array  # by (time, shock)
    now: Array  # by (time, knot): what reads a response at the rule's times
    later: Array  # and a lag later: a period, or else a year

    @classmethod
    def over(cls, dates: Dates, rates: Array, period: float | None, hp: float | None) -> Self:
        """The rule for shocks that fade at these rates, with any period and weight of a filter."""
        knots = np.eye(dates.knots.size)
        times, weights = _gauss_in_logs(dates)
        if not period:
            now, later = dates.at(times, knots), dates.at(times + 1, knots)
            return cls(np.outer(weights, 2 * rates), now, later)

        by_step = dates.means_by_step(knots)

        def means_from(starts: Array) -> Array:
            ends = (starts.clip(min=0), (starts + period).clip(min=0))
            at_start, at_end = (dates.integral_to(end, by_step) for end in ends)
            return (at_end - at_start) / period

        # The news may come at any phase of a period.
        count = max(PHASES, math.ceil(FOR_A_FAST_SHOCK * math.sqrt(rates.max() * period)))
        phases, shares = gauss_rule(np.array([0, period]), count)
        if hp:
            cycle = _cycle_of_hp(hp)
            reach = cycle.size // 2
            starts = np.add.outer(period * np.arange(-2 * reach, 3 * reach), phases)
            means = means_from(starts.ravel()).reshape(*starts.shape, -1)
            filtered = _convolved(means, cycle)
            now, later = (k.reshape(-1, len(knots)) for k in (filtered[:-1], filtered[1:]))
            weights = np.tile(shares, len(filtered) - 1)
        else:
            times, weights = np.append(phases - period, times), np.append(shares, weights)
            now, later = means_from(times), means_from(times + period)
        return cls(np.outer(weights, 2 * rates), now, later)

    def at_rates(self, factors: Array) -> Self:
        """Return this rule for shocks whose rates are higher by these factors."""
        return replace(self, weights=self.weights * factors)

    def moments_on_a_level(self, response: Array) -> dict[str, Array]:
        """Return the fields of ``Moments`` by name, for the responses of one level.

        A statistic that does not move has correlations of NaN.
        """
        now, later = (np.tensordot(k, response, 1) for k in (self.now, self.later))
        covariance = np.einsum("tk,tki,tkj->ij", self.weights, now, now)
        lagged = np.einsum("tk,tki,tki->i", self.weights, now, later)
        volatility = np.sqrt(covariance.diagonal())
        with np.errstate(invalid="ignore"):
            return {
                "volatility": volatility,
                "autocorrelation": lagged / volatility**2,
                "correlation": covariance / np.outer(volatility, volatility),
            }

    def volatility_of_bars(self, bars: Array) -> Array:
        """The volatility that these bars on the responses would have, if they were responses."""
        at_times = np.tensordot(self.now, bars, 1)
        return np.sqrt(np.einsum("tk,tki->i", self.weights, at_times**2))


def _gauss_in_logs(dates: Dates) -> tuple[Array, Array]:
    """The times and weights of Gauss's rule over the log of time, up to the horizon."""
    scale = -dates.segments[0].after
    logs, weights = gauss_rule(np.array([0, math.log1p(dates.horizon / scale)]), 64)
    return scale * np.expm1(logs), weights * scale * np.exp(logs)


def _cycle_of_hp(weight: float) -> Array:
    """By lead or lag: the weights that take the trend out of an endless series.

    At the frequency ω the filter keeps the share g/(1 + g), where g = 4·weight·(1 − cos ω)². Its
    weights fade by the factor e in about √2·weight^¼ periods, and are cut after twenty of those.
    """
    reach = math.ceil(20 * math.sqrt(2) * max(weight, 1) ** 0.25)
    frequencies = 2 * np.pi * np.fft.rfftfreq(size := 2 * reach + 1)
    g = 4 * weight * (1 - np.cos(frequencies)) ** 2
    return np.fft.fftshift(np.fft.irfft(g / (1 + g), size))


def _convolved(series: Array, weights: Array) -> Array:
    """The series under the filter, along its first axis, where the filter has all that it needs."""
    size = len(series)
    gain = np.fft.rfft(weights, size)[:, None, None]
    return np.fft.irfft(gain * np.fft.rfft(series, axis=0), size, axis=0)[weights.size - 1 :]


def extrapolated_moments(
    three: Sequence[Array],
    bars: Array,
    integral: Integral,
    rounding: Array,
    of_the_tail: float,
    carried: Mapping[str, Array],
) -> Moments:
    """The moments of three levels' responses, extrapolated. The responses have these ``bars``.

    ``rounding`` is the size of a response that is zero in theory. ``of_the_tail`` is the relative
    allowance for a Pareto tail, and ``carried`` has the errors from calibrated values.
    """
    by_level = [integral.moments_on_a_level(response) for response in three]
    plain = {name: extrapolate_in_time([one[name] for one in by_level]) for name in Moments._fields}
    least, uncancelled = LEAST_ON_A_MOMENT + of_the_tail, integral.volatility_of_bars(bars)

    size, truncation = np.maximum(plain["volatility"].value, 0), plain["volatility"].error
    error = truncation + least * size + np.minimum(size, rounding)
    error += UNCANCELLED_VOLATILITY * uncancelled + carried.get("volatility", 0.0)

    def correlation(name: str, allowance: Array) -> WithBars:
        value = np.where(np.isnan(allowance), np.nan, plain[name].value.clip(-1, 1))
        return WithBars(value, plain[name].error + least + allowance + carried.get(name, 0.0))

    # What is only rounding has no correlations, though they would look like any others.
    moves = size > 2 * truncation + rounding
    of_each = UNCANCELLED_CORRELATION * uncancelled / np.where(moves, size, np.nan)
    return Moments(
        WithBars(size, error),
        correlation("autocorrelation", of_each),
        correlation("correlation", of_each + of_each[:, None]),
    )
