"""The prices at which a market's gap closes, on one grid.

The interest rate lies below a ceiling, towards which mean wealth explodes. So the search runs on
z = log(ceiling − r) and on the log of supply over demand, which are nearly linear in each other.
It steps until the sign changes, and Brent's method closes the bracket. Each household solve
starts from the nearest ones before it.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Numerics
from simpol.errors import NotConverged
from simpol.model.household import Prices
from simpol.model.market import Market
from simpol.numerics.grid import Array
from simpol.numerics.roots import root_between
from simpol.solvers.fpk import CROWDED_TOP, remedy_for_a_cut
from simpol.solvers.steady_state import SteadyState, steady_state

CLEARED = 1e-10  # the relative excess supply that ends the search
LONGEST_STEP = 2  # in z
MOST_TRIALS = 100


class DomainTooSmall(NotConverged):
    """Households would hold enough, if the grid let them."""


class Trial(NamedTuple):
    r: float
    supply: float
    demand: float


@dataclass(frozen=True)
class Equilibrium:
    """A steady state and its prices. Where they were unknown, also the search that found them."""

    prices: Prices
    state: SteadyState
    trials: list[Trial] = field(default_factory=list)
    slope: float = -1.0  # of the excess in z, which aims a search on the next grid


def equilibrium_on(
    wealth: Array,
    market: Market,
    numerics: Numerics,
    near: Equilibrium | None = None,
    tolerance: float = CLEARED,
) -> Equilibrium:
    """Solve on these nodes, starting from a solution on other ones if there is one."""
    guess = near.state.drift_on(wealth) if near else None
    if not market.unknowns:
        prices = market.prices(())
        problem = market.household.problem(prices, wealth)
        return Equilibrium(prices, steady_state(problem, numerics, guess))

    search = _Search(wealth, market, numerics, guess, tolerance)
    if near:
        low, high = search.bracket(search.z_of(near.prices.r), near.slope)
    else:
        low, high = search.bracket(search.z_of(search.unknown.first_guess), -1.0)
    z = low if low == high else root_between(search.excess, low, high)
    if abs(search.excess(z)) > 1e-6:
        raise search.failure(
            NotConverged,
            f"asset supply jumps past demand at r = {search.rate(z):.8g} without meeting it; "
            "raise grid.points, tighten solver.tol_foc, or turn post-processing off",
        )
    prices = market.prices([search.rate(z)])
    return Equilibrium(prices, search.states[z], search.trials, search.slope_at(z))


class _Search:
    def __init__(
        self,
        wealth: Array,
        market: Market,
        numerics: Numerics,
        first_drift: Array | None,
        tolerance: float,
    ) -> None:
        self.wealth, self.market, self.numerics = wealth, market, numerics
        self.first_drift, self.tolerance = first_drift, tolerance
        (self.unknown,) = market.unknowns
        self.states: dict[float, SteadyState] = {}
        self.excesses: dict[float, float] = {}
        self.trials: list[Trial] = []

    def rate(self, z: float) -> float:
        return self.unknown.ceiling - math.exp(z)

    def z_of(self, r: float) -> float:
        return math.log(self.unknown.ceiling - r)

    def excess(self, z: float) -> float:
        """Roughly log(supply/demand), both counted from a_min; exactly 0 once the market clears."""
        if z in self.excesses:
            return self.excesses[z]
        r = self.rate(z)
        prices = self.market.prices([r])
        problem = self.market.household.problem(prices, self.wealth)
        if problem.cash_flow[:, 0].min() <= 0:
            raise self.failure(
                NotConverged,
                f"economy.a_min is past the natural limit at r = {r:.4g}; move it towards 0",
            )
        state = self.states[z] = steady_state(problem, self.numerics, self.drift_near(z))
        ((supply, demand),) = self.market.gaps(prices, state.distribution.totals())
        self.trials.append(Trial(r, supply, demand))

        scale = max(demand - self.wealth[0], 1e-9 * problem.unit)
        # The 0.95 keeps the logarithm finite where everyone is at the limit.
        excess = math.log1p(max(0.95 * (supply - demand) / scale, -0.95))
        self.excesses[z] = 0.0 if abs(excess) < self.tolerance else excess
        return self.excesses[z]

    def drift_near(self, z: float) -> Array | None:
        """The drift on the line through the two nearest solutions, if that is no far reach."""
        nearest = sorted(self.states, key=lambda other: abs(other - z))[:2]
        drifts = [self.states[other].hjb.policy.drift for other in nearest]
        if len(nearest) == 2 and abs(z - nearest[0]) < min(abs(nearest[1] - nearest[0]), 0.1):
            weight = (z - nearest[0]) / (nearest[1] - nearest[0])
            return drifts[0] + weight * (drifts[1] - drifts[0])
        return drifts[0] if drifts else self.first_drift

    def bracket(self, z: float, slope: float) -> tuple[float, float]:
        """Secant steps of bounded length, until the excess changes sign or vanishes."""
        z_of_floor = self.z_of(self.unknown.floor)
        next_to_ceiling = z_of_floor - 20  # within 2e-9 of the range of rates
        next_to_floor = z_of_floor - 1e-6
        while excess := self.excess(z):
            step = min(max(-excess / slope, -LONGEST_STEP), LONGEST_STEP)
            halfway_to_floor = (z + z_of_floor) / 2  # demand may explode there, so creep up on it
            following = max(z + step, next_to_ceiling)
            following = min(following, halfway_to_floor, next_to_floor)
            if self.excess(following) * excess < 0:
                return min(z, following), max(z, following)
            if following in (next_to_ceiling, next_to_floor, z) or len(self.trials) > MOST_TRIALS:
                raise self.no_equilibrium(self.states[following])
            # Where supply is flat or bends backwards, keep going, and faster.
            secant = (self.excess(following) - excess) / (following - z)
            z, slope = following, min(secant, slope / 3)
        return z, z

    def slope_at(self, z: float) -> float:
        """The secant from the root z to the nearest trial that is clear of its rounding."""
        apart = [other for other in self.excesses if abs(other - z) > 1e-6]
        if not apart:
            return -1.0
        other = min(apart, key=lambda other: abs(other - z))
        slope = self.excesses[other] / (other - z)
        return slope if slope < 0 else -1.0

    def no_equilibrium(self, state: SteadyState) -> NotConverged:
        r, supply, demand = self.trials[-1]
        facts = f"at r = {r:.6g} households hold {supply:.6g} and the market needs {demand:.6g}"
        if supply > demand:
            remedy = (
                "even at the lowest rate tried, so none lies above it; "
                "lower economy.a_min or the risk"
            )
        elif state.distribution.mass_in_top(0.05) > CROWDED_TOP or demand >= self.wealth[-1]:
            top = self.wealth[-1]
            remedy = f"but the grid stops at {top:g}; {remedy_for_a_cut(self.numerics.grid, top)}"
            return self.failure(DomainTooSmall, f"{facts}, {remedy}")
        elif self.numerics.postprocess.when != "never":
            remedy = "and the slope band keeps them from saving more; turn post-processing off"
        elif self.unknown.ceiling < state.problem.discount:
            remedy = "and any higher rate puts economy.a_min past the natural limit; raise a_min"
        elif len(state.problem.cash_flow) > 1 and self.numerics.solver.scheme != "second_order":
            remedy = "but this scheme's error may hide it; set solver.scheme to second_order"
        else:
            remedy = "and r must stay below rho; add risk, or raise grid.points"
        return self.failure(NotConverged, f"{facts}, {remedy}")

    def failure(self, kind: type[NotConverged], cause: str) -> NotConverged:
        columns = np.array(self.trials).reshape(-1, 3).T
        return kind(f"no equilibrium: {cause}", dict(zip(Trial._fields, columns, strict=True)))


def supply_curve(found: Equilibrium, market: Market, numerics: Numerics) -> list[Trial]:
    """Both sides of the market at rates around the equilibrium, as far as the grid holds them."""
    search = _Search(found.state.wealth, market, numerics, found.state.hjb.policy.drift, 0.0)
    centre = search.z_of(found.prices.r)
    lowest_rate = (search.unknown.floor + found.prices.r) / 2
    for side in (np.linspace(0, 1.2, 9), np.linspace(0, -1.2, 9)):
        with suppress(NotConverged):
            for z in centre + side:
                if search.rate(z) < lowest_rate:
                    break
                search.excess(z)
                if z != centre and search.states[z].distribution.mass_in_top(0.05) > 1e-4:
                    search.trials.pop()
                    break
    return sorted(search.trials)
