"""What is added to the bars on a transition's path, where three levels can agree and be wrong."""

import numpy as np

from simpol.bars.richardson import largest_within
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.series import CANNOT_JUMP, OF_INEQUALITY

# The errors in time and in wealth can cancel over a stretch of years. So a bar is at least this
# share of the widest within so many knots; and for inequality, which converges erratically, of all.
SHARE_OF_NEARBY, NEARBY = 0.3, 24
# The share of its largest move that the search for prices, and reading between dates, may leave.
SHARE_OF_THE_MOVE = 1e-4
# Those at the borrowing limit save just before a small fall in income that they foresee, for less
# time than any step. A jump of up to this share of a statistic may thus be a steep slope.
SMALL_JUMP = 5e-3


def with_allowances(limit: Array, error: Array, names: list[str], dates: Dates) -> Array:
    """The bars on a path, from those that its extrapolation gives. All are by (knot, statistic)."""
    bars = np.maximum(error, SHARE_OF_NEARBY * largest_within(NEARBY, error))
    is_erratic = np.isin(names, OF_INEQUALITY)
    bars = np.maximum(bars, SHARE_OF_NEARBY * error.max(axis=0) * is_erratic)
    bars += SHARE_OF_THE_MOVE * np.ptp(limit, axis=0)

    # The value just after the news is read from the steps that follow it, and choices can move as
    # the square root of time there. The bar on r is instead refined until it is narrow.
    can_jump = ~np.isin(names, CANNOT_JUMP)
    bars[0, can_jump & ~np.isin(names, "r")] *= 2
    for before in np.flatnonzero(np.diff(dates.knots) == 0):
        corner = slice(before, before + 2)
        jump = np.minimum(abs(limit[before + 1] - limit[before]), SMALL_JUMP * abs(limit[before]))
        bars[corner] = np.maximum(bars[corner], jump * can_jump)
    return bars
