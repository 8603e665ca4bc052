"""The nodes of both kinds of wealth. Those with twice the gaps have these among them.

Along each axis they crowd as a square next to zero, where policies move as a square root. They are
geometric through the bulk of the households, and ever wider from there to the top.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from simpol.model.illiquid_validity import FEWEST_GAPS, ILLIQUID_GAPS
from simpol.numerics.grid import Array, crowded_at_both_ends
from simpol.numerics.plane import COLUMNS, ROWS, Axis
from simpol.numerics.roots import root_between

FINER_IN_TOTAL = 16


class Span(NamedTuple):
    """Where the nodes of one axis lie, counted from its start."""

    unit: float  # up to here they are a square
    bulk: float  # and up to about here they are geometric
    top: float

    def at(self, t: Array) -> Array:
        """The wealth at each place t, from 0 to 1."""
        bulk, top = (math.log1p(math.sqrt(end / self.unit)) for end in (self.bulk, self.top))
        return self.unit * np.expm1(bulk * t + (top - bulk) * t**6) ** 2

    def nodes(self, gaps: int) -> Array:
        """Return the nodes from zero to the top, with so many gaps between them."""
        return self.at(np.arange(gaps + 1) / gaps)

    def nodes_through(self, wealth: float, gaps: int, first_gaps: int) -> Array:
        """Return nodes with so many gaps, bent a little to put one at this wealth if possible.

        That node is also one of the first level, which has ``first_gaps``.
        """
        t = np.arange(gaps + 1) / gaps
        if not 0 < wealth < self.bulk:
            return self.at(t)
        place = root_between(lambda t: float(self.at(np.array(t))) - wealth, 0, 1)
        node = round(place * first_gaps) / first_gaps
        if not 0 < node < 1:
            return self.at(t)
        odds = place * (1 - node) / (node * (1 - place))
        return self.at(odds * t / (1 + (odds - 1) * t))


@dataclass(frozen=True)
class Nodes:
    """The grid. Where households can borrow, debts have half as many gaps as savings."""

    illiquid_span: Span
    liquid_span: Span
    a_min: float
    floor: float  # of the cost, which bends there
    gaps: int  # in liquid savings

    @cached_property
    def illiquid(self) -> Array:
        """The holdings, which are the rows."""
        gaps, first_gaps = ILLIQUID_GAPS * self.gaps, ILLIQUID_GAPS * FEWEST_GAPS
        return self.illiquid_span.nodes_through(self.floor, gaps, first_gaps)

    @cached_property
    def liquid(self) -> Array:
        """Liquid wealth, along each row."""
        savings = self.liquid_span.nodes(self.gaps)
        if self.a_min >= 0:
            return self.a_min + savings
        return np.append(crowded_at_both_ends(self.a_min, self.kink + 1, 2), savings[1:])

    @property
    def a_max(self) -> float:
        """The top of the grid, in illiquid wealth."""
        return self.illiquid_span.top

    @property
    def kink(self) -> int:
        """The node at zero liquid wealth; or 0, if nobody can borrow."""
        return self.gaps // 2 if self.a_min < 0 else 0

    @cached_property
    def axes(self) -> tuple[Axis, Axis]:
        """The illiquid axis, and the liquid one."""
        return Axis(self.illiquid, ROWS), Axis(self.liquid, COLUMNS, self.kink)

    @cached_property
    def weights_of_holdings(self) -> Array:
        """Return the weight of each holding in a linear solve, shaped like a function of the state.

        It is one for the poor, and grows in proportion to the holding beyond the bulk.
        """
        return 1 + self.illiquid[:, None, None] / self.illiquid_span.bulk

    @cached_property
    def total(self) -> Array:
        """Nodes for the sum of the two, on which its statistics are taken. They are much finer."""
        illiquid, liquid = self.illiquid_span, self.liquid_span
        span = Span(
            min(illiquid.unit, liquid.unit), illiquid.bulk + liquid.bulk, illiquid.top + liquid.top
        )
        savings = span.nodes(FINER_IN_TOTAL * self.gaps)
        return np.append(self.liquid[: self.kink], savings)

    def with_gaps(self, gaps: int) -> Self:
        """Return the grid over the same spans, with so many gaps in liquid savings."""
        return self if gaps == self.gaps else replace(self, gaps=gaps)
