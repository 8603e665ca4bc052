"""Whether finer levels have settled a path or a response, and what it means if they cannot."""

from collections.abc import Mapping

import numpy as np

from simpol.bars.refinement import DIVERGING
from simpol.config.equations import STOCK
from simpol.errors import NotConverged
from simpol.model.model import Model
from simpol.numerics.grid import Array

STILL = 1e-3  # a bar around no move at all, against the largest relative move of any statistic
CLEAR_JUMP = 3  # bars


def shares_of_wide_bars(
    bars: Array, moves: Array, sizes: Array, noise: Array, tolerance: float
) -> Array:
    """Each bar above the tolerance, as a share of its statistic's move; and zero for the rest.

    The statistics are along the last axis, and ``sizes`` are their levels. One that does not move
    in theory has a bar as wide as its move on every level, so it is set against the others' moves.
    """
    largest = (moves / sizes).max(axis=-1, keepdims=True)
    is_still = (moves <= 2 * bars) & (bars <= STILL * largest * sizes)
    is_wide = (bars > tolerance * moves) & (bars > noise) & ~is_still
    return np.divide(bars, np.maximum(moves, noise), out=np.zeros_like(bars), where=is_wide)


def check_convergence(shares: Mapping[str, float], model: Model) -> None:
    """Refuse a result if some bar is much of its statistic's move, even on the finest level."""
    if max(shares.values(), default=0) <= DIVERGING:
        return
    name = max(shares, key=shares.__getitem__)
    unsettled = f"the path of {name} does not settle as the steps are refined"
    if stocks := model.given.keys.unknowns_of_kind(STOCK):
        raise NotConverged(
            f"{unsettled}, as where it would have to spike to move a stock at once. The stocks are "
            f"{', '.join(stocks)}; declare any that is a price with kind: jump"
        )
    if model.given.keys.illiquid:
        raise NotConverged(
            f"{unsettled}, as where a price would have to spike, or few households are near the "
            "point of depositing; raise grid.points, or give a period such as 0.25"
        )
    if model.own:
        raise NotConverged(
            f"{unsettled}, as where it would have to spike to move wealth at once. If "
            "market.assets names a price, declare that with kind: jump"
        )
    raise NotConverged(
        "the responses do not settle as the steps are refined, as where a price would have to "
        "spike, or a tail's exponent is near 1; balance the budget by transfer or spending, or "
        "lower economy.return_sd"
    )


def stocks_that_jump(names: list[str], jumps: Array, bars: Array, model: Model) -> list[str]:
    """The user's stocks that the equations move at time 0. Statistics are along the last axis."""
    excess = (abs(jumps) - CLEAR_JUMP * bars).reshape(-1, len(names)).max(axis=0)
    return [k for k in model.given.keys.unknowns_of_kind(STOCK) if excess[names.index(k)] > 0]


def check_stocks(jumping: list[str]) -> None:
    """Refuse a result in which these stocks jump. It would be shown to start where it does not."""
    if jumping:
        raise NotConverged(
            f"{' and '.join(jumping)}: declared as a stock, but the equations make it jump at time "
            "0. If it may jump, leave out its kind. If it may not, give it an equation with d(), "
            "and let a price move in its place"
        )
