"""Check a life cycle against agents who are followed through their lives, with no matrix.

Each is born with no wealth. Its income jumps at times that are drawn from the chain's rates. It
makes the solution's choices, and its wealth moves by the model's own budget, and not the solver's.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from simpol.checks.comparison import Comparison
from simpol.households.life_cycle.cohorts import life_of
from simpol.households.life_cycle.path import Path
from simpol.households.life_cycle.policy import Policy
from simpol.households.life_cycle.steady import Steady
from simpol.model.income import Chain
from simpol.numerics.cubics import Stencils
from simpol.numerics.grid import Array

OF_LIVES, OF_A_PATH = 4, 5  # the streams of random numbers
BATCH = 100_000  # agents at a time
AGES_COMPARED = 14
YEARS, DATES_COMPARED = 50, 25  # of a path, after its last corner
# An agent reads the choices between the nodes, where the solution spreads its mass over them. That
# may part their means by this share of the largest. A path is checked on its coarsest grid.
READING, READING_ON_A_PATH = 1e-3, 3e-3

Measure = Callable[[Policy], Array]
MEASURES: dict[str, Measure] = {
    "Mean wealth": lambda policy: policy.wealth,
    "Mean consumption": lambda policy: policy.consumption,
    "Mean of log consumption, squared": lambda policy: (
        np.log(policy.consumption / policy.cells.nodes.unit) ** 2
    ),
}


@dataclass(frozen=True)
class LifeCheck(Comparison):
    """A life cycle's means, beside those of agents who are followed through their lives.

    The arrays are by (age, measure) for a steady state, and by (date, 1) for the mean wealth of a
    path.
    """

    when: str  # the words before one of its times

    @property
    def failure(self) -> str:
        """The message for a check that failed, or nothing if it passed."""
        if self.has_passed:
            return ""
        measure = list(MEASURES)[int(self.gaps.max(axis=0).argmax())].lower()
        return (
            f"the Monte Carlo check failed: {self.when} {self.worst_time:.3g} the agents' "
            f"{measure} is {self.gaps.max():.1f} standard errors from the solution's; raise "
            "grid.points"
        )


class Agents:
    """Agents of one type. Their wealth and their income states are by (cohort, agent)."""

    def __init__(self, chain: Chain, count: int, random: np.random.Generator) -> None:
        self.count, self.random = count, random
        self.wealth, self.state = np.zeros((1, count)), self._newborn(chain)

    def follow(self, policy: Policy, later_wealth: Array, rows: slice) -> "Reader":
        """Take these cohorts through the step, and return a reader of their state within it."""
        cells = policy.cells
        chain, half_a_step = cells.household.chain, cells.cohorts.length / 2
        working = self.state[: max(cells.cohorts.working - rows.start, 0)].reshape(-1)
        self._jump(working, chain, half_a_step)
        stencils = Stencils.of(cells.start.wealth[rows], self.wealth, cells.nodes.kink)
        reader = Reader(stencils, self.state.copy(), self.wealth)
        self.wealth = np.maximum(reader.read(later_wealth[rows]), cells.limits_after[rows, None])
        self._jump(working, chain, half_a_step)
        return reader

    def keep(self, cohorts: NDArray[np.int64] | slice) -> None:
        """Keep only these cohorts."""
        self.wealth, self.state = self.wealth[cohorts], self.state[cohorts]

    def add_newborn(self, chain: Chain) -> None:
        """Put a new cohort in front."""
        self.wealth = np.vstack([np.zeros(self.count), self.wealth])
        self.state = np.vstack([self._newborn(chain), self.state])

    def _newborn(self, chain: Chain) -> NDArray[np.int64]:
        return self.random.choice(chain.levels.size, (1, self.count), p=chain.newborn)

    def _jump(self, state: NDArray[np.int64], chain: Chain, years: float) -> None:
        """Draw every jump in so many years, and change the states in place."""
        running = np.cumsum(chain.jumps, axis=1)
        leaving, moving, left = running[:, -1], np.arange(state.size), np.full(state.size, years)
        while moving.size and leaving.any():
            with np.errstate(divide="ignore"):  # some states are never left
                left = left - self.random.standard_exponential(moving.size) / leaving[state[moving]]
            moving, left = moving[left > 0], left[left > 0]
            draws = self.random.random(moving.size) * leaving[state[moving]]
            state[moving] = (running[state[moving]] <= draws[:, None]).sum(axis=1)


@dataclass(frozen=True)
class Reader:
    """Where agents stand at the start of a step, and their income states in its middle."""

    stencils: Stencils
    state: NDArray[np.int64]
    wealth: Array

    def read(self, values: Array) -> Array:
        """Each agent's value of a function that is by (cohort, income, node)."""
        rows = np.arange(len(values))[:, None] * values.shape[1] + self.state
        first = rows * values.shape[2] + self.stencils.first
        nearby = values.reshape(-1)[first[..., None] + np.arange(4)]
        return np.einsum("cak,cak->ca", self.stencils.weights, nearby)


