"""The policy where wealth grows without bound, so that no grid can hold the households.

The grid then only shows the first part of the policy, and what lies past its top still shapes that
part. Merton's formula is no guide there, since risk matters until wealth dwarfs income. So the
problem is first solved on a vast domain, and its consumption at the top is the boundary condition.
"""

from dataclasses import replace

import numpy as np

from simpol.config.numerics import Grid, Numerics, Postprocess, Solver, most_points
from simpol.households.one_asset.hjb import backward
from simpol.households.one_asset.problem import Problem, problem_of
from simpol.households.one_asset.thresholds import Nodes, distinct, with_thresholds
from simpol.model.household import Household
from simpol.model.thresholds import thresholds_of
from simpol.numerics.adapted import adapted_nodes
from simpol.numerics.grid import Array, resampled

VAST_SPAN = 1e7  # in typical incomes: among such fortunes, Merton's formula is exact
VAST_POINTS = 3841


def with_true_top(problem: Problem, household: Household) -> Problem:
    """Return the household's problem, with what is consumed just past its last node filled in."""
    if not (problem.faces_risk or problem.supply.responds or problem.has_terms_in_wealth):
        return problem  # Merton's formula is exact
    return replace(problem, past_the_top=_consumption_at_the_top(problem, household))


def _consumption_at_the_top(problem: Problem, household: Household) -> Array:
    """One number for each income state. The vast grid shares the nodes that lie in debt."""
    wealth, kink = problem.wealth, problem.kink
    far = wealth[kink] + max(VAST_SPAN * problem.unit, 1e3 * (wealth[-1] - wealth[0]))
    points = min(VAST_POINTS, most_points(Grid(), len(problem.cash_flow)))
    vast = np.append(wealth[:kink], adapted_nodes(wealth[kink], far, points, problem.unit))
    numerics = Numerics(Grid(), Solver(), Postprocess())
    thresholds = distinct(one.wealth for one in thresholds_of(household))
    nodes = with_thresholds(Nodes(vast, kink), wealth[0], thresholds, thresholds)
    policy = backward(problem_of(household, nodes), numerics).policy
    halfway_to_the_ghost = wealth[-1] + (wealth[-1] - wealth[-2]) / 2
    return resampled(policy.choice, nodes.wealth, np.array([halfway_to_the_ghost]))[:, 0]
