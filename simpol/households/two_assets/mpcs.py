"""How much of a liquid windfall is spent over a quarter and over a year, in a steady state.

The windfall is 1% of mean yearly earnings. That of a vanishing one would converge too slowly.
With growth, spending is in actual goods, as the windfall is, and not relative to the trend.
"""

import numpy as np

from simpol.errors import NotConverged
from simpol.households.two_assets.fpk import generator_of
from simpol.households.two_assets.part import Part
from simpol.numerics.cubics import Stencils
from simpol.numerics.evolution import summing_weights
from simpol.numerics.grid import Array

WINDFALL = 0.01
HORIZONS = np.array([0.25, 1])
RATE, TERMS = 12.0, 12  # of the series in time
CLOSELY = 1e-6  # the share of the right side that each solve may leave


def mpcs_of(part: Part, windfall: float) -> Array:
    """Return the MPC by (horizon, state), of a household that lives through the horizon.

    Spending counts any tax on it. Raises NotConverged if a linear solve fails.
    """
    problem, household = part.problem, part.problem.household
    matrix = generator_of(problem, part.choice).shifted(RATE)
    rest = flow = household.price * part.consumption
    spent = np.zeros((HORIZONS.size, *problem.shape))
    for weights in summing_weights(HORIZONS, -household.economy.growth, RATE, TERMS).T:
        term, is_found = matrix.solve(RATE * rest, CLOSELY, flow)
        if not is_found:
            raise NotConverged("the MPCs did not converge; make the jumps of income slower")
        spent += np.multiply.outer(weights, term)
        rest = rest - term

    liquid = problem.nodes.liquid
    after = np.broadcast_to(liquid + windfall, spent.shape)
    return (Stencils.of(liquid[None], after, 0).read(spent) - spent) / windfall
