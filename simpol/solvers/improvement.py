"""Policy improvement: the c that maximises the discrete Hamiltonian u(c) + (AV)(c) at each node.

AV is piecewise linear in the drift μ. Its slope is the forward difference of V for μ above
σ²/h⁺, the backward difference for μ below −σ²/h⁻, and the centred one in between; under the
upwind scheme both kinks are at zero. Each piece has its own first-order condition.
"""

import numpy as np

from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array


@kernel
def best_consumption(
    wealth: Array,
    rise: Array,
    cash_flow: Array,
    ghost_slope: Array,
    gamma: float,
    central_variance: float,
    ceiling: float,
    as_printed: bool,
    may_dissave: bool,
) -> Array:
    """``rise`` is V's step to the next node; ``central_variance`` is σ² if hybrid, else 0."""
    best = np.empty_like(cash_flow)
    states, points = cash_flow.shape
    for j in range(states):
        above = wealth[1] - wealth[0]
        forward = rise[j, 0] / above
        c_forward = _first_order(forward, gamma, ceiling)
        best[j, 0] = min(c_forward, cash_flow[j, 0])  # the state constraint, μ ≥ 0
        for i in range(1, points):
            below, backward, c_backward = above, forward, c_forward
            if i + 1 < points:
                above = wealth[i + 1] - wealth[i]
                forward = rise[j, i] / above
            else:
                forward = ghost_slope[j]
            c_forward = _first_order(forward, gamma, ceiling)

            cash = cash_flow[j, i]
            low, high = cash - central_variance / above, cash + central_variance / below
            centred = (below * forward + above * backward) / (above + below)
            c = min(max(_first_order(centred, gamma, ceiling), low), high) if low < high else cash
            saving, c_saving = (backward, c_backward) if as_printed else (forward, c_forward)
            spending, c_spending = (forward, c_forward) if as_printed else (backward, c_backward)

            if not may_dissave:
                c = min(c_saving, cash)
            elif saving <= spending:  # the Hamiltonian is concave, so it has one peak
                c = max(min(c, c_saving), c_spending)
            else:  # it may peak on every piece: compare them
                diffusion = central_variance * (forward - backward) / (above + below)
                base = c if c > 0 else c_spending
                height = _gain(c, base, gamma) + centred * (cash - c) + diffusion
                for rival, slope in (
                    (min(c_saving, low), saving),
                    (max(c_spending, high), spending),
                ):
                    rival_height = _gain(rival, base, gamma) + slope * (cash - rival)
                    if rival_height > height:
                        c, height = rival, rival_height
            best[j, i] = c
    return best


@kernel
def _first_order(slope: float, gamma: float, ceiling: float) -> float:
    """The c with u′(c) = slope, or the ceiling where an early iterate has no positive slope."""
    return min(slope ** (-1 / gamma), ceiling) if slope > 0 else ceiling


@kernel
def _gain(c: float, base: float, gamma: float) -> float:
    """u(c) − u(base), with all its digits even where c is near the base or γ is near 1."""
    if c <= 0:
        return -np.inf
    growth = np.log(c / base)
    if gamma == 1:
        return growth
    return base ** (1 - gamma) * np.expm1((1 - gamma) * growth) / (1 - gamma)
