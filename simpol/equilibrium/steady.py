"""The steady state: the unknowns x at which F(x, 0, means(x)) = 0, on one grid.

A price alone is bracketed by ``clearing``, and two prices by ``two_prices``. An instrument is
bracketed by ``balancing``, which finds the other unknowns at each trial. Those searches are sure
but slow. So once there is a solution on another grid, ``newton`` starts from it, and moves all the
unknowns together. An unknown with no bounds cannot be bracketed, and is always left to ``newton``.
"""

from contextlib import suppress
from typing import Any

from simpol.equilibrium.balancing import balance
from simpol.equilibrium.clearing import clear
from simpol.equilibrium.newton import Newton
from simpol.equilibrium.protocol import Households, S
from simpol.equilibrium.solution import SteadyState
from simpol.equilibrium.two_prices import clear_both
from simpol.errors import NotConverged
from simpol.model.equations import SecondPrice
from simpol.model.model import Model

MOST_GAP_IN_A_STEADY_STATE = 1e-10  # the relative gap that ends a search
ROUGHLY = 1e-3  # one that will do for a start


def steady_state(
    model: Model,
    households: Households[S, Any],
    near: SteadyState[S] | None = None,
    tolerance: float = MOST_GAP_IN_A_STEADY_STATE,
) -> SteadyState[S]:
    """Solve the economy with this block of households; or raise NotConverged.

    ``near`` is a solution to start from, on any grid, of this economy or of one much like it.
    """
    if not (model.instrument or model.others):
        return clear(model, households, near, tolerance)
    if near:
        with suppress(NotConverged):
            return Newton(model, households, near.inputs, near).solve(tolerance)
    if model.instrument:
        return balance(model, households, tolerance, steady_state)
    return _from_the_guesses(model, households, tolerance)


def _from_the_guesses(
    model: Model, households: Households[S, Any], tolerance: float
) -> SteadyState[S]:
    """Clear any market with the other unknowns at their first guesses, and then move them all.

    If the market cannot clear at those guesses, it may at better ones. But if that fails too, the
    first failure says more.
    """
    guessed = [one for one in model.others if not isinstance(one, SecondPrice)]
    held = model.holding({unknown.key: unknown.first_guess for unknown in guessed})
    second = next((one for one in held.unknowns if isinstance(one, SecondPrice)), None)
    try:
        if second:
            near = clear_both(held, second, households)
        else:
            near = clear(held, households, None, ROUGHLY)
    except NotConverged as failure:
        with suppress(NotConverged):
            return Newton(model, households, model.first_inputs, None).solve(tolerance)
        if model.own:
            failure.args = (
                f"{failure} (that is with the unknowns at their guesses, so try others)",
            )
        raise
    return Newton(model, households, near.inputs, near).solve(tolerance)
