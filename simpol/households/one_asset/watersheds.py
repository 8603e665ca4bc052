"""The wealths below which households run their wealth down, and above which they build it up.

Where the return rises with wealth, V is not concave. It is then the larger of two branches, and
consumption jumps where they cross (a Skiba point). Nobody stays there, but a change of income state
brings households to both sides, and their fates then differ for years.

That crossing lies between two nodes. Left so, a whole node's arrivals would change sides at once as
prices move. The supply of assets would jump, and its error would be of first order. So the nearer
node lets a share of its arrivals cross over: the share of its cell that lies on the other side.
That is done by a variance at that one node, which leaves its drift and every budget as they are.
"""

from typing import NamedTuple

import numpy as np

from simpol.households.one_asset.problem import Problem
from simpol.model.preferences import consumption_at, gain, marginal_utility
from simpol.numerics.generator import three_node_slopes
from simpol.numerics.grid import Array, Mask

NEAREST = 1e-6  # to a node, as a share of the gap: at the node itself the variance is infinite
NUDGE = 1e-8


class Watershed(NamedTuple):
    """One crossing, in one income state."""

    state: int
    below: int  # the node under it
    node: int  # the nearer node, which is that one or the next
    variance: float
    by_slope: float  # the derivative of that variance in the slope of V across the gap


def leaning(problem: Problem, slope: Array, is_smooth: Mask) -> Array:
    """Return how much more is gained by saving than by spending, at each node but the first.

    Each gain over standing still is about the square of the slope's distance from that at rest. So
    its root is taken, with the sign of the drift, and the sum of the two is nearly a line in them.
    """
    forward, backward = three_node_slopes(problem.wealth, slope, is_smooth)
    sides = np.maximum(forward, slope[:, 1:] / 2), np.maximum(backward, slope[:, :-1] / 2)
    gamma, at_rest, total = problem.preferences.gamma, problem.cash_flow, 0.0
    lost_at_rest = marginal_utility(at_rest, gamma) * problem.supply.loss(at_rest)
    for side in sides:
        side = np.hstack([slope[:, :1], side])
        c = consumption_at(side, gamma)
        drift, lost = problem.drift(c), side * problem.supply.loss(c)
        gained = gain(c, at_rest, gamma) - lost + lost_at_rest + side * drift
        total = total + np.sign(drift) * np.sqrt(abs(gained))
    return np.asarray(total)[:, 1:]


def watersheds_of(
    problem: Problem, slope: Array, drift: Array, is_smooth: Mask, unit: float, unit_of_value: float
) -> tuple[Watershed, ...]:
    """Return the watersheds of a policy, where its drift turns from negative to positive.

    The problem, the slopes of V and the drift count goods in ``unit``, and the value in
    ``unit_of_value``.
    """
    states, below = np.nonzero((drift[:, 1:-2] < 0) & (drift[:, 2:-1] > 0))
    if not states.size:
        return ()
    below, gaps = below + 1, np.diff(problem.wealth)

    def places(slope: Array) -> Array:
        """Where each lies, as a share of the gap from the node below."""
        towards_saving = leaning(problem, slope, is_smooth)
        under, over = towards_saving[states, below - 1], towards_saving[states, below]
        return np.nan_to_num(under / (under - over), nan=0.5).clip(NEAREST, 1 - NEAREST)

    place, steeper, step = places(slope), slope.copy(), NUDGE * slope[states, below]
    steeper[states, below] += step
    node = below + (place > 0.5)
    # With d the distance to the node, the share ½ − d must cross over.
    distance, away = np.minimum(place, 1 - place), np.where(place > 0.5, -1, 1)
    scale = abs(drift[states, node]) * (gaps[node - 1] + gaps[node]) * unit**2
    variance = scale * (0.5 - distance) / (2 * distance)
    by_slope = -scale / (4 * distance**2) * away * (places(steeper) - place) / step
    columns = (states, below, node, variance, by_slope * unit / unit_of_value)
    return tuple(map(Watershed, *(column.tolist() for column in columns)))


def crossing_over(
    watersheds: tuple[Watershed, ...], wealth: Array, mass: Array, value: Array
) -> Array:
    """Return the rate at which mass moves, to first order, as a change in V shifts the watersheds.

    The change may have further axes before (income, wealth).
    """
    source, gaps = np.zeros_like(value), np.diff(wealth)
    for j, below, node, _, by_slope in watersheds:
        variance = by_slope * (value[..., j, below + 1] - value[..., j, below]) / gaps[below]
        flux = mass[j, node] * variance / (gaps[node - 1] + gaps[node])
        for neighbour, gap in ((node - 1, gaps[node - 1]), (node + 1, gaps[node])):
            source[..., j, neighbour] += flux / gap
            source[..., j, node] -= flux / gap
    return source
