"""The volatilities and correlations that the responses to aggregate shocks imply.

With θ the rate at which a shock fades, and R(t) the response to a jump of one standard deviation,
two statistics have at the lag τ the covariance

    2θ·∫ R₁(t)·R₂(t + τ) dt,        summed over the shocks.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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


class Moments(NamedTuple):
    """Each is by statistic, and a correlation by two of them."""

    volatility: WithBars
    autocorrelation: WithBars  # over a year
    correlation: WithBars


@dataclass(frozen=True)
class Integral:
    """Gauss's rule for that integral, over the log of time. Responses are by knot of the dates."""

    dates: Dates
    times: Array
    weights: Array  # by (time, shock)

    @classmethod
    def over(cls, dates: Dates, rates: Array) -> Self:
        """The rule over these dates, for shocks that fade at these rates."""
        nodes, weights = np.polynomial.legendre.leggauss(64)
        scale = -dates.segments[0].after
        half = math.log1p(dates.horizon / scale) / 2
        times = scale * np.expm1(half * (nodes + 1))
        return cls(dates, times, np.outer(weights * half * (scale + times), 2 * rates))

    def moments_on_a_level(self, response: Array) -> dict[str, Array]:
        """Each field of Moments. A statistic that does not move has correlations of NaN."""
        now, later = self.dates.at(self.times, response), self.dates.at(self.times + 1, response)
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
        """The most that errors within these bars on the responses could move each volatility."""
        at_times = self.dates.bound_at(self.times, bars)
        return np.sqrt(np.einsum("tk,tki->i", self.weights, at_times**2))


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
