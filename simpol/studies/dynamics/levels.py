"""A transition's path on ever finer grids and dates, over a horizon by which it has arrived."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from simpol.bars.allowances import LEFT_AT_THE_HORIZON
from simpol.config.equations import STOCK
from simpol.equilibrium.determinacy import check_determinacy, halvings_needed
from simpol.equilibrium.failures import TooCoarse
from simpol.equilibrium.path import MOST_GAP_IN_A_STOCK, ROUGHLY, Cleared, PathSearch, guess_from
from simpol.equilibrium.riccati import newtons_step
from simpol.errors import ConfigError, NotConverged
from simpol.households.one_asset.cautions import CROWDED_TOP
from simpol.households.welfare import Totals
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.progress import Progress
from simpol.studies.dynamics.blocks import kind_of_grids
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.size import MOST_STATES, first_horizon, longer, why_too_large
from simpol.studies.dynamics.summary import Summary
from simpol.studies.dynamics.validity import check_pace
from simpol.studies.steady.extrapolated import Accuracy

MOST_WIDENINGS = 4
LEFT_ON_A_ROUGH_LEVEL = 0.01  # of its largest move, at its horizon
FOR_BRIEF_STEPS = 121  # points: on fewer, the second-order scheme fails at the moving kink
FASTEST = 8  # with brief steps: the rate that the search follows, in first steps of the shortest


class PathLevels:
    """The levels for ``refine``. Each halves the steps of the one before, in wealth and in time."""

    def __init__(
        self, experiment: Experiment, grids: Grids, progress: Progress, is_rough: bool = False
    ) -> None:
        """A rough level only guides a search, so it need not be cleared or arrive as closely."""
        self.experiment, self.grids, self.progress = experiment, grids, progress
        self.is_rough = is_rough
        rho = min(model.given.rho for model in experiment.models)
        self.horizon = first_horizon(rho, experiment.rates, max(experiment.corners, default=0))
        self.widenings = self.first_points = 0
        if (
            grids.coarsest.points < FOR_BRIEF_STEPS
            and experiment.dates(self.horizon).is_brief.any()
        ):
            self.grids = grids.finer()

    @classmethod
    def between(
        cls, experiment: Experiment, ends: Sequence[Accuracy], progress: Progress
    ) -> "PathLevels":
        """Return the levels for a path between these extrapolated steady states.

        With no such ``ends``, the levels are rough ones, for a search. Raises ConfigError or
        NotConverged for an experiment that proves to have no unique path.
        """
        if ends:
            check_pace(experiment, *(end.solutions[-1].inputs for end in ends))
        grids = _grids_for(experiment, ends)
        check_determinacy(grids.models[-1], (one.linear_economy for one in grids))
        if ends:
            return cls(experiment, grids, progress)
        between = experiment.between_these(grids.first_ends.first, grids.first_ends.final)
        return cls(between, grids, progress, is_rough=True)

    @staticmethod
    def long_run(experiment: Experiment, ends: Sequence[Accuracy]) -> "LongRun":
        """The gains between the two steady states, which need no path."""
        return LongRun(_grids_for(experiment, ends))

    def summaries(self, by_group: bool = False) -> Iterator[Summary | None]:
        """The summary of each level in turn, or None where those so far prove void."""
        for level in self:
            yield None if level is None else self.grids.summary_of(level, self.experiment, by_group)

    def __iter__(self) -> Iterator[Cleared[Any] | None]:
        """It yields None and starts again, if the domain, horizon or first grid falls short."""
        while True:
            try:
                for number, level in enumerate(self._levels()):
                    if self._widens(level.path) or self._lengthens(level, number):
                        break
                    yield level
                else:
                    return
            except TooCoarse:
                if self.grids.coarsest.points >= self.grids.finest_start:
                    raise
                self.grids = self.grids.finer()
            yield None

    def summaries_of_a_neighbour(self, neighbour: Experiment) -> Iterator[Summary]:
        """Yield a summary on each of these levels, for an experiment that differs a little."""
        points = self.first_points
        models = neighbour.models[-len(self.grids.models) :]
        levels = PathLevels(neighbour, self.grids.for_neighbours(models, points), self.progress)
        levels.horizon = self.horizon
        return (levels.grids.summary_of(k, neighbour, by_group=False) for k in levels._levels())

    def _levels(self) -> Iterator[Cleared[Any]]:
        """The levels on the present domain and horizon, until the next would be too large."""
        dates = self.experiment.dates(self.horizon)
        solved: list[tuple[Dates, Array]] = []  # the unknowns of each level
        for ends in self.grids:
            first, final = ends.first.people, ends.final.people
            if not solved:
                economy, self.first_points = ends.linear_economy, first.points
                dates = dates.halved(
                    self.grids.halvings_asked_for + halvings_needed(economy, dates)
                )
                if why := why_too_large(first.joint_mass.size, dates, self.grids.growth):
                    raise ConfigError(why)
                linear = economy.model_of_gaps
                if is_brief := dates.is_brief.any():
                    linear = economy.gap_model(FASTEST / dates.lengths.min(), repeats=2)
            stage = f"{first.points:,} points and {dates.ends.size:,} dates"
            self.progress.begin(stage, dates.ends.size * len(first.parts))

            households = ends.households.ticking(self.progress.tick)
            given = self.experiment.given(dates, first.inputs, final.inputs, ends.model.given)
            search = PathSearch(ends.model, households, given, dates, first, final)
            guess = guess_from(solved[-2:], dates) if solved else search.first_guess()
            newton = newtons_step(linear, dates.lengths)
            # A direct move rests on the prices of the guess, so a rough one is first brought near.
            for steps in (dates.with_none_brief(), dates) if is_brief and not solved else ():
                nearer = PathSearch(ends.model, households, given, steps, first, final)
                guess = nearer.roughly(
                    newton, guess, self.grids.coarsest.points < self.grids.finest_start
                )
            try:
                level = search.solve(newton, guess, self._will_do)
            except NotConverged:
                # A finer level makes the spike at a line's end sharper, and may fail by that alone.
                if is_brief and len(solved) >= 3:
                    return
                raise
            solved.append((dates, level.x))
            yield level

            next_size = self.grids.growth * first.joint_mass.size * dates.ends.size
            if len(solved) >= 3 and next_size > MOST_STATES:
                return
            dates = dates.halved()

    def _will_do(self, _: Any, gaps: Array) -> bool:
        return self.is_rough and bool(abs(gaps).max() < ROUGHLY)

    def _widens(self, path: Any) -> bool:
        """Widen the domain if wealth has reached its top, and say whether that was needed."""
        at_the_top = max(people.mass_in_top(0.05) for people in path.people)
        if at_the_top <= CROWDED_TOP or path.first.has_tail or path.final.has_tail:
            return False
        if self.widenings == MOST_WIDENINGS:
            raise NotConverged(
                f"wealth passes {path.final.wealth[-1]:.3g} along the path, far beyond either "
                "steady state; make the change smaller or shorter"
            )
        self.widenings += 1
        self.grids = self.grids.wider()
        return True

    def _lengthens(self, level: Cleared[Any], number: int) -> bool:
        """Lengthen the horizon if the path has not arrived, and say whether that was needed."""
        path, distances = level.path, level.path.distances_from_the_end()
        wealth = max(path.final.gross_wealth, path.final.unit)
        # A finer level need not undo all the coarser ones for a little.
        allowed = LEFT_AT_THE_HORIZON * (10 if number else 1)
        rounding = 3 * MOST_GAP_IN_A_STOCK * wealth
        if self.is_rough:
            allowed, rounding = LEFT_ON_A_ROUGH_LEVEL, 10 * ROUGHLY * wealth
        # A stock of the user's may be slower than wealth.
        is_a_stock = [one.kind == STOCK for one in self.experiment.models[1].unknowns]
        stocks = abs(level.x[:, np.array(is_a_stock, dtype=bool)])
        have_arrived = (stocks[-1] <= allowed * stocks.max(axis=0) + 3 * MOST_GAP_IN_A_STOCK).all()
        if have_arrived and distances[-1] <= allowed * distances.max() + rounding:
            return False
        self.horizon = longer(self.horizon)
        return True


class LongRun:
    """The gains between two steady states, on ever finer grids."""

    def __init__(self, grids: Grids) -> None:
        self.grids, self.first_points = grids, 0

    def __iter__(self) -> Iterator[Totals]:
        for ends in self.grids:
            self.first_points = self.first_points or ends.households.points
            yield self.grids.long_run_gains(ends)

    def of_a_neighbour(self, neighbour: Experiment) -> Totals:
        """Return the long-run gains of an experiment that differs a little, on the first grid."""
        models = neighbour.models[-len(self.grids.models) :]
        return next(iter(LongRun(self.grids.for_neighbours(models, self.first_points))))


def _grids_for(experiment: Experiment, ends: Sequence[Accuracy]) -> Grids:
    """Grids that hold both economies, and start as finely as any of these ends needed."""
    final, asked_for = experiment.final, experiment.points_asked_for
    needed = max((end.points[-1] for end in ends), default=0)
    models = experiment.distinct_models
    return kind_of_grids(final).holding(
        models, final.numerics, asked_for, needed, experiment.has_kink
    )