def by_the_budget(policy: Policy) -> Array:
    """The wealth with which each household ends the step, from the drift that the model gives."""
    household, length = policy.cells.household, policy.cells.cohorts.length
    wealth, limits = policy.cells.start.wealth, policy.cells.limits_after[:, None, None]
    halfway = wealth + household.drift(wealth, policy.choice) * length / 2
    later = halfway
    for _ in range(100):
        guess = np.maximum(later, limits)
        later = halfway + household.drift(guess, policy.choice) * length / 2
        if np.allclose(np.maximum(later, limits), guess, 1e-10, 1e-10 * policy.cells.nodes.unit):
            break
    return later


def check_lives(people: Steady, agents: int, seed: int) -> LifeCheck:
    """Follow one cohort from its birth to the last age, and compare its means at some ages."""
    cohorts, steps = people.cohorts, people.cohorts.place.size
    compared = np.unique(np.linspace(0, steps - 1, AGES_COMPARED).round().astype(int))
    sums = np.zeros((len(people.policies), 2, compared.size, len(MEASURES)))
    counts = [max(math.ceil(share * agents), 2) for share in people.shares]
    for k, policy in enumerate(people.policies):
        later_wealth, random = by_the_budget(policy), np.random.default_rng((seed, OF_LIVES, k))
        measures = [measure(policy) for measure in MEASURES.values()]
        for count in _batches(counts[k]):
            cohort = Agents(policy.cells.household.chain, count, random)
            for n in range(steps):
                reader = cohort.follow(policy, later_wealth, slice(n, n + 1))
                for place in np.flatnonzero(compared == n):
                    values = np.array([reader.read(one[n : n + 1])[0] for one in measures])
                    values[0] = (reader.wealth + cohort.wealth) / 2  # which is each agent's own
                    sums[k, :, place] += values.sum(axis=1), (values**2).sum(axis=1)

    means, squares = np.moveaxis(sums / np.reshape(counts, (-1, 1, 1, 1)), 1, 0)
    variances = np.maximum(squares - means**2, 0) / np.reshape(counts, (-1, 1, 1))
    by_measure = [people.mean_by_cohort([*map(one, people.policies)]) for one in MEASURES.values()]
    expected = np.transpose(by_measure)[compared]
    sizes = np.maximum(abs(expected).max(axis=0), [people.nodes.unit, people.nodes.unit, 1])
    return LifeCheck(
        life_of(people.inputs).first_age + (compared + 0.5) * cohorts.length,
        expected,
        np.tensordot(people.shares, means, 1),
        # One agent's worth is added, for a state so rare that the sample has none of it.
        np.sqrt(np.tensordot(people.shares**2, variances, 1)) + sizes / agents,
        np.broadcast_to(READING * sizes, expected.shape),
        "at the age of",
    )


def check_generations(path: Path, agents: int, seed: int) -> LifeCheck:
    """Follow all the cohorts of the first steady state, and those born since, along a path."""
    first, dates = path.first, path.dates
    steps = int(np.searchsorted(dates.ends, dates.segments[-1].start + YEARS, side="right"))
    means, variances = np.zeros((2, steps))
    for k, share in enumerate(first.shares.tolist()):
        random = np.random.default_rng((seed, OF_A_PATH, k))
        count = max(math.ceil(share * min(agents, 10 * BATCH) / first.cohorts.place.size), 2)
        living = _as_the_news_finds_them(first.policies[k], count, random)
        living.keep(path.steps[0].cohorts.place)
        for n, step in enumerate(path.steps[:steps]):
            policy = step.policies_on(path.final.nodes)[k]
            if n:
                living.add_newborn(policy.cells.household.chain)
                living.keep(slice(step.cohorts.place.size))
            reader = living.follow(policy, by_the_budget(policy), slice(0, None))
            wealth, weights = (reader.wealth + living.wealth) / 2, share * step.cohorts.weights
            means[n] += weights @ wealth.mean(axis=1)
            variances[n] += weights**2 @ wealth.var(axis=1, ddof=1) / count

    expected = np.array(
        [
            people.cohorts.weights @ people.mean_by_cohort([one.wealth for one in people.policies])
            for people in islice(path.people(), steps)
        ]
    )
    compared = np.unique(np.linspace(0, steps - 1, DATES_COMPARED).round().astype(int))
    size = max(first.gross_wealth, first.nodes.unit)
    columns = expected, means, np.sqrt(variances) + size / agents, np.full(steps, size)
    expected, means, standard_error, sizes = (one[compared, None] for one in columns)
    times = dates.middles[compared]
    return LifeCheck(times, expected, means, standard_error, READING_ON_A_PATH * sizes, "in year")


def _as_the_news_finds_them(policy: Policy, count: int, random: np.random.Generator) -> Agents:
    """So many agents of each age, each of whom has lived under this policy from birth."""
    chain, later_wealth = policy.cells.household.chain, by_the_budget(policy)
    living = Agents(chain, count, random)
    for cohorts in range(1, policy.cells.shape[0]):
        living.follow(policy, later_wealth, slice(0, cohorts))
        living.add_newborn(chain)
    return living


def _batches(agents: int) -> Iterator[int]:
    return (min(BATCH, agents - start) for start in range(0, agents, BATCH))
