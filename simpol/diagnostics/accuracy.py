"""How far each statistic is from the economy's exact solution.

Three nested grids give the limit and its error. The limit is the economy's own: it leaves out
post-processing, and it moves a_max out if the configured one cuts into the distribution. So the
gap between a statistic as configured and its limit shows every numerical choice at once.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from simpol.config.scenario import Grid, Numerics
from simpol.errors import NotConverged
from simpol.model.market import Market
from simpol.numerics.extrapolation import Estimate, extrapolate
from simpol.numerics.grid import nodes
from simpol.solvers.domain import PILOT_POINTS, TAIL, choose_grid, holding_domain
from simpol.solvers.equilibrium import Equilibrium, equilibrium_on
from simpol.solvers.fpk import Distribution
from simpol.solvers.solution import solution_warnings, solve_from_pilot, statistics_of
from simpol.solvers.statistics import STATISTICS, Statistic, Unit

COARSEST = 121  # no grid below this is used unless the user asks for it
NOISE = 1e-9  # relative: round-off, the solver's tolerances and the search for r
# Relative, from integrating the MPC in time: at least twice the largest seen against steps 16
# times shorter. Without noise to smooth it, expected consumption has a kink in time.
TIME_ERROR, KINKED_TIME_ERROR = 2e-7, 4e-4
UNDEFINED = Estimate(math.nan, math.nan, math.nan, False)


@dataclass(frozen=True)
class Accuracy:
    as_configured: dict[str, float]
    estimates: dict[str, Estimate]
    undefined: dict[str, str]
    points: list[int]
    by_points: dict[str, list[float]]
    a_max: float  # of the grids behind the limit
    warnings: list[str]


def refine(market: Market, numerics: Numerics) -> Accuracy:
    """Extrapolate on the configured grids, and check unusual ones against the default grids.

    Three grids that are all too coarse can agree with each other, and be wrong.
    """
    found, grid = _extrapolated(market, numerics), numerics.grid
    loses_order = numerics.solver.scheme == "upwind" and market.household.has_noise
    has_usual_grid = grid.a_max is None and grid.power == 2 and grid.points >= PILOT_POINTS
    if has_usual_grid and not loses_order:
        return found
    default = default_numerics(numerics)
    try:
        by_default = _extrapolated(market, default).estimates
    except NotConverged:
        return found
    is_finer = not loses_order and grid.points >= default.grid.points and grid.power >= 2
    estimates = {
        name: _widened_to_cover(own, by_default[name], is_finer)
        for name, own in found.estimates.items()
    }
    return replace(found, estimates=estimates)


def default_numerics(numerics: Numerics) -> Numerics:
    """The default grid and solver, for the same economy."""
    return replace(numerics.with_default_solver(), grid=Grid())


def _widened_to_cover(own: Estimate, other: Estimate, is_finer: bool) -> Estimate:
    """The estimate, with an error that reaches over the other's whole interval."""
    gap = abs(own.limit - other.limit)
    if math.isnan(gap):
        return own
    agree = gap <= own.error + other.error
    covering = gap + other.error
    if (is_finer and agree) or covering <= own.error:
        return own
    return own._replace(error=covering, erratic=own.erratic or not agree)


def _extrapolated(market: Market, numerics: Numerics) -> Accuracy:
    wealth, pilot = choose_grid(market, numerics)
    scheme = "upwind" if numerics.solver.scheme == "upwind" else "hybrid"
    plain = numerics.with_default_solver(scheme)
    solutions = _on_nested_grids(market, plain, float(wealth[-1]), pilot)
    measured = [statistics_of(solution, market) for solution in solutions]

    # The configured solution is usually one of the three.
    same = [k for k, one in enumerate(solutions) if np.array_equal(one.state.wealth, wealth)]
    if same and plain == numerics:
        configured, as_configured = solutions[same[0]], measured[same[0]]
    else:
        configured = solve_from_pilot(wealth, market, numerics, pilot)
        as_configured = statistics_of(configured, market)

    undefined = {name: why for one in measured for name, why in one.undefined.items()}
    by_points = {name: [one.values[name] for one in measured] for name in as_configured.values}
    coarsest, finest = solutions[0].state.distribution, solutions[-1].state.distribution
    problem = finest.policy.problem
    order = 2 if scheme == "hybrid" and problem.has_noise else 1
    # Where the hybrid scheme falls back on upwinding, and households live there, orders mix.
    orders_mix = order == 2 and _variance_added(coarsest) > 1e-7
    has_kink = problem.has_atom and len(problem.cash_flow) > 1

    estimates = dict.fromkeys(by_points, UNDEFINED)
    for name in by_points.keys() - undefined.keys():
        statistic, values = STATISTICS[name], by_points[name]
        is_given = statistic.measure is None and not market.unknowns
        spread = measured[-1].values["std_wealth"]
        noise = 0.0 if is_given else _noise(statistic, values[-1], spread, finest)
        is_smooth = not (orders_mix or (has_kink and statistic.at_kink))
        estimate = extrapolate(values, order, noise, is_smooth)
        estimates[name] = _within_bounds(estimate, statistic, problem.wealth[0])
    return Accuracy(
        as_configured.values,
        estimates,
        as_configured.undefined | undefined,
        [solution.state.wealth.size for solution in solutions],
        by_points,
        float(problem.wealth[-1]),
        solution_warnings(configured.state, numerics),
    )


def nested_sizes(points: int) -> list[int]:
    """Three nested grids: the given one and coarser ones where it has them, else finer ones."""
    gaps = points - 1
    if gaps > 20_000:
        gaps //= 4  # finer still would only add round-off
    else:
        for _ in range(2):
            if gaps % 2 == 0 and gaps // 2 + 1 >= COARSEST:
                gaps //= 2
    return [gaps + 1, 2 * gaps + 1, 4 * gaps + 1]


def _on_nested_grids(
    market: Market, numerics: Numerics, a_max: float, near: Equilibrium | None
) -> list[Equilibrium]:
    a_min, power = market.household.a_min, numerics.grid.power
    if not market.household.has_noise:
        power = max(power, 2)  # c has a square-root kink at the limit, which costs order otherwise
    fewest, *more = nested_sizes(numerics.grid.points)
    coarsest = equilibrium_on(nodes(a_min, a_max, fewest, power), market, numerics, near)
    if numerics.grid.a_max is not None and coarsest.state.distribution.mass_in_top(0.2) > TAIL:
        wider, near = holding_domain(market, numerics)
        if wider > a_max:
            a_max, power = wider, max(power, 2)
            coarsest = equilibrium_on(nodes(a_min, a_max, fewest, power), market, numerics, near)
    solutions = [coarsest]
    for points in more:
        wealth = nodes(a_min, a_max, points, power)
        solutions.append(equilibrium_on(wealth, market, numerics, solutions[-1]))
    return solutions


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


def _within_bounds(estimate: Estimate, statistic: Statistic, a_min: float) -> Estimate:
    """Extrapolation can overshoot a bound that the truth respects."""
    low, high = statistic.bounds
    if statistic.is_above_limit:
        low = a_min
    return estimate._replace(limit=float(min(max(estimate.limit, low), high)))
