"""The time-dependent FPK, dm/dt = Aᵀm, and the rate at which it settles.

Implicit Euler steps keep the mass at one, and make none negative under a monotone scheme.
They are a fiftieth of 1/gap, which slows the slowest mode by 1%.
"""

from dataclasses import dataclass

import numpy as np

from simpol.numerics.elimination import Resolvent
from simpol.numerics.grid import Array
from simpol.numerics.repair import without_negatives
from simpol.numerics.spectrum import spectral_gap
from simpol.solvers.fpk import Distribution

SETTLED = 1e-4  # the L1 distance at which the path ends
MAX_STEPS = 5000
SNAPSHOT_STEPS = (5, 12, 25, 50, 100, 200)


@dataclass(frozen=True)
class Approach:
    start: float  # everyone's wealth at time 0, in the first income state
    times: Array
    distance: Array  # L1, from the stationary distribution
    snapshot_times: Array
    snapshots: Array  # mass by (snapshot, wealth)


def gap_of(distribution: Distribution) -> tuple[float, str]:
    """The spectral gap, or NaN and the reason."""
    problem = distribution.policy.problem
    if distribution.why_none:
        return np.nan, distribution.why_none
    if not problem.faces_risk:
        return np.nan, "with no risk, wealth runs out in finite time; a gap would be the grid's"
    gap = spectral_gap(distribution.generator, distribution.signed_mass, problem.discount / 4)
    if not 0 < gap < np.inf:
        return np.nan, "the grid does not resolve the slowest mode; raise grid.points"
    return gap, ""


def approach(distribution: Distribution, gap: float) -> Approach:
    """The path from a start four standard deviations above the mean."""
    policy, a = distribution.policy, distribution.policy.wealth
    mean = distribution.mean(a)
    spread = np.sqrt(distribution.mean((a - mean) ** 2)) or policy.problem.unit
    node = int(np.clip(np.searchsorted(a, mean + 4 * spread), 2, a.size - 1))
    # Without a gap, the time it takes to travel down sets the pace.
    speed = abs(policy.drift[:, 1 : node + 1]).max(axis=0).clip(1e-6 * policy.problem.unit)
    travel = float((np.diff(a[: node + 1]) / speed).sum())
    dt = travel / 200 if np.isnan(gap) else 1 / (50 * gap)

    step = Resolvent.of(distribution.generator, 1 / dt)
    mass = np.zeros_like(distribution.mass)
    mass[0, node] = 1
    distance, snapshots = [abs(mass - distribution.signed_mass).sum()], []
    for count in range(1, MAX_STEPS + 1):
        mass = step.solve_transposed(mass / dt)
        distance.append(abs(mass - distribution.signed_mass).sum())
        if count in SNAPSHOT_STEPS:
            snapshots.append(without_negatives(mass, a).sum(axis=0))
        if distance[-1] < SETTLED and count >= SNAPSHOT_STEPS[-1]:
            break
    times = dt * np.arange(len(distance))
    shown = times[list(SNAPSHOT_STEPS)]
    return Approach(float(a[node]), times, np.array(distance), shown, np.array(snapshots))
