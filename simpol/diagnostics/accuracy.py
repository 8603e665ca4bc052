"""How far each statistic is from the economy's exact solution.

Three nested grids give the limit and its error. The limit is the economy's own: it leaves out
post-processing, and it moves a_max out if the configured one cuts into the distribution. So the
gap between a statistic as configured and its limit shows every numerical choice at once.
"""

from collections.abc import Container
from dataclasses import dataclass, replace

import numpy as np

from simpol.config.scenario import Grid, Scenario
from simpol.errors import NotConverged
from simpol.numerics.extrapolation import Estimate, extrapolate
from simpol.numerics.grid import nodes
from simpol.solvers import fpk
from simpol.solvers.equilibrium import Equilibrium
from simpol.solvers.solution import (
    PILOT_POINTS,
    TAIL,
    choose_grid,
    doubts,
    holding_domain,
    solve_configured,
    solve_on,
    unadorned,
)
from simpol.solvers.statistics import Statistics, statistics

COARSEST = 121  # no grid below this is used unless the user asks for it
NOISE = 1e-9  # relative: round-off, the solver's tolerances and the search for r
# Relative, from integrating the MPC in time: at least twice the largest seen against steps 16
# times shorter. Without noise to smooth it, expected consumption has a kink in time.
TIME_ERROR, KINKED_TIME_ERROR = 2e-7, 4e-4
AT_THE_KINK = ("mass_at_limit", "mpc_quarter", "mpc_year")  # with σ = 0, these have no clean order


@dataclass(frozen=True)
class Accuracy:
    as_configured: dict[str, float]
    estimates: dict[str, Estimate]
    undefined: dict[str, str]
    points: list[int]
    by_points: dict[str, list[float]]
    a_max: float  # of the grids behind the limit
    doubts: list[str]


def refine(scenario: Scenario) -> Accuracy:
    """Extrapolate on the scenario's own grids, and hold unusual ones against the default's.

    Three grids that are all too coarse can agree with each other, and be wrong.
    """
    found, grid, default = _extrapolated(scenario), scenario.grid, with_default_numerics(scenario)
    is_upwind = scenario.solver.scheme == "upwind" and scenario.economy.sigma > 0
    if not is_upwind and grid.a_max is None and grid.power == 2 and grid.points >= PILOT_POINTS:
        return found
    try:
        second = _extrapolated(default).estimates
    except NotConverged:
        return found
    is_finer = not is_upwind and grid.points >= default.grid.points and grid.power >= 2
    estimates = {k: _held_against(one, second[k], is_finer) for k, one in found.estimates.items()}
    return replace(found, estimates=estimates)


def with_default_numerics(scenario: Scenario) -> Scenario:
    return unadorned(scenario).model_copy(update={"grid": Grid()})


def _held_against(own: Estimate, second: Estimate, is_finer: bool) -> Estimate:
    gap = abs(own.limit - second.limit)
    agree = gap <= own.error + second.error
    if (is_finer and agree) or not gap + second.error > own.error:
        return own
    return own._replace(error=gap + second.error, erratic=own.erratic or not agree)


def _extrapolated(scenario: Scenario) -> Accuracy:
    wealth, pilot = choose_grid(scenario)
    scheme = "upwind" if scenario.solver.scheme == "upwind" else "hybrid"
    plain = unadorned(scenario, scheme)
    rungs = _climb(plain, float(wealth[-1]), pilot)
    found = [statistics(rung.state.distribution, plain) for rung in rungs]

    # The configured solution is usually one of the three.
    same = [k for k, rung in enumerate(rungs) if np.array_equal(rung.state.wealth, wealth)]
    if same and plain == scenario:
        state, configured = rungs[same[0]].state, found[same[0]]
    else:
        state = solve_configured(scenario, wealth, pilot).state
        configured = statistics(state.distribution, scenario)

    undefined = {name: why for one in found for name, why in one.undefined.items()}
    by_points = {name: [one.values[name] for one in found] for name in configured.values}
    order = 2 if scheme == "hybrid" and scenario.economy.sigma > 0 else 1
    finest = rungs[-1].state.distribution
    rough: Container[str] = ()
    if order == 2 and _variance_added(rungs[0].state.distribution) > 1e-7:
        rough = by_points  # the scheme turns one-sided under some of the mass: orders mix
    elif scenario.economy.sigma == 0 and scenario.income:
        rough = AT_THE_KINK
    estimates = {
        name: Estimate(np.nan, np.nan, np.nan, False)
        if name in undefined
        else extrapolate(
            values, order, _noise(name, found[-1], finest, scenario), name not in rough
        )
        for name, values in by_points.items()
    }
    return Accuracy(
        configured.values,
        {name: _in_range(name, estimate, scenario) for name, estimate in estimates.items()},
        configured.undefined | undefined,
        [rung.state.wealth.size for rung in rungs],
        by_points,
        float(finest.policy.wealth[-1]),
        doubts(state, scenario),
    )


