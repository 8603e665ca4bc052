"""The steady states at the ends of a path, on shared grids that are ever finer.

Each is a steady state of the path's own scheme and nodes, or the economy would drift with no shock.
The numerics are the defaults, since the limit is the economy's and not that of its settings.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simpol.config.scenario import Grid, Numerics
from simpol.equilibrium.solution import DomainTooSmall, Equilibrium
from simpol.equilibrium.steady import equilibrium_on
from simpol.errors import NotConverged
from simpol.households.one_asset.domain import bulk_of, holding_domain, is_adapted, nodes_around
from simpol.model.markets import Market
from simpol.numerics.grid import Bulk
from simpol.studies.steady.resolution import default_numerics

COARSEST = 61
MOST_PASSED_OVER = 3


@dataclass(frozen=True)
class Grids:
    markets: Sequence[Market]  # one economy, or two
    numerics: Numerics
    pilots: Sequence[Equilibrium | None]
    span: float  # from the borrowing limit to the top
    points: int  # of the coarsest
    halvings_asked_for: int  # by a grid.points above the default

    @classmethod
    def holding(
        cls, markets: Sequence[Market], numerics: Numerics, asked_for: int, needed: int = 0
    ) -> "Grids":
        """The coarsest has a sixteenth of the points that were asked for, or that a steady state
        needed, and half of a pilot's."""
        numerics = default_numerics(numerics)
        tops, pilots = zip(*(holding_domain(one, numerics) for one in markets), strict=True)
        span = max(top - one.household.a_min for top, one in zip(tops, markets, strict=True))
        least = [asked_for / 16, needed / 16, *(one.wealth.size / 2 for one in pilots if one)]
        points = coarsest_points(max(least))
        return cls(markets, numerics, pilots, span, points, halvings_for(asked_for))

    def for_neighbours(self, markets: Sequence[Market], points: int) -> "Grids":
        """The same nodes, from so many points up, for economies that differ a little from these."""
        return replace(self, markets=markets, points=points)

    def steady_states(self) -> Iterator[list[Equilibrium]]:
        """One for each economy, on each grid in turn. At first, any that is too coarse for the
        second-order scheme is passed over."""
        near, points, passed_over = list(self.pilots), self.points, 0
        while True:
            may_pass = passed_over < MOST_PASSED_OVER
            try:
                found = self._solved(points, near)
            except NotConverged as failure:
                if isinstance(failure, DomainTooSmall) or not may_pass:
                    raise
                passed_over += 1
            else:
                near = list(found)
                if may_pass and any(one.fell_back(self.numerics.solver) for one in found):
                    passed_over += 1
                else:
                    passed_over = MOST_PASSED_OVER
                    yield found
            points = 2 * points - 1

    def _solved(self, points: int, near: list[Equilibrium | None]) -> list[Equilibrium]:
        model = max(self.markets, key=lambda market: is_adapted(market, Grid()))
        low = model.household.a_min
        nodes = nodes_around(self._bulk(low), model, Grid(), low + self.span, points)
        found = []
        for market, start in zip(self.markets, near, strict=True):
            a_min = market.household.a_min
            wealth = nodes if a_min == low else a_min + (nodes - low)
            found.append(equilibrium_on(wealth, market, self.numerics, start))
            if why := found[-1].people.why_none:
                raise DomainTooSmall(why)
        return found

    def _bulk(self, low: float) -> Bulk | None:
        """Of the distributions together, each counted from its own borrowing limit."""
        pairs = [(bulk_of(pilot), pilot.wealth[0]) for pilot in self.pilots if pilot]
        bulks = np.array([(bulk.mean - a_min, bulk.spread) for bulk, a_min in pairs if bulk])
        if not bulks.size:
            return None
        means, spreads = bulks.T
        return Bulk(low + means.mean(), math.sqrt(means.var() + (spreads**2).mean()))


def coarsest_points(least: float) -> int:
    """The size of the smallest grid that has at least about so many points."""
    return (COARSEST - 1) * 2 ** _halvings_to(least) + 1


def halvings_for(asked_for: int) -> int:
    """How many times a grid.points above the default halves the first level's steps."""
    return _halvings_to(asked_for / 16)


def _halvings_to(points: float) -> int:
    return max(math.ceil(math.log2(points / COARSEST)), 0)
