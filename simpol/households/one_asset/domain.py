"""Choose the top of the grid, from rough solutions on a few nodes."""

from contextlib import suppress

import numpy as np

from simpol.config.scenario import Grid, Numerics
from simpol.equilibrium.solution import DomainTooSmall, Equilibrium, NotTheGrid
from simpol.equilibrium.steady import equilibrium_on
from simpol.errors import NotConverged
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.problem import Problem
from simpol.model.markets import Market
from simpol.numerics.adapted import adapted_nodes
from simpol.numerics.grid import Array, Bulk, a_third_of, crowded_at_both_ends, nodes

PILOT_POINTS = 61
MOST_PILOT_POINTS = 1921
FIRST_SPAN = 20  # in typical incomes
WIDEST_SPAN = 1e7
ROUGHLY = 1e-4  # the relative excess supply that is close enough for a first guess
TAIL = 1e-12  # the mass that a chosen domain may leave out
TAIL_OF_A_MOMENT = 1e-2  # and the share of a moment that it may leave to the Pareto formula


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
    bulk = bulk_of(pilot) if pilot and is_adapted(market, grid) else None
    if market.is_unbounded:
        # Wealth flows out at the top, where the last slopes are of first order, so gaps stay small.
        bulk = Bulk(a_max, (a_max - market.household.a_min) / 10)
    return nodes_around(bulk, market, grid, a_max, points)


def nodes_around(bulk: Bulk | None, market: Market, grid: Grid, a_max: float, points: int) -> Array:
    """The same, for a distribution that lies here."""
    low, is_power = market.household.a_min, not is_adapted(market, grid)
    in_debt: Array = np.empty(0)
    if market.household.has_kink and a_max > 0:  # zero is then like a second limit, on both sides
        gaps = a_third_of(points - 1)
        in_debt = crowded_at_both_ends(low, gaps + 1, grid.power if is_power else 3)[:-1]
        low, points = 0.0, points - gaps
    if is_power:
        return np.append(in_debt, nodes(low, a_max, points, grid.power))
    return np.append(in_debt, adapted_nodes(low, a_max, points, market.typical_income, bulk))


def is_adapted(market: Market, grid: Grid) -> bool:
    """In the paper's model the mass lies next to the limit, and a power of 2 suits it best."""
    household = market.household
    is_smooth = len(household.chain.levels) == 1 and not (
        household.has_kink or household.may_have_tail or market.is_unbounded
    )
    return grid.spacing == "adapted" and not is_smooth


def bulk_of(pilot: Equilibrium) -> Bulk | None:
    """Where the nodes should gather, if there is a distribution."""
    people = pilot.people
    if people.why_none:
        return None
    mean, spread = people.bulk
    # The floor keeps the nodes smooth, even where the pilot put everyone on one of its own.
    return Bulk(mean, max(spread, 0.05 * (mean - people.wealth[0]), 0.01 * people.problem.unit))


def holding_domain(market: Market, numerics: Numerics) -> tuple[float, Equilibrium | None]:
    """An a_max half as far again as the point with a mass of 1e-12 beyond it."""
    household, income = market.household, market.typical_income
    a_min = household.a_min
    # With a kink, the domain must reach past it.
    start, may_shrink = (0.0, False) if household.has_kink else (a_min, True)
    if span := _span_with_no_pilot(market, numerics.grid):
        return start + span, None
    slack = 32 if is_adapted(market, numerics.grid) else 1  # those nodes make a wide domain cheap
    span, pilot, widest = slack * FIRST_SPAN * income + (start - a_min), None, WIDEST_SPAN * income
    while True:
        try:
            pilot = _pilot(span, market, numerics, pilot)
        except DomainTooSmall:
            if span >= widest:
                raise
            span, may_shrink = 4 * span, False
            continue
        reach = _tail_point(pilot) - a_min
        if reach <= start - a_min:  # nobody is above the limit or kink, or there is no distribution
            return start + FIRST_SPAN * income, pilot
        if pilot.people.has_tail:
            reach = max(reach, min(_reach_of_a_tail(pilot.people), widest))
        if reach > 0.8 * span and span < widest:
            span, may_shrink = max(4 * span, min(2 * reach, widest)), False
        elif reach < span / (20 * slack) and may_shrink and reach > 1e-6 * income:
            span = 4 * reach  # too few nodes fell on the distribution to tell where it ends
        else:
            return a_min + 1.5 * reach, pilot


