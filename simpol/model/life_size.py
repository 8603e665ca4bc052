"""How large the grids of a life cycle must be, and the limits on that. Nothing is solved here."""

import math

from simpol.model.inputs import Inputs
from simpol.model.life import rates_of_death

FIRST_POINTS = 61  # of wealth, on the first level of a steady state
MOST_STATES = 2e7  # types × incomes × steps of age × points, of which each takes about 250 bytes


def fastest_rate(inputs: Inputs) -> float:
    """The fastest rate at which anybody leaves an income state, or discounts the future."""
    keys = inputs.keys.life_cycle
    assert keys
    mortality = rates_of_death(keys.mortality, keys.first_age, keys.last_age).max()
    impatience = max(abs(one.impatience) for one in inputs.households)
    return float(max(inputs.household.chain.jumps.sum(axis=1).max(), mortality + impatience))


def first_steps_in_a_year(inputs: Inputs) -> int:
    """The steps of the first level: a power of two, with which no rate exceeds one in a step."""
    return 2 ** max(math.ceil(math.log2(max(fastest_rate(inputs), 1)) - 1e-9), 0)


def states_on(points: int, steps_in_a_year: int, inputs: Inputs) -> int:
    """The number of states at one date, on a grid of this size."""
    keys, levels = inputs.keys.life_cycle, inputs.household.levels
    assert keys
    return len(inputs.households) * levels.size * keys.years * steps_in_a_year * points


def why_too_large(points: int, inputs: Inputs) -> str:
    """Return why a steady state on so many points is too large to solve, or "" if it is not."""
    steps = first_steps_in_a_year(inputs) * (points - 1) // (FIRST_POINTS - 1)
    if (size := states_on(points, steps, inputs)) <= MOST_STATES:
        return ""
    return (
        f"it needs {size:.2g} types × incomes × steps of age × points, with {steps} steps in a "
        f"year, above the limit of {MOST_STATES:.0e}; use fewer income states, types or "
        "grid.points, or slower jumps of income"
    )
