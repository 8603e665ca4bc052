"""The steady state of a life cycle, or of two assets, on grids whose sizes are fixed beforehand.

Each grid has half the spacing of the last. Each block brings its own ``Method``.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from simpol.bars.refinement import refine
from simpol.bars.richardson import Estimate, WithBars
from simpol.config.numerics import (
    CHOSEN_WITH_TWO_ASSETS,
    POINTS_WITH_AGES,
    POINTS_WITH_TWO_ASSETS,
    Numerics,
    fewest_points_among,
)
from simpol.equilibrium.failures import TooCoarse
from simpol.equilibrium.solution import SteadyState
from simpol.equilibrium.steady import steady_state
from simpol.households.life_cycle import domain as of_a_life
from simpol.households.life_cycle import estimates as with_ages
from simpol.households.statistics import Measured
from simpol.households.two_assets import domain as of_two_assets
from simpol.households.two_assets import estimates as with_two_assets
from simpol.model import illiquid_validity, life_size
from simpol.model.inputs import Inputs
from simpol.model.model import Model
from simpol.progress import Progress
from simpol.studies.steady.extrapolated import (
    NO_FINER_GRID,
    Accuracy,
    Block,
    OwnStatistics,
    measured_on,
)

Level = tuple[Block, SteadyState[Any]]
Estimates = tuple[dict[str, Estimate], dict[str, str]]  # and the reason for each that is undefined


class Method(NamedTuple):
    """What differs between the blocks."""

    sizes: tuple[int, ...]  # the points that the finest grid may have
    chosen: tuple[int, ...]  # those of them that are tried by default
    cleared: float  # the relative gap that ends a search
    first_level: Callable[..., Level]  # from a model and numerics; with a rough solution
    why_too_large: Callable[[int, Inputs], str]
    estimates_from: Callable[[Sequence[Any], Sequence[Measured], Model], Estimates]
    check: Callable[[Any], None] = lambda _: None  # it refuses what only a fine solution shows
    profiles_from: Callable[[Sequence[Any]], dict[str, WithBars]] = lambda _: {}


LIFE_CYCLE = Method(
    POINTS_WITH_AGES,
    POINTS_WITH_AGES,
    1e-8,
    of_a_life.holding_domain,
    life_size.why_too_large,
    with_ages.estimates_from,
    of_a_life.check_solution,
    with_ages.extrapolated_profiles,
)
TWO_ASSETS = Method(
    POINTS_WITH_TWO_ASSETS,
    CHOSEN_WITH_TWO_ASSETS,
    3e-7,
    of_two_assets.holding_domain,
    illiquid_validity.why_too_large,
    with_two_assets.estimates_from,
)


def method_of(model: Model) -> Method:
    """Return the method that suits this economy, which has a life cycle or two assets."""
    return TWO_ASSETS if model.given.keys.illiquid else LIFE_CYCLE


def refine_by_doubling(
    model: Model, numerics: Numerics, own: OwnStatistics | None, progress: Progress
) -> Accuracy:
    """The estimates from the first three grids that give narrow bars, or else the finest three."""
    method = method_of(model)
    progress.begin("placing the nodes")
    first, coarse = method.first_level(model, numerics)
    measured_once = cache(lambda people: measured_on(people, model, own))

    def from_the_last_three(so_far: list[Level]) -> Accuracy:
        grids, solutions = map(list, zip(*so_far[-3:], strict=True))
        three = [solution.people for solution in solutions]
        measured = [measured_once(people) for people in three]
        estimates, undefined = method.estimates_from(three, measured, model)
        points, finest = [grid.points for grid in grids], grids[-1]
        return Accuracy(estimates, undefined, solutions, measured, points, finest, (finest, coarse))

    levels = _levels(first, coarse, progress)
    accuracy = refine(levels, from_the_last_three, lambda one: one.is_enough_for(numerics))
    finer = 2 * accuracy.points[-1] - 1
    may_be_finer = _is_allowed(finer, method.sizes, model)
    remedy = f"set grid.points to {finer}" if may_be_finer else NO_FINER_GRID
    return replace(
        accuracy,
        profiles=method.profiles_from([solution.people for solution in accuracy.solutions]),
        shortfall=accuracy.shortfall_for(numerics, remedy),
    )


def _levels(households: Block, near: SteadyState[Any], progress: Progress) -> Iterator[Level]:
    """The three that end with the points asked for. More follow, if the choice is ours."""
    model, numerics = households.model, households.numerics
    method = method_of(model)
    asked_for = fewest_points_among(method.chosen, numerics)
    further = method.chosen if numerics.chooses_points else ()
    further = method.sizes if numerics.grid.tolerance else further
    while (points := households.points) <= asked_for or _is_allowed(points, further, model):
        progress.begin(f"the steady state on {points:,} points")
        is_only_a_start = points <= asked_for // 4
        try:
            near = steady_state(model, households.ticking(progress.tick), near, method.cleared)
        except TooCoarse:
            if not is_only_a_start:  # the first of the three may still give way to a finer one
                asked_for, is_only_a_start = 2 * asked_for - 1, True
                if points > asked_for // 4 or not _is_allowed(asked_for, further, model):
                    raise
        if points == asked_for:
            method.check(near.people)
        if not is_only_a_start:
            yield households, near
        households = households.finer()


def _is_allowed(points: int, sizes: tuple[int, ...], model: Model) -> bool:
    return points in sizes and not method_of(model).why_too_large(points, model.first_inputs)
