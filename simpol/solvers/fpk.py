"""The stationary Fokker-Planck-Kolmogorov equation, Aᵀm = 0, with zero flux at both ends.

The unknown is the probability mass at each node. The generator is the hybrid one, whichever
monotone scheme found the policy, or else the second-order one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.config.scenario import Grid, Solver
from simpol.model.market import Totals
from simpol.model.problem import Problem
from simpol.numerics import grid
from simpol.numerics.elimination import stationary_mass
from simpol.numerics.generator import Generator, reflected
from simpol.numerics.grid import Array
from simpol.numerics.repair import without_negatives
from simpol.solvers.bellman import may_dissave
from simpol.solvers.policy import Policy

CROWDED_TOP = 1e-6  # the mass in the top 5% of the domain that draws a warning


@dataclass(frozen=True)
class Distribution:
    policy: Policy
    generator: Generator
    signed_mass: Array  # (income, wealth), as solved; all NaN where there is no distribution
    why_none: str = ""
    is_unique: bool = True

    @cached_property
    def mass(self) -> Array:
        """Never negative. The second-order scheme can dip below zero where a drift vanishes."""
        return without_negatives(self.signed_mass, self.policy.wealth)

    @property
    def density(self) -> Array:
        return self.mass / np.diff(grid.edges(self.policy.wealth))

    def mean(self, values: Array) -> float:
        """The mean of a function of wealth, or of income and wealth."""
        return float((self.signed_mass * values).sum())

    def totals(self) -> Totals:
        """What a market needs to know of the households."""
        return Totals(wealth=self.mean(self.policy.wealth))

    def mass_in_top(self, fraction: float) -> float:
        """The mass in this fraction of the domain, counted from its top."""
        a = self.policy.wealth
        return float(self.mass[:, np.searchsorted(a, a[-1] - fraction * (a[-1] - a[0])) :].sum())

    def flux(self) -> Array:
        """The net flow of probability upwards between each pair of neighbouring nodes."""
        mass, generator = self.signed_mass, self.generator
        flux = (mass * generator.up)[:, :-1] - (mass * generator.down)[:, 1:]
        if leaps := generator.leaps:  # each crosses two gaps
            leaping = (mass * leaps.up)[:, :-2] - (mass * leaps.down)[:, 2:]
            flux[:, :-1] += leaping
            flux[:, 1:] += leaping
        return flux.sum(axis=0)


def generator_of(policy: Policy) -> Generator:
    """The generator of wealth and income under the policy."""
    problem = policy.problem
    scheme = "second_order" if policy.is_second_order else "hybrid"
    return reflected(problem.wealth, policy.drift, problem.variance, problem.chain.jumps, scheme)


def solve_fpk(policy: Policy, solver: Solver) -> Distribution:
    """The stationary distribution, or NaNs and the reason that there is none."""
    generator = generator_of(policy)
    if why := why_no_distribution(policy.problem, solver):
        return Distribution(policy, generator, np.full_like(policy.drift, np.nan), why)
    mass, is_unique = stationary_mass(generator)
    return Distribution(policy, generator, mass, is_unique=is_unique)


def why_no_distribution(problem: Problem, solver: Solver) -> str:
    """The reason, or nothing if there is a stationary distribution."""
    if problem.is_patient:
        return (
            f"no stationary distribution exists: r ({problem.top_return:g}) is not below rho "
            f"({problem.discount:g}), so nothing pulls wealth back; lower r or raise rho to get one"
        )
    if not may_dissave(problem, solver):
        return (
            "no unique stationary distribution exists: with enforce_mu_nonneg_sigma0 nobody "
            "dissaves, so wealth depends on where it started"
        )
    return ""


def remedy_for_a_cut(settings: Grid, a_max: float) -> str:
    """What to do about a domain that ends too soon."""
    if settings.a_max is None:
        return f"set grid.a_max above {a_max:g}, and raise grid.points"
    return "raise grid.a_max, or leave it out to have it chosen"


def distribution_warnings(distribution: Distribution, settings: Grid) -> list[str]:
    """What a user should hear before trusting the distribution."""
    if distribution.why_none:
        return [distribution.why_none]
    wealth, found = distribution.policy.wealth, []
    if (top := distribution.mass_in_top(0.05)) > CROWDED_TOP:
        found.append(
            f"the top 5% of the grid holds {top:.2g} of the mass, so the cut at {wealth[-1]:g} "
            f"distorts the distribution; {remedy_for_a_cut(settings, wealth[-1])}"
        )
    if not distribution.is_unique:
        found.append(
            "the grid is too coarse for so weak a drift, and traps wealth at several levels; this "
            "is the distribution reached from the limit; raise grid.points"
        )
    by_wealth = distribution.mass.sum(axis=0)
    if not distribution.policy.problem.has_atom and (most := by_wealth.max()) > 0.25:
        found.append(
            f"one node holds {most:.0%} of the mass, so the grid is too coarse for this "
            "distribution; raise grid.points"
            + (" or grid.power" if settings.spacing == "power" else "")
            + (", or lower grid.a_max" if settings.a_max is not None else "")
        )
    return found
