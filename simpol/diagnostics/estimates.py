"""From three nested grids to a limit and an error for each statistic."""

import math

import numpy as np

from simpol.config.scenario import Numerics
from simpol.diagnostics.resolution import (
    order_of,
)
from simpol.model.market import Market
from simpol.numerics.extrapolation import (
    Estimate,
    extrapolate,
    extrapolate_atom,
    extrapolate_one_sided,
)
from simpol.solvers.equilibrium import Equilibrium
from simpol.solvers.fpk import Distribution
from simpol.solvers.hjb import fell_back
from simpol.solvers.statistics import STATISTICS, Measured, Statistic, Unit

NOISE = 1e-9  # relative: round-off, the solver's tolerances and the search for r
# Relative, from integrating the MPC in time: at least twice the largest seen against steps 16
# times shorter. Without noise to smooth it, expected consumption has a kink in time.
TIME_ERROR, KINKED_TIME_ERROR = 2e-7, 4e-4
SHARE_MISPLACED = 0.1  # of the mass beside a target wealth, by one gap
UNDEFINED = Estimate(math.nan, math.nan, math.nan, False)


def estimates_from(
    solutions: list[Equilibrium], measured: list[Measured], market: Market, numerics: Numerics
) -> dict[str, Estimate]:
    """Each statistic's limit and error, from three nested grids."""
    coarsest, finest = solutions[0].state.distribution, solutions[-1].state.distribution
    problem, policies = finest.policy.problem, [one.state.hjb.policy for one in solutions]
    order, has_leaps = order_of(policies[-1], numerics), policies[-1].is_second_order
    if any(fell_back(policy, numerics.solver) for policy in policies):
        orders_mix, has_leaps = True, False
    else:  # where the hybrid scheme falls back on upwinding, and households live there
        orders_mix = order == 2 and not has_leaps and _variance_added(coarsest) > 1e-7
    has_kink = problem.has_atom and len(problem.cash_flow) > 1

    estimates = dict.fromkeys(measured[-1].values, UNDEFINED)
    for name in estimates.keys() - {name for one in measured for name in one.undefined}:
        statistic, values = STATISTICS[name], [one.values[name] for one in measured]
        is_given = statistic.measure is None and not market.unknowns
        spread = measured[-1].values["std_wealth"]
        noise = 0.0 if is_given else _noise(statistic, values[-1], spread, finest)
        is_smooth = not (orders_mix or (has_kink and statistic.at_kink))
        if has_leaps and statistic.is_atom and numerics.grid.spacing == "adapted":
            beside_it = float(finest.mass[:, 1].sum()) if problem.has_atom else 0.0
            estimate = extrapolate_atom(values, noise + beside_it / 2)
        elif has_leaps:
            noise += 0.0 if is_given else _error_from_targets(statistic, measured[-1], finest)
            estimate = extrapolate_one_sided(values, noise, is_smooth)
        else:
            estimate = extrapolate(values, order, noise, is_smooth)
        estimates[name] = _within_bounds(estimate, statistic, problem.wealth[0])
    return estimates


def _variance_added(distribution: Distribution) -> float:
    """The mean share by which the hybrid scheme raises the variance to stay monotone."""
    policy = distribution.policy
    gaps, mu = np.diff(policy.wealth), policy.drift[:, 1:-1]
    ratio = np.maximum(mu * gaps[1:], -mu * gaps[:-1]) / policy.problem.variance[:, 1:-1]
    return float((distribution.mass[:, 1:-1] * np.maximum(ratio - 1, 0)).sum())


def _noise(statistic: Statistic, value: float, spread: float, finest: Distribution) -> float:
    """The error that no refinement reveals, the cut at a_max among it."""
    problem, a = finest.policy.problem, finest.policy.wealth
    if statistic.is_atom and not problem.has_atom:
        return 0.0
    size = abs(value)
    if statistic.unit is Unit.WEALTH:
        size = max(size, spread)
    elif statistic.unit is Unit.RATE:
        size = problem.discount
    relative = NOISE
    if statistic.over_time:
        relative = KINKED_TIME_ERROR if problem.has_atom else TIME_ERROR
    if spread > 0:
        # Mass beyond the cut is at most that just inside it, weighted as in the variance.
        relative += finest.mass_in_top(0.05) * float((a[-1] - a[0]) / spread) ** 2
    return size * relative


def _error_from_targets(statistic: Statistic, measured: Measured, finest: Distribution) -> float:
    """Households pile up at a wealth that their income state saves towards. Where it falls between
    two nodes changes erratically from grid to grid, so three grids can miss the error."""
    gaps, targets = np.diff(finest.policy.wealth), finest.policy.targets()
    misplaced = sum(finest.mass[j, i - 1 : i + 3].sum() * gaps[i] for j, i in targets)
    if statistic.unit is Unit.WEALTH:
        return SHARE_MISPLACED * misplaced
    if statistic.unit is Unit.NUMBER and not statistic.at_kink:  # a share of total wealth
        return SHARE_MISPLACED * misplaced / abs(measured.values["mean_wealth"])
    return 0.0


def _within_bounds(estimate: Estimate, statistic: Statistic, a_min: float) -> Estimate:
    """Extrapolation can overshoot a bound that the truth respects."""
    low, high = statistic.bounds
    if statistic.is_above_limit:
        low = a_min
    return estimate._replace(limit=float(min(max(estimate.limit, low), high)))
