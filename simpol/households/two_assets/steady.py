"""The households' steady state at given inputs, and the guesses that speed it."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from simpol.equilibrium.failures import Infeasible
from simpol.errors import NotConverged
from simpol.households.two_assets.fpk import generator_of, stationary_mass
from simpol.households.two_assets.hjb import Bellman, Utility, solve_hjb
from simpol.households.two_assets.nodes import Nodes
from simpol.households.two_assets.part import Part
from simpol.households.two_assets.population import Population
from simpol.households.two_assets.problem import Problem
from simpol.model.illiquid_validity import why_no_distribution
from simpol.model.inputs import Inputs
from simpol.model.validity import starvation
from simpol.numerics.cubics import Stencils
from simpol.numerics.grid import Array

COLD_DAMPING = 2.0  # a year: from no guess, the first steps are half a year long
NEAR_ENOUGH = 1e-3  # the residual at which the first-order scheme hands over


class Steady(Population):
    """A stationary population, with the solution of each type's HJB."""

    def __init__(self, parts: Sequence[Part], inputs: Inputs, bellmans: Sequence[Bellman]) -> None:
        super().__init__(parts, inputs)
        self.bellmans = tuple(bellmans)

    @property
    def points(self) -> int:
        """The number of nodes of liquid savings."""
        return self.nodes.gaps + 1

    def as_a_guess(self, nodes: Nodes) -> Array:
        """Return each type's W in goods and its mass, as a guess on these nodes.

        If the nodes are not this steady state's own, the mass is zero.
        """
        equivalents = np.array([one.problem.unit * one.equivalent for one in self.bellmans])
        if nodes == self.nodes:
            return np.stack([equivalents, np.array([part.mass for part in self.parts])], axis=1)
        equivalents = on_other_nodes(equivalents, self.nodes, nodes)
        return np.stack([equivalents, np.zeros_like(equivalents)], axis=1)


def on_other_nodes(values: Array, old: Nodes, new: Nodes) -> Array:
    """A function by (…, holding, income, liquid wealth), read by cubics along each axis."""

    def along_the_last(values: Array, old: Array, new: Array) -> Array:
        points = np.broadcast_to(new, (*values.shape[:-1], new.size))
        return Stencils.of(old[None], points, 0).read(values)

    by_holding = along_the_last(np.moveaxis(values, -3, -1), old.illiquid, new.illiquid)
    return along_the_last(np.moveaxis(by_holding, -1, -3), old.liquid, new.liquid)


def check_inputs(inputs: Inputs) -> None:
    """Raise Infeasible, if the poorest cannot live or wealth would grow without bound."""
    for household in inputs.households:
        if why := starvation(household) or why_no_distribution(household):
            raise Infeasible(f"no equilibrium: {why}")


def solve_steady(
    inputs: Inputs,
    nodes: Nodes,
    unit: float,
    guess: Array | None,
    tolerance: float,
    tick: Callable[[], None],
    is_monotone: bool = False,
) -> Steady:
    """Solve each type's HJB, and then find its distribution. A monotone one is of first order."""
    check_inputs(inputs)
    parts, bellmans = [], []
    for k, household in enumerate(inputs.households):
        problem = Problem.of(household, nodes, unit)
        equivalent, mass = (None, np.zeros(problem.shape)) if guess is None else guess[k]
        bellman = _solved(problem, equivalent, tolerance, tick)
        generator = generator_of(problem, bellman.choice, is_monotone)
        mass = stationary_mass(problem, generator, mass, tolerance)
        parts.append(Part(problem, bellman.choice, mass))
        bellmans.append(bellman.with_nothing_kept())
    return Steady(parts, inputs, bellmans)


def _solved(
    problem: Problem, guess: Array | None, tolerance: float, tick: Callable[[], None]
) -> Bellman:
    """From the guess if that works, and otherwise from a W that consumes the interest on all."""
    utility, nodes = Utility.of(problem), problem.nodes
    above_the_limit = (
        nodes.illiquid[:, None, None] + nodes.liquid - nodes.liquid[0]
    ) / problem.unit
    if guess is not None:
        # A cubic may dip, and W must rise with liquid wealth.
        least = 1e-2 * utility.discount * above_the_limit
        rising = np.maximum.accumulate(guess / problem.unit - least, axis=-1) + least
        if rising.min() > 0:
            with suppress(NotConverged):
                return solve_hjb(Bellman(problem, utility, rising), tolerance, tick=tick)
    income = np.maximum(problem.earnings[:, None], 0.1)
    cold = Bellman(
        problem, utility, income + utility.discount * above_the_limit, is_first_order=True
    )
    rough = solve_hjb(cold, NEAR_ENOUGH, COLD_DAMPING, tick)
    return solve_hjb(Bellman(problem, utility, rough.equivalent), tolerance, tick=tick)
