"""The same economy on nested grids, each with half the spacing of the one before."""

from collections.abc import Iterator

from simpol.config.scenario import Grid, Numerics, most_points
from simpol.equilibrium.solution import DomainTooSmall, Equilibrium
from simpol.equilibrium.steady import equilibrium_on
from simpol.errors import NotConverged
from simpol.households.one_asset.domain import TAIL, holding_domain, wealth_nodes
from simpol.model.markets import Market

COARSEST = 121  # no grid below this is used unless the user asks for it
FOR_A_TOLERANCE = 61  # where the search for the fewest points starts
FINEST = 15_361  # no grid above this is added


def grid_sizes(grid: Grid, states: int) -> list[int]:
    """Three that include the given one, coarser ones where it has them; then ever finer ones."""
    gaps = grid.points - 1
    if grid.tolerance:
        gaps = FOR_A_TOLERANCE - 1
    elif gaps > 20_000:
        gaps //= 4  # finer still would only add round-off
    else:
        for _ in range(2):
            if gaps % 2 == 0 and gaps // 2 + 1 >= COARSEST:
                gaps //= 2
    sizes = [gaps + 1, 2 * gaps + 1, 4 * gaps + 1]
    while (finer := 2 * sizes[-1] - 1) <= min(FINEST, most_points(grid, states)):
        sizes.append(finer)
    return sizes


def ladder_grid(market: Market, grid: Grid) -> Grid:
    """With no noise c has a square-root kink at the limit, which costs order on even nodes."""
    return grid if market.household.has_noise else _graded(grid)


def _graded(grid: Grid) -> Grid:
    return grid.model_copy(update={"power": max(grid.power, 2)})


def triples(
    market: Market, numerics: Numerics, a_max: float, pilot: Equilibrium | None
) -> Iterator[list[Equilibrium]]:
    """Solutions on three successive grids, ever finer. There is at least one, or it raises.

    A grid that is too coarse to be solved is passed over.
    """
    grid, household = ladder_grid(market, numerics.grid), market.household
    sizes = grid_sizes(grid, len(household.chain.levels))
    may_be_cut = grid.a_max is not None
    solved: list[Equilibrium] = []
    near, has_yielded = pilot, False
    for position, points in enumerate(sizes):
        is_needed = not has_yielded and len(solved) + len(sizes) - position <= 3
        try:
            near = equilibrium_on(
                wealth_nodes(market, grid, a_max, points, pilot), market, numerics, near
            )
            if may_be_cut and near.people.mass_in_top(0.2) > TAIL:
                wider, wider_pilot = holding_domain(market, numerics)
                if wider > a_max:
                    a_max, grid, pilot = wider, _graded(grid), wider_pilot
                    wealth = wealth_nodes(market, grid, a_max, points, pilot)
                    near = equilibrium_on(wealth, market, numerics, pilot)
            may_be_cut = False
        except NotConverged as failure:
            if has_yielded:
                return
            if isinstance(failure, DomainTooSmall) or len(sizes) - position <= 3:
                raise
            solved = []
            continue
        if near.fell_back(numerics.solver) and not is_needed:
            solved = []
            continue
        solved = [*solved[-2:], near]
        if len(solved) == 3:
            has_yielded = True
            yield solved
