"""Exact consumption with one income and no risk."""

import numpy as np
from scipy.optimize.elementwise import bracket_root, find_root
from scipy.special import exprel

from simpol.households.one_asset.problem import Problem
from simpol.numerics.grid import Array


def riskless_consumption(problem: Problem, may_dissave: bool = True) -> Array:
    """The optimal policy at σ = 0.

    A patient household consumes κ(a + y/r). An impatient one lets consumption fall at the rate
    g = (ρ − r)/γ until wealth runs out after T years, so c = y·e^(gT), where T makes the present
    value of c − y equal to wealth. If it may not dissave, it consumes r·a + y.
    """
    r = problem.rich.mean_return
    a, y = problem.wealth - problem.wealth[0], problem.cash_flow[0, 0]  # counted from the limit
    if problem.rich.is_patient:
        return problem.rich.mpc * (a + y / r)
    if not may_dissave:
        return r * a + y
    g = (problem.discount - r) / problem.preferences.gamma

    def shortfall(years: Array, target: Array) -> Array:
        # exprel(x) = (e^x − 1)/x covers r = 0 and r + g = 0 with no special case.
        spent = np.exp(g * years) * exprel(-(r + g) * years) - exprel(-r * years)
        return y * years * spent - target

    years = np.zeros_like(a)
    above = a > 0
    bracket = bracket_root(shortfall, 0.0, 1.0, xmin=0.0, args=(a[above],)).bracket
    years[above] = find_root(shortfall, bracket, args=(a[above],)).x
    return y * np.exp(g * years)
