"""The Fokker-Planck-Kolmogorov equation: Aᵀm = 0 when stationary, with zero flux at both ends.

With death it is (death·I − Aᵀ)m = death·births. The unknown is the probability mass at each node.
The generator is the hybrid one, whichever monotone scheme found the policy, or else the
second-order one.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.config.numerics import Solver
from simpol.households.one_asset.bellman import may_dissave
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.tail import beyond_the_cut, carried_on
from simpol.households.one_asset.watersheds import crossing_over
from simpol.households.population import Beyond
from simpol.model.validity import why_unbounded
from simpol.numerics.elimination import Resolvent, stationary_mass
from simpol.numerics.generator import Generator, reflected
from simpol.numerics.grid import Array
from simpol.numerics.repair import without_negatives


@dataclass(frozen=True)
class Distribution:
    """The probability mass of one type of household, and the policy that moves it."""

    policy: Policy
    generator: Generator
    signed_mass: Array  # (income, wealth), as solved; all NaN where there is no distribution
    why_none: str = ""
    is_unique: bool = True
    carried: Beyond | None = None  # along a path, the wealth that lies past the last node

    @cached_property
    def mass(self) -> Array:
        """The mass with no negatives, which the second-order scheme leaves near a zero drift."""
        return without_negatives(self.signed_mass, self.policy.wealth)

    def mean(self, values: Array | float) -> float:
        """The mean over the grid of a function of wealth, of income (as a column), or of both."""
        if not isinstance(values, np.ndarray):
            return values
        return float((self.signed_mass * values).sum())

    def beyond(self, power: float) -> Beyond:
        """What the mean of wealth^power lacks, since a Pareto tail goes on past the last node."""
        if self.carried and power == 1:
            return self.carried
        return beyond_the_cut(self.policy, self.generator, self.signed_mass, power)

    @cached_property
    def generator_of_values(self) -> Generator:
        """The HJB's generator. A household's own plan does not cross a watershed."""
        if not self.policy.watersheds:
            return self.generator
        return generator_of(replace(self.policy, watersheds=()))

    def crossing_over(self, change_in_value: Array) -> Array:
        """The rate at which mass moves, to first order, as that change shifts the watersheds."""
        policy, own = self.policy, self.policy.problem.variance
        in_force = tuple(k for k in policy.watersheds if k.variance > own[k.state, k.node])
        return crossing_over(in_force, policy.wealth, self.signed_mass, change_in_value)

    def flux(self) -> Array:
        """The net flow of probability upwards between each pair of neighbouring nodes."""
        return self.generator.flux(self.signed_mass).sum(axis=0)


def generator_of(policy: Policy) -> Generator:
    """The generator of wealth and income under the policy."""
    problem = policy.problem
    scheme = "second_order" if policy.is_second_order else "hybrid"
    jumps, variance = problem.chain.jumps, problem.variance
    if policy.watersheds:
        variance = variance.copy()
        for one in policy.watersheds:  # any noise of its own already carries some across
            variance[one.state, one.node] = max(variance[one.state, one.node], one.variance)
    return reflected(problem.wealth, policy.drift, variance, jumps, scheme, problem.is_smooth)


def solve_fpk(policy: Policy, solver: Solver) -> Distribution:
    """The stationary distribution, or NaNs and the reason that there is none."""
    generator, problem = generator_of(policy), policy.problem
    if why := why_no_distribution(problem, solver):
        return Distribution(policy, generator, np.full_like(policy.drift, np.nan), why)
    if problem.death:
        mass = Resolvent.of(generator, problem.death).solve_transposed(problem.births)
        return Distribution(policy, generator, mass / mass.sum())
    mass, is_unique = stationary_mass(generator)
    return Distribution(policy, generator, mass, is_unique=is_unique)


def forward(earlier: Distribution, policy: Policy, dt: float) -> Distribution:
    """One implicit step of dm/dt = Aᵀm + death·(births − m), to the distribution dt years later."""
    generator, problem = generator_of(policy), policy.problem
    inflow = earlier.policy.problem.at_the_end(earlier.signed_mass) / dt
    if problem.death:
        inflow += problem.death * problem.births
    mass = Resolvent.of(generator, 1 / dt + problem.death).solve_transposed(inflow)
    carried = carried_on(earlier.beyond(1), policy, generator, mass, dt)
    return Distribution(policy, generator, mass, carried=carried)


def why_no_distribution(problem: Problem, solver: Solver) -> str:
    """Return why there is no stationary distribution with a finite mean, or "" if there is one."""
    if why := why_unbounded(problem.rich):
        return why
    if not may_dissave(problem, solver):
        return (
            "no unique stationary distribution exists: with enforce_mu_nonneg_sigma0 nobody "
            "dissaves, so wealth depends on where it started"
        )
    return ""
