"""The interest rate at which households hold exactly the assets on offer.

The rate lies below a ceiling: ρ, or the rate at which a_min becomes the natural limit. Mean
wealth explodes towards ρ, so the search runs on z = log(ceiling − r) and on the log of supply over
demand, which are nearly linear in each other. It steps until the sign changes, and Brent's
method closes the bracket. Each household solve starts from the nearest ones before it.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Scenario
from simpol.errors import NotConverged
from simpol.model.market import asset_demand, household_at
from simpol.numerics.grid import Array
from simpol.solvers.fpk import CROWDED_TOP
from simpol.solvers.steady_state import SteadyState, steady_state

CLEARED = 1e-10  # the relative excess supply that ends the search
LOWEST_RATE = -1.0


class DomainTooSmall(NotConverged):
    """Households would hold enough, if the grid let them."""


class Trial(NamedTuple):
    r: float
    supply: float
    demand: float


@dataclass(frozen=True)
class Equilibrium:
    """A steady state. With a market, it also has the search that found its prices."""

    state: SteadyState
    trials: list[Trial] = field(default_factory=list)
    slope: float = -1.0  # of the excess in z, which aims a search on the next grid


def rate_range(scenario: Scenario) -> tuple[float, float]:
    """The open interval of rates at which the firm's and the household's problems are sound."""
    assert scenario.market
    floor = -(scenario.market.delta or 0.0) if scenario.has_firm else LOWEST_RATE
    ceiling, a_min = scenario.economy.rho, scenario.economy.a_min

    def left_at_limit(r: float) -> float:
        return float(household_at(scenario, r).income.min() + r * a_min)

    if a_min < 0 and left_at_limit(ceiling) <= 0:
        ceiling = _root(left_at_limit, 1e-12, ceiling)
    if a_min > 0 and not scenario.has_firm:
        floor = max(floor, -left_at_limit(0.0) / a_min)
    return floor, ceiling


def first_rate(scenario: Scenario) -> float:
    floor, ceiling = rate_range(scenario)
    return ceiling - min(scenario.economy.rho, ceiling - floor) / 4


def clear_market(
    scenario: Scenario, wealth: Array, near: Equilibrium | None, tolerance: float = CLEARED
) -> Equilibrium:
    search = _Search(scenario, wealth, near.state.drift_on(wealth) if near else None, tolerance)
    r = near.state.household.r if near else first_rate(scenario)
    low, high = search.bracket(math.log(search.ceiling - r), near.slope if near else -1.0)
    z = low if low == high else _root(search.excess, low, high)
    if abs(search.excess(z)) > 1e-6:
        raise search.failure(
            NotConverged,
            f"asset supply jumps past demand at r = {search.rate(z):.8g} without meeting it; "
            "raise grid.points, tighten solver.tol_foc, or turn post-processing off",
        )
    return Equilibrium(search.states[z], search.trials, search.slope_at(z))


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import, and only a market needs it

    return brentq(function, low, high, xtol=1e-14, rtol=1e-14, disp=False)


class _Search:
    def __init__(
        self, scenario: Scenario, wealth: Array, first_guess: Array | None, tolerance: float
    ) -> None:
        self.scenario, self.wealth = scenario, wealth
        self.first_guess, self.tolerance = first_guess, tolerance
        self.floor, self.ceiling = rate_range(scenario)
        self.states: dict[float, SteadyState] = {}
        self.excesses: dict[float, float] = {}
        self.trials: list[Trial] = []

    def rate(self, z: float) -> float:
        return self.ceiling - math.exp(z)

    def excess(self, z: float) -> float:
        """Roughly log(supply/demand), both counted from a_min; exactly 0 once the market clears."""
        if z not in self.excesses:
            r, a_min = self.rate(z), self.scenario.economy.a_min
            household = household_at(self.scenario, r)
            if household.income.min() + r * a_min <= 0:
                raise self.failure(
                    NotConverged,
                    f"economy.a_min is past the natural limit at r = {r:.4g}; move it towards 0",
                )
            state = steady_state(household, self.wealth, self.scenario, self.drift_near(z))
            self.states[z] = state
            supply, demand = state.distribution.mean(self.wealth), asset_demand(self.scenario, r)
            self.trials.append(Trial(r, supply, demand))
            scale = max(demand - a_min, 1e-9 * household.mean_income)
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
        return drifts[0] if drifts else self.first_guess

    def bracket(self, z: float, slope: float) -> tuple[float, float]:
        """Secant steps of bounded length, until the excess changes sign or vanishes."""
        width = math.log(self.ceiling - self.floor)
        nearest, farthest = width - 20, width - 1e-6
        while excess := self.excess(z):
            step = min(max(-excess / slope, -2), 2)
            following = min(max(z + step, nearest), farthest, (z + width) / 2)
            if self.excess(following) * excess < 0:
                return min(z, following), max(z, following)
            if following in (nearest, farthest, z) or len(self.trials) > 100:
                raise self.no_equilibrium(self.states[following])
            # Where supply is flat or bends backwards, keep going, and faster.
            secant = (self.excess(following) - excess) / (following - z)
            z, slope = following, min(secant, slope / 3)
        return z, z

    def slope_at(self, z: float) -> float:
        apart = [other for other in self.excesses if abs(other - z) > 1e-6]
        other = min(apart, key=lambda other: abs(other - z), default=z + 1)
        slope = self.excesses.get(other, -1) / (other - z)
        return slope if slope < 0 else -1.0

    def no_equilibrium(self, state: SteadyState) -> NotConverged:
        r, supply, demand = self.trials[-1]
        facts = f"at r = {r:.6g} households hold {supply:.6g} and the market needs {demand:.6g}"
        if supply > demand:
            remedy = "even at the lowest rate tried; lower economy.a_min or the risk"
        elif state.distribution.mass_in_top(0.05) > CROWDED_TOP or demand >= self.wealth[-1]:
            remedy = f"but the grid stops at {self.wealth[-1]:g}; raise grid.a_max or leave it out"
            return self.failure(DomainTooSmall, f"{facts}, {remedy}")
        elif self.scenario.postprocess.when != "never":
            remedy = "and the slope band keeps them from saving more; turn post-processing off"
        elif self.ceiling < self.scenario.economy.rho:
            remedy = "and any higher rate puts economy.a_min past the natural limit; raise a_min"
        else:
            remedy = "and r must stay below rho; add risk, or raise grid.points"
        return self.failure(NotConverged, f"{facts}, {remedy}")

    def failure(self, kind: type[NotConverged], cause: str) -> NotConverged:
        columns = np.array(self.trials).reshape(-1, 3).T
        return kind(f"no equilibrium: {cause}", dict(zip(Trial._fields, columns, strict=True)))


def supply_curve(scenario: Scenario, state: SteadyState) -> list[Trial]:
    """Both sides of the market at rates around the equilibrium, as far as the grid holds them."""
    search = _Search(scenario, state.wealth, state.hjb.policy.drift, 0.0)
    centre = math.log(search.ceiling - state.household.r)
    for side in (np.linspace(0, 1.2, 9), np.linspace(0, -1.2, 9)):
        with suppress(NotConverged):
            for z in centre + side:
                if search.rate(z) < (search.floor + search.rate(centre)) / 2:
                    break
                search.excess(z)
                if z != centre and search.states[z].distribution.mass_in_top(0.05) > 1e-4:
                    search.trials.pop()
                    break
    return sorted(search.trials)
