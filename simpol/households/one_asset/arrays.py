"""A problem as the compiled loops see it, and what one household gets from a choice of c."""

from typing import NamedTuple

import numpy as np

from simpol.households.one_asset.problem import Problem
from simpol.model import preferences
from simpol.model.hours import earnings_at
from simpol.model.preferences import marginal_utility
from simpol.numerics.compiled import for_kernels, kernel
from simpol.numerics.grid import Array, Mask

for_kernels(
    preferences.utility,
    preferences.marginal_utility,
    preferences.consumption_at,
    preferences.scale_at,
    preferences.gain,
    earnings_at,
)
NO_WORK = np.empty((0, 0))


class Arrays(NamedTuple):
    """The fields of ``Problem`` and of ``Work``, in units of a typical income."""

    wealth: Array
    cash_flow: Array
    variance: Array
    is_smooth: Mask
    gamma: float
    other_income: Array = NO_WORK
    usual: Array = NO_WORK
    reference: float = 0.0
    elasticity: float = 0.0
    burden: float = 0.0


def arrays_of(problem: Problem, is_smooth: Mask) -> Arrays:
    """The arrays of a problem that is already in units of a typical income."""
    gamma = float(problem.preferences.gamma)
    of_work = vars(problem.work) if problem.work else {}
    return Arrays(problem.wealth, problem.cash_flow, problem.variance, is_smooth, gamma, **of_work)


@kernel
def drift_and_disutility(arrays: Arrays, c: Array) -> tuple[Array, Array]:
    """The drift, as in ``Problem.drift``, and the disutility of the hours that go with c."""
    drift, disutility = np.empty(c.shape), np.zeros(c.shape)
    for j in range(c.shape[0]):
        for i in range(c.shape[1]):
            drift[j, i] = arrays.cash_flow[j, i] - c[j, i]
    for j in range(len(arrays.usual)):
        for i in range(c.shape[1]):
            earnings = earnings_at(c[j, i], arrays.usual[j, 0], arrays.reference, arrays.elasticity)
            disutility[j, i] = arrays.burden * marginal_utility(c[j, i], arrays.gamma) * earnings
            if drift[j, i] != 0:
                drift[j, i] = arrays.other_income[j, i] + earnings - c[j, i]
    return drift, disutility