def ladder(points: int) -> list[int]:
    """Three nested grids: the given one and coarser ones where it has them, else finer ones."""
    gaps = points - 1
    if gaps > 20_000:
        gaps //= 4  # finer still would only add round-off
    else:
        for _ in range(2):
            gaps //= 2 if gaps % 2 == 0 and gaps // 2 + 1 >= COARSEST else 1
    return [gaps + 1, 2 * gaps + 1, 4 * gaps + 1]


def _climb(plain: Scenario, a_max: float, near: Equilibrium | None) -> list[Equilibrium]:
    a_min, power = plain.economy.a_min, plain.grid.power
    if plain.economy.sigma == 0:
        power = max(power, 2)  # c has a square-root kink at the limit, which costs order otherwise
    sizes = ladder(plain.grid.points)
    rungs = [solve_on(nodes(a_min, a_max, sizes[0], power), plain, near)]
    if plain.grid.a_max is not None and rungs[0].state.distribution.mass_in_top(0.2) > TAIL:
        wider, near = holding_domain(unadorned(plain))
        if wider > a_max:
            a_max, power = wider, max(power, 2)
            rungs = [solve_on(nodes(a_min, a_max, sizes[0], power), plain, near)]
    for points in sizes[1:]:
        rungs.append(solve_on(nodes(a_min, a_max, points, power), plain, rungs[-1]))
    return rungs


def _variance_added(distribution: fpk.Distribution) -> float:
    """The mean share by which the hybrid scheme raises σ² to stay monotone."""
    policy = distribution.policy
    gaps, mu = np.diff(policy.wealth), policy.drift[:, 1:-1]
    ratio = np.maximum(mu * gaps[1:], -mu * gaps[:-1]) / policy.household.sigma**2
    return float((distribution.mass[:, 1:-1] * np.maximum(ratio - 1, 0)).sum())


def _noise(name: str, found: Statistics, finest: fpk.Distribution, scenario: Scenario) -> float:
    """The error that no refinement reveals, the cut at a_max among it."""
    is_exact = {"r": scenario.market is None, "mass_at_limit": scenario.economy.sigma > 0}
    if is_exact.get(name):
        return 0.0
    size, spread = abs(found.values[name]), found.values["std_wealth"]
    if name.endswith("_wealth"):
        size = max(size, spread)
    elif name == "r":
        size = scenario.economy.rho
    a = finest.policy.wealth
    # Mass beyond the cut is taken to be at most that just inside it, weighted as in the variance.
    cut = finest.mass_in_top(0.05) * ((a[-1] - a[0]) / spread) ** 2 if spread > 0 else 0.0
    if name.startswith("mpc"):
        return size * ((TIME_ERROR if scenario.economy.sigma else KINKED_TIME_ERROR) + float(cut))
    return size * (NOISE + float(cut))


def _in_range(name: str, estimate: Estimate, scenario: Scenario) -> Estimate:
    """Extrapolation can overshoot a bound that the truth respects."""
    a_min = scenario.economy.a_min
    bounds = {
        "mass_at_limit": (0, 1),
        "std_wealth": (0, np.inf),
        "mean_wealth": (a_min, np.inf),
        "median_wealth": (a_min, np.inf),
    }
    low, high = bounds.get(name, (-np.inf, np.inf))
    return estimate._replace(limit=float(min(max(estimate.limit, low), high)))
