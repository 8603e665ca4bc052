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


class Terms(NamedTuple):
    """The fields of ``Problem`` and of ``Work``, in units of a typical income."""

    wealth: Array
    cash_flow: Array
    variance: Array
    is_gentle: Mask
    gamma: float
    other_income: Array = NO_WORK
    usual: Array = NO_WORK
    reference: float = 0.0
    elasticity: float = 0.0
    burden: float = 0.0


def terms_of(problem: Problem, is_gentle: Mask) -> Terms:
    """For a problem that is already in those units."""
    gamma = float(problem.preferences.gamma)
    of_work = vars(problem.work) if problem.work else {}
    return Terms(problem.wealth, problem.cash_flow, problem.variance, is_gentle, gamma, **of_work)


@kernel
def drift_and_disutility(terms: Terms, c: Array) -> tuple[Array, Array]:
    """Those of ``Problem.drift``, and of the hours that go with c."""
    drift, disutility = np.empty(c.shape), np.zeros(c.shape)
    for j in range(c.shape[0]):
        for i in range(c.shape[1]):
            drift[j, i] = terms.cash_flow[j, i] - c[j, i]
    for j in range(len(terms.usual)):
        for i in range(c.shape[1]):
            earnings = earnings_at(c[j, i], terms.usual[j, 0], terms.reference, terms.elasticity)
            disutility[j, i] = terms.burden * marginal_utility(c[j, i], terms.gamma) * earnings
            if drift[j, i] != 0:
                drift[j, i] = terms.other_income[j, i] + earnings - c[j, i]
    return drift, disutility
