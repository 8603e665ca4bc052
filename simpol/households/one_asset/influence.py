"""Inequality to first order. A small change δm in the mass moves a statistic by the mean of its
influence function under δm. With F the distribution of wealth and T its mean, those have the slopes

    (2F(a) − 1 − gini)/T        and        (1[F(a) > 0.9] − top_10_share)/T.

Households gather at a target wealth, one that their income state saves towards, and F all but jumps
there. On a grid, the response of that mass would depend on where the target lies between two nodes,
however fine they are. So that mass is taken as one point: on the nodes around a target, its part
of F is given the value that it has halfway through the jump.
"""

from collections.abc import Iterator

import numpy as np

from simpol.households.one_asset.population import Population
from simpol.households.statistics import Undefined, gini, top_10_share
from simpol.numerics.grid import Array

REACH = 3  # the nodes on each side of a target over which the scheme spreads its mass


def influences(people: Population) -> dict[str, Array | str]:
    """Return the influence function of each measure of inequality, or why it is undefined.

    That is the function of wealth whose mean moves as the statistic does, to first order.
    """
    a, functions = people.wealth, dict[str, Array | str]()
    for statistic, slope in zip((gini, top_10_share), _slopes(people), strict=True):
        try:
            value = statistic(people)
        except Undefined as reason:
            functions[statistic.__name__] = str(reason)
        else:
            integral = np.append(0.0, np.cumsum(slope * np.diff(a)))
            functions[statistic.__name__] = (integral - value * a) / people.mean_wealth
    return functions


def _slopes(people: Population) -> tuple[Array, Array]:
    """2F(a) − 1 and 1[F(a) > 0.9], between each node and the next."""
    a, gaps = people.wealth, np.diff(people.wealth)
    # The mass that moves is the signed one. This is its running sum, for each type and income.
    below = np.cumsum(people.signed_mass, axis=-1)
    cdf = below.sum(axis=(0, 1))
    of_the_top = ((a[1:] - people.ranking.quantile(0.9)) / gaps).clip(0, 1)
    for row, first, last in _around_targets(people):
        start, end = below[row][first - 1], below[row][last]
        below[row][first:last] = (start + end) / 2
        of_everyone = cdf[last] - cdf[first - 1]
        if cdf[first - 1] < 0.9 < cdf[last] and end - start > of_everyone / 2:
            of_the_top[first:last] = (cdf[last] - 0.9) / of_everyone
    return 2 * below.sum(axis=(0, 1))[:-1] - 1, of_the_top


def _around_targets(people: Population) -> Iterator[tuple[tuple[int, int], int, int]]:
    """For each target: the type and income that save towards it, and its first and last node."""
    if not people.problem.has_atom:  # noise spreads the mass out
        return
    for k, policy in enumerate(people.policies):
        for j, node in policy.targets():
            yield (k, j), max(node + 1 - REACH, 1), min(node + REACH, people.wealth.size - 1)
