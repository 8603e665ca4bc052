"""The distribution that a policy leads to. With A the policy's generator,

    dm/dt = Aᵀ·m + death·(births − m).

A has the slopes of ``numerics/plane``, so it moves mean wealth exactly. Some masses are negative.
"""

import numpy as np

from simpol.errors import NotConverged
from simpol.households.two_assets.choice import Choice
from simpol.households.two_assets.problem import Problem
from simpol.numerics.gmres import gmres
from simpol.numerics.grid import Array
from simpol.numerics.sweeps import Matrix

MOST_STEPS = 1200
CLOSEST = 1e-11  # a residual that rounding still allows
LEAST_SHIFT = 1e-6  # a year: it keeps a sweep finite, where some state is never left
_WHY_NOT = (
    "the distribution of the two assets did not converge, as where wealth moves far more slowly "
    "than income; lower the returns or the costs, or make income's jumps slower"
)


def generator_of(problem: Problem, choice: Choice, is_monotone: bool = False) -> Matrix:
    """Return −A, where A is the generator of the state under these choices.

    Nobody leaves the grid, so whoever would rise past the top stays there. A monotone generator is
    only of first order, but leaves no mass negative.
    """
    rows, columns = (axis.of_two_nodes() if is_monotone else axis for axis in problem.nodes.axes)
    between = rows.rates(problem.unit * choice.illiquid_drift)
    within = columns.rates(problem.unit * choice.liquid_drift)
    return Matrix.of_a_generator(between, within, problem.household.chain.jumps)


def stationary_mass(problem: Problem, generator: Matrix, guess: Array, tolerance: float) -> Array:
    """Return the mass at which dm/dt is zero, or raise NotConverged.

    The equations gain a term in the total mass, at the states of the newborn, which makes that
    total one.
    """
    household, sizes = problem.household, sizes_of_mass(problem)
    death, rate, births = household.economy.death, household.discount, problem.births
    matrix = generator.transposed().shifted(death)
    sweeper = matrix.shifted(LEAST_SHIFT)

    def left_side(mass: Array) -> Array:
        return ((matrix.times(mass) + rate * mass.sum() * births) / sizes).ravel()

    def swept(scaled: Array) -> Array:
        return sweeper.swept(scaled.reshape(problem.shape) * sizes)

    residual = ((death + rate) * births / sizes).ravel() - left_side(guess)
    within = max(tolerance / 100, CLOSEST) * rate
    change, is_found = gmres(lambda one: left_side(swept(one)), residual, within, MOST_STEPS)
    if not is_found:
        raise NotConverged(_WHY_NOT)
    mass = guess + swept(change)
    return mass / mass.sum()


def sizes_of_mass(problem: Problem) -> Array:
    """By holding: the size against which an error in the mass counts. The rich count for more."""
    return 1 / problem.nodes.weights_of_holdings


def mass_after_a_step(problem: Problem, generator: Matrix, mass: Array, years: float) -> Array:
    """The mass after one implicit step of so many years."""
    death, sizes = problem.household.economy.death, sizes_of_mass(problem)
    matrix = generator.transposed().shifted(death)
    growth = death * problem.births - matrix.times(mass)
    within = CLOSEST * (problem.household.discount + min(1 / years, 1))
    share = within / max(float(np.linalg.norm(growth / sizes)), within)
    change, is_found = matrix.shifted(1 / years).solve(growth, share, sizes, MOST_STEPS)
    if not is_found:
        raise NotConverged(_WHY_NOT)
    after = mass + change
    return after / after.sum()
