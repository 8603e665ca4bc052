"""Check the stationary distribution against a simulation of the same policy.

L1 is Σ|simulated share − FPK mass| over at most 50 bins of about equal mass. Sampling alone
gives it an expected size, the floor, of √(2/(πn))·Σ√(m(1 − m)). The check passes within two.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simpol.config.scenario import MonteCarlo, too_much_work
from simpol.diagnostics.simulation import Simulator
from simpol.errors import ConfigError
from simpol.numerics import grid
from simpol.numerics.elimination import stationary_mass
from simpol.numerics.generator import reflected
from simpol.numerics.grid import Array
from simpol.solvers.fpk import Distribution
from simpol.solvers.policy import Policy
from simpol.solvers.settling import Approach

STREAM = 1
MAX_BINS = 50
MAX_DEFAULT_STEPS = 50_000
INCOME_Z = 5  # standard errors within which each simulated income share must fall


@dataclass(frozen=True)
class MonteCarloCheck:
    edges: Array
    expected: Array
    simulated: Array
    income_shares: Array
    income_z: float
    l1: float
    floor: float
    dt: float
    horizon: float
    failure: str  # empty if the check passed


def bin_edges(wealth: Array, mass: Array, piles: Iterable[int] = ()) -> Array:
    """Edges of the FPK's cells, so that no cell is split.

    Nor are the ``piles``: nodes at which the density may be infinite, so that no grid can say how
    the mass divides between the cells around them.
    """
    last_cells = np.searchsorted(np.cumsum(mass), np.arange(1, MAX_BINS) / MAX_BINS)
    # A cell that fills several bins gets one to itself, or a misplaced atom would go unseen.
    heavy = last_cells[1:][np.diff(last_cells) == 0]
    inner = {*(last_cells + 1), *heavy}
    for node in piles:
        around = range(max(node - 4, 2), min(node + 6, wealth.size))
        if inner.intersection(around):
            inner = inner.difference(around) | {around.start - 1, around.stop}
    return grid.edges(wealth)[np.unique([0, *inner, wealth.size])]


def binned(wealth: Array, edges: Array, weights: Array | None = None) -> Array:
    bins = np.searchsorted(edges[1:-1], wealth, side="right")
    totals = np.bincount(bins, weights, minlength=edges.size - 1)
    return totals / (wealth.size if weights is None else 1)


def sampling_floor(shares: Array, agents: int) -> float:
    return math.sqrt(2 / (math.pi * agents)) * float(np.sqrt((shares * (1 - shares)).clip(0)).sum())


def within_floor(l1: float, floor: float) -> bool:
    return l1 <= 2 * floor + 1e-12


def check_by_simulation(
    distribution: Distribution, path: Approach, settings: MonteCarlo, seed: int, threads: int = 1
) -> MonteCarloCheck:
    """Simulate from the start of ``path``, for as long as the FPK takes to forget it."""
    policy, mass = distribution.policy, distribution.mass.sum(axis=0)
    agents, chain = settings.agents, policy.problem.chain
    piles = [node for _, node in policy.targets()] if policy.is_second_order else []
    edges = bin_edges(policy.wealth, mass, piles)
    expected = binned(policy.wealth, edges, mass)
    floor = sampling_floor(expected, agents)

    settled = 0.1 * min(floor, agents**-0.5 * 5)  # a tenth of what sampling alone explains
    unsettled = np.flatnonzero(path.distance > settled)
    needed = float(path.times[unsettled[-1] if unsettled.size else -1])
    horizon = settings.horizon or needed
    dt = settings.dt or _default_step(policy, agents, needed, horizon)
    for problem in too_much_work(agents, horizon / dt):
        raise ConfigError(f"monte_carlo: {problem}")
    steps = max(1, math.ceil(horizon / dt - 1e-9))
    start = np.full(agents, path.start), np.zeros(agents, np.uint8)
    wealth, income = Simulator(policy, dt).run(*start, steps, (seed, STREAM), threads)

    simulated = binned(wealth, edges)
    l1 = float(abs(simulated - expected).sum())
    shares = np.bincount(income, minlength=chain.shares.size) / agents
    # The extra agent keeps a state that hardly anyone visits from dominating.
    standard_error = np.sqrt((chain.shares * (1 - chain.shares)).clip(0) / agents) + 1 / agents
    income_z = float((abs(shares - chain.shares) / standard_error).max())

    failure = ""
    if not within_floor(l1, floor):
        failure = f"L1 is {l1:.3g}, more than twice its sampling floor of {floor:.3g}"
    elif income_z > INCOME_Z:
        failure = f"an income share is {income_z:.1f} standard errors from the chain's"
    if failure:
        if path.distance[-1] > floor + 0.01:
            cause = "the FPK itself does not settle from this start; raise grid.points"
        elif steps * dt < needed:
            cause = f"the start is not yet forgotten; raise monte_carlo.horizon to {needed:.3g}"
        else:
            cause = _cause(policy, edges, expected, simulated, dt)
        failure = f"the Monte Carlo check failed: {failure}: {cause}"
    return MonteCarloCheck(
        edges, expected, simulated, shares, income_z, l1, floor, dt, steps * dt, failure
    )


def _default_step(policy: Policy, agents: int, settling_time: float, horizon: float) -> float:
    """Short beside the time to settle and a typical income spell, and shorter for more agents."""
    chain = policy.problem.chain
    jump_rate = float(chain.shares @ chain.jumps.sum(axis=1))
    steps = 5000 if policy.is_second_order else 1500  # a finer solution shows a finer bias
    dt = min(settling_time / steps, 0.04 / jump_rate if jump_rate else np.inf)
    return max(dt * min(1, math.sqrt(1e5 / agents)), horizon / MAX_DEFAULT_STEPS)


def _cause(policy: Policy, edges: Array, expected: Array, simulated: Array, dt: float) -> str:
    """Tell the grid's error from the step's, by solving the FPK of the same policy more finely."""
    states, points = policy.drift.shape
    parts = 2 * int(np.clip(2e7 // (points * states**2), 1, 8)) + 1  # odd: cells stay in their bins
    fine = grid.subdivided(policy.wealth, parts)
    drift = grid.resampled(policy.drift, policy.wealth, fine)
    variance = grid.resampled(policy.problem.variance, policy.wealth, fine)
    scheme = "second_order" if policy.is_second_order else "hybrid"
    mass, _ = stationary_mass(reflected(fine, drift, variance, policy.problem.chain.jumps, scheme))
    finer = binned(fine, edges, mass.sum(axis=0))
    from_grid, rest = abs(finer - expected).sum(), abs(finer - simulated).sum()
    if from_grid > abs(simulated - expected).sum() / 2:
        return (
            f"this is the grid's error, not sampling noise (on a grid {parts} times finer the "
            f"FPK moves by {from_grid:.3g} and L1 is {rest:.3g}); raise grid.points"
        )
    return (
        f"a finer grid moves the FPK by only {from_grid:.3g}, so the likely cause is the time "
        f"step; lower monte_carlo.dt from {dt:.3g}"
    )
