"""The transition of a life cycle on ever finer grids, over a horizon by which it has arrived."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from simpol.config.government import DEBT
from simpol.equilibrium.coordinates import Coordinates
from simpol.equilibrium.linear import derivative
from simpol.equilibrium.path import ROUGHLY, Cleared, NewtonsStep, PathSearch, guess_from
from simpol.equilibrium.sequences import newtons_step, winding_number
from simpol.equilibrium.steady import steady_state
from simpol.errors import ConfigError, NotConverged
from simpol.households.life_cycle.block import Solution, WithAges
from simpol.households.life_cycle.domain import holding_domain
from simpol.households.life_cycle.gains import gains_on, long_run_gains
from simpol.households.life_cycle.news import fake_news
from simpol.households.life_cycle.path import Path, to_clear
from simpol.households.life_cycle.population import Population
from simpol.households.welfare import Totals
from simpol.model.inputs import Inputs
from simpol.model.life import GROWTH_OF_WEALTH
from simpol.model.means import CONSUMPTION, WEALTH, Means, typical_size
from simpol.model.model import Model
from simpol.numerics.dates import STENCIL, Dates, EvenDates
from simpol.numerics.grid import Array
from simpol.numerics.repair import without_negatives
from simpol.progress import Progress
from simpol.studies.dynamics.cohort_size import FirstLevel
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.summary import (
    Snapshots,
    Summary,
    steps_of_the_snapshots,
    summary_along,
)
from simpol.studies.dynamics.welfare import why_undefined
from simpol.studies.steady.extrapolated import Accuracy

POINTS_FOR_NEWS = 21
MOST_GAP_ON_A_PATH = 1e-6  # between supply and demand, relative to wealth or income
LEFT_AT_THE_HORIZON, LEFT_ON_A_ROUGH_LEVEL = 5e-4, 1e-2  # of the largest move
ROUNDING_IN_A_PRICE = 30  # such gaps: a price must move far to close a small one in one step
LONGER = 1.5  # the factor on a horizon by which the path has not arrived
MARGIN = 1.1  # on the top of the steady states' grids
CROWDED_TOP = 1e-3  # the mass there. A line serves past the last node, and keeps mean wealth right.
MOST_WIDENINGS = 4


class Ends(NamedTuple):
    """A grid, and the two steady states on it. With one economy, they are the same."""

    households: WithAges
    first: Solution
    final: Solution


@dataclass(frozen=True)
class CohortGrids:
    """The nested grids that the economies of an experiment share."""

    models: Sequence[Model]
    coarse: Sequence[Solution]  # for each: a solution to start from
    coarsest: WithAges

    @classmethod
    def holding(cls, experiment: Experiment, ends: Sequence[Accuracy]) -> "CohortGrids":
        """Grids that hold both economies. Any ``ends`` have found where those lie already."""
        models, numerics = experiment.distinct_models, experiment.final.numerics
        known = [(end.households.a_max, end.solutions[0]) for end in ends[-len(models) :]]
        starts = (holding_domain(model, numerics) for model in models)
        tops, coarse = zip(*(known or [(grid.a_max, near) for grid, near in starts]), strict=True)
        first_level = FirstLevel.of(experiment)
        coarsest = replace(
            WithAges.first_level(models[-1], numerics, MARGIN * max(tops)),
            points=first_level.points,
            first_points=first_level.points,
            first_steps=first_level.steps_in_a_year,
            keeps_zero=experiment.has_kink or any(one.people.nodes.kink for one in coarse),
        )
        return cls(models, coarse, coarsest)

    def for_a_neighbour(self, neighbour: Experiment) -> "CohortGrids":
        """Return these grids for an experiment that differs a little, with much the same nodes."""
        models = neighbour.models[-len(self.models) :]
        return replace(self, models=models, coarsest=self.coarsest.for_neighbour(models[-1]))

    def __iter__(self) -> Iterator[Ends]:
        """The steady states on each grid in turn."""
        households, near = self.coarsest, self.coarse
        while True:
            pairs = zip(self.models, near, strict=True)
            near = [steady_state(model, households, start) for model, start in pairs]
            yield Ends(households, near[0], near[-1])
            households = households.finer()


@dataclass(frozen=True)
class LongRunOfCohorts:
    """The gains between two steady states, on ever finer grids."""

    grids: CohortGrids

    def __iter__(self) -> Iterator[Totals]:
        return (long_run_gains(one.first.people, one.final.people) for one in self.grids)

    def of_a_neighbour(self, neighbour: Experiment) -> Totals:
        """Return the long-run gains of an experiment that differs a little, on the first grid."""
        return next(iter(LongRunOfCohorts(self.grids.for_a_neighbour(neighbour))))


class CohortLevels:
    """The levels for ``refine``. Each halves the last one's steps in wealth, age and time."""

    def __init__(
        self, experiment: Experiment, grids: CohortGrids, progress: Progress, is_rough: bool = False
    ) -> None:
        """A rough level only guides a search, so it need not be cleared or arrive as closely."""
        self.experiment, self.grids, self.progress = experiment, grids, progress
        self.is_rough, self.size, self.widenings = is_rough, FirstLevel.of(experiment), 0

    @classmethod
    def between(
        cls, experiment: Experiment, ends: Sequence[Accuracy], progress: Progress
    ) -> "CohortLevels":
        """Return the levels for a path between these extrapolated steady states.

        With no such ``ends``, the levels are rough ones, for a search.
        """
        grids = CohortGrids.holding(experiment, ends)
        if ends:
            return cls(experiment, grids, progress)
        _, *solutions = next(iter(grids))
        grids = replace(grids, coarse=solutions[-len(grids.models) :])
        return cls(experiment.between_these(*solutions), grids, progress, is_rough=True)

    @staticmethod
    def long_run(experiment: Experiment, ends: Sequence[Accuracy]) -> LongRunOfCohorts:
        """The gains between the two steady states, which need no path."""
        return LongRunOfCohorts(CohortGrids.holding(experiment, ends))

    def summaries(self, by_group: bool = False) -> Iterator[Summary]:
        """The summary of each level in turn. The cohorts stand in for any other groups."""
        summaries = map(partial(_summary_of, experiment=self.experiment), self)
        if self.is_rough:
            return summaries
        coarsest, second, third = islice(summaries, 3)
        second = _with_the_steps_of(third, second, fewer_than=STENCIL)
        coarsest = _with_the_steps_of(second, coarsest, fewer_than=math.inf)
        return chain([coarsest, second, third], summaries)

    def summaries_of_a_neighbour(self, neighbour: Experiment) -> Iterator[Summary]:
        """Yield a summary on each of these levels, for an experiment that differs a little."""
        levels = CohortLevels(neighbour, self.grids.for_a_neighbour(neighbour), self.progress)
        levels.size = self.size
        return (_summary_of(level, neighbour) for level in levels._levels())

    def __iter__(self) -> Iterator[Cleared[Path]]:
        """The first level is solved again, until its domain and its horizon hold the path."""
        while True:
            levels = self._levels()
            first = next(levels)
            if not (self._widens(first.path) or self._lengthens(first)):
                yield first
                yield from levels
                return

    def _levels(self) -> Iterator[Cleared[Path]]:
        """The levels on the present domain and horizon, until the next would be too large."""
        if why := self.size.why_too_large():
            raise ConfigError(why)
        dates, (first_model, final_model) = self.size.dates, self.experiment.models
        solved: list[tuple[Dates, Array]] = []  # the unknowns of each level
        for households, first_solution, final_solution in self.grids:
            first, final = first_solution.people, final_solution.people
            moments = first_model.at(*first_solution.trial), final_model.at(*final_solution.trial)
            model = final_model.around(*moments)
            stage = f"{households.points:,} points and {dates.ends.size:,} dates"
            self.progress.begin(stage, 2 * dates.ends.size)  # back through them, and forward

            given = self.experiment.given(dates, first.inputs, final.inputs, model.given)
            ticking = households.ticking(self.progress.tick)
            search = PathSearch(model, ticking, given, dates, first, final)
            guess = guess_from(solved[-2:], dates) if solved else search.first_guess()
            newton = _newtons_step(search.coordinates, households, dates, is_first=not solved)
            tolerance = ROUGHLY if self.is_rough else MOST_GAP_ON_A_PATH
            level = search.solve(newton, guess, lambda _, gaps: abs(gaps).max() < tolerance)  # noqa: B023
            solved.append((dates, level.x))
            yield level

            del level  # to make room for the next
            if self.size.why_too_large(len(solved)):
                return
            dates = dates.halved()

    def _widens(self, path: Path) -> bool:
        """Widen the domain if wealth has reached its top, and say whether that was needed."""
        if max(people.mass_in_top(0.05) for people in path.people()) <= CROWDED_TOP:
            return False
        coarsest = self.grids.coarsest
        if self.widenings == MOST_WIDENINGS:
            raise NotConverged(
                f"wealth passes {coarsest.a_max:.3g} along the path, far beyond either steady "
                "state; make the change smaller or shorter"
            )
        self.widenings += 1
        self.grids = replace(self.grids, coarsest=replace(coarsest, a_max=1.5 * coarsest.a_max))
        return True

    def _lengthens(self, level: Cleared[Path]) -> bool:
        """Lengthen the horizon if the path has not arrived, and say whether that was needed."""
        path, final = level.path, level.path.final
        means = np.array([[one[WEALTH], one[CONSUMPTION]] for one in (*path.means, final.means)])
        sizes = [max(final.gross_wealth, final.nodes.unit), final.nodes.unit]
        has_arrived = self._fades(abs(means[:-1] - means[-1]) / sizes, path)
        if level.model.fixes_mean_wealth:  # then only the prices show how far there is to go
            has_arrived &= self._fades(abs(level.x), path, ROUNDING_IN_A_PRICE)
        if has_arrived:
            return False
        self.size = replace(self.size, horizon=math.ceil(LONGER * self.size.horizon))
        if why := self.size.why_too_large():
            raise NotConverged(
                f"the economy has not reached its final steady state after "
                f"{path.dates.horizon:,.0f} years, and for longer {why}"
            )
        return True

    def _fades(self, distances: Array, path: Path, rounding: float = 3) -> bool:
        """Whether these distances from the final steady state, by step, have all but vanished.

        Each generation echoes the last, so a path swings around its end, and may pass it by chance.
        ``rounding`` is the distance that counts as none, in the gaps that a search may leave.
        """
        allowed = LEFT_ON_A_ROUGH_LEVEL if self.is_rough else LEFT_AT_THE_HORIZON
        least = rounding * (ROUGHLY if self.is_rough else MOST_GAP_ON_A_PATH)
        steps_of_a_life = path.final.cohorts.place.size
        return bool(distances[-steps_of_a_life // 8 :].max() <= allowed * distances.max() + least)


def _newtons_step(
    coordinates: Coordinates, households: WithAges, dates: Dates, is_first: bool
) -> NewtonsStep:
    """The step from the final steady state's Jacobian; or NotConverged, if there is no one path."""
    if not coordinates.count:
        return lambda gaps: gaps
    model, inputs, means = coordinates.model, coordinates.steady.inputs, coordinates.steady.means
    length = float(dates.lengths[0])

    def gaps(inputs: Inputs, means: Means) -> Array:
        cleared = to_clear(means, inputs, length) if model.fixes_mean_wealth else means
        return coordinates.gaps(inputs, cleared)

    def by_a_mean(name: str) -> Array:
        size = typical_size(name, means[name], coordinates.income)
        return derivative(lambda amount: gaps(inputs, {**means, name: means[name] + amount}), size)

    def moved(axis: Array, amount: float) -> Inputs:
        return coordinates.inputs_at(amount * axis, model.given)

    def by_an_unknown(axis: Array) -> Array:
        return derivative(lambda amount: gaps(moved(axis, amount), means), 1.0)

    axes = np.eye(coordinates.count)
    steady = households.with_few_nodes(POINTS_FOR_NEWS).steady(moved(axes[0], 0.0))
    nudges = [partial(moved, axis) for axis in axes]
    news = fake_news(steady, nudges, {name: by_a_mean(name) for name in means})
    news[0, :, 0] += np.transpose([*map(by_an_unknown, axes)])
    if is_first and (turns := winding_number(news)):
        raise NotConverged(_why_no_one_path(model, turns))
    return newtons_step(news, dates.ends.size)


def _why_no_one_path(model: Model, turns: int) -> str:
    causes = [why for unknown in model.unknowns if (why := unknown.why_indeterminate())]
    cause = (
        causes[0]
        if causes
        else (
            "as where saving falls when r rises, or generations hold more debt than assets; lower "
            "economy.gamma, raise the assets on offer, or take the prices as given"
        )
    )
    paths = "many paths lead" if turns > 0 else "no path leads"
    return f"{paths} to the final steady state, {cause}"


def _summary_of(cleared: Cleared[Path], experiment: Experiment) -> Summary:
    path, steps = cleared.path, steps_of_the_snapshots(cleared.path.dates)
    times = np.append(0.0, path.dates.middles[steps])
    first = _mass_of_all_ages(path.first)
    limits = [one.household.a_min for one in (path.first.inputs, *(path.inputs[n] for n in steps))]
    snapshots = Snapshots(
        times, np.array([first] * times.size), path.first.wealth, np.array(limits)
    )

    def by_step() -> Iterator[Population]:
        """A step's population is too large to keep, so each snapshot is taken as it passes."""
        for n, people in enumerate(path.people()):
            if n in steps:
                snapshots.mass[1 + steps.index(n)] = _mass_of_all_ages(people)
            yield people

    pairs = zip(path.inputs, path.means, strict=True)
    investment = [means[GROWTH_OF_WEALTH] - inputs.growth_of(DEBT) for inputs, means in pairs]
    summary = summary_along(cleared, experiment, by_step(), np.array(investment), snapshots)
    return replace(summary, gains=None if why_undefined(experiment) else gains_on(path))


def _mass_of_all_ages(people: Population) -> Array:
    """By (type, income, wealth), with none below zero."""
    by_type = people.pooled(people.joint_mass).sum(axis=1)
    return np.array([without_negatives(mass, people.wealth) for mass in by_type])


def _with_the_steps_of(finer: Summary, coarse: Summary, fewer_than: float) -> Summary:
    """The coarse level with the finer one's steps, in each segment where it has fewer than so many.

    Two corners may be so close that no curve can be read from the steps between them. There the
    finer level gives the shape, and the coarse one only its difference from that level's means.
    """
    segments, pieces = [], []
    for own, values, fine, shape in zip(
        *(coarse.dates.segments, coarse.dates.by_segment(coarse.by_step)),
        *(finer.dates.segments, finer.dates.by_segment(finer.by_step)),
        strict=True,
    ):
        if own.steps < fewer_than:
            differences = values - shape.reshape(own.steps, -1, shape.shape[-1]).mean(axis=1)
            own, values = (
                fine,
                shape + EvenDates((own,)).on_steps_of(EvenDates((fine,)), differences),
            )
        segments.append(own)
        pieces.append(values)
    dates, by_step = EvenDates(tuple(segments)), np.concatenate(pieces)
    return replace(
        coarse, dates=dates, by_step=by_step, over_steps=by_step, check_gaps=by_step[:, :0]
    )
