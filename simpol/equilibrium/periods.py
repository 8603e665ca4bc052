"""A reduced model's Jacobian over periods of equal length, with no error in time.

Write B and F for its backward and forward matrices. If F·X + X·B = −saving, then w = z − X·v obeys

    dw/dt = F·w + (sources + X·flows)·x,        w(0) = −X·v(0),

and no longer depends on v. So an output is a sum over the inputs of the past, one over those of the
future, and a term that fades from time 0. Matrix exponentials give each of them exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import expm, solve_sylvester

from simpol.equilibrium.reduced import Reduced
from simpol.numerics.grid import Array, Mask


class _Period(NamedTuple):
    """What one period does, if ds/dt = matrix·s + columns·x and the outputs are rows·s."""

    growth: Array  # from s at its start to s at its end
    pulse: Array  # from x to s at its end
    mean: Array  # from s at its start to the mean outputs
    within: Array  # from x to the mean outputs

    @classmethod
    def of(cls, matrix: Array, columns: Array, rows: Array, period: float) -> "_Period":
        outputs, size = len(rows), len(rows) + len(matrix)
        # Units must not reach the exponential, whose work and rounding grow with its norm.
        of_rows = abs(rows).max(axis=1, keepdims=True, initial=1e-300)
        of_columns = abs(columns).max(axis=0, initial=1e-300)
        joined = np.zeros((size + columns.shape[1],) * 2)
        joined[:outputs, outputs:size] = rows / of_rows
        joined[outputs:size, outputs:] = np.hstack([matrix, columns / of_columns])
        after = expm(period * joined)
        after[:outputs] *= of_rows / period
        after[:, size:] *= of_columns
        top, middle = after[:outputs], after[outputs:size]
        return cls(middle[:, outputs:size], middle[:, size:], top[:, outputs:size], top[:, size:])


def by_period(model: Reduced, direct: Array, is_stock: Mask, periods: int, period: float) -> Array:
    """The Jacobian by (output, input, t, s), where each input also moves the outputs directly.

    An output that is a stock is read at a period's end, and a flow is its mean over the period.
    """
    coupling = np.zeros_like(model.saving)
    if coupling.size:
        coupling = solve_sylvester(model.forward, model.backward, -model.saving)
    of_value = model.of_value + model.of_mass @ coupling
    past = _Period.of(model.forward, model.sources + coupling @ model.flows, model.of_mass, period)
    future = _Period.of(model.backward, model.flows, of_value, period)

    stock = is_stock[:, None]
    of_start = np.where(stock, model.of_mass @ past.growth, past.mean)
    fading = _powers(past.growth.T, of_start.T, periods).transpose(0, 2, 1)  # (t, output, w)
    expected = _powers(future.growth, future.pulse, periods)  # (s, v, input)
    lags = fading[:-1] @ past.pulse
    leads = np.where(stock, of_value, future.mean) @ expected[:-1]
    same = np.where(stock, model.of_mass @ past.pulse, past.within + future.within + direct)

    by_lead = np.concatenate([lags[::-1], same[None], leads]).transpose(1, 2, 0)
    by_distance = sliding_window_view(by_lead, periods, axis=2)[:, :, ::-1]
    from_the_start = (fading @ coupling).transpose(1, 0, 2)[:, None] @ expected.T.copy()
    return np.subtract(by_distance, from_the_start, out=from_the_start)


def _powers(matrix: Array, columns: Array, count: int) -> Array:
    """matrixᵏ·columns for k = 0, 1, …, by repeated squaring."""
    powers = columns[None]
    while len(powers) < count:
        powers = np.concatenate([powers, matrix @ powers])
        matrix = matrix @ matrix
    return powers[:count]
