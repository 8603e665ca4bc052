"""Choose the top of the grid, from rough solutions on a few nodes."""

from contextlib import suppress

import numpy as np

from simpol.config.scenario import Numerics
from simpol.errors import NotConverged
from simpol.model.market import Market
from simpol.numerics.grid import Array, nodes
from simpol.solvers.equilibrium import DomainTooSmall, Equilibrium, equilibrium_on

PILOT_POINTS = 61
FIRST_SPAN = 20  # in typical incomes
WIDEST_SPAN = 1e7
ROUGHLY = 1e-4  # the relative excess supply that is close enough for a first guess
TAIL = 1e-12  # the mass that a chosen domain may leave out


def choose_grid(market: Market, numerics: Numerics) -> tuple[Array, Equilibrium | None]:
    """The configured nodes, and a rough solution if one was needed or will speed up a search."""
    grid, a_min, pilot = numerics.grid, market.household.a_min, None
    a_max = grid.a_max
    if a_max is None:
        a_max, pilot = holding_domain(market, numerics)
    elif market.unknowns:
        with suppress(NotConverged):  # the real grid has the last word
            pilot = _pilot(a_max - a_min, market, numerics)
    return nodes(a_min, a_max, grid.points, grid.power), pilot


def holding_domain(market: Market, numerics: Numerics) -> tuple[float, Equilibrium | None]:
    """An a_max half as far again as the point with a mass of 1e-12 beyond it."""
    household, prices = market.household, market.first_prices()
    a_min, income = household.a_min, household.typical_income(prices)
    span = FIRST_SPAN * income
    problem = household.problem(prices, np.array([a_min, a_min + span]))
    if problem.is_patient or not problem.faces_risk:
        return a_min + span, None
    pilot, may_shrink = None, True
    while True:
        at_widest = span >= WIDEST_SPAN * income
        try:
            pilot = _pilot(span, market, numerics, pilot)
        except DomainTooSmall:
            if at_widest:
                raise
            span, may_shrink = 4 * span, False
            continue
        reach = _tail_point(pilot) - a_min
        if reach <= 0:  # all mass is at the limit, or there is no distribution
            return a_min + FIRST_SPAN * income, pilot
        if reach > 0.8 * span and not at_widest:
            span, may_shrink = 4 * span, False
        elif reach < span / 20 and may_shrink and reach > 1e-6 * income:
            span = 4 * reach  # too few nodes fell on the distribution to tell where it ends
        else:
            return a_min + 1.5 * reach, pilot


def _pilot(
    span: float, market: Market, numerics: Numerics, near: Equilibrium | None = None
) -> Equilibrium:
    """A rough solution, with more points on a wide domain.

    Only a weak drift needs a wide domain, and a coarse grid's error would outweigh it.
    """
    household = market.household
    wide_span = 16 * FIRST_SPAN * household.typical_income(market.first_prices())
    finer = min(max(span / wide_span, 1) ** 0.5, 32)
    wealth = nodes(household.a_min, household.a_min + span, round(PILOT_POINTS * finer), 2)
    return equilibrium_on(wealth, market, numerics.with_default_solver(), near, ROUGHLY)


def _tail_point(pilot: Equilibrium) -> float:
    """Interpolated between nodes, so that results move smoothly with the parameters."""
    distribution, wealth = pilot.state.distribution, pilot.state.wealth
    beyond = np.cumsum(distribution.mass.sum(axis=0)[::-1])
    if distribution.why_none or beyond[-2] == 0:
        return float(wealth[0])
    return float(np.interp(np.log(TAIL), np.log(beyond.clip(1e-300)), wealth[::-1]))
