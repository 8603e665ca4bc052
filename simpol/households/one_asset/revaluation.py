"""News that changes the price of the assets multiplies everyone's wealth by one factor.

A household at the node a then has factor·a, which lies between nodes. Any function is read there
from a cubic through the nodes around it. Its mass is shared among those nodes with the same
weights, which keeps the mean of wealth exact, and is smooth in the factor.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simpol.equilibrium.reduced import NUDGE
from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.tail import Beyond
from simpol.numerics.grid import Array


def read_at(factor: float, wealth: Array, values: Array) -> Array:
    """A function of (income, wealth), as those have it whose wealth was at each node before."""
    places, weights = _cubic_weights(wealth, factor * wealth)
    return (values[:, places] * weights).sum(axis=1)


def moved_by(factor: float, wealth: Array, mass: Array) -> Array:
    """The mass by (income, wealth), just after the news."""
    places, weights = _cubic_weights(wealth, factor * wealth)
    shared = ((weights * row).ravel() for row in mass)
    return np.array([np.bincount(places.ravel(), row, wealth.size) for row in shared])


def revalued(factor: float, before: Distribution) -> Distribution:
    """The distribution just after the news. Wealth that passes the last node joins the tail."""
    wealth = before.policy.wealth
    mass = moved_by(factor, wealth, before.signed_mass)
    if not (beyond := before.beyond(1).amount):
        return replace(before, signed_mass=mass)
    cut_off = float(((factor * before.signed_mass - mass) @ wealth).sum())
    return replace(before, signed_mass=mass, carried=Beyond(factor * beyond + cut_off, 0.0))


def change_in_mass(wealth: Array, mass: Array) -> Array:
    """The derivative of the mass in the factor, at 1."""
    return (moved_by(1 + NUDGE, wealth, mass) - moved_by(1 - NUDGE, wealth, mass)) / (2 * NUDGE)


def _cubic_weights(nodes: Array, points: Array) -> tuple[NDArray[np.intp], Array]:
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
