"""The households of a steady state, with what a statistic may ask of them."""

from functools import cached_property

import numpy as np

from simpol.numerics import grid
from simpol.numerics.evolution import accumulate
from simpol.numerics.grid import Array
from simpol.numerics.interpolation import at_quantile
from simpol.solvers.fpk import Distribution


class Population:
    def __init__(self, distribution: Distribution) -> None:
        self.distribution, self.problem = distribution, distribution.policy.problem
        self.wealth = distribution.policy.wealth  # the nodes
        self.consumption = distribution.policy.consumption  # by (income, wealth)
        self.mass = distribution.mass.sum(axis=0)  # by wealth, over all incomes
        self.cdf = np.cumsum(self.mass)
        self.mean_wealth = float((self.mass * self.wealth).sum())

    def mean(self, values: Array) -> float:
        """The mean of a function of wealth, or of income and wealth."""
        return self.distribution.mean(values)

    def quantile(self, level: float) -> tuple[float, float]:
        """The wealth below which a share ``level`` lies, and the wealth that this share holds."""
        a, cdf = self.wealth, self.cdf
        held, edges = np.cumsum(self.mass * a), grid.edges(a)
        if not self.problem.has_atom:
            return at_quantile(edges, np.append(0.0, cdf), np.append(0.0, held), level)
        if level <= cdf[0]:
            return float(a[0]), float(level * a[0])
        return at_quantile(edges[1:], cdf, held, level)

    @cached_property
    def mpcs(self) -> tuple[Array, Array]:
        """The MPC over a quarter and over a year, by (income, wealth).

        It is the slope in wealth of expected consumption summed over the horizon, dC/dτ = c + AC.
        """
        generator = self.distribution.generator
        # Only slopes matter, and near the limit they keep more digits once the level is removed.
        flow = self.consumption - self.consumption[:, 0].min()
        quarter = accumulate(generator, flow, np.zeros_like(flow), 0.25, steps=4)
        year = accumulate(generator, flow, quarter, 0.75, steps=3)
        return grid.slope(quarter, self.wealth), grid.slope(year, self.wealth)
