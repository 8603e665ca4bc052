"""Whether an economy has exactly one path back to its steady state.

On even steps, the response of the gaps to the unknowns depends only on the time between them, but
for a term that fades. Each frequency then has a small matrix of responses. There is one bounded
path if its determinant does not wind around zero as the frequency rises (Onatski, 2006). Otherwise
there are many, or none, and any numbers that were found would mean nothing.
"""

import math
from collections.abc import Iterable

import numpy as np

from simpol.bars.refinement import first_good_enough
from simpol.equilibrium.linear import LinearEconomy
from simpol.errors import NotConverged
from simpol.model.model import Model
from simpol.numerics.grid import Array

SLOWEST, FASTEST = 1e-4, 16  # frequencies, per year
PER_DECADE = 16
USUAL_CAUSE = "as where saving falls with r; try another calibration"


def check_determinacy(model: Model, on_finer_grids: Iterable[LinearEconomy]) -> None:
    """Raise NotConverged if there is not one path. Three grids must agree on such a refusal."""
    if not model.unknowns:
        return
    windings = map(winding_number, on_finer_grids)
    turns = first_good_enough(windings, lambda turns: turns == 0, most=3)
    if turns:
        causes = (unknown.why_indeterminate() for unknown in model.unknowns)
        paths = "many paths lead" if turns > 0 else "no path leads"
        cause = next(filter(None, causes), USUAL_CAUSE)
        raise NotConverged(f"{paths} back to the steady state, {cause}")


def winding_number(economy: LinearEconomy) -> int:
    """It is positive with many paths, negative with none, and zero with exactly one."""
    (model, direct), dt = economy.gap_model(FASTEST, repeats=2), 2 / FASTEST
    count = round(PER_DECADE * math.log10(math.pi / (SLOWEST * dt)))
    angles = np.append(0.0, np.geomspace(SLOWEST * dt, math.pi, count))
    # An implicit step turns d/dt into this factor, and −d/dt into its conjugate.
    rate = ((1 - np.exp(-1j * angles)) / dt)[:, None, None]

    def solved(rate: Array, matrix: Array, source: Array) -> Array:
        return np.linalg.solve(rate * np.eye(len(matrix)) - matrix, source)

    value = solved(rate.conj(), model.backward, model.flows[None])
    mass = solved(rate, model.forward, model.saving @ value + model.sources)
    gaps = model.of_value @ value + model.of_mass @ mass + model.of_inputs + direct
    phase = np.unwrap(np.angle(np.linalg.det(gaps)))
    return round((phase[-1] - phase[0]) / math.pi)  # the other half of the circle mirrors this one
