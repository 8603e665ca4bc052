"""Households in order of wealth: its quantiles, and totals over those below each."""

from functools import cached_property

import numpy as np

from simpol.numerics import grid
from simpol.numerics.grid import Array
from simpol.numerics.interpolation import crossing, mass_up_to, total_below

REACH = 7  # nodes: a total is read from no others than those so near to its quantile


class Ranking:
    """A distribution of wealth. A ``level`` is a share of the households, from the poorest up.

    The first node may hold an atom. So may the node ``kink``, at zero wealth, unless that is 0.
    """

    def __init__(self, wealth: Array, mass: Array, kink: int, has_atom: bool) -> None:
        self.wealth, self.mass, self.kink, self.has_atom = wealth, mass, kink, has_atom
        self.edges, self.cdf = grid.edges(self.wealth), running_total(mass)
        self._places: dict[float, tuple[float, int | slice]] = {}
        self._held: dict[float, float] = {}

    def quantile(self, level: float) -> float:
        """The wealth below which this share lies."""
        return self._place(level)[0]

    def held(self, level: float) -> float:
        """Return the wealth that this poorest share holds, per head of the whole population."""
        if level not in self._held:
            self._held[level] = self.total(level, self._running_wealth)
        return self._held[level]

    def total(self, level: float, running: Array) -> float:
        """Return the total of some amount over this poorest share of the households.

        ``running`` is the amount's ``running_total`` by wealth. An atom is split in proportion.
        """
        if level in (0, 1):
            return running[-1] if level else 0.0
        wealth, where = self._place(level)
        if isinstance(where, slice):
            return total_below(self.edges[where], running[where], wealth)
        part = (level - self.cdf[where]) / self.mass[where]
        return running[where] + part * (running[where + 1] - running[where])

    def weights_below(self, level: float) -> Array:
        """Return the weight of each node in a ``total`` over this poorest share."""
        node, size = int(np.searchsorted(self.cdf, level)), self.wealth.size
        weights = (np.arange(size) < node).astype(float)
        for near in range(max(node - REACH, 0), min(node + REACH, size)):
            weights[near] = self.total(level, (np.arange(size + 1) > near).astype(float))
        return weights

    def share_up_to(self, joint_mass: Array, ceilings: Array) -> float:
        """Return the share of the households whose wealth is at most their own ceiling.

        The mass and the ceilings are both functions of the state.
        """
        kink, by_row = self.kink, (-1, self.wealth.size)
        first = kink + 1 if self.has_atom or kink else 0
        mass, ceilings = joint_mass.reshape(by_row), ceilings.reshape(by_row)
        return mass_up_to(self.wealth, self.edges, mass, ceilings, first)

    @property
    def debts(self) -> float:
        """The mean of what households owe. Where zero is no node, it is read between them."""
        running = self._running_wealth
        if self.wealth[0] >= 0:
            return 0.0
        if 0.0 in self.wealth or self.wealth[-1] < 0:
            return -float(running[np.searchsorted(self.wealth, 0)])
        smooth = slice(int(self.has_atom), None)
        return -total_below(self.edges[smooth], running[smooth], 0.0)

    @cached_property
    def _running_wealth(self) -> Array:
        return running_total(self.mass * self.wealth)

    def _place(self, level: float) -> tuple[float, int | slice]:
        """The quantile; and the node of the atom that it falls in, or the smooth range of edges."""
        if level not in self._places:
            kink, cdf = self.kink, self.cdf
            # The density is smooth only between the limit, the kink and the top.
            first, last = (kink, self.wealth.size) if level > cdf[kink] else (0, kink)
            starts_with_atom = bool(self.has_atom or first)
            if starts_with_atom and level <= cdf[first + 1]:
                self._places[level] = float(self.wealth[first]), first
            else:
                piece = slice(first + starts_with_atom, last + 1)
                self._places[level] = crossing(self.edges[piece], cdf[piece], level), piece
        return self._places[level]


def running_total(amounts: Array) -> Array:
    """Return the sum of these amounts at the nodes, below each edge of a cell."""
    running = np.zeros(amounts.size + 1)
    amounts.cumsum(out=running[1:])
    return running
