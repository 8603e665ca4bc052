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

from simpol.bars.richardson import Limits, extrapolate_paths
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

LEAST_ERROR = 3e-4  # relative for a volatility, and absolute for a correlation
# Three levels can agree on a moment by accident, as errors at different dates cancel. So its bar
# has a share of what the bars on the responses would give it if none of them cancelled.
SHARE_FOR_A_VOLATILITY, SHARE_FOR_A_CORRELATION = 0.15, 0.02


class Moments(NamedTuple):
    volatility: Limits
    autocorrelation: Limits  # over a year
    correlation: Limits


@dataclass(frozen=True)
class Integral:
    """Gauss's rule for that integral, over the log of time. Responses are by knot of the dates."""

    dates: Dates
    times: Array
    weights: Array  # by (time, shock)

    @classmethod
    def over(cls, dates: Dates, rates: Array) -> Self:
        """For shocks that fade at these rates."""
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


def moments_from(
    responses: Sequence[Array],
    bars: Array,
    integral: Integral,
    rounding: Array,
    share_in_doubt: float,
    carried: Mapping[str, Array],
) -> Moments:
    """The limits of the moments of three levels' responses, whose own limits have these bars.

    ``rounding`` is the size of a response that is zero in theory. ``share_in_doubt`` is the
    allowance for a Pareto tail, and ``carried`` has the errors from calibrated values.
    """
    by_level = [integral.moments_on_a_level(response) for response in responses]
    limits = {name: extrapolate_paths([one[name] for one in by_level]) for name in Moments._fields}
    least, from_the_bars = LEAST_ERROR + share_in_doubt, integral.volatility_of_bars(bars)

    size, own_error = np.maximum(limits["volatility"].limit, 0), limits["volatility"].error
    error = own_error + least * size + np.minimum(size, rounding)
    error += SHARE_FOR_A_VOLATILITY * from_the_bars + carried.get("volatility", 0.0)

    # The correlations of what is only rounding would look like any others.
    moves = size > 2 * own_error + rounding
    of_one = SHARE_FOR_A_CORRELATION * from_the_bars / np.where(moves, size, np.nan)
    correlations = []
    for name, allowance in (("autocorrelation", of_one), ("correlation", of_one + of_one[:, None])):
        limit = np.where(np.isnan(allowance), np.nan, limits[name].limit.clip(-1, 1))
        bar = limits[name].error + least + allowance + carried.get(name, 0.0)
        correlations.append(Limits(limit, bar))
    return Moments(Limits(size, error), *correlations)
