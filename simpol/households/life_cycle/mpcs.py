"""How much of a windfall is spent over a quarter and over a year, in a steady state."""

import math

import numpy as np

from simpol.households.life_cycle.cohorts import life_of
from simpol.households.life_cycle.policy import Policy
from simpol.numerics.cubics import slopes_at_the_nodes
from simpol.numerics.grid import Array


def mpcs_of(policy: Policy) -> tuple[Array, Array]:
    """Return the MPCs over a quarter and over a year, by state.

    They are those of a household that does not die before the last age. Each is the slope in wealth
    of expected spending, summed over the horizon or up to the last age.
    With growth, spending is in actual goods, as the windfall is, and not relative to the trend.
    """
    cells = policy.cells
    cohorts, steps_in_a_year = cells.cohorts, round(1 / cells.cohorts.length)
    trend = math.exp(cells.household.economy.growth * cohorts.length)  # its rise over one step
    a_year = cells.household.price * policy.consumption
    spent = in_one_step = cohorts.length * math.sqrt(trend) * a_year
    in_a_quarter = spent
    for steps in range(2, steps_in_a_year + 1):
        later = policy.awaited(cohorts.a_step_older(cells.expected(spent), 0.0))
        spent = in_one_step + trend * later
        if 4 * steps == steps_in_a_year:
            in_a_quarter = spent
    quarter, year = (slopes_at_the_nodes(one, cells.start.wealth) for one in (in_a_quarter, spent))

    if steps_in_a_year < 4:
        # The step is longer than a quarter. Those who are held spend a windfall at once, and the
        # others are taken to spend it evenly.
        is_held = np.maximum(
            policy.staying_at_the_limit, cells.nodes.has_kink * policy.staying_at(0, 0)
        )
        quarter *= is_held + (1 - is_held) * steps_in_a_year / 4
    return _over_the_step(quarter, policy), _over_the_step(year, policy)


def _over_the_step(at_its_start: Array, policy: Policy) -> Array:
    """The mean of an MPC over the dates in the step at which the windfall may come."""
    cells = policy.cells
    # Just before the last age, a windfall is all spent, unless it is all bequeathed.
    at_the_last_age = 0.0 if life_of(cells.cohorts.inputs).bequest_motive else 1.0
    later = cells.cohorts.a_step_older(cells.expected(at_its_start), at_the_last_age)
    return (at_its_start + policy.awaited(later)) / 2
