"""A transition's path on ever finer grids and dates, over a horizon by which it has arrived."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from simpol.equilibrium.coordinates import Unknowns
from simpol.equilibrium.linear import LinearMarket, Sweeps
from simpol.equilibrium.path import CLEARED, Cleared, clear_path
from simpol.equilibrium.solution import TooCoarse
from simpol.errors import ConfigError, NotConverged
from simpol.households.one_asset.cautions import CROWDED_TOP
from simpol.households.one_asset.linear import Linearised
from simpol.households.one_asset.path import Path, Setting, distances
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.progress import Progress
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.size import (
    MOST_STATES,
    coarsest_dates,
    first_horizon,
    longer,
    why_too_large,
)

ARRIVED = 1e-4  # the share of its greatest distance from the end that a path may have left
MOST_WIDENINGS = 4
FINEST_START = 241  # points of the first level, if coarser ones find no path


class Ladder:
    """Each level halves the steps of the one before, in wealth and in time."""

    def __init__(self, experiment: Experiment, grids: Grids, progress: Progress) -> None:
        self.experiment, self.grids, self.progress = experiment, grids, progress
        rho = min(market.rho for market in experiment.ends)
        self.horizon = first_horizon(rho, experiment.rates, max(experiment.corners, default=0))
        self.widenings = 0

    def __iter__(self) -> Iterator[tuple[int, Cleared]]:
        """Each with its number. If that is 0 again, the levels before it are void."""
        while True:
            try:
                for number, level in enumerate(self._levels()):
                    if self._must_start_again(level.path, number):
                        break
                    yield number, level
                else:
                    return
            except TooCoarse:
                if self.grids.points >= FINEST_START:
                    raise
                self.grids = replace(self.grids, points=2 * self.grids.points - 1)

    def first_level_of(self, neighbour: Experiment, points: int) -> Cleared:
        """The path of an experiment that differs a little from this one, on the first dates."""
        markets = neighbour.ends[-len(self.grids.markets) :]
        ladder = Ladder(neighbour, self.grids.for_neighbours(markets, points), self.progress)
        ladder.horizon = self.horizon
        return next(ladder._levels())

    def _levels(self) -> Iterator[Cleared]:
        """It ends where the next level would be too large."""
        dates = coarsest_dates(self.experiment, self.horizon, self.grids.halvings_asked_for)
        market = self.experiment.ends[1]
        found: list[tuple[Dates, Array]] = []
        for steady_states in self.grids.steady_states():
            first, final = steady_states[0], steady_states[-1]
            size = first.people.joint_mass.size * dates.ends.size
            if not found:
                if why := why_too_large(first.people.joint_mass.size, dates):
                    raise ConfigError(why)
                linear = LinearMarket(Linearised(final, market), Unknowns(market, final))
                model = linear.reduced(fastest=16, repeats=2)
            self.progress.begin(
                f"{first.wealth.size:,} points and {dates.ends.size:,} dates",
                dates.ends.size * len(first.states),
            )
            markets, unknowns = self.experiment.markets(dates), Unknowns(market, final)
            setting = Setting(dates, markets, first, final, self.grids.numerics, self.progress.tick)
            if found:
                guess = _extrapolated(found[-2:], dates)
            else:
                at_first = unknowns.keeping_assets_of(self.experiment.ends[0], first.prices)
                guess = np.outer(np.exp(-market.rho * dates.ends), at_first)
            sweeps = partial(Sweeps, model, linear.gaps_by_unknowns, dates.lengths)
            level = clear_path(setting, unknowns, sweeps, guess)
            found.append((dates, level.unknowns))
            yield level
            if 4 * size > MOST_STATES and len(found) >= 3:
                return
            dates = dates.halved()

    def _must_start_again(self, path: Path, number: int) -> bool:
        """With a wider domain, if wealth has reached its top; or with a longer horizon."""
        ends = path.setting.first.people, path.setting.final.people
        at_the_top = max(people.mass_in_top(0.05) for people in path.people)
        if at_the_top > CROWDED_TOP and not any(people.has_tail for people in ends):
            if self.widenings == MOST_WIDENINGS:
                raise NotConverged(
                    f"wealth passes {self.grids.span:.3g} along the path, far beyond either steady "
                    "state; make the change smaller or shorter"
                )
            self.widenings += 1
            self.grids = replace(self.grids, span=4 * self.grids.span)
            return True
        distance = distances(path)
        rounding = CLEARED * max(ends[1].gross_wealth, ends[1].problem.unit)
        allowed = ARRIVED * (10 if number else 1)  # a finer level need not undo the rest for little
        if distance[-1] > allowed * distance.max() + 10 * rounding:
            self.horizon = longer(self.horizon)
            return True
        return False


def _extrapolated(coarser: list[tuple[Dates, Array]], dates: Dates) -> Array:
    """A guess at the unknowns on these dates, from one or two coarser levels."""
    guesses = [own.on_knots_of(dates, x)[dates.is_an_end] for own, x in coarser]
    return guesses[-1] + (guesses[-1] - guesses[0]) / 2
