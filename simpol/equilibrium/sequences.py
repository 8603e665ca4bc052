"""Newton's step for a path of even steps, from the fake-news matrix of a steady state.

J[t, s] is the response of the gaps in step t to the unknowns in step s. News of step s that comes
one step earlier has the same effect one step earlier, but for what it does at time 0. So

    J[t, s] = J[t − 1, s − 1] + F[t, s],

where F[t, s] is the effect of news at time 0 that is taken back a step later (Auclert, Bardóczy,
Rognlie and Straub, 2021). Where lives end, F is zero beyond the length of a life.
"""

import numpy as np

from simpol.equilibrium.path import NewtonsStep
from simpol.numerics.grid import Array

FREQUENCIES = 16  # for each step that the news reaches


def newtons_step(news: Array, steps: int) -> NewtonsStep:
    """Return the function that turns a path's gaps into Newton's step.

    The path has so many ``steps``, and ``news`` is the fake-news matrix F by (t, gap, s, unknown).
    """
    from scipy.linalg import lu_factor, lu_solve  # slow to import

    reach, count = min(len(news), steps), news.shape[1]
    jacobian = np.zeros((steps, count, steps, count))
    jacobian[:reach, :, :reach] = news[:reach, :, :reach]
    for t in range(1, steps):
        jacobian[t, :, 1:] += jacobian[t - 1, :, :-1]
    factors = lu_factor(jacobian.reshape(steps * count, -1), overwrite_a=True)
    return lambda gaps: -lu_solve(factors, gaps.ravel()).reshape(gaps.shape)


def winding_number(news: Array) -> int:
    """How often the determinant of J's distant diagonals circles zero, over all frequencies.

    There is just one path if it is zero (Onatski, 2006). Each turn of one sign adds a dimension to
    the paths that satisfy the equations, and one of the other sign leaves none.
    """
    reach, count = news.shape[:2]
    diagonals = np.zeros((FREQUENCIES * reach, count, count))
    for lag in range(1 - reach, reach):
        diagonals[lag] = np.trace(news, -lag, axis1=0, axis2=2)
    determinants = np.linalg.det(np.fft.fft(diagonals, axis=0))
    turns = np.angle(np.roll(determinants, -1) / determinants).sum() / (2 * np.pi)
    return round(float(turns))
