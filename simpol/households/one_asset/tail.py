"""The part of a Pareto tail that lies beyond the last node.

The cut turns fortunes back, and so destroys some wealth each year. With no cut that wealth would
live on, shrinking at a known rate (``Rich.erosion``), so the stock that is missing is the flow
over that rate. The same goes for squared wealth. Both are exact if the cut lies among the very
rich, whose drift is proportional to their wealth.
"""

import math

import numpy as np

from simpol.households.one_asset.policy import Policy
from simpol.households.population import Beyond
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array


def beyond_the_cut(policy: Policy, generator: Generator, mass: Array, power: float) -> Beyond:
    """Return what the grid's mean of wealth^power lacks, for a positive power, and its error."""
    rich, a = policy.problem.rich, policy.wealth
    if not rich.has_tail or a[-1] <= 0:
        return Beyond(0.0, 0.0)
    if rich.tail_exponent <= power:
        return Beyond(math.inf, 0.0)
    amount = _destroyed(policy, generator, mass, power) / rich.erosion(power)

    inside = np.searchsorted(a, a[-1] / 10)  # clear of the boundary's own effect
    growth = float(policy.problem.chain.shares @ policy.drift[:, inside]) / a[inside]
    error = min(power * abs(growth - rich.growth) / rich.erosion(power), 10)
    return Beyond(amount, abs(amount) * error)


def carried_on(
    earlier: Beyond, policy: Policy, generator: Generator, mass: Array, dt: float
) -> Beyond:
    """Return the wealth past the last node, an implicit step of dt years after the ``earlier``."""
    rich = policy.problem.rich
    if not (earlier.amount or rich.death or rich.variance):
        return earlier
    amount = earlier.amount + dt * _destroyed(policy, generator, mass, 1)
    # In a boom it may grow, and a long step must not make that infinite.
    return Beyond(amount / max(1 + dt * rich.erosion(1), 0.25), 0.0)


def _destroyed(policy: Policy, generator: Generator, mass: Array, power: float) -> float:
    """How much of the mean of wealth^power the cut destroys in a year."""
    top = slice(-3, None)  # the only nodes whose steps the cut changes
    a, drift, variance = policy.wealth[top], policy.drift[:, top], policy.problem.variance[:, top]
    by_ito = power * a ** (power - 1) * drift
    if power != 1:
        by_ito += power * (power - 1) / 2 * a ** (power - 2) * variance
    powers = policy.wealth if power == 1 else abs(policy.wealth) ** power
    on_the_grid = generator.apply(np.tile(powers, (len(mass), 1)))[:, top]
    return float((mass[:, top] * (by_ito - on_the_grid)).sum())
