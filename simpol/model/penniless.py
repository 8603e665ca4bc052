"""Households with no income and a borrowing limit of zero, as their wealth runs out.

They then consume a share κⱼ of their wealth, and their value is proportional to a^(1−γ). With Λ the
rates among the states with no income, whose diagonal counts every way out of them, and κ* Merton's
share, v = κ^(−γ) solves

    (γκ*·I − Λ)·v = γ·v^(1 − 1/γ).

While they stay in those states, the mean of a^(1−γ) grows by the matrix Λ + diag(gⱼ), where
gⱼ = (γ − 1)·κⱼ + ρ − γκ*. Mean value is finite only if that matrix shrinks it. With one such state,
left at the rate q, the condition is γq/(ρ + q − r) > γ − 1.
"""

import math

import numpy as np

from simpol.model.household import Household
from simpol.numerics.grid import Mask

NO_INCOME = 1e-7  # in typical incomes: no grid that we use could tell a smaller one from none


def penniless_states(household: Household) -> Mask:
    """Return by income state whether a household at the borrowing limit has nothing to consume."""
    at_the_limit = household.cash_flow_at(household.a_min)
    return at_the_limit <= NO_INCOME * household.typical_income


def margin_of_mean_value(household: Household) -> float:
    """Return the power p such that those with less wealth than a add a^p to the mean value.

    If it is not positive, mean value is minus infinity. Where all have an income, p is infinite.
    """
    states, gamma = penniless_states(household), household.preferences.gamma
    if gamma <= 1 or not states.any():
        return math.inf
    rich, rates = household.rich, household.chain.rates[np.ix_(states, states)]
    discounting = gamma * rich.mpc * np.eye(len(rates)) - rates
    if np.linalg.eigvals(discounting).real.min() <= 0:  # even one household's value is infinite
        return -math.inf
    inverse, shares = np.linalg.inv(discounting), np.ones(len(rates))
    for _ in range(math.ceil(30 * gamma)):  # each round shrinks the error by 1 − 1/γ
        shares = (inverse @ (gamma * shares ** (1 - gamma))) ** (-1 / gamma)
    growth = (gamma - 1) * shares + rich.discount - gamma * rich.mpc
    slowest_decay = -np.linalg.eigvals(rates + np.diag(growth)).real.max()
    return float(slowest_decay / max(shares.max() - rich.mean_return, 1e-9))
