"""Both sides of the market for assets, at interest rates around the one that clears it."""

import math
from collections.abc import Iterator

import numpy as np

from simpol.config.numerics import Numerics
from simpol.equilibrium.solution import Trial
from simpol.errors import NotConverged
from simpol.households.one_asset.block import Solution
from simpol.households.one_asset.steady import solve_steady, stationary_problems
from simpol.model.model import Model

REACH, POINTS = 1.2, 8  # on each side, in the log of the distance to the ceiling
OUTGROWN = 1e-4  # the mass near the top of the grid at which the curve ends


def supply_curve(solution: Solution, model: Model, numerics: Numerics) -> list[Trial]:
    """The households at nearby rates, in order. Any other unknown keeps its value."""
    others = [unknown.key for unknown in model.unknowns if unknown is not model.price]
    model = model.holding({key: solution.inputs[key] for key in others})
    trials = [solution.trial]
    for direction in (1, -1):
        trials += _on_one_side(solution, model, numerics, direction)
    return sorted(trials, key=lambda trial: trial.inputs.r)


def _on_one_side(
    solution: Solution, model: Model, numerics: Numerics, direction: int
) -> Iterator[Trial]:
    """It ends halfway to the lowest rate, or where the households fail or outgrow the grid."""
    assert model.price
    people, r, ceiling = solution.people, solution.inputs.r, model.price.ceiling
    for step in range(1, POINTS + 1):
        rate = ceiling - (ceiling - r) * math.exp(direction * REACH * step / POINTS)
        if rate < (model.price.floor + r) / 2:
            return
        drifts = np.array([hjb.policy.drift for hjb in people.hjbs])
        try:
            inputs = model.inputs_at([rate])
            problems = stationary_problems(inputs, people.problem.nodes, is_unbounded=False)
            people = solve_steady(problems, inputs, numerics, drifts)
        except NotConverged:
            return
        if people.mass_in_top(0.05) > OUTGROWN:
            return
        yield Trial(inputs, people.means)
