"""The households of all types at some prices, and the search that found those prices."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Numerics, Solver
from simpol.errors import NotConverged
from simpol.households.one_asset.hjb import fell_back
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.steady import SteadyState, steady_state
from simpol.households.one_asset.unbounded import with_true_tops
from simpol.model.government import Totals, totals_of
from simpol.model.household import Prices
from simpol.model.markets import Market
from simpol.model.validity import ill_posedness, starvation
from simpol.numerics.grid import Array

Drifts = Sequence[Array] | None  # a guess for each type


class DomainTooSmall(NotConverged):
    """Households would hold enough, if the grid let them."""


class TooCoarse(NotConverged):
    """A gap jumps past zero, as it can where the grid is coarse."""


class NotTheGrid(NotConverged):
    """The cause lies in the economy, so a much finer grid would find no equilibrium either."""


class Unbearable(NotTheGrid):
    """At the prices tried, the household's problem has no solution."""


class Trial(NamedTuple):
    r: float
    supply: float
    demand: float


class BudgetTrial(NamedTuple):
    value: float  # of the instrument
    surplus: float


@dataclass(frozen=True)
class Search:
    """How prices were found, and what aims the search on another grid."""

    trials: list[Trial] = field(default_factory=list)
    budgets: list[BudgetTrial] = field(default_factory=list)  # one for each trial, or none
    z: float = np.nan  # log(ceiling − r)
    slope: float = -1.0  # of the excess supply in z
    last_move: float = 0.0  # of z, from the grid with half as many gaps
    jacobian: Array | None = None  # of all gaps in all unknowns


@dataclass(frozen=True)
class Equilibrium:
    prices: Prices
    states: tuple[SteadyState, ...]  # by type
    people: Population
    totals: Totals
    search: Search = field(default_factory=Search)

    @property
    def wealth(self) -> Array:
        return self.people.wealth

    def drifts_on(self, wealth: Array) -> list[Array]:
        """A guess from which to solve on these nodes."""
        return [state.drift_on(wealth) for state in self.states]

    def fell_back(self, solver: Solver) -> bool:
        """Whether the second-order scheme was asked for, and did not converge for some type."""
        return any(fell_back(state.hjb.policy, solver) for state in self.states)


def at_prices(
    wealth: Array, market: Market, numerics: Numerics, prices: Prices, guess: Drifts = None
) -> Equilibrium:
    """Solve each type, whether or not the market clears."""
    problems = [household.problem(prices, wealth) for household in market.households]
    for household, problem in zip(market.households, problems, strict=True):
        is_doubtful = problem.cash_flow[:, 0].min() <= 1e-6 * problem.unit or problem.rich.mpc <= 0
        if is_doubtful and (
            fault := starvation(household, prices) or ill_posedness(household, prices)
        ):
            raise Unbearable(f"no equilibrium: at r = {prices.r:.4g}, {fault}")
    states = [
        steady_state(problem, numerics, guess[k] if guess else None)
        for k, problem in enumerate(with_true_tops(problems, market, prices))
    ]
    people = Population([state.distribution for state in states])
    return Equilibrium(prices, tuple(states), people, totals(people, market, prices))


def totals(
    people: Population, market: Market, prices: Prices, shares: Array | None = None
) -> Totals:
    """What the market needs to know of the households. ``shares`` are those of the income states,
    if they may not be the stationary ones."""
    by_type = [
        totals_of(household, prices, people.wealth, part.policy.consumption, part.mean, shares)
        for household, part in zip(market.households, people.parts, strict=True)
    ]
    on_the_grid = by_type[0] if len(by_type) == 1 else Totals(*(people.shares @ by_type).tolist())
    return on_the_grid._replace(wealth=on_the_grid.wealth + people.beyond(1).amount)
