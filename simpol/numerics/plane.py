"""Slopes and drifts on a grid of two dimensions, with a set of incomes at each node.

A function of the state is an array by (row, income, column). Along each axis a slope is taken
upwind, from three nodes. With n the slope over the gap next to the node, and f that over the gap
beyond,

    slope = n + θ·(n − f),        θ = the near gap over the sum of the two.

That is exact for a parabola. θ is zero where there is no second gap, or a kink lies between them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.numerics.compiled import fused_kernel, inlined_kernel
from simpol.numerics.grid import Array

ROWS, COLUMNS = 0, 2  # the two axes, as those of an array
OFFSETS = (-2, -1, 1, 2)  # of the four neighbours along an axis


class Slopes(NamedTuple):
    """By state: the slope towards each side, and its derivatives in n and in f."""

    up: Array
    down: Array
    weights: Array  # by (side, n or f, state), with the upper side first


@dataclass(frozen=True)
class Axis:
    """The nodes along one axis. No stencil reaches across the node ``kink``, unless that is 0."""

    nodes: Array
    axis: int
    kink: int = 0
    has_three_nodes: bool = True  # in a slope

    def of_two_nodes(self) -> "Axis":
        """Return this axis with slopes from two nodes, which have no weight θ.

        Those slopes are of first order, and their rates are positive.
        """
        return replace(self, has_three_nodes=False)

    @cached_property
    def _over_gaps(self) -> Array:
        """One over each gap, with two zeros at either end. The gap above node i is at i + 2."""
        return np.pad(1 / np.diff(self.nodes), 2)

    @cached_property
    def _thetas(self) -> Array:
        """By (side, node), with the upper side first."""
        gaps, thetas = np.diff(self.nodes), np.zeros((2, self.nodes.size))
        thetas[0, :-2] = gaps[:-1] / (gaps[:-1] + gaps[1:])
        thetas[1, 2:] = 1 - thetas[0, :-2]
        if self.kink:
            thetas[0, self.kink - 1] = thetas[1, self.kink + 1] = 0
        return thetas * self.has_three_nodes

    def slopes(self, values: Array) -> Slopes:
        """Return the slopes of a function that rises along this axis.

        The weight θ fades where the two gaps' slopes are far apart. The slope is zero towards a
        side that has no node.
        """
        slopes, weights = _slopes(self._along(values), self._over_gaps, self._thetas)
        up, down = slopes.reshape(2, *values.shape)
        return Slopes(up, down, weights.reshape(2, 2, *values.shape))

    def rates(self, drift: Array, slopes: Slopes | None = None) -> Array:
        """Return the rates that a drift gives to the nodes at −2, −1, +1 and +2.

        They are by (neighbour, state), and none leads past an end. If ``slopes`` are given, the
        rates use their derivatives. Otherwise they use the whole weight θ.
        """
        drift_along = self._along(drift)
        if slopes:
            weights = slopes.weights.reshape(2, 2, *drift_along.shape)
        else:
            by_node = np.stack([1 + self._thetas, -self._thetas], axis=1)
            weights = np.broadcast_to(by_node[:, :, None, :, None], (2, 2, *drift_along.shape))
        return _rates(drift_along, self._over_gaps, weights).reshape(4, *drift.shape)

    def add_diffusion(self, rates: Array, speed: Array) -> None:
        """Add to these rates the same speed towards both neighbours, except at the two ends."""
        inner, over_gaps = self._along(speed)[:, 1:-1], self._over_gaps[2:-2, None]
        self._along(rates[1])[:, 1:-1] += inner * over_gaps[:-1]
        self._along(rates[2])[:, 1:-1] += inner * over_gaps[1:]

    def _along(self, values: Array) -> Array:
        """The same array by (all that comes before this axis, node, all that comes after)."""
        shape = (1, self.nodes.size, -1) if self.axis == ROWS else (-1, self.nodes.size, 1)
        return values.reshape(shape)


@inlined_kernel
def _faded(theta: float, near: float, far: float) -> tuple[float, float, float]:
    """The slope, and its derivatives in the near one and the far one.

    θ fades smoothly, so that a solution does not depend on the way by which it was found.
    """
    product, gap = near * far, near - far
    over = 1 / (product + gap * gap + 1e-150)
    share = max(product, 0.0) * over
    faded = theta * share * share
    fading = 2 * theta * share * (gap * over) ** 2 * (near + far)
    return near + faded * gap, 1 + faded - fading * far, fading * near - faded


@fused_kernel
def _slopes(values: Array, over_gaps: Array, thetas: Array) -> tuple[Array, Array]:
    before, size, after = values.shape
    slopes, weights = np.empty((2, before, size, after)), np.empty((2, 2, before, size, after))
    over_each_gap = np.zeros((size + 3, after))
    for m in range(before):
        for i in range(size - 1):
            for n in range(after):
                rise = values[m, i + 1, n] - values[m, i, n]
                over_each_gap[i + 2, n] = rise * over_gaps[i + 2]
        for i in range(size):
            for n in range(after):
                up = _faded(thetas[0, i], over_each_gap[i + 2, n], over_each_gap[i + 3, n])
                down = _faded(thetas[1, i], over_each_gap[i + 1, n], over_each_gap[i, n])
                slopes[0, m, i, n], weights[0, 0, m, i, n], weights[0, 1, m, i, n] = up
                slopes[1, m, i, n], weights[1, 0, m, i, n], weights[1, 1, m, i, n] = down
    return slopes, weights


@fused_kernel
def _rates(drift: Array, over_gaps: Array, weights: Array) -> Array:
    before, size, after = drift.shape
    rates = np.empty((4, before, size, after))
    for m in range(before):
        for i in range(size):
            for n in range(after):
                rising, falling = max(drift[m, i, n], 0.0), max(-drift[m, i, n], 0.0)
                far_up = rising * weights[0, 1, m, i, n] * over_gaps[i + 3]
                far_down = falling * weights[1, 1, m, i, n] * over_gaps[i]
                rates[0, m, i, n] = far_down
                rates[1, m, i, n] = falling * weights[1, 0, m, i, n] * over_gaps[i + 1] - far_down
                rates[2, m, i, n] = rising * weights[0, 0, m, i, n] * over_gaps[i + 2] - far_up
                rates[3, m, i, n] = far_up
    return rates


@dataclass(frozen=True)
class Upwind:
    """The slope along one axis, on the side to which a drift points. It is zero with no drift."""

    axis: int
    weights: Array  # by (neighbour, state), on the difference from the state itself

    @classmethod
    def of(cls, axis: Axis, drift: Array, slopes: Slopes | None = None) -> "Upwind":
        """Return the upwind slope along this axis, for this drift.

        If ``slopes`` are given, it is their derivative. Otherwise it has the whole weight θ.
        """
        side = np.sign(drift)
        return cls(axis.axis, side * axis.rates(side, slopes))

    def slope_of(self, values: Array) -> Array:
        """Return the upwind slope of a function of the state.

        No weight leads past an end, so rolling the array does no harm.
        """
        slope = np.zeros_like(values)
        for weight, offset in zip(self.weights, OFFSETS, strict=True):
            slope += weight * (np.roll(values, -offset, self.axis) - values)
        return slope

    def arrivals_from(self, flux: Array) -> Array:
        """Return what a flux of mass, which is mass times drift, adds to dm/dt.

        This is the transpose of ``slope_of``.
        """
        arrivals = np.zeros_like(flux)
        for weight, offset in zip(self.weights, OFFSETS, strict=True):
            moved = weight * flux
            arrivals += np.roll(moved, offset, self.axis) - moved
        return arrivals
