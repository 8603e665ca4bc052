"""How much of a windfall, or of a year's extra income, is spent.

Spending counts any tax on it. With growth it is in actual goods, as the windfall is, so what is
spent t years later counts e^(growth·t) times its amount relative to the trend.
"""

from functools import cache, lru_cache

import numpy as np

from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.policy import Policy
from simpol.numerics import grid
from simpol.numerics.elimination import Resolvent
from simpol.numerics.evolution import summing_weights
from simpol.numerics.grid import Array
from simpol.numerics.interpolation import slopes
from simpol.numerics.quadrature import gauss_rule

LEAST_GAP = 1e-9  # in typical incomes, between two nodes from which an MPC is measured
# The rate and the terms of each series in time, which ``numerics/evolution`` describes.
WITH_NOISE = 16.0, 16
# Without noise, spending has a kink on the day that a household reaches the borrowing limit. A
# longer series resolves that. It also magnifies rounding, which the wider bars then cover.
WITH_A_KINK = 32.0, 20
RATE, TERMS = 7.0, 8  # for a year's extra income, where two series are multiplied
HORIZONS = 10  # at which that series is summed
NUDGE = 1e-6


def mpcs_of(distribution: Distribution) -> Array:
    """Return the MPCs over a quarter and over a year, of a household that lives through them.

    Each is the slope in wealth of expected spending summed over the horizon, dC/dτ = c + AC.
    """
    policy = distribution.policy
    rate, terms = WITH_A_KINK if policy.problem.has_atom else WITH_NOISE
    series = Resolvent.of(distribution.generator, rate).series(_spending(policy), terms)
    weights = _over_a_quarter_and_a_year(policy.problem.growth, rate, terms)
    return _slope(np.tensordot(weights, series, axes=1), policy)


@lru_cache(maxsize=64)
def _over_a_quarter_and_a_year(growth: float, rate: float, terms: int) -> Array:
    return summing_weights(np.array([0.25, 1.0]), -growth, rate, terms)


def impc_of(distribution: Distribution, has_two_rates: bool) -> float:
    """Return the share of a year's extra income that is spent in that year.

    The income is paid evenly over the year from the news. With τ years of it still to come, the
    value has risen by ∫ e^(s·(A − discount))·V′ ds up to τ. Its slope moves the choice, and what is
    not spent is saved.

    Write C(τ) for expected spending summed over τ years, as in ``mpcs_of``. Of a unit saved, the
    slope of C(τ) is spent before the year ends. The sum of those two parts is averaged over τ. Both
    functions of τ are short series, so that average is a sum over pairs of their terms.
    """
    policy, mass = distribution.policy, distribution.signed_mass
    problem, x = policy.problem, policy.choice
    marginal_value = problem.preferences.marginal_utility(x / problem.unit)
    flow = marginal_value.copy()
    if not problem.has_atom:  # the extra income makes reflection at the limit cheaper
        flow[:, 0] += _fall_in_the_price(policy) * _reflection(policy)

    resolvent = for_values = Resolvent.of(distribution.generator, RATE)
    if policy.watersheds:
        for_values = Resolvent.of(distribution.generator_of_values, RATE)
    values, spent = for_values.series(flow, TERMS), resolvent.series(_spending(policy), TERMS)

    # Those who are held spend what the income allows. Anyone else follows the slope of the value.
    spending_by_x, saving_by_x = _responses_to_the_choice(policy)
    held_mass = mass * policy.is_held(at_the_kink=has_two_rates)
    free_mass, x_by_slope = mass - held_mass, -x / (problem.preferences.gamma * marginal_value)
    changes = (_slope(values, policy) * (free_mass * x_by_slope)).reshape(TERMS, -1)
    mpcs = _slope(spent, policy).reshape(TERMS, -1)
    later = (changes * saving_by_x.ravel()) @ mpcs.T  # by the terms of both series
    if policy.watersheds:
        crossing = distribution.crossing_over(values * problem.unit_of_value / problem.unit)
        later += crossing.reshape(TERMS, -1) @ spent.reshape(TERMS, -1).T

    # An income that is even in goods falls behind the trend.
    of_values, of_spending, of_pairs = _weights(
        problem.discount + problem.growth, problem.death - problem.growth
    )
    at_once = -(held_mass * spending_by_x / saving_by_x).sum()
    at_once += of_values @ (changes @ spending_by_x.ravel())
    return float(at_once + of_spending @ (mpcs @ free_mass.ravel()) + (of_pairs * later).sum())


def _responses_to_the_choice(policy: Policy) -> tuple[Array, Array]:
    """The derivatives of spending and of the drift in x."""
    problem, x = policy.problem, policy.choice
    if not problem.supply.responds:
        return np.ones_like(x), np.full_like(x, -1.0)
    more, less = x * (1 + NUDGE), x * (1 - NUDGE)
    consumption = problem.supply.consumption(more) - problem.supply.consumption(less)
    drift = problem.drift(more) - problem.drift(less)
    return problem.supply.price * consumption / (more - less), drift / (more - less)


def _reflection(policy: Policy) -> Array:
    return policy.problem.variance[:, 0] / (policy.wealth[1] - policy.wealth[0])


def _fall_in_the_price(policy: Policy) -> float:
    """Reflection is priced at the marginal value of the least cash flow, which income lowers."""
    problem = policy.problem
    poorest = problem.cash_flow[:, 0].argmin()
    at_the_limit, step = problem.other_income[:, :1], NUDGE * problem.cash_flow[poorest, 0]
    lower, higher = (
        problem.supply.choice_for(at_the_limit + change)[poorest, 0] / problem.unit
        for change in (-step, step)
    )
    marginal_utility = problem.preferences.marginal_utility
    return float(marginal_utility(lower) - marginal_utility(higher)) / (2 * step)


@lru_cache(maxsize=64)
def _weights(*decays: float) -> tuple[Array, Array, Array]:
    """The mean over τ of the weights of the value's series, of spending's, and their products.

    The two series decay at these rates.
    """
    roots, rule = _gauss_rule()
    of_values, of_spending = (summing_weights(roots**2, k, RATE, TERMS) for k in decays)
    return rule @ of_values, rule @ of_spending, (of_values.T * rule) @ of_spending


@cache
def _gauss_rule() -> tuple[Array, Array]:
    """Values of √τ, and their weights in a mean over τ. A sum can start as that root does."""
    roots, weights = gauss_rule(np.array([0, 1]), HORIZONS)
    return roots, 2 * roots * weights


def _spending(policy: Policy) -> Array:
    """Only its slopes matter, and near the limit they keep more digits without the level."""
    return policy.problem.supply.price * (policy.net_consumption - policy.consumption[:, 0].min())


def _slope(values: Array, policy: Policy) -> Array:
    """The slope in wealth, along the last axis.

    Where nodes crowd at a kink, a difference is mostly rounding. Their slopes are therefore read
    from the nearest nodes that stand clear. At a cliff, the slope for a windfall is that above it.
    """
    wealth, problem = policy.wealth, policy.problem
    rows, gaps = values.reshape(-1, wealth.size), wealth[1:] - wealth[:-1]
    by_row, is_wide = slopes(rows, wealth), gaps > LEAST_GAP * problem.unit
    for node in problem.thresholds:
        around = slice(node - 1, node + 2)
        by_row[:, around] = np.diff(rows[:, node - 1 : node + 3]) / gaps[around]
    if (
        not is_wide.all()
        and (is_clear := np.append(True, is_wide) & np.append(is_wide, True)).any()
    ):
        by_row = grid.resampled(by_row[:, is_clear], wealth[is_clear], wealth)
    return by_row.reshape(values.shape)
