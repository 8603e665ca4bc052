"""The prices at which all of a market's gaps close, on one grid.

With a budget to balance, two searches nest. That is sure but slow, so once there is a solution on
another grid, Broyden's method moves both unknowns together.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from simpol.config.scenario import Numerics
from simpol.equilibrium.balancing import balance, scale_of, surplus_of
from simpol.equilibrium.clearing import clear, excess_supply, trial_of
from simpol.equilibrium.solution import BudgetTrial, Equilibrium, Unbearable, at_prices
from simpol.errors import NotConverged
from simpol.model.markets import Market
from simpol.numerics.grid import Array

CLEARED = 1e-10  # the relative gap that ends a search
ROUNDING = 1e-8  # one that will do, if rounding stops it from shrinking
MOST_STEPS = 15


def equilibrium_on(
    wealth: Array,
    market: Market,
    numerics: Numerics,
    near: Equilibrium | None = None,
    tolerance: float = CLEARED,
) -> Equilibrium:
    """Solve on these nodes, starting from a solution on other ones if there is one."""
    if not market.instrument:
        return clear(wealth, market, numerics, near, tolerance)
    if near:
        with suppress(NotConverged, np.linalg.LinAlgError):
            return _Broyden(wealth, market, numerics, near).solve(tolerance)
    return balance(wealth, market, numerics, tolerance)


class _Broyden:
    """The unknowns are z, if r is one, and the instrument over its scale."""

    def __init__(
        self, wealth: Array, market: Market, numerics: Numerics, near: Equilibrium
    ) -> None:
        assert market.instrument
        self.wealth, self.market, self.numerics, self.near = wealth, market, numerics, near
        self.instrument, self.scale = market.instrument, scale_of(market)
        self.tried: list[Equilibrium] = []

    def gaps(self, x: Array) -> Array:
        value = float(x[-1]) * self.scale
        if not self.instrument.floor < value < self.instrument.ceiling:
            raise Unbearable("the instrument is out of bounds")
        market, rates = self.market.holding(value), []
        if market.rate:
            rates.append(market.rate.ceiling - math.exp(x[0]))
            if rates[0] <= market.rate.floor:
                raise Unbearable("r is out of bounds")
        guess = (self.tried[-1] if self.tried else self.near).drifts_on(self.wealth)
        found = at_prices(self.wealth, market, self.numerics, market.prices(rates), guess)
        if found.people.why_none:
            raise Unbearable(found.people.why_none)
        self.tried.append(found)
        surplus = surplus_of(found, market) / self.market.typical_income
        return np.array([excess_supply(found, market), surplus] if rates else [surplus])

    def solve(self, tolerance: float) -> Equilibrium:
        search = self.near.search
        x = np.array([search.z, getattr(self.near.prices, self.instrument.name) / self.scale])
        x = x[-len(self.market.unknowns) :]
        gaps, jacobian = self.gaps(x), search.jacobian
        for _ in range(MOST_STEPS):
            if abs(gaps).max() < tolerance:
                return self.found(x, jacobian)
            if jacobian is None:
                nudges = 1e-4 * np.eye(x.size)
                jacobian = np.array([self.gaps(x + nudge) - gaps for nudge in nudges]).T / 1e-4
            step = np.linalg.solve(jacobian, -gaps)
            step /= max(1, abs(step[0]), abs(step[-1]) / 0.1)
            x, before, gaps = x + step, gaps, self.gaps(x + step)
            if abs(before).max() / 2 < abs(gaps).max() < ROUNDING:
                return self.found(x, jacobian)
            if abs(step).max() > 1e-7:  # a shorter one measures only rounding
                jacobian = jacobian + np.outer(gaps - before - jacobian @ step, step) / (
                    step @ step
                )
        raise NotConverged("Broyden's method did not converge")

    def found(self, x: Array, jacobian: Array | None) -> Equilibrium:
        if jacobian is not None and np.linalg.inv(jacobian)[-1, -1] < 0 and self.scale == 1:
            raise NotConverged("this tax is past the top of the Laffer curve")
        name, market = self.instrument.name, self.market
        search = replace(
            self.near.search,
            trials=[trial_of(one, market) for one in self.tried],
            budgets=[
                BudgetTrial(getattr(one.prices, name), surplus_of(one, market))
                for one in self.tried
            ],
            z=float(x[0]) if market.rate else math.nan,
            jacobian=jacobian,
        )
        return replace(self.tried[-1], search=search)
