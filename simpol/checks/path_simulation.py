"""Check a path against a simulation of agents, which uses no matrix.

The agents start in the first steady state, and follow each date's policy by the model's own budget.
They do so on three levels with the same draws, so their wealth is extrapolated as the path is.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from simpol.bars.refinement import refine
from simpol.bars.richardson import WithBars, extrapolate_in_time
from simpol.checks.comparison import Comparison
from simpol.checks.simulation import Simulator, States, by_the_budget, stretch_of
from simpol.equilibrium.path import Cleared
from simpol.households.one_asset.path import Path
from simpol.numerics.grid import Array

STREAM = 3
YEARS = 50  # after the last corner
MOST_STEPS = 20_000
LONGEST_STEP = 0.04  # of Euler's steps: in years, and in typical income spells


@dataclass(frozen=True)
class PathCheck(Comparison):
    """A path's mean wealth, beside that of simulated agents.

    The arrays are by (date, cap), since wealth is counted only up to each of the ``caps``.
    """

    caps: Array
    dt: float

    @property
    def failure(self) -> str:
        """The message for a check that failed, or nothing if it passed."""
        if self.has_passed:
            return ""
        year = self.worst_time
        return (
            f"the Monte Carlo check of the path failed: in year {year:.3g} simulated wealth is "
            f"{self.gaps.max():.1f} standard errors from the path's; raise grid.points, or lower "
            f"monte_carlo.dt from {self.dt:.3g}"
        )


def check_path(
    levels: Iterable[Cleared[Path] | None],
    agents: int,
    dt: float | None,
    seed: int,
    threads: int = 1,
    published: Callable[[Array], WithBars] | None = None,
) -> PathCheck:
    """Simulate on the first three levels, and compare at the dates of the coarsest.

    Mean wealth with no cap is compared with that which was ``published`` for those dates.
    """
    paths = refine(levels, lambda three: [level.path for level in three], lambda _: True)
    first, dates = paths[-1].first, paths[0].dates
    stretch = min(stretch_of(one) for people in paths[0].people for one in people.policies)
    if dt is None:
        chain = paths[0].people[0].problem.chain
        jump_rate = float(chain.shares @ chain.jumps.sum(axis=1))
        dt = stretch * LONGEST_STEP / max(jump_rate, 1) * min(1, math.sqrt(1e5 / agents))
    years = min(dates.segments[-1].start + YEARS, MOST_STEPS * dt)
    count = max(int(np.searchsorted(dates.ends, years)), 1)
    # The mean of a Pareto tail has no standard error to speak of, so the richest are capped.
    has_tail = first.has_tail or paths[-1].final.has_tail
    caps = np.array([first.ranking.quantile(0.99) if has_tail else np.inf, first.bulk.mean])

    expected, error = extrapolate_in_time(
        [_capped_means(path, caps, count, 2**k) for k, path in enumerate(paths)], reach=1
    )
    runs = [_simulated(path, paths[-1], agents, dt, seed, threads) for path in paths]
    means, spreads = [], []
    for _, *wealth in zip(range(count), *runs, strict=False):
        by_agent = extrapolate_in_time([np.minimum(one[:, None], caps) for one in wealth]).value
        means.append(by_agent.mean(axis=0))
        spreads.append(by_agent.std(axis=0))
    times = dates.ends[:count]
    if published and not has_tail:
        expected[:, 0], bar = published(times)
        error[:, 0] += bar
    speed = abs(np.diff(expected, axis=0)) / np.diff(times)[:, None]
    # Steps without noise are of second order, so they are allowed only what shorter ones would be.
    allowance = error + dt / stretch * speed.max(axis=0, initial=0) + 1e-9 * first.problem.unit
    # One agent's worth, for a state so rare that the sample has none of it.
    standard_error = np.array(spreads) / math.sqrt(agents) + first.bulk.spread / agents
    return PathCheck(times, expected, np.array(means), standard_error, allowance, caps, dt)


def _capped_means(path: Path, caps: Array, count: int, stride: int) -> Array:
    chosen = path.people[stride - 1 :: stride][:count]
    return np.array([[one.mean(np.minimum(one.wealth, cap)) for cap in caps] for one in chosen])


def _simulated(
    path: Path, finest: Path, agents: int, dt: float, seed: int, threads: int
) -> Iterator[Array]:
    """Everyone's wealth at each date of the coarsest level. All levels take the finest one's
    steps, and so get the same draws."""
    lengths = finest.dates.lengths.tolist()
    stride = len(lengths) // len(path.people)
    groups = list(_first_agents(path, agents, seed))
    for n, length in enumerate(lengths):
        people = path.people[n // stride]
        steps, a_min = math.ceil(length / dt), people.wealth[0]
        for k, (above_limit, state) in enumerate(groups):
            policy = by_the_budget(people.policies[k], people.inputs.households[k])
            simulator = Simulator(policy, length / steps)
            wealth, state = simulator.run(
                a_min + above_limit, state, steps, (seed, STREAM, k, n + 1), threads
            )
            groups[k] = wealth - a_min, state
        if (n + 1) % 4 == 0:
            yield a_min + np.concatenate([above_limit for above_limit, _ in groups])


def _first_agents(path: Path, agents: int, seed: int) -> Iterator[tuple[Array, States]]:
    """For each type: wealth above the limit, and the income state."""
    people = path.first
    counts = np.diff(np.round(agents * np.append(0, people.shares.cumsum())))
    for k, (part, count) in enumerate(zip(people.parts, counts, strict=True)):
        draws = np.random.default_rng([seed, STREAM, k, 0]).random(int(count))
        cdf = part.mass.ravel().cumsum()
        state, node = np.divmod(np.searchsorted(cdf, draws * cdf[-1]), people.wealth.size)
        yield path.revaluation * (people.wealth[node] - people.wealth[0]), state.astype(np.uint8)
