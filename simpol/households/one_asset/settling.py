"""The time-dependent FPK, dm/dt = Aᵀm + death·(births − m), and the rate at which it settles.

Implicit Euler steps keep the mass at one, and make none negative under a monotone scheme.
They are a fiftieth of 1/gap, which slows the slowest mode by 1%.
"""

from dataclasses import dataclass

import numpy as np

from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.population import Population
from simpol.numerics.elimination import Resolvent
from simpol.numerics.grid import Array
from simpol.numerics.repair import without_negatives
from simpol.numerics.spectrum import spectral_gap

SETTLED = 1e-4  # the L1 distance at which the path ends
MAX_STEPS = 5000
SNAPSHOT_STEPS = (5, 12, 25, 50, 100, 200)


@dataclass(frozen=True)
class Approach:
    """How a distribution that starts at one wealth nears the stationary one."""

    start: float  # everyone's wealth at time 0, in the first income state
    times: Array
    distance: Array  # (type, time): L1, from the stationary distribution of each type
    snapshot_times: Array
    snapshots: Array  # mass by (snapshot, wealth)


def gap_of(people: Population) -> tuple[float, str]:
    """The spectral gap of the slowest type, or NaN and the reason."""
    if people.why_none:
        return np.nan, people.why_none
    if not people.faces_risk:
        return np.nan, "with no risk, everyone ends at one wealth; a gap would be the grid's"
    if people.has_tail:
        return (
            np.nan,
            "a Pareto tail settles ever more slowly farther out; a gap would be the grid's",
        )
    gaps = np.array([_gap(part) for part in people.parts])
    if not ((gaps > 0) & (gaps < np.inf)).all():
        return np.nan, "the grid does not resolve the slowest mode; raise grid.points"
    return float(gaps.min()), ""


def _gap(distribution: Distribution) -> float:
    """One type's spectral gap. Death adds its own rate to that of every mode."""
    problem = distribution.policy.problem
    shift = problem.discount / 4 + problem.death
    return spectral_gap(distribution.generator, distribution.signed_mass, shift) + problem.death


def approach(people: Population, gap: float) -> Approach:
    """Return the path on which a distribution that starts at one wealth nears the stationary one.

    That wealth is four standard deviations above the mean. The spectral ``gap`` sets the steps.
    """
    a, (mean, spread) = people.wealth, people.bulk
    start = mean + 4 * (spread or people.problem.unit)
    node = int(np.clip(np.searchsorted(a, start), 2, a.size - 1))
    dt = _step_with_no_gap(people, node) if np.isnan(gap) else 1 / (50 * gap)

    death = people.problem.death
    steps = [Resolvent.of(part.generator, 1 / dt + death) for part in people.parts]
    stationary, births = (
        np.array([part.signed_mass for part in people.parts]),
        people.problem.births,
    )
    mass = np.zeros_like(stationary)
    mass[:, 0, node] = 1
    distance, snapshots = [abs(mass - stationary).sum(axis=(1, 2))], []
    for count in range(1, MAX_STEPS + 1):
        for k, step in enumerate(steps):
            mass[k] = step.solve_transposed(mass[k] / dt + death * births)
        distance.append(abs(mass - stationary).sum(axis=(1, 2)))
        if count in SNAPSHOT_STEPS:
            snapshots.append(
                people.shares @ [without_negatives(one, a).sum(axis=0) for one in mass]
            )
        if distance[-1].max() < SETTLED and count >= SNAPSHOT_STEPS[-1]:
            break
    times = dt * np.arange(len(distance))
    shown = times[list(SNAPSHOT_STEPS)]
    return Approach(float(a[node]), times, np.array(distance).T, shown, np.array(snapshots))


def _step_with_no_gap(people: Population, node: int) -> float:
    """A time step that is set by death, by the decay of a fortune, or by the time to run down."""
    riches = [policy.problem.rich for policy in people.policies]
    if people.has_tail or people.problem.death:
        decay = min(rich.variance / 2 - rich.growth for rich in riches)
        return 1 / (50 * (people.problem.death + max(decay, 0) / 4))
    speed = abs(people.policies[0].drift[:, 1 : node + 1]).max(axis=0)
    gaps = np.diff(people.wealth[: node + 1])
    return float((gaps / speed.clip(1e-6 * people.problem.unit)).sum()) / 200
