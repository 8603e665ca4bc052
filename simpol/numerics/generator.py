"""The generator A of a Markov chain on (state, node), shared by every equation.

A process with drift μ and variance σ² steps to the neighbouring nodes, h⁺ above and h⁻ below, at

    up = (s + μh⁻) / (h⁺(h⁺ + h⁻))        down = (s − μh⁺) / (h⁻(h⁺ + h⁻)),

which gives it the drift μ and the variance s. Both rates are non-negative when s is at least
d = max(μh⁺, −μh⁻), and the schemes differ only in s:

    upwind       σ² + d
    hybrid       max(σ², d), so central differences wherever they are monotone
    as_printed   σ² − max(μh⁻, −μh⁺), the one-sided difference taken against the drift

Only off-diagonal entries are stored. Rows sum to zero, and a diagonal of size 1/h² would
round away everything else on a fine grid.
"""

from dataclasses import dataclass

import numpy as np

from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class Generator:
    up: Array  # (state, node), zero at the last node
    down: Array  # (state, node), zero at the first node
    jumps: Array  # (from state, to state), zero on the diagonal

    def apply(self, values: Array) -> Array:
        """A·values, as rates times differences."""
        return _apply(self.up, self.down, self.jumps, values)

    def is_monotone(self) -> bool:
        """Whether ρI − A is an M-matrix for every ρ > 0.

        Its rows sum to ρ, so it is one exactly when no off-diagonal entry is positive.
        """
        return bool(self.up.min() >= 0 and self.down.min() >= 0 and self.jumps.min() >= 0)


def step_rates(x: Array, drift: Array, variance: Array, scheme: str) -> tuple[Array, Array]:
    """The rates up and down, reflected at the first node.

    The last node's rate up leads to a ghost node, one gap beyond it. The caller closes it.
    """
    return _rates(x, drift, variance, scheme == "hybrid", scheme == "as_printed")


def reflected(x: Array, drift: Array, variance: Array, jumps: Array) -> Generator:
    """The hybrid generator with zero flux at both ends."""
    up, down = step_rates(x, drift, variance, "hybrid")
    down[:, -1] += up[:, -1]
    up[:, -1] = 0
    return Generator(up, down, jumps)


@kernel
def _rates(
    x: Array, drift: Array, variance: Array, hybrid: bool, as_printed: bool
) -> tuple[Array, Array]:
    up, down = np.empty_like(drift), np.empty_like(drift)
    states, points = drift.shape
    for j in range(states):
        h = x[1] - x[0]
        up[j, 0] = variance[j, 0] / h**2 + max(drift[j, 0], 0.0) / h
        down[j, 0] = 0.0
        for i in range(1, points):
            below = x[i] - x[i - 1]
            above = x[i + 1] - x[i] if i + 1 < points else below
            mu = drift[j, i]
            d = max(mu * above, -mu * below)
            if hybrid:
                s = max(variance[j, i], d)
            elif as_printed:
                s = variance[j, i] - max(mu * below, -mu * above)
            else:
                s = variance[j, i] + d
            up[j, i] = (s + mu * below) / (above * (above + below))
            down[j, i] = (s - mu * above) / (below * (above + below))
    return up, down


@kernel
def _apply(up: Array, down: Array, jumps: Array, values: Array) -> Array:
    result = np.zeros_like(values)
    states, points = values.shape
    for j in range(states):
        for i in range(points - 1):
            rise = values[j, i + 1] - values[j, i]
            result[j, i] += up[j, i] * rise
            result[j, i + 1] -= down[j, i + 1] * rise
        for k in range(states):
            if jumps[j, k] != 0:
                for i in range(points):
                    result[j, i] += jumps[j, k] * (values[k, i] - values[j, i])
    return result
