"""How much of a windfall, or of a year's extra income, is spent. Spending counts any tax on it."""

from functools import cache

import numpy as np
from numpy.polynomial import laguerre, legendre

from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.policy import Policy
from simpol.numerics import grid
from simpol.numerics.elimination import Resolvent
from simpol.numerics.evolution import accumulate
from simpol.numerics.grid import Array

LEAST_GAP = 1e-9  # in typical incomes, between two nodes from which an MPC is measured
RATE, TERMS = 6.0, 12  # of the series in time for a year's extra income
NUDGE = 1e-6


def mpcs_of(distribution: Distribution) -> tuple[Array, Array]:
    """The MPC over a quarter and over a year, of a household that lives through it.

    Each is the slope in wealth of expected spending summed over the horizon, dC/dτ = c + AC.
    """
    generator, policy = distribution.generator, distribution.policy
    flow = _spending(policy)
    quarter = accumulate(generator, flow, np.zeros_like(flow), 0.25, steps=4)
    year = accumulate(generator, flow, quarter, 0.75, steps=3)
    return _slope(quarter, policy), _slope(year, policy)


def impc_of(distribution: Distribution, has_two_rates: bool) -> float:
    """The share of an extra income, paid evenly over a year from the news, that is spent in it.

    With τ years of it still to come, the value has risen by ∫ e^(s·(A − discount))·V′ ds up to τ. Its
    slope moves the choice, and what is not spent is saved. Of a unit saved, the slope of C(τ), as
    above, is spent before the year ends. The sum of those two parts is averaged over τ.
    """
    policy, mass = distribution.policy, distribution.signed_mass
    problem, x = policy.problem, policy.choice
    supply, preferences = problem.supply, problem.preferences
    spending_by_x = drift_by_x = np.ones(1)
    if supply.responds:
        more, less = x * (1 + NUDGE), x * (1 - NUDGE)
        spending_by_x = supply.price * (supply.consumption(more) - supply.consumption(less))
        spending_by_x, drift_by_x = (
            change / (more - less)
            for change in (spending_by_x, problem.drift(less) - problem.drift(more))
        )
    x_by_income = np.broadcast_to(1 / drift_by_x, x.shape)  # for those who are held

    marginal_value = preferences.marginal_utility(x / problem.unit)
    flow = marginal_value.copy()
    if not problem.has_atom:  # the extra income makes reflection at the limit cheaper
        poorest = problem.cash_flow[:, 0].argmin()
        flow[:, 0] += _fall_in_the_price(policy, poorest) * _reflection(policy)

    resolvent = Resolvent.of(distribution.generator, RATE)
    of_value = _slope(resolvent.series(flow, TERMS), policy)
    of_spending = _slope(resolvent.series(_spending(policy), TERMS), policy)
    ahead, later, weights = _coefficients(problem.discount, problem.death)

    is_held = policy.is_held(at_the_kink=has_two_rates)
    free_mass = np.where(is_held, 0.0, mass)
    # The mass, times the change in x for each term of the value's series.
    changes = (of_value * (free_mass * -x / (preferences.gamma * marginal_value))).reshape(
        TERMS, -1
    )
    of_spending = of_spending.reshape(TERMS, -1)
    at_once = (mass * spending_by_x * x_by_income)[is_held].sum()
    at_once += weights @ ahead @ (changes @ np.broadcast_to(spending_by_x, x.shape).ravel())
    of_the_income = weights @ later @ (of_spending @ free_mass.ravel())
    not_saved = (changes * np.broadcast_to(drift_by_x, x.shape).ravel()) @ of_spending.T
    return float(at_once + of_the_income - (ahead.T * weights @ later * not_saved).sum())


def _reflection(policy: Policy) -> Array:
    return policy.problem.variance[:, 0] / (policy.wealth[1] - policy.wealth[0])


def _fall_in_the_price(policy: Policy, poorest: np.intp) -> float:
    """Reflection is priced at the marginal value of the least cash flow, which income lowers."""
    problem = policy.problem
    at_the_limit, step = problem.other_income[:, :1], NUDGE * problem.cash_flow[poorest, 0]
    lower, higher = (
        problem.supply.choice_for(at_the_limit + change)[poorest, 0] / problem.unit
        for change in (-step, step)
    )
    marginal_utility = problem.preferences.marginal_utility
    return float(marginal_utility(lower) - marginal_utility(higher)) / (2 * step)


@cache
def _coefficients(discount: float, death: float) -> tuple[Array, Array, Array]:
    """By (τ, term): the weights of a series that sum a flow over τ years, with each of these two
    rates of decay. And the weights of Gauss's rule over τ."""
    nodes, weights = legendre.leggauss(TERMS + 1)
    horizons = (nodes + 1) / 2
    return _summing(horizons, discount), _summing(horizons, death), weights / 2


def _summing(horizons: Array, decay: float) -> Array:
    """With R = (σ − A)⁻¹ and W = 1 − σR, e^(sA) = Σ Lₖ(σs)·Wᵏ·σR, where the Lₖ are Laguerre's
    polynomials. This is the integral of each of those weights, with the decay, up to each horizon."""
    nodes, weights = legendre.leggauss(TERMS)
    times = np.outer(horizons, (nodes + 1) / 2)
    polynomials = laguerre.lagvander(RATE * times, TERMS - 1)
    step = np.outer(horizons, weights / 2) * np.exp(-decay * times)
    return np.einsum("ts,tsk->tk", step, polynomials)


def _spending(policy: Policy) -> Array:
    """Only its slopes matter, and near the limit they keep more digits once the level is removed."""
    return policy.problem.supply.price * (policy.net_consumption - policy.consumption[:, 0].min())


def _slope(values: Array, policy: Policy) -> Array:
    """The slope in wealth, along the last axis.

    Where nodes crowd at a kink, a difference is mostly rounding. Their slopes are therefore read
    from the nearest nodes that stand clear. At a cliff, the slope for a windfall is that above it.
    """
    wealth, problem = policy.wealth, policy.problem
    rows, gaps = values.reshape(-1, wealth.size), np.diff(wealth)
    slopes, is_wide = grid.slope(rows, wealth), gaps > LEAST_GAP * problem.unit
    for node in problem.thresholds:
        slopes[:, node - 1 : node + 2] = (np.diff(rows[:, node - 1 : node + 3])) / gaps[
            node - 1 : node + 2
        ]
    is_clear = np.append(True, is_wide) & np.append(is_wide, True)
    if is_clear.any() and not is_clear.all():
        slopes = grid.resampled(slopes[:, is_clear], wealth[is_clear], wealth)
    return slopes.reshape(values.shape)
