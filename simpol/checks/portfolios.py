"""Check two assets against agents who are followed in both, with no matrix.

Each agent draws the times of its own jumps and of its death. In between, both kinds of its wealth
move by the drifts that the model's own budget gives to the solution's choices, not the solver's.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpol.checks.comparison import Comparison
from simpol.households.two_assets.part import Part
from simpol.households.two_assets.path import Path
from simpol.model.household import Household
from simpol.model.illiquid import cost_of
from simpol.numerics.compiled import fused_kernel, inlined_kernel
from simpol.numerics.cubics import gap_of
from simpol.numerics.grid import Array

STREAM = 6  # of random numbers
MEASURES = ("Liquid wealth", "Illiquid wealth")
YEARS, DATES_COMPARED = 60, 12
YEARS_OF_A_PATH = 20  # after its last corner
LONGEST_STEP, SHORTEST_STEP = 0.25, 2e-3  # years. In between, a step crosses about one gap.
BATCH = 100_000  # agents at a time
TOP_SHARE = 0.01  # the holdings of these households are capped, since a tail has no standard error
# An agent reads the choices between the nodes, so it has an error like the grid's own. The
# allowance for it is so many times that error, and this share of the level or of the move.
OF_THE_GRIDS_ERROR, OF_A_LEVEL, OF_A_MOVE = 3, 3e-3, 0.03


class Table(NamedTuple):
    """One type's choices on a grid. Each function is by (holding, income, liquid wealth)."""

    household: Household
    holdings: Array
    liquid: Array
    x: Array
    deposit: Array

    @classmethod
    def of(cls, part: Part) -> "Table":
        """Return the table of the consumption and the deposits that the solver found for a type."""
        nodes = part.problem.nodes
        return cls(part.problem.household, nodes.illiquid, nodes.liquid, part.x, part.deposit)

    def drifts(self) -> Array:
        """The drifts of liquid and illiquid wealth from the budget, by (state, kind of wealth)."""
        household = self.household.with_holdings(self.holdings)
        assert household.illiquid
        costs = cost_of(household.illiquid, self.deposit, household.holding)
        liquid = household.drift(self.liquid, self.x) - self.deposit - costs
        return np.stack([liquid, household.illiquid_income() + self.deposit], axis=-1)


@dataclass(frozen=True)
class PortfolioCheck(Comparison):
    """The means of both assets, beside those of simulated agents, by (date, kind of wealth)."""

    cap: float  # on each agent's illiquid wealth

    @property
    def failure(self) -> str:
        """The message for a check that failed, or nothing if it passed."""
        if self.has_passed:
            return ""
        measure = MEASURES[int(self.gaps.max(axis=0).argmax())].lower()
        return (
            f"the Monte Carlo check failed: in year {self.worst_time:.3g} the agents' {measure} is "
            f"{self.gaps.max():.1f} standard errors from the solution's; raise grid.points"
        )


class Agents:
    """Agents of one type, drawn from its mass. One who is drawn from a negative mass counts so."""

    def __init__(self, table: Table, mass: Array, count: int, seed: Sequence[int]) -> None:
        self.random, size = np.random.default_rng(seed), abs(mass).sum()
        drawn = self.random.choice(mass.size, count, p=abs(mass).ravel() / size)
        row, self.state, column = np.unravel_index(drawn, mass.shape)
        self.state = self.state.copy()
        self.weights = size * np.sign(mass.ravel()[drawn])
        self.wealth = np.stack([table.liquid[column], table.holdings[row]], axis=-1)

    def follow(self, table: Table, drifts: Array, years: float) -> None:
        """Move them on by so many years. The draws that they take do not depend on the table."""
        chain, death = table.household.chain, table.household.economy.death
        # Death is one more jump, to a copy of each state in which a life starts.
        rates = np.hstack([chain.jumps, np.tile(death * chain.newborn, (chain.levels.size, 1))])
        nodes = table.holdings, table.liquid
        _follow(self.wealth, self.state, *nodes, drifts, rates.cumsum(axis=1), years, self.random)

    def measured(self, cap: float) -> Array:
        """Return what each agent adds to the two means, by (agent, kind of wealth).

        Illiquid wealth counts only up to the ``cap``.
        """
        return self.weights[:, None] * np.minimum(self.wealth, [np.inf, cap])


