"""Choose the top of the grid from a coarse solution, and refuse what only a solution shows.

Nobody can have more than one who is lucky all through life. The grid reaches a little past that.
"""

from dataclasses import replace

import numpy as np

from simpol.config.life_conflicts import NOT_SUPPORTED
from simpol.config.numerics import Numerics
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged, NoValue
from simpol.households.life_cycle.block import Solution, WithAges
from simpol.households.life_cycle.cohorts import life_of
from simpol.households.life_cycle.steady import Steady
from simpol.model.model import Model

ROUGHLY = 1e-4  # the relative gap that is close enough for a coarse solution
FIRST_TOP = 30  # in the typical incomes of the highest income level
LEAST_TOP = 2  # in typical incomes
MARGIN = 1.25
MOST_TRIALS = 8
CONVEX = 1e-6  # a rise in a yearly return from one node to a higher one, which is no rounding


def holding_domain(model: Model, numerics: Numerics) -> tuple[WithAges, Solution]:
    """The first level, with a top that holds everybody, and a rough solution to start from."""
    household, income = model.household, model.typical_income
    highest = max(one.levels.max() for one in model.first_inputs.households)
    top = FIRST_TOP * income * highest / (household.chain.mean * household.mean_ability)
    households, coarse = WithAges.first_level(model, numerics, top), None
    for _ in range(MOST_TRIALS):
        coarse = steady_state(model, households, coarse, ROUGHLY)
        check_solution(coarse.people)
        needed = max(MARGIN * coarse.people.reach, LEAST_TOP * income)
        is_held = needed <= MARGIN * households.a_max
        households = replace(households, a_max=needed)
        if is_held:
            return households, coarse
    raise NotConverged(
        f"the luckiest households save more than {households.a_max:.3g}, and no grid was found "
        "that holds them; lower economy.r, or any return under household"
    )


def check_solution(people: Steady) -> None:
    """Raise NoValue if the borrowing limit can never be reached, or the problem is not concave."""
    a_min, keys = people.inputs.household.a_min, life_of(people.inputs)
    if (most := -people.limits.min()) < -a_min * (1 - 1e-9):
        age = keys.first_age + people.limits.argmin() * people.cohorts.length
        enough = np.format_float_positional(-0.9 * most + 0.0, 2, fractional=False, trim="-")
        raise NoValue(
            f"economy.a_min: a debt of {-a_min:g} cannot be repaid by the last age, "
            f"{keys.last_age}: the poorest could repay {most + 0.0:.3g} at most, from the age of "
            f"{age:g}; raise a_min to {enough}, or give them a larger income or pension"
        )
    for policy in people.policies:
        start, half_a_step = policy.cells.start, people.cohorts.length / 2
        is_wide = np.ptp(start.wealth[..., : people.nodes.kink + 1], axis=-1, keepdims=True) > 0
        # Where nobody may borrow, the nodes for debts all lie at the limit, and mean nothing.
        counts = is_wide | (np.arange(start.wealth.shape[-1]) > people.nodes.kink)
        for slope in policy.cells.slopes[0]:
            lowest_so_far = np.minimum.accumulate(np.where(counts, slope, np.inf), axis=-1)
            if (slope - lowest_so_far > CONVEX * half_a_step * np.maximum(abs(slope), 1)).any():
                raise NoValue(_why_not_concave(people))


def _why_not_concave(people: Steady) -> str:
    terms, r = people.inputs.household.terms_in_wealth, people.inputs.r
    if terms:
        return (
            f"{', '.join(term.place for term in terms)}: the return on wealth, or its marginal "
            f"utility, rises with wealth, which {NOT_SUPPORTED}; make the terms concave in a"
        )
    tax = people.inputs.government.capital_tax
    return (
        f"government.capital_tax: at r = {r:.3g} it makes saving pay more than borrowing costs, "
        f"which {NOT_SUPPORTED}; give economy.spread at least {1.01 * abs(tax * r):.2g}, or remove "
        "the tax"
    )
