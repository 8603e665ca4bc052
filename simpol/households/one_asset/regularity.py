"""What post-processing did to the policy, and what that cost in optimality."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simpol.config.numerics import Numerics
from simpol.households.one_asset.bellman import Bellman
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.postprocess import postprocess
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Regularity:
    """One type's policy before post-processing, and how it was changed."""

    unprocessed: Array
    max_change: float
    band_binds: NDArray[np.bool_]
    foc_error: float
    warnings: list[str]


def regularity(solved: Policy, final: Policy, numerics: Numerics) -> Regularity:
    """Compare the HJB's policy with the final one.

    Inside the loop they are the same, so the comparison is with one more step of improvement.
    """
    settings, solver = numerics.postprocess, numerics.solver
    bellman = Bellman(final.problem, solver)
    system = bellman.discretise(bellman.problem.choice_for(final.drift / bellman.unit))
    value = bellman.evaluate(system)
    improved = bellman.improve(system, value)
    foc_error = bellman.foc_error(system, value, improved)

    raw = improved * bellman.unit if settings.when == "in_loop" else solved.choice
    binds = np.zeros(raw.shape, dtype=bool)
    if settings.when != "never":
        _, moved_by_band = postprocess(raw, final.problem, settings)
        binds = abs(moved_by_band) > 1e-12 * raw
    change = abs(final.choice - raw)
    warnings = []
    if settings.when == "in_loop" and foc_error > solver.tol_foc:
        warnings.append(
            f"the policy stopped changing, but it is not optimal: its FOC error is {foc_error:.1e} "
            f"(tol_foc {solver.tol_foc:g}); set postprocess.when to after or never"
        )
    if (most := (change / raw).max()) > 0.05:
        warnings.append(
            f"post-processing moved consumption by up to {most:.0%}; widen the band "
            "(postprocess.s_min, s_max) or set postprocess.when to never"
        )
    return Regularity(raw, float(change.max()), binds, foc_error, warnings)
