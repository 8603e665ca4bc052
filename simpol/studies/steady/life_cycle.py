"""The steady state of a life cycle on nested grids, and its extrapolated statistics."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from simpol.bars.refinement import refine
from simpol.config.numerics import POINTS_WITH_AGES, Numerics, fewest_points_with_ages
from simpol.equilibrium.steady import steady_state
from simpol.households.life_cycle.block import Solution, WithAges
from simpol.households.life_cycle.domain import check_solution, holding_domain
from simpol.households.life_cycle.estimates import estimates_from, extrapolated_profiles
from simpol.model.life_size import why_too_large
from simpol.model.model import Model
from simpol.studies.steady.extrapolated import NO_FINER_GRID, Accuracy, OwnStatistics, measured_on

CLEARED = 1e-8  # the relative gap that ends a search
Level = tuple[WithAges, Solution]


def refine_a_life_cycle(model: Model, numerics: Numerics, own: OwnStatistics | None) -> Accuracy:
    """The estimates from the first three grids that give narrow bars, or else the finest three."""
    first, coarse = holding_domain(model, numerics)
    measured_once = cache(lambda people: measured_on(people, model, own))

    def from_the_last_three(so_far: list[Level]) -> Accuracy:
        grids, solutions = map(list, zip(*so_far[-3:], strict=True))
        three = [solution.people for solution in solutions]
        measured = [measured_once(people) for people in three]
        estimates, undefined = estimates_from(three, measured, model)
        points, finest = [grid.points for grid in grids], grids[-1]
        return Accuracy(estimates, undefined, solutions, measured, points, finest, (finest, coarse))

    levels = _levels(first, coarse, numerics)
    accuracy = refine(levels, from_the_last_three, lambda one: one.is_enough_for(numerics))
    finer = 2 * accuracy.points[-1] - 1
    remedy = f"set grid.points to {finer}" if _is_allowed(finer, model) else NO_FINER_GRID
    return replace(
        accuracy,
        profiles=extrapolated_profiles([solution.people for solution in accuracy.solutions]),
        shortfall=accuracy.shortfall_for(numerics, remedy),
    )


def _levels(households: WithAges, near: Solution, numerics: Numerics) -> Iterator[Level]:
    """The three that end with the points asked for. More follow, if the choice is ours."""
    model, asked_for = households.model, fewest_points_with_ages(numerics)
    may_go_on = numerics.chooses_points or numerics.grid.tolerance
    while households.points <= asked_for or (may_go_on and _is_allowed(households.points, model)):
        near = steady_state(model, households, near, CLEARED)
        if households.points == asked_for:
            check_solution(near.people)
        if households.points > asked_for // 4:
            yield households, near
        households = households.finer()


def _is_allowed(points: int, model: Model) -> bool:
    return points in POINTS_WITH_AGES and not why_too_large(points, model.first_inputs)
