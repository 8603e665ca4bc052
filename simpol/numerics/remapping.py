"""Move what lies on the nodes of a grid to other places, which lie between nodes.

A function is read at each place from a cubic through the nodes around it. Mass is shared among
those nodes with the same weights, which keeps its mean exact.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from simpol.numerics.grid import Array, lagrange_weights


@dataclass(frozen=True)
class Remapping:
    """A move from each (state, node) to a place between the nodes, in the same state."""

    near: NDArray[np.intp]  # by (4, state·node): the nodes around each place, in a flat array
    weights: Array

    @classmethod
    def to(cls, places: Array, nodes: Array, is_repeated: bool = False) -> Self:
        """Return the move from the nodes to these ``places``, which are by (state, node).

        Hermite's cubic is smooth in the places. But many short moves by it amount to central
        differences, which let ripples grow. A move that is repeated takes Lagrange's cubic, which
        leans the way that it goes, and damps them.
        """
        near, weights = (_lagrange if is_repeated else _hermite)(nodes, places.ravel())
        near += np.arange(places.size) // nodes.size * nodes.size
        return cls(near, weights)

    def read(self, values: Array) -> Array:
        """A function of (state, node), at the place to which each is moved."""
        return (values.ravel()[self.near] * self.weights).sum(axis=0).reshape(values.shape)

    def moved(self, mass: Array) -> Array:
        """The mass once it has been moved. It may have further axes after (state, node)."""
        cases = mass.reshape(self.near.shape[1], -1).T
        moved = [np.bincount(self.near.ravel(), (self.weights * k).ravel(), k.size) for k in cases]
        return np.array(moved, dtype=float).T.reshape(mass.shape)


def _lagrange(nodes: Array, points: Array) -> tuple[NDArray[np.intp], Array]:
    """By (4, point): the nodes and the weights of the cubic through them."""
    first = (np.searchsorted(nodes, points, side="right") - 2).clip(0, nodes.size - 4)
    near = first + np.arange(4)[:, None]
    return near, lagrange_weights(nodes[near], points)


def _hermite(nodes: Array, points: Array) -> tuple[NDArray[np.intp], Array]:
    """By (4, point): the nodes and the weights of Hermite's cubic with three-node slopes."""
    gaps, last = np.diff(nodes), nodes.size - 1
    left = (np.searchsorted(nodes, points, side="right") - 1).clip(0, last - 1)
    t = ((points - nodes[left]) / gaps[left]).clip(0, 1)

    # The slope at a node is a mean of those across the gaps below and above it.
    of_above = np.concatenate([[1], gaps[:-1] / (gaps[:-1] + gaps[1:]), [0]])
    above, below = of_above / np.append(gaps, 1), (1 - of_above) / np.append(1, gaps)
    slopes = np.array([-below, below - above, above])  # by (neighbour, node)

    weights = np.zeros((4, points.size))
    weights[2] = t**2 * (3 - 2 * t)
    weights[1] = 1 - weights[2]
    weights[:3] += gaps[left] * t * (1 - t) ** 2 * slopes[:, left]
    weights[1:] -= gaps[left] * t**2 * (1 - t) * slopes[:, left + 1]
    return (left + np.arange(-1, 3)[:, None]).clip(0, last), weights
