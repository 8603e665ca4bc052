"""The interest rate at which the asset market clears, on one grid.

The interest rate lies below a ceiling, towards which mean wealth explodes. So the search runs on
z = log(ceiling − r) and on the log of supply over demand, which are nearly linear in each other.
It steps until the sign changes, and Brent's method closes the bracket. Each household solve
starts from the nearest ones before it.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from simpol.config.scenario import Numerics
from simpol.equilibrium.solution import (
    DomainTooSmall,
    Drifts,
    Equilibrium,
    NotTheGrid,
    Search,
    TooCoarse,
    Trial,
    at_prices,
)
from simpol.errors import NotConverged
from simpol.households.one_asset.cautions import is_cut_short, remedy_for_a_cut
from simpol.model.markets import Market
from simpol.numerics.grid import Array
from simpol.numerics.roots import root_between

LONGEST_STEP = 2  # in z
MOST_TRIALS = 100


def clear(
    wealth: Array, market: Market, numerics: Numerics, near: Equilibrium | None, tolerance: float
) -> Equilibrium:
    """For a market whose only unknown, if any, is r."""
    guess = near.drifts_on(wealth) if near else None
    if not market.rate:
        return at_prices(wealth, market, numerics, market.prices(()), guess)

    search = _Search(wealth, market, numerics, guess, tolerance)
    before = near.search if near else Search()
    # The grid's error is of second order, so halving the gaps moves z a quarter as far each time.
    is_halved = near is not None and _has_half_the_gaps(wealth, near.wealth)
    expected = before.z + (before.last_move / 4 if is_halved else 0.0)
    if expected < search.z_of(search.unknown.floor):  # and so not NaN
        low, high = search.bracket(expected, before.slope)
    else:
        low, high = search.bracket(search.z_of(search.unknown.first_guess), -1.0)
    z = low if low == high else root_between(search.excess, low, high, tolerance / 1e4)
    if abs(search.excess(z)) > 1e-6:
        raise search.failure(
            TooCoarse,
            f"asset supply jumps past demand at r = {search.rate(z):.8g} without meeting it; "
            "raise grid.points, tighten solver.tol_foc, or turn post-processing off",
        )
    last_move = z - before.z if is_halved else 0.0
    done = Search(search.trials, z=z, slope=search.slope_at(z), last_move=last_move)
    return replace(search.found[z], search=done)


def _has_half_the_gaps(finer: Array, coarser: Array) -> bool:
    return finer.size == 2 * coarser.size - 1 and bool(finer[-1] == coarser[-1])


def trial_of(found: Equilibrium, market: Market) -> Trial:
    """The two sides of the asset market."""
    demand = market.assets_on_offer(found.prices, found.totals)
    return Trial(found.prices.r, found.totals.wealth, demand)


def excess_supply(found: Equilibrium, market: Market) -> float:
    """Roughly log(supply/demand), both counted from a_min."""
    _, supply, demand = trial_of(found, market)
    scale = max(demand - found.wealth[0], 1e-9 * found.people.problem.unit)
    # The 0.95 keeps the logarithm finite where everyone is at the limit.
    return math.log1p(max(0.95 * (supply - demand) / scale, -0.95))


class _Search:
    def __init__(
        self,
        wealth: Array,
        market: Market,
        numerics: Numerics,
        first_drift: Drifts,
        tolerance: float,
    ) -> None:
        self.wealth, self.market, self.numerics = wealth, market, numerics
        self.first_drift, self.tolerance = first_drift, tolerance
        (self.unknown,) = market.unknowns
        self.found: dict[float, Equilibrium] = {}
        self.excesses: dict[float, float] = {}
        self.trials: list[Trial] = []

    def rate(self, z: float) -> float:
        return self.unknown.ceiling - math.exp(z)

    def z_of(self, r: float) -> float:
        return math.log(self.unknown.ceiling - r)

    def excess(self, z: float) -> float:
        """The excess supply; exactly 0 once the market clears."""
        if z in self.excesses:
            return self.excesses[z]
        prices = self.market.prices([self.rate(z)])
        found = at_prices(self.wealth, self.market, self.numerics, prices, self.drift_near(z))
        self.found[z] = found
        self.trials.append(trial_of(found, self.market))
        excess = excess_supply(found, self.market)
        self.excesses[z] = 0.0 if abs(excess) < self.tolerance else excess
        return self.excesses[z]

    def drift_near(self, z: float) -> Drifts:
        """The drift on the line through the two nearest solutions, if that is no far reach."""
        nearest = sorted(self.found, key=lambda other: abs(other - z))[:2]
        drifts = [self.found[other].drifts_on(self.wealth) for other in nearest]
        if len(nearest) == 2 and abs(z - nearest[0]) < min(abs(nearest[1] - nearest[0]), 0.1):
            weight = (z - nearest[0]) / (nearest[1] - nearest[0])
            return [
                first + weight * (second - first) for first, second in zip(*drifts, strict=True)
            ]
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
                raise self.no_equilibrium(self.found[following])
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

    def no_equilibrium(self, last: Equilibrium) -> NotConverged:
        r, supply, demand = self.trials[-1]
        facts = f"at r = {r:.6g} households hold {supply:.6g} and the market needs {demand:.6g}"
        if supply > demand:
            remedy = (
                "even at the lowest rate tried, so none lies above it; "
                "lower economy.a_min or the risk"
            )
        elif last.people.tail_exponent < 1.01 and self.wealth[-1] > 1e5 * last.people.problem.unit:
            remedy = (
                "and at any higher rate mean wealth is infinite, so a vanishing few would own the "
                "rest; lower economy.return_sd, or raise economy.death or the risk to income"
            )
            return self.failure(NotTheGrid, f"{facts}, {remedy}")
        elif (
            last.people.tail_exponent < 1.01
            or is_cut_short(last.people)
            or demand >= self.wealth[-1]
        ):
            top = self.wealth[-1]
            remedy = f"but the grid stops at {top:g}; {remedy_for_a_cut(self.numerics.grid, top)}"
            return self.failure(DomainTooSmall, f"{facts}, {remedy}")
        elif self.numerics.postprocess.when != "never":
            remedy = "and the slope band keeps them from saving more; turn post-processing off"
        elif (
            self.market.left_at_limit(last.prices) < 1e-6 * last.people.problem.unit
            and self.wealth[0] < 0
        ):
            remedy = "and any higher rate puts economy.a_min past the natural limit; raise a_min"
        elif not last.people.problem.is_smooth and self.numerics.solver.scheme != "second_order":
            remedy = "but this scheme's error may hide it; set solver.scheme to second_order"
        else:
            ceiling = (
                "rho" if self.unknown.ceiling == self.market.rho else f"{self.unknown.ceiling:.4g}"
            )
            remedy = f"and r must stay below {ceiling}; add risk, or raise grid.points"
        return self.failure(NotConverged, f"{facts}, {remedy}")

    def failure(self, kind: type[NotConverged], cause: str) -> NotConverged:
        columns = np.array(self.trials).reshape(-1, 3).T
        return kind(f"no equilibrium: {cause}", dict(zip(Trial._fields, columns, strict=True)))


def supply_curve(found: Equilibrium, market: Market, numerics: Numerics) -> list[Trial]:
    """Both sides of the market at nearby rates and the same taxes, as far as the grid allows."""
    if market.instrument:
        market = market.holding(getattr(found.prices, market.instrument.name))
    search = _Search(found.wealth, market, numerics, found.drifts_on(found.wealth), 0.0)
    centre = search.z_of(found.prices.r)
    lowest_rate = (search.unknown.floor + found.prices.r) / 2
    for side in (np.linspace(0, 1.2, 9), np.linspace(0, -1.2, 9)):
        with suppress(NotConverged):
            for z in centre + side:
                if search.rate(z) < lowest_rate:
                    break
                search.excess(z)
                if z != centre and search.found[z].people.mass_in_top(0.05) > 1e-4:
                    search.trials.pop()
                    break
    return sorted(search.trials)