def check_portfolios(
    tables: Sequence[Table], masses: Sequence[Array], errors: Array, agents: int, seed: int
) -> PortfolioCheck:
    """Start agents in the stationary distribution, and see whether they stay in it.

    ``masses`` sum to one over the types. ``errors`` are those of the grid, in the two means.
    """
    everyone, times = np.sum(masses, axis=0), np.linspace(0, YEARS, DATES_COMPARED + 1)[1:]
    cap = _cap_for(tables[0], everyone)
    expected = _means_of(tables[0], everyone, cap)
    simulated, variance = np.zeros((2, times.size, 2))
    for k, (table, mass) in enumerate(zip(tables, masses, strict=True)):
        drifts, counts = table.drifts(), _batches(mass.sum() * agents)
        for batch, count in enumerate(counts):
            group, share = Agents(table, mass, count, (seed, STREAM, k, batch)), count / sum(counts)
            for n in range(times.size):
                group.follow(table, drifts, times[0])
                simulated[n] += share * group.measured(cap).mean(axis=0)
                variance[n] += share**2 * group.measured(cap).var(axis=0) / count
    sizes = np.maximum(abs(expected), tables[0].household.typical_income / 10)
    allowance = np.tile(OF_THE_GRIDS_ERROR * errors + OF_A_LEVEL * sizes, (times.size, 1))
    expected = np.tile(expected, (times.size, 1))
    return PortfolioCheck(
        times, expected, simulated, np.sqrt(variance) + sizes / agents, allowance, cap
    )


def check_portfolios_on(coarse: Path, path: Path, agents: int, seed: int) -> PortfolioCheck:
    """Follow agents along the second level of a path, beside twins who hear no news.

    The two have the same draws, unless the rates of jumping change. So the gap between them shows
    the change in each mean closely.
    """
    first, dates = path.first, coarse.dates
    count = max(int(np.searchsorted(dates.ends, dates.segments[-1].start + YEARS_OF_A_PATH)), 1)
    cap = _cap_for(Table.of(first.parts[0]), first.joint_mass.sum(axis=0))
    expected, rougher = _changes(path, cap)[1::2][:count], _changes(coarse, cap)[:count]
    simulated, variance = np.zeros((2, count, 2))
    for k, mass in enumerate(first.joint_mass):
        size = max(math.ceil(min(agents, 3 * BATCH) * mass.sum()), 2)
        for n, gaps in zip(
            range(count), _beside_their_twins(path, k, size, seed, cap), strict=False
        ):
            simulated[n] += gaps.mean(axis=0)
            variance[n] += gaps.var(axis=0) / size
    move, errors = abs(expected).max(axis=0), abs(expected - rougher).max(axis=0)
    allowance = OF_THE_GRIDS_ERROR / 2 * errors + OF_A_MOVE * move + 1e-7 * first.unit
    errors = np.sqrt(variance) + move / agents
    return PortfolioCheck(
        dates.ends[:count], expected, simulated, errors, np.tile(allowance, (count, 1)), cap
    )


def _beside_their_twins(path: Path, k: int, count: int, seed: int, cap: float) -> Iterator[Array]:
    """After every second step: how far each agent of this type is from its twin."""
    before, mass = Table.of(path.first.parts[k]), path.first.joint_mass[k]
    told, untold = (Agents(before, mass, count, (seed, STREAM, k)) for _ in range(2))
    told.wealth[:, 1] *= path.revaluation
    with_no_news = before.drifts()
    for n, (people, years) in enumerate(zip(path.people, path.dates.lengths.tolist(), strict=True)):
        table = Table.of(people.parts[k])
        told.follow(table, table.drifts(), years)
        untold.follow(before, with_no_news, years)
        if n % 2:
            yield told.measured(cap) - untold.measured(cap)


def _changes(path: Path, cap: float) -> Array:
    """By (step, kind of wealth): the change in each mean since the first steady state."""
    table = Table.of(path.first.parts[0])
    means = [
        _means_of(table, one.joint_mass.sum(axis=0), cap) for one in (path.first, *path.people)
    ]
    return np.array(means[1:]) - means[0]


