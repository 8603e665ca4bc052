"""A whole scenario: choose the domain, find the prices if there is a market, and solve."""

from contextlib import suppress

import numpy as np

from simpol.config.scenario import Postprocess, Scenario, Solver
from simpol.errors import NotConverged
from simpol.model.household import Household
from simpol.model.market import household_at
from simpol.numerics.grid import Array, nodes
from simpol.solvers import fpk
from simpol.solvers.equilibrium import (
    CLEARED,
    DomainTooSmall,
    Equilibrium,
    clear_market,
    first_rate,
)
from simpol.solvers.regularity import regularity
from simpol.solvers.steady_state import SteadyState, steady_state

PILOT_POINTS = 61
FIRST_SPAN = 20  # in mean incomes
WIDEST_SPAN = 1e7
ROUGHLY = 1e-4  # the relative excess supply that is close enough for a first guess
TAIL = 1e-12  # the mass that a chosen domain may leave out


def solve_on(
    wealth: Array, scenario: Scenario, near: Equilibrium | None = None, tolerance: float = CLEARED
) -> Equilibrium:
    if scenario.market:
        return clear_market(scenario, wealth, near, tolerance)
    guess = near.state.drift_on(wealth) if near else None
    return Equilibrium(steady_state(household_at(scenario), wealth, scenario, guess))


def _pilot(span: float, scenario: Scenario, near: Equilibrium | None = None) -> Equilibrium:
    """A rough solution, with more points on a wide domain.

    Only a weak drift needs a wide domain, and a coarse grid's error would outweigh it.
    """
    household = _typical_household(scenario)
    finer = min(max(span / (16 * FIRST_SPAN * household.mean_income), 1) ** 0.5, 32)
    wealth = nodes(household.a_min, household.a_min + span, round(PILOT_POINTS * finer), 2)
    return solve_on(wealth, scenario, near, ROUGHLY)


def _typical_household(scenario: Scenario) -> Household:
    return household_at(scenario, first_rate(scenario) if scenario.market else None)


def solve_scenario(scenario: Scenario) -> Equilibrium:
    return solve_configured(scenario, *choose_grid(scenario))


def solve_configured(scenario: Scenario, wealth: Array, pilot: Equilibrium | None) -> Equilibrium:
    if not scenario.market:
        return solve_on(wealth, scenario)  # from cold, so that the trace is the method's own
    # Most of the search is then done on grids 4, 16, … times coarser, where it is cheap.
    for halvings in range(14, 0, -2):
        if pilot and (points := wealth.size >> halvings) > 2 * pilot.state.wealth.size:
            with suppress(NotConverged):
                coarse = nodes(wealth[0], wealth[-1], points, scenario.grid.power)
                pilot = solve_on(coarse, unadorned(scenario), pilot, ROUGHLY)
    return solve_on(wealth, scenario, pilot)


def doubts(state: SteadyState, scenario: Scenario) -> list[str]:
    """Everything a user should hear before trusting this solution."""
    found = model_doubts(scenario) + fpk.doubts(state.distribution)
    if scenario.postprocess.when != "never":
        found += regularity(state.hjb.policy, state.distribution.policy, scenario).doubts
    return found


def model_doubts(scenario: Scenario) -> list[str]:
    if scenario.solver.boundary == "reflecting" and scenario.economy.sigma > 0:
        return [
            "solver.boundary: reflecting makes wealth free at the limit, so the policy has no "
            "limit as the grid is refined; remove the key"
        ]
    return []


def unadorned(scenario: Scenario, scheme: str = "hybrid") -> Scenario:
    """The same economy, with default tolerances and boundary and no post-processing."""
    enforce = scenario.solver.enforce_mu_nonneg_sigma0
    solver = Solver(scheme=scheme, enforce_mu_nonneg_sigma0=enforce)
    return scenario.model_copy(update={"solver": solver, "postprocess": Postprocess()})


def choose_grid(scenario: Scenario) -> tuple[Array, Equilibrium | None]:
    """The scenario's nodes, and a rough solution if one was needed or will speed up a search."""
    grid, a_min, pilot = scenario.grid, scenario.economy.a_min, None
    a_max = grid.a_max
    if a_max is None:
        a_max, pilot = holding_domain(unadorned(scenario))
    elif scenario.market:
        with suppress(NotConverged):  # the real grid has the last word
            pilot = _pilot(a_max - a_min, unadorned(scenario))
    return nodes(a_min, a_max, grid.points, grid.power), pilot


def holding_domain(scenario: Scenario) -> tuple[float, Equilibrium | None]:
    """An a_max half as far again as the point with a mass of 1e-12 beyond it."""
    household = _typical_household(scenario)
    a_min, income = household.a_min, household.mean_income
    span = FIRST_SPAN * income
    if household.is_patient or not household.faces_risk:
        return a_min + span, None
    pilot, may_shrink = None, True
    while True:
        at_widest = span >= WIDEST_SPAN * income
        try:
            pilot = _pilot(span, scenario, pilot)
        except DomainTooSmall:
            if at_widest:
                raise
            span, may_shrink = 4 * span, False
            continue
        reach = _tail_point(pilot) - a_min
        if not reach > 0:  # all mass is at the limit, or there is no distribution
            return a_min + FIRST_SPAN * income, pilot
        if reach > 0.8 * span and not at_widest:
            span, may_shrink = 4 * span, False
        elif reach < span / 20 and may_shrink and reach > 1e-6 * income:
            span = 4 * reach  # too few nodes fell on the distribution to tell where it ends
        else:
            return a_min + 1.5 * reach, pilot


def _tail_point(pilot: Equilibrium) -> float:
    """Interpolated between nodes, so that results move smoothly with the parameters."""
    distribution, wealth = pilot.state.distribution, pilot.state.wealth
    beyond = np.cumsum(distribution.mass.sum(axis=0)[::-1])
    if distribution.why_none or beyond[-2] == 0:
        return float(wealth[0])
    return float(np.interp(np.log(TAIL), np.log(beyond.clip(1e-300)), wealth[::-1]))
