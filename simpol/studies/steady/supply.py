"""Both sides of the market for assets, at interest rates around the one that clears it."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from simpol.equilibrium.solution import SteadyState, Trial
from simpol.errors import NotConverged
from simpol.model.inputs import Inputs
from simpol.model.model import Model

REACH, POINTS = 1.2, 8  # on each side, about in the log of supply over demand
OUTGROWN = 1e-4  # the mass near the top of the grid at which the curve ends
Solve = Callable[[Inputs, Any], Any]  # the households at these inputs, from those at nearby ones


def supply_curve(solution: SteadyState[Any], model: Model, solve: Solve) -> list[Trial]:
    """The households at nearby rates, in order. Any other unknown keeps its value."""
    others = [unknown.key for unknown in model.unknowns if unknown is not model.price]
    model = model.holding({key: solution.inputs[key] for key in others})
    trials = [solution.trial]
    for direction in (1, -1):
        trials += _on_one_side(solution, model, solve, direction)
    return sorted(trials, key=lambda trial: trial.inputs.r)


def _on_one_side(
    solution: SteadyState[Any], model: Model, solve: Solve, direction: int
) -> Iterator[Trial]:
    """It ends halfway to the lowest rate, or where the households fail or outgrow the grid."""
    assert model.price
    people, r, ceiling = solution.people, solution.inputs.r, model.price.ceiling
    reach = direction * REACH / model.price.steepness
    for step in range(1, POINTS + 1):
        rate = ceiling - (ceiling - r) * math.exp(reach * step / POINTS)
        if rate < (model.price.floor + r) / 2:
            return
        try:
            people = solve(model.inputs_at([rate]), people)
        except NotConverged:
            return
        if people.mass_in_top(0.05) > OUTGROWN:
            return
        yield Trial(people.inputs, people.means)
