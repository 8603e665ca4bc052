"""From the responses of the observed series to their autocovariances.

A datum is a series' mean over one period Δ. With R(t) the response to a unit jump of a shock that
fades at θ, let R̄(s) be the mean of R from s − Δ to s, with R = 0 before time 0. At a lag
of k periods,

    Γ(k) = 2θ·sd²·∫ R̄(s + kΔ)·R̄(s)ᵀ ds,        summed over the shocks.

A series in differences has R̄(s) − R̄(s − Δ) in place of R̄(s). The integral is taken at the same few
Gauss nodes in every period. Γ is then that of a moving average, and so is positive semidefinite
whatever the error in R.

R is smooth in log θ, so it is solved at a few rates and interpolated. A trial that changes only the
shocks then solves nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simpol.errors import ConfigError
from simpol.numerics.chebyshev import RateNodes
from simpol.numerics.gaussian import autocovariances
from simpol.numerics.grid import Array
from simpol.numerics.quadrature import gauss_rule

PHASES = 3  # Gauss nodes in a period, and one more for each time that a shock fades by e in one
MOST_PERIODS = 500_000  # up to the horizon
REMEMBERED = 64  # autocovariances, each of one shock at one rate


@dataclass(frozen=True, eq=False)
class Reading:
    """How responses that are stored at some dates are read, period by period."""

    knots: Array
    period: float
    lags: int
    fastest: float  # the highest rate of any shock
    is_differenced: Sequence[bool]  # by series

    @cached_property
    def _gauss(self) -> tuple[Array, Array]:
        """Its nodes within a period, and their weights, in years."""
        count = PHASES + int(self.fastest * self.period)
        return gauss_rule(np.array([0, self.period]), count)

    @cached_property
    def _operators(self) -> tuple[Any, Array]:
        """From values by knot to a spline of their integral; and from that to R̄ at each node."""
        from scipy.interpolate import BSpline, make_interp_spline  # slow to import

        horizon, (phases, _) = self.knots[-1], self._gauss
        if (periods := math.ceil(horizon / self.period) + 1) > MOST_PERIODS:
            raise ConfigError(
                f"period: the responses last for {periods:,} periods, above the limit of "
                f"{MOST_PERIODS:,}; use longer periods, or lower the highest persistence"
            )
        integral = make_interp_spline(self.knots, np.eye(self.knots.size)).antiderivative()
        ends = np.add.outer(phases, self.period * np.arange(periods)).ravel()
        at_the_end, at_the_start = (
            BSpline.design_matrix(times.clip(0, horizon), integral.t, integral.k)
            for times in (ends, ends - self.period)
        )
        means = (at_the_end - at_the_start) / self.period
        return means, integral.c[: means.shape[1]]

    def autocovariances(self, response: Array, rate: float) -> Array:
        """Return Γ for a shock whose sd is 1, given R by (knot, series)."""
        (to_means, to_spline), (_, weights) = self._operators, self._gauss
        means = np.array([to_means @ spline for spline in (to_spline @ response).T])
        means = means.reshape(len(means), weights.size, -1)  # by (series, phase, period)
        for series in np.flatnonzero(self.is_differenced):
            means[series] = np.diff(means[series], prepend=0.0)
        return autocovariances(means * np.sqrt(2 * rate * weights)[:, None], self.lags)


@dataclass(frozen=True, eq=False)
class Table:
    """The responses of one economy's series to each shock, at each of that shock's rates."""

    responses: Array  # by (knot, case, series). The cases of one shock stand together.
    nodes: Sequence[RateNodes]  # by shock
    reading: Reading
    _known: dict[tuple[int, float], Array] = field(default_factory=dict, init=False)

    def plus(self, change: Array | float) -> "Table":
        """Return the same table, with this change in its responses."""
        return Table(self.responses + change, self.nodes, self.reading)

    @cached_property
    def _by_shock(self) -> list[Array]:
        ends = np.cumsum([len(one.rates) for one in self.nodes[:-1]], dtype=int)
        return np.split(self.responses, ends, axis=1)

    def autocovariances(self, shock: int, rate: float) -> Array:
        """Return Γ by (lag, series, series), for one shock that fades at this rate, with sd 1."""
        if (shock, rate) not in self._known:
            if len(self._known) >= REMEMBERED:
                del self._known[next(iter(self._known))]
            response = self.nodes[shock].weights_at(rate) @ self._by_shock[shock]
            self._known[shock, rate] = self.reading.autocovariances(response, rate)
        return self._known[shock, rate]