def _span_with_no_pilot(market: Market, grid: Grid) -> float:
    """Where there is no distribution to hold, or it is all at one wealth; or else zero."""
    if market.unknowns or (problems_on_two_nodes(market)[0].faces_risk and not market.is_unbounded):
        return 0.0
    return FIRST_SPAN * market.typical_income


def problems_on_two_nodes(market: Market) -> list[Problem]:
    """Each type's problem at given prices, on just enough nodes to tell what kind it is."""
    prices, a_min = market.prices(()), market.household.a_min
    ends = np.array([a_min, abs(a_min) + market.typical_income])
    return [household.problem(prices, ends) for household in market.households]


def _reach_of_a_tail(people: Population) -> float:
    """The wealth past which a Pareto tail adds little to the mass, the mean or the variance."""
    exponent, a = people.tail_exponent, people.wealth
    top_percent = np.interp(0.99, people.cdf, a) - a[0] + people.problem.unit
    log_factors = [np.log(0.01 / TAIL) / exponent]
    log_factors += [-np.log(TAIL_OF_A_MOMENT) / (exponent - k) for k in (1, 2) if k < exponent]
    return float(top_percent * np.exp(min(max(log_factors), 50)))


def _pilot(
    span: float, market: Market, numerics: Numerics, near: Equilibrium | None = None
) -> Equilibrium:
    """A rough solution, with more points on a wide domain.

    Only a weak drift needs a wide domain, and a coarse grid's error would outweigh it.
    """
    household = market.household
    if is_adapted(market, numerics.grid):
        return _adapted_pilot(household.a_min + span, market, numerics.with_default_solver(), near)
    wide_span = 16 * FIRST_SPAN * market.typical_income
    finer = min(max(span / wide_span, 1) ** 0.5, 32)
    graded, points = Grid(spacing="power"), round(PILOT_POINTS * finer)
    wealth = wealth_nodes(market, graded, household.a_min + span, points, None)
    return equilibrium_on(wealth, market, numerics.with_default_solver(), near, ROUGHLY)


def _adapted_pilot(
    a_max: float, market: Market, numerics: Numerics, near: Equilibrium | None
) -> Equilibrium:
    """On the fewest points at which the scheme converges, and agrees roughly with half as many."""
    points = near.wealth.size // 2 + 1 if near else PILOT_POINTS
    coarser = None
    while True:
        wealth = wealth_nodes(market, numerics.grid, a_max, points, near)
        is_last = points >= MOST_PILOT_POINTS
        try:
            near = equilibrium_on(wealth, market, numerics, near, ROUGHLY)
        except NotConverged as failure:
            is_sure = isinstance(failure, DomainTooSmall) and points > PILOT_POINTS
            is_sure |= isinstance(failure, NotTheGrid) and points > 2 * PILOT_POINTS
            if is_last or is_sure:
                raise
        else:
            bulk = bulk_of(near)
            if is_last or bulk is None:
                return near
            if not near.fell_back(numerics.solver):
                if coarser and abs(bulk.spread / coarser.spread - 1) < 0.25:
                    return near
                coarser = bulk
        points = 2 * points - 1


def _tail_point(pilot: Equilibrium) -> float:
    """Interpolated between nodes, so that results move smoothly with the parameters."""
    people, wealth = pilot.people, pilot.wealth
    mass = people.shares @ [abs(part.signed_mass).sum(axis=0) for part in people.parts]
    beyond = np.cumsum(mass[::-1])
    if people.why_none or beyond[-2] == 0:
        return float(wealth[0])
    if people.policies[0].is_second_order:  # a monotone scheme keeps the domain of version 0.1.0
        # Only rounding carries so little one node on, and all past that node is rounding too.
        is_rounding = beyond[:-1] < 1e-13 * beyond[1:]
        beyond[: np.flatnonzero(is_rounding).max(initial=-1) + 1] = 0
    return float(np.interp(np.log(TAIL), np.log(beyond.clip(1e-300)), wealth[::-1]))
