"""The generator A of a Markov chain on (state, node), shared by every equation.

A process with drift μ and variance σ² steps to the neighbouring nodes, h⁺ above and h⁻ below, at

    up = (s + μh⁻) / (h⁺(h⁺ + h⁻))        down = (s − μh⁺) / (h⁻(h⁺ + h⁻)),

which gives it the drift μ and the variance s. Both rates are non-negative when s is at least
d = max(μh⁺, −μh⁻), and the schemes differ only in s:

    upwind       σ² + d
    hybrid       max(σ², d), so central differences wherever they are monotone
    as_printed   σ² − max(μh⁻, −μh⁺), the one-sided difference taken against the drift

Upwinding thus adds a false variance of |μ|·h. The scheme second_order removes it, by taking the
one-sided difference over three nodes. With sᵢ the slope from node i to i + 1, and hᵢ that gap,

    forward = sᵢ + (sᵢ − sᵢ₊₁)·hᵢ/(hᵢ + hᵢ₊₁)
    backward = sᵢ₋₁ + (sᵢ₋₁ − sᵢ₋₂)·hᵢ₋₁/(hᵢ₋₁ + hᵢ₋₂).

That puts a negative rate on the node two steps away, so it is not monotone.

Only off-diagonal entries are stored. Rows sum to zero, and a diagonal of size 1/h² would
round away everything else on a fine grid.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array, Mask


class SecondNeighbours(NamedTuple):
    """The rates to the nodes two steps away. The scheme second_order has them."""

    up: Array
    down: Array


@dataclass(frozen=True)
class Generator:
    """The rates at which the chain moves between nodes, and between states."""

    up: Array  # (state, node), zero at the last node
    down: Array  # (state, node), zero at the first node
    jumps: Array  # (from state, to state), zero on the diagonal
    second: SecondNeighbours | None = None

    def apply(self, values: Array) -> Array:
        """A·values, as rates times differences."""
        result = _apply(self.up, self.down, self.jumps, values)
        if self.second:
            _add_second_neighbours(result, *self.second, values)
        return result

    def flux(self, mass: Array) -> Array:
        """The net flow of probability upwards between each pair of neighbouring nodes."""
        flux = (mass * self.up)[:, :-1] - (mass * self.down)[:, 1:]
        if second := self.second:  # each crosses two gaps
            crossing = (mass * second.up)[:, :-2] - (mass * second.down)[:, 2:]
            flux[:, :-1] += crossing
            flux[:, 1:] += crossing
        return flux

    def slope_from(self, other: "Generator", distance: Array | float) -> "Generator":
        """The change in the steps of wealth from the other generator, over this distance."""
        second = None
        if self.second and other.second:
            second = SecondNeighbours(*(np.subtract(self.second, other.second) / distance))
        up, down = (self.up - other.up) / distance, (self.down - other.down) / distance
        return Generator(up, down, np.zeros_like(self.jumps), second)


def reflected(
    x: Array,
    drift: Array,
    variance: Array,
    jumps: Array,
    scheme: str = "hybrid",
    has_third: Mask | None = None,
) -> Generator:
    """The generator with zero flux at both ends.

    ``has_third`` says, for second_order, at which nodes a slope takes three nodes.
    """
    up, down = step_rates(x, drift, variance, scheme == "hybrid", scheme == "as_printed")
    second = None
    if scheme == "second_order":
        assert has_third is not None
        second = SecondNeighbours(*add_third_node(x, drift, up, down, has_third))
    down[:, -1] += up[:, -1]
    up[:, -1] = 0
    return Generator(up, down, jumps, second)


@kernel
def three_node_slopes(x: Array, slope: Array, has_third: Mask) -> tuple[Array, Array]:
    """The forward and backward differences of second_order, at every node but the first.

    ``slope`` is that from each node to the next, the ghost node included.
    """
    shape = (len(slope), x.size - 1)
    forward, backward = np.empty(shape), np.empty(shape)
    for j in range(len(slope)):
        for i in range(1, x.size):
            forward[j, i - 1], backward[j, i - 1] = slope[j, i], slope[j, i - 1]
            if i < 2 or not has_third[i]:
                continue
            weight = (x[i] - x[i - 1]) / (x[i] - x[i - 2])
            backward[j, i - 1] += weight * (slope[j, i - 1] - slope[j, i - 2])
            if i + 2 < x.size:
                weight = (x[i + 1] - x[i]) / (x[i + 2] - x[i])
                forward[j, i - 1] += weight * (slope[j, i] - slope[j, i + 1])
    return forward, backward


@kernel
def add_third_node(
    x: Array, drift: Array, up: Array, down: Array, has_third: Mask
) -> tuple[Array, Array]:
    """Turn upwind rates into those of ``three_node_slopes``. Return the second neighbours'."""
    second_up, second_down = np.zeros(up.shape), np.zeros(up.shape)
    for j in range(len(drift)):
        for i in range(2, x.size):
            if not has_third[i]:
                continue
            mu = drift[j, i]
            if mu > 0 and i + 2 < x.size:
                rate = mu / (x[i + 2] - x[i + 1])
                up[j, i] += rate
                second_up[j, i] = -rate * (x[i + 1] - x[i]) / (x[i + 2] - x[i])
            elif mu < 0:
                rate = -mu / (x[i - 1] - x[i - 2])
                down[j, i] += rate
                second_down[j, i] = -rate * (x[i] - x[i - 1]) / (x[i] - x[i - 2])
    return second_up, second_down


@kernel
def step_rates(
    x: Array, drift: Array, variance: Array, hybrid: bool, as_printed: bool
) -> tuple[Array, Array]:
    """The rates up and down, reflected at the first node; upwind, unless a flag says otherwise.

    The last node's rate up leads to a ghost node, one gap beyond it. The caller closes it.
    """
    up, down = np.empty(drift.shape), np.empty(drift.shape)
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
    result = np.zeros(values.shape)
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


@kernel
def _add_second_neighbours(result: Array, up: Array, down: Array, values: Array) -> None:
    for j in range(len(values)):
        for i in range(values.shape[1] - 2):
            rise = values[j, i + 2] - values[j, i]
            result[j, i] += up[j, i] * rise
            result[j, i + 2] -= down[j, i + 2] * rise
