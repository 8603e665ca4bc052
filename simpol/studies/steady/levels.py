"""The steady state on nested grids, each with half the spacing of the one before."""

from collections.abc import Iterator
from typing import NamedTuple

from simpol.config.numerics import Grid, most_points
from simpol.equilibrium.failures import DomainTooSmall
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.one_asset.block import OneAsset, Solution
from simpol.households.one_asset.domain import TAIL, holding_domain

COARSEST = 121  # points: no coarser grid is used, unless the user asks for it
FOR_A_TOLERANCE = 61  # where the search for the fewest points starts
FINEST = 15_361  # no finer grid is added
ROUNDED_OFF = 20_000  # gaps: past this, a finer grid than the user's would only add round-off


class Level(NamedTuple):
    """A grid, and the steady state on it."""

    households: OneAsset
    solution: Solution


def grid_sizes(grid: Grid, states: int) -> list[int]:
    """The points of each level, coarsest first. The configured number is among the first three."""
    gaps = grid.points - 1
    if grid.tolerance:
        gaps = FOR_A_TOLERANCE - 1
    elif gaps > ROUNDED_OFF:
        gaps //= 4
    else:
        for _ in range(2):
            if gaps % 2 == 0 and gaps // 2 + 1 >= COARSEST:
                gaps //= 2
    sizes = [gaps + 1, 2 * gaps + 1, 4 * gaps + 1]
    while (finer := 2 * sizes[-1] - 1) <= min(FINEST, most_points(grid, states)):
        sizes.append(finer)
    return sizes


def levels(households: OneAsset, near: Solution | None) -> Iterator[Level | None]:
    """Yield ever finer levels for ``refine``, or raise NotConverged unless three in a row solve.

    A grid is passed over if it has no solution, or if the second-order scheme fails on it, as long
    as three finer ones are left. That voids those before it.
    """
    model, numerics = households.model, households.numerics
    if not model.household.has_noise:  # c has a square-root kink at a_min, which even nodes miss
        households = _graded(households)
    sizes = grid_sizes(households.numerics.grid, len(model.household.chain.levels))
    may_be_cut, in_a_row, has_had_three = numerics.grid.a_max is not None, 0, False
    for place, points in enumerate(sizes):
        finer_ones_left = len(sizes) - place - 1
        try:
            level = _solved(households.on(points), near, may_be_cut)
        except NotConverged as failure:
            if has_had_three:
                return
            if isinstance(failure, DomainTooSmall) or finer_ones_left < 3:
                raise
            is_sound = False
        else:
            (households, near), may_be_cut = level, False
            is_needed = not has_had_three and in_a_row + finer_ones_left < 3
            is_sound = is_needed or not level.solution.people.fell_back(numerics.solver)
        in_a_row = in_a_row + 1 if is_sound else 0
        has_had_three |= in_a_row == 3
        yield level if is_sound else None


def _solved(households: OneAsset, near: Solution | None, may_be_cut: bool) -> Level:
    """The level on this grid; or on a wider one, if the user's a_max cuts into the distribution."""
    model = households.model
    solution = steady_state(model, households, near)
    if may_be_cut and solution.people.mass_in_top(0.2) > TAIL:
        wider, coarse = holding_domain(model, households.numerics)
        if wider.a_max > households.a_max:
            households = _graded(wider.on(households.points))
            solution = steady_state(model, households, coarse)
    return Level(households, solution)


def _graded(households: OneAsset) -> OneAsset:
    grid = households.numerics.grid
    if grid.power >= 2:
        return households
    return households.with_grid(grid.model_copy(update={"power": 2.0}))
