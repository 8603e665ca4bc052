"""The best consumption and deposit at each node, given the slopes of the value.

With p the slope in liquid wealth and q that in illiquid wealth, the first-order conditions are

    u′(x) = p        and        1 + cost′(d) = q/p,

and nothing is deposited while |q/p − 1| is below the linear cost. Each slope is taken on the side
to which that kind of wealth moves. So the holding either rises or falls, and for each of those,
liquid wealth rises, falls, or is held. The best of the six is the exact maximum (after Sabet and
Schneider). Goods are in the problem's unit.
"""

import math
from typing import NamedTuple

import numpy as np

from simpol.households.two_assets.problem import Problem, Tastes
from simpol.numerics.compiled import fused_kernel, inlined_kernel
from simpol.numerics.grid import Array

MOST_STEPS = 80  # in finding the p at which liquid wealth is held


class Choice(NamedTuple):
    """The households' choices, and the drifts and the utility that follow from them.

    Each field is a function of the state. It is NaN where no choice meets the budget.
    """

    x: Array
    deposit: Array
    illiquid_drift: Array
    liquid_drift: Array
    utility: Array


def best_choice(problem: Problem, p_up: Array, p_down: Array, q_up: Array, q_down: Array) -> Choice:
    """The choice at these slopes. Illiquid wealth may rise at the top, and liquid wealth not."""
    budget = problem.other_income, problem.earnings, problem.illiquid_income, problem.scale
    return Choice(*_best(p_up, p_down, q_up, q_down, *budget, problem.tastes))


@inlined_kernel
def _to_the(base: float, power: float) -> float:
    """The usual parameters give powers that are many times quicker than the general one."""
    if power == 1:
        return base
    if power == 2:
        return base * base
    return math.sqrt(base) if power == 0.5 else base**power


@inlined_kernel
def _spending_at(p: float, earnings: float, tastes: Tastes) -> tuple[float, float]:
    """The choice x at this slope, and the earnings that go with it."""
    x = _to_the(1 / p, 1 / tastes.gamma)
    return x, earnings * x**-tastes.elasticity if tastes.elasticity else earnings


@inlined_kernel
def _deposit_at(
    ratio: float, least: float, most: float, scale: float, tastes: Tastes
) -> tuple[float, float, float]:
    """At this q/p: the deposit within its bounds, its cost, and how their sum falls in log p."""
    gain, power = abs(ratio - 1) - tastes.linear_cost, tastes.power
    deposit = cost = response = 0.0
    if gain > 0:
        size = scale * _to_the(gain / (power * tastes.convex_cost), 1 / (power - 1))
        deposit, cost = math.copysign(size, ratio - 1), size * (tastes.linear_cost + gain / power)
        response = ratio * ratio * size / (gain * (power - 1))
    if least <= deposit <= most:
        return deposit, cost, response
    deposit = min(max(deposit, least), most)
    convex = tastes.convex_cost * _to_the(abs(deposit) / scale, power - 1)
    return deposit, abs(deposit) * (tastes.linear_cost + convex), 0.0


@fused_kernel
def _held(
    p: float,
    q: float,
    least: float,
    most: float,
    income: float,
    earnings: float,
    scale: float,
    tastes: Tastes,
) -> tuple[float, float, float, float]:
    """The p at which liquid wealth stays as it is, with the x, earnings and deposit there.

    The drift rises with p. Newton's method in log p finds its root, within a bracket.
    """
    low, high = 0.0, np.inf
    for step in range(MOST_STEPS):
        x, earned = _spending_at(p, earnings, tastes)
        deposit, cost, response = _deposit_at(q / p, least, most, scale, tastes)
        drift = income + earned - x - deposit - cost
        slope = response + (x + tastes.elasticity * earned) / tastes.gamma
        if abs(drift) < 1e-11 * slope or high < low * (1 + 1e-14):
            return p, x + drift, earned, deposit
        low, high = (p, high) if drift < 0 else (low, p)
        p *= math.exp(min(max(-drift / slope, -2.0), 2.0))
        if low > 0 and high < np.inf and (step > 8 or not low < p < high):
            p = math.sqrt(low * high)
    return np.nan, np.nan, np.nan, np.nan


@inlined_kernel
def _utility(x: float, p: float, earned: float, tastes: Tastes) -> float:
    """u(x) with no constant, less the disutility of work, where u′(x) = p."""
    of_spending = math.log(x) if tastes.gamma == 1 else x * p / (1 - tastes.gamma)
    return of_spending - tastes.burden * p * earned


@fused_kernel
def _best(
    p_up: Array,
    p_down: Array,
    q_up: Array,
    q_down: Array,
    other_income: Array,
    earnings: Array,
    illiquid_income: Array,
    scale: Array,
    tastes: Tastes,
) -> Array:
    rows, incomes, columns = p_up.shape
    choice = np.full((5, rows, incomes, columns), np.nan)
    for i, j, k in np.ndindex(rows, incomes, columns):
        income, pay, s = float(other_income[i, j, k]), float(earnings[j]), float(scale[i])
        to_stay, best = -float(illiquid_income[i]), -np.inf
        slopes = float(p_up[i, j, k]), float(p_down[i, j, k])
        spendings = _spending_at(slopes[0], pay, tastes), _spending_at(slopes[1], pay, tastes)
        for falls in range(2 if i else 1):  # the holding
            q = float(q_down[i, j, k] if falls else q_up[i, j, k])
            least, most = (-np.inf, to_stay) if falls else (to_stay, np.inf)
            moves = False
            for side in range(3):  # liquid wealth rises, falls, or is held
                if side == 2:
                    if moves:
                        break
                    start = slopes[0] if k < columns - 1 else slopes[1]
                    p, x, earned, deposit = _held(start, q, least, most, income, pay, s, tastes)
                    drift = 0.0
                else:
                    if k == (0 if side else columns - 1):
                        continue
                    p, (x, earned) = slopes[side], spendings[side]
                    deposit, cost, _ = _deposit_at(q / p, least, most, s, tastes)
                    drift = income + earned - x - deposit - cost
                    if not (drift < 0 if side else drift > 0):
                        continue
                    moves = True
                utility = _utility(x, p, earned, tastes)
                hamiltonian = utility + p * drift + q * (deposit - to_stay)
                if hamiltonian > best:
                    best, choice[0, i, j, k], choice[1, i, j, k] = hamiltonian, x, deposit
                    choice[2, i, j, k], choice[3, i, j, k] = deposit - to_stay, drift
                    choice[4, i, j, k] = utility
    return choice