def _means_of(table: Table, mass: Array, cap: float) -> Array:
    capped = np.minimum(table.holdings, cap)
    return np.array([mass.sum(axis=(0, 1)) @ table.liquid, mass.sum(axis=(1, 2)) @ capped])


def _cap_for(table: Table, mass: Array) -> float:
    """With no death there is no Pareto tail, and so no cap."""
    if not table.household.economy.death:
        return math.inf
    below = np.cumsum(mass.sum(axis=(1, 2)))
    return float(table.holdings[max(int((below > 1 - TOP_SHARE).argmax()), 1)])


def _batches(agents: float) -> list[int]:
    whole = max(math.ceil(agents), 2)
    return [part.size for part in np.array_split(np.empty(whole, bool), math.ceil(whole / BATCH))]


@fused_kernel
def _follow(
    wealth: Array,
    state: NDArray[np.int64],
    holdings: Array,
    liquid: Array,
    drifts: Array,
    running: Array,
    years: float,
    random: np.random.Generator,
) -> None:
    """``running`` has each state's rates of jumping, summed along its row."""
    incomes = len(running)
    for agent in range(state.size):
        b, a, j, left = wealth[agent, 0], wealth[agent, 1], state[agent], years
        while True:
            spell = random.standard_exponential() / (running[j, -1] + 1e-300)
            b, a = _drifted(b, a, min(spell, left), holdings, liquid, drifts[:, j])
            left -= spell
            if left <= 0:
                break
            j = np.searchsorted(running[j], random.random() * running[j, -1], side="right")
            if j >= incomes:
                b, a, j = 0.0, 0.0, j - incomes
        wealth[agent, 0], wealth[agent, 1], state[agent] = b, a, j


@fused_kernel
def _drifted(
    b: float, a: float, years: float, holdings: Array, liquid: Array, drifts: Array
) -> tuple[float, float]:
    """Both kinds of wealth after so many years in one income state, by the midpoint rule."""
    i = k = 0
    while years > 0:
        i, k = gap_of(holdings, a, i), gap_of(liquid, b, k)
        of_b, of_a = _drifts_at(b, a, i, k, holdings, liquid, drifts)
        crossing = abs(of_b) / (liquid[k + 1] - liquid[k]) + abs(of_a) / (
            holdings[i + 1] - holdings[i]
        )
        step = min(max(1 / (crossing + 1 / LONGEST_STEP), SHORTEST_STEP), years)
        half_b, half_a = _moved(b, step / 2 * of_b, liquid), max(a + step / 2 * of_a, 0.0)
        if half_b != 0 and half_b != liquid[0]:  # or else it has arrived where the drift may stop
            i, k = gap_of(holdings, half_a, i), gap_of(liquid, half_b, k)
            of_b, of_a = _drifts_at(half_b, half_a, i, k, holdings, liquid, drifts)
        b, a, years = _moved(b, step * of_b, liquid), max(a + step * of_a, 0.0), years - step
    return b, a


@inlined_kernel
def _moved(b: float, change: float, liquid: Array) -> float:
    """Liquid wealth stops at the ends of the grid, and at zero, where its drift may change."""
    return 0.0 if b * (b + change) < 0 else min(max(b + change, liquid[0]), liquid[-1])


@inlined_kernel
def _drifts_at(
    b: float, a: float, i: int, k: int, holdings: Array, liquid: Array, drifts: Array
) -> tuple[float, float]:
    """They are read by lines between the four nodes around an agent."""
    up = (a - holdings[i]) / (holdings[i + 1] - holdings[i])
    right = (b - liquid[k]) / (liquid[k + 1] - liquid[k])
    w00, w01, w10, w11 = (1 - up) * (1 - right), (1 - up) * right, up * (1 - right), up * right
    of_b = w00 * drifts[i, k, 0] + w01 * drifts[i, k + 1, 0]
    of_b += w10 * drifts[i + 1, k, 0] + w11 * drifts[i + 1, k + 1, 0]
    of_a = w00 * drifts[i, k, 1] + w01 * drifts[i, k + 1, 1]
    of_a += w10 * drifts[i + 1, k, 1] + w11 * drifts[i + 1, k + 1, 1]
    return of_b, of_a
