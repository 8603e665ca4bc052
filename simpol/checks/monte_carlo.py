"""Check the stationary distribution against a simulation of the same policy.

L1 is Σ|simulated share − FPK mass| over at most 50 bins of about equal mass. Sampling alone
gives it an expected size, the floor, of √(2/(πn))·Σ√(m(1 − m)). The check passes within two.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from simpol.checks.simulation import Simulator, by_the_budget, stretch_of
from simpol.config.checks import MonteCarlo, too_much_work
from simpol.config.numerics import Solver
from simpol.errors import ConfigError
from simpol.households.one_asset.fpk import solve_fpk
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.settling import Approach
from simpol.numerics import grid
from simpol.numerics.grid import Array

STREAM = 1
FEWEST_BINS = 20
MAX_BINS = 50
MAX_DEFAULT_STEPS = 50_000
# Years. A change of income inside a step leaves an error of second order, which shows beyond this.
LONGEST_STRETCHED = 0.25
INCOME_Z = 5  # standard errors within which each simulated income share must fall


@dataclass(frozen=True)
class MonteCarloCheck:
    """The FPK's mass and the agents' shares in each bin, and the verdict."""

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


def bin_edges(wealth: Array, mass: Array, unsplit: Iterable[range] = ()) -> Array:
    """The edges of the bins. They are edges of the FPK's cells, so that no cell is split.

    Nor are the ``unsplit`` ranges of nodes, where the density may be infinite, so that no grid can
    say how the mass divides between them. If an atom leaves few bins, the rest of the mass is
    divided too, since L1 over a few bins often passes twice its mean by chance.
    """
    last_cells = np.searchsorted(np.cumsum(mass), np.arange(1, MAX_BINS) / MAX_BINS)
    # A cell that fills several bins gets one to itself, or a misplaced atom would go unseen.
    heavy = last_cells[1:][np.diff(last_cells) == 0]
    inner = {*(last_cells + 1), *heavy}
    if len(inner) < FEWEST_BINS:
        rest = np.cumsum(np.where(np.arange(mass.size) == mass.argmax(), 0, mass))
        levels = rest[-1] * np.arange(1, FEWEST_BINS) / FEWEST_BINS
        inner |= {*(np.searchsorted(rest, levels) + 1)}
    for around in unsplit:
        if inner.intersection(around):
            inner = inner.difference(around) | {around.start - 1, around.stop}
    return grid.edges(wealth)[np.unique([0, *inner, wealth.size])]


def binned(wealth: Array, edges: Array, weights: Array | None = None) -> Array:
    """The share of these wealths in each bin; or with weights, the sum of those."""
    bins = np.searchsorted(edges[1:-1], wealth, side="right")
    totals = np.bincount(bins, weights, minlength=edges.size - 1)
    return totals / (wealth.size if weights is None else 1)


def sampling_floor(shares: Array, agents: int) -> float:
    """The expected L1 of so many agents, drawn from bins with these shares."""
    return math.sqrt(2 / (math.pi * agents)) * float(np.sqrt((shares * (1 - shares)).clip(0)).sum())


def within_floor(l1: float, floor: float) -> bool:
    """Whether an L1 passes the check."""
    return l1 <= 2 * floor + 1e-12


def _unsplit(people: Population) -> list[range]:
    """The nodes around each target wealth, and those around zero and each threshold, which
    the steps overshoot."""
    a, ranges = people.wealth, []
    for policy in people.policies:
        if policy.is_second_order:
            ranges += [range(max(i - 4, 2), min(i + 6, a.size)) for _, i in policy.targets()]
    problem = people.problem
    for node in filter(None, (problem.kink, *problem.thresholds)) if problem.has_atom else ():
        low, high = np.searchsorted(a, a[node] + 0.02 * problem.unit * np.array([-1, 1]))
        ranges.append(range(max(low, 2), min(high + 1, a.size)))
    return ranges


def check_by_simulation(
    people: Population,
    path: Approach,
    settings: MonteCarlo,
    seed: int,
    threads: int = 1,
) -> MonteCarloCheck:
    """Simulate from the start of ``path``, for as long as the FPK takes to forget it."""
    agents, chain = settings.agents, people.problem.chain
    edges = bin_edges(people.wealth, people.mass, _unsplit(people))
    expected = binned(people.wealth, edges, people.mass)
    floor = sampling_floor(expected, agents)

    settled = 0.1 * min(floor, agents**-0.5 * 5)  # a tenth of what sampling alone explains
    counts = np.diff(np.round(agents * np.append(0, np.cumsum(people.shares))).astype(int))
    ends, runs = [], []
    households = people.inputs.households
    for k, (household, policy) in enumerate(zip(households, people.policies, strict=True)):
        unsettled = np.flatnonzero(path.distance[k] > settled)
        needed = float(path.times[unsettled[-1] if unsettled.size else -1])
        horizon = settings.horizon or needed
        dt = settings.dt or _default_step(policy, agents, needed, horizon)
        for problem in too_much_work(agents, horizon / dt):
            raise ConfigError(f"monte_carlo: {problem}")
        steps = max(1, math.ceil(horizon / dt - 1e-9))
        start = np.full(counts[k], path.start), np.zeros(counts[k], np.uint8)
        simulator = Simulator(by_the_budget(policy, household), dt)
        ends.append(simulator.run(*start, steps, (seed, STREAM + 100 * k), threads))
        runs.append((needed, dt, steps))
    wealth, income = map(np.concatenate, zip(*ends, strict=True))
    needed, dt, steps = max(runs)  # the slowest type's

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
        if path.distance[:, -1].max() > floor + 0.01:
            cause = "the FPK itself does not settle from this start; raise grid.points"
        elif steps * dt < needed:
            cause = f"the start is not yet forgotten; raise monte_carlo.horizon to {needed:.3g}"
        elif _strays_from_the_budget(people):
            cause = "the solver's drift is not the one that the model's budget gives"
        else:
            cause = _cause(people, edges, expected, simulated, dt)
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
    dt = max(dt, min(stretch_of(policy) * dt, LONGEST_STRETCHED))
    dt *= min(1, math.sqrt(1e5 / agents))
    return max(dt, horizon / MAX_DEFAULT_STEPS)


def _strays_from_the_budget(people: Population) -> bool:
    pairs = zip(people.policies, people.inputs.households, strict=True)
    gaps = [by_the_budget(one, household).drift - one.drift for one, household in pairs]
    return people.mean(np.abs(gaps)) > 1e-6 * people.problem.unit


def _on_a_finer_grid(policy: Policy, parts: int) -> Policy:
    problem, fine = policy.problem, grid.subdivided(policy.wealth, parts)
    cash_flow, variance, c, drift = (
        grid.resampled(values, policy.wealth, fine)
        for values in (problem.cash_flow, problem.variance, policy.choice, policy.drift)
    )
    problem = replace(problem, wealth=fine, cash_flow=cash_flow, variance=variance)
    thresholds = tuple(parts * node for node in problem.thresholds)
    problem = replace(problem, kink=problem.kink * parts, thresholds=thresholds)
    return Policy(problem, c, drift, policy.is_second_order)


def _cause(people: Population, edges: Array, expected: Array, simulated: Array, dt: float) -> str:
    """Tell the grid's error from the step's, by solving the FPK of the same policy more finely."""
    states, points = people.problem.cash_flow.shape
    parts = 2 * int(np.clip(2e7 // (points * states**2), 1, 8)) + 1  # odd: cells stay in their bins
    fine = Population(
        [solve_fpk(_on_a_finer_grid(one, parts), Solver()) for one in people.policies],
        people.inputs,
    )
    finer = binned(fine.wealth, edges, fine.mass)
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
