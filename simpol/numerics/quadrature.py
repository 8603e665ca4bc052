"""Gauss's rule over a row of intervals, for an integrand that may jump at unknown places."""

from collections.abc import Callable

import numpy as np

from simpol.numerics.grid import Array, Mask

LOOKS = 16  # in each interval, for a place at which a condition switches
HALVINGS = 36  # of the distance between two looks, to find that place


def gauss_rule(edges: Array, nodes: int) -> tuple[Array, Array]:
    """Return the places and the weights of a rule with so many nodes between each two edges."""
    places, weights = np.polynomial.legendre.leggauss(nodes)
    starts, lengths = edges[:-1, None], np.diff(edges)[:, None]
    return (starts + lengths * (places + 1) / 2).ravel(), (lengths * weights / 2).ravel()


def edges_at_switches(edges: Array, holds: Callable[[Array], Mask]) -> Array:
    """Return further edges, at and around each place where a condition starts or stops holding.

    They crowd towards that place from both sides. A rule on them thus also measures the short
    span in which an error bar leaves the condition in doubt.
    """
    looks = np.append(np.linspace(edges[:-1], edges[1:], LOOKS, endpoint=False).T, edges[-1])
    held = holds(looks)
    before = np.flatnonzero(held[:-1] != held[1:])
    if not before.size:
        return np.empty(0)
    low, high = looks[before], looks[before + 1]
    distances = LOOKS * (high - low)[:, None] * 0.5 ** np.arange(HALVINGS)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        has_switched = holds(middle) != held[before]
        low, high = np.where(has_switched, low, middle), np.where(has_switched, middle, high)
    around = np.hstack([high[:, None], high[:, None] - distances, high[:, None] + distances])
    return around.ravel().clip(edges[0], edges[-1])
