"""Choose the top of the grid, from rough solutions on a few nodes."""

import math
from contextlib import suppress

import numpy as np

from simpol.config.scenario import Grid, Numerics
from simpol.errors import NotConverged
from simpol.model.market import Market
from simpol.numerics.grid import Array, Bulk, adapted_nodes, nodes
from simpol.solvers.equilibrium import DomainTooSmall, Equilibrium, equilibrium_on
from simpol.solvers.hjb import fell_back

PILOT_POINTS = 61
MOST_PILOT_POINTS = 1921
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
    elif market.unknowns or is_adapted(market, grid):
        with suppress(NotConverged):  # the real grid has the last word
            pilot = _pilot(a_max - a_min, market, numerics)
    return wealth_nodes(market, grid, a_max, grid.points, pilot), pilot


def wealth_nodes(
    market: Market, grid: Grid, a_max: float, points: int, pilot: Equilibrium | None
) -> Array:
    """So many nodes from the borrowing limit to a_max. Those made from one pilot are nested."""
    household = market.household
    if not is_adapted(market, grid):
        return nodes(household.a_min, a_max, points, grid.power)
    income = household.typical_income(market.first_prices())
    return adapted_nodes(household.a_min, a_max, points, income, _bulk(pilot) if pilot else None)


def is_adapted(market: Market, grid: Grid) -> bool:
    """With one income the mass lies next to the limit, and a power of 2 suits it best."""
    return grid.spacing == "adapted" and len(market.household.chain.levels) > 1


def _bulk(pilot: Equilibrium) -> Bulk | None:
    distribution, a = pilot.state.distribution, pilot.state.wealth
    if distribution.why_none:
        return None
    mass = distribution.mass.sum(axis=0)
    mean = float(mass @ a)
    spread = math.sqrt(mass @ (a - mean) ** 2)
    # The floor keeps the nodes smooth, even where the pilot put everyone on one of its own.
    return Bulk(mean, max(spread, 0.05 * (mean - a[0]), 0.01 * pilot.state.problem.unit))


def holding_domain(market: Market, numerics: Numerics) -> tuple[float, Equilibrium | None]:
    """An a_max half as far again as the point with a mass of 1e-12 beyond it."""
    household, prices = market.household, market.first_prices()
    a_min, income = household.a_min, household.typical_income(prices)
    span = FIRST_SPAN * income
    problem = household.problem(prices, np.array([a_min, a_min + span]))
    if problem.is_patient or not problem.faces_risk:
        return a_min + span, None
    slack = 32 if is_adapted(market, numerics.grid) else 1  # those nodes make a wide domain cheap
    span, pilot, may_shrink = slack * span, None, True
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
        elif reach < span / (20 * slack) and may_shrink and reach > 1e-6 * income:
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
    if is_adapted(market, numerics.grid):
        return _adapted_pilot(household.a_min + span, market, numerics.with_default_solver(), near)
    wide_span = 16 * FIRST_SPAN * household.typical_income(market.first_prices())
    finer = min(max(span / wide_span, 1) ** 0.5, 32)
    wealth = nodes(household.a_min, household.a_min + span, round(PILOT_POINTS * finer), 2)
    return equilibrium_on(wealth, market, numerics.with_default_solver(), near, ROUGHLY)


def _adapted_pilot(
    a_max: float, market: Market, numerics: Numerics, near: Equilibrium | None
) -> Equilibrium:
    """On the fewest points at which the scheme converges, and agrees roughly with half as many."""
    points = near.state.wealth.size // 2 + 1 if near else PILOT_POINTS
    coarser = None
    while True:
        wealth = wealth_nodes(market, numerics.grid, a_max, points, near)
        is_last = points >= MOST_PILOT_POINTS
        try:
            near = equilibrium_on(wealth, market, numerics, near, ROUGHLY)
        except NotConverged as failure:
            if is_last or (isinstance(failure, DomainTooSmall) and points > PILOT_POINTS):
                raise
        else:
            bulk = _bulk(near)
            if is_last or bulk is None:
                return near
            if not fell_back(near.state.hjb.policy, numerics.solver):
                if coarser and abs(bulk.spread / coarser.spread - 1) < 0.25:
                    return near
                coarser = bulk
        points = 2 * points - 1


def _tail_point(pilot: Equilibrium) -> float:
    """Interpolated between nodes, so that results move smoothly with the parameters."""
    distribution, wealth = pilot.state.distribution, pilot.state.wealth
    beyond = np.cumsum(abs(distribution.signed_mass).sum(axis=0)[::-1])
    if distribution.why_none or beyond[-2] == 0:
        return float(wealth[0])
    return float(np.interp(np.log(TAIL), np.log(beyond.clip(1e-300)), wealth[::-1]))
