"""A problem as the compiled loops see it."""

from typing import NamedTuple

from simpol.households.one_asset.problem import Problem
from simpol.model import preferences
from simpol.numerics.compiled import for_kernels
from simpol.numerics.grid import Array, Mask

for_kernels(
    preferences.utility,
    preferences.marginal_utility,
    preferences.consumption_at,
    preferences.scale_at,
)


class Arrays(NamedTuple):
    """The fields of ``Problem``, in units of a typical income."""

    wealth: Array
    cash_flow: Array
    variance: Array
    is_smooth: Mask
    gamma: float


def arrays_of(problem: Problem, is_smooth: Mask) -> Arrays:
    """The arrays of a problem that is already in units of a typical income."""
    gamma = float(problem.preferences.gamma)
    return Arrays(problem.wealth, problem.cash_flow, problem.variance, is_smooth, gamma)
