"""The grids of a path or a cycle with two assets, and the summary of such a path."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from simpol.bars.allowances import OF_THE_WIDEST_WITH_TWO_ASSETS
from simpol.config.numerics import Numerics
from simpol.equilibrium.path import Cleared
from simpol.errors import ConfigError
from simpol.households.two_assets.domain import holding_domain
from simpol.households.two_assets.gains import gains_on, long_run_gains
from simpol.households.two_assets.nodes import Span
from simpol.households.two_assets.path import Path
from simpol.households.welfare import Totals
from simpol.model.illiquid_validity import FEWEST_GAPS, MOST_LINEAR_STATES, why_too_large
from simpol.model.model import Model
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.grids import Ends, Grids
from simpol.studies.dynamics.size import GROWTH_WITH_TWO_ASSETS, halvings_with_two_assets
from simpol.studies.dynamics.summary import (
    Snapshots,
    Summary,
    populations_shown,
    summary_of_implicit_steps,
)
from simpol.studies.dynamics.welfare import why_undefined

MOST_LINEAR_LEVELS = 4  # since a fifth would take minutes
WIDER = 3  # the factor on both tops, if households reach one along a path


@dataclass(frozen=True)
class TwoAssetGrids(Grids):
    """The nested grids of two assets.

    Each has twice the last one's gaps, in both kinds of wealth.
    """

    finest_start, growth = FEWEST_GAPS + 1, GROWTH_WITH_TWO_ASSETS

    @classmethod
    def holding(
        cls,
        models: Sequence[Model],
        numerics: Numerics,
        asked_for: int,
        needed: int = 0,
        keeps_zero: bool = False,
    ) -> Self:
        blocks, coarse = zip(*(holding_domain(model, numerics) for model in models), strict=True)
        halvings = halvings_with_two_assets(asked_for)
        nodes = replace(
            blocks[-1].nodes,
            illiquid_span=_around([one.nodes.illiquid_span for one in blocks]),
            liquid_span=_around([one.nodes.liquid_span for one in blocks]),
            gaps=FEWEST_GAPS * 2**halvings,
        )
        return cls(models, coarse, replace(blocks[-1], nodes=nodes), halvings)

    def for_neighbours(self, models: Sequence[Model], points: int) -> Self:
        return replace(
            self, models=models, coarsest=self.coarsest.for_neighbour(models[-1]).on(points)
        )

    def wider(self) -> Self:
        nodes = self.coarsest.nodes
        illiquid, liquid = (
            k._replace(top=WIDER * k.top) for k in (nodes.illiquid_span, nodes.liquid_span)
        )
        nodes = replace(nodes, illiquid_span=illiquid, liquid_span=liquid)
        return replace(self, coarsest=replace(self.coarsest, nodes=nodes))

    def most_linear_levels(self) -> int:
        inputs, gaps = self.models[-1].first_inputs, self.coarsest.nodes.gaps
        levels = range(min(super().most_linear_levels(), MOST_LINEAR_LEVELS))
        whys = [why_too_large(gaps * 2**k + 1, inputs, MOST_LINEAR_STATES) for k in levels]
        if whys[2]:
            raise ConfigError(f"illiquid: to first order, {whys[2]}")
        return whys.count("")

    def summary_of(self, cleared: Cleared[Path], experiment: Experiment, by_group: bool) -> Summary:
        """Return the statistics and the gains along a path on one of these grids.

        No group's consumption is followed, since each would cost as much as the path's mass.
        """
        path = cleared.path
        times, shown = populations_shown(path)
        mass = np.array([people.mass_by_total_wealth for people in shown])
        limits = np.full(times.size, path.first.nodes.a_min)
        snapshots = Snapshots(times, mass, path.first.wealth, limits)
        summary = summary_of_implicit_steps(cleared, experiment, snapshots)
        gains = None if why_undefined(experiment) else gains_on(path)
        of_the_widest = OF_THE_WIDEST_WITH_TWO_ASSETS
        return replace(summary, points=path.first.points, gains=gains, of_the_widest=of_the_widest)

    def long_run_gains(self, ends: Ends) -> Totals:
        return long_run_gains(ends.first.people, ends.final.people)


def _around(spans: Sequence[Span]) -> Span:
    """A span that holds the households of them all."""
    units, bulks, tops = zip(*spans, strict=True)
    return Span(float(np.mean(units)), max(bulks), max(tops))
