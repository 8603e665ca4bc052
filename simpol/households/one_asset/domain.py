"""Choose the top of the grid and where its nodes gather, from coarse solutions of the economy.

The domain reaches to 1.5 times the wealth that has a mass of 1e-12 above it, counted from the
borrowing limit. That wealth is not known until the economy is solved. So it is solved coarsely on a
trial domain, which is widened if the distribution nears its top, and narrowed if the distribution
falls on too few of its nodes.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simpol.bars.refinement import refine
from simpol.config.numerics import Numerics
from simpol.equilibrium.failures import DomainTooSmall, NotTheGrid
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.one_asset.block import OneAsset, Solution
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.thresholds import thresholds_in
from simpol.model.model import Model
from simpol.model.validity import why_no_grid_holds
from simpol.numerics.grid import Bulk

FEWEST_POINTS, MOST_POINTS = 61, 1921  # of a coarse solution
ROUGHLY = 1e-4  # the relative excess supply that is close enough for one
SETTLED_SPREAD = 0.25  # the relative change in the spread of wealth, between two that will do

# Spans run from the borrowing limit to the top, and are in typical incomes.
FIRST_SPAN, WIDEST_SPAN, NARROWEST_SPAN = 20, 1e7, 1e-6
ADAPTED_SLACK = 32  # adapted nodes make a wide domain cheap, so theirs starts this many times wider
CROWDED, SPARSE = 0.8, 0.05  # the shares of a trial span between which the distribution should end
MARGIN = 1.5
FARTHEST_THRESHOLD = 1e5  # that the first trial domain reaches past
TAIL = 1e-12  # the mass that a chosen domain may leave out
TAIL_OF_A_MOMENT = 1e-2  # and the share of a moment that it may leave to the Pareto formula


class Start(NamedTuple):
    """The households on their grid, and the coarse solution that placed it, if one was needed."""

    households: OneAsset
    coarse: Solution | None


def choose_grid(model: Model, numerics: Numerics) -> Start:
    """The grid as configured. A coarse solution also speeds up a search for prices."""
    if numerics.grid.a_max is None:
        return holding_domain(model, numerics)
    households = _unplaced(model, numerics, numerics.grid.a_max)
    if model.unknowns or households.is_adapted:
        with suppress(NotConverged):  # the real grid has the last word
            return _gathered(households, _coarse_solution(households, None))
    return Start(households, None)


def holding_domain(model: Model, numerics: Numerics, keeps_zero: bool = False) -> Start:
    """A grid that holds the whole distribution, whatever a_max is configured."""
    households = replace(_unplaced(model, numerics, np.nan), keeps_zero=keeps_zero)
    a_min, income = households.a_min, model.typical_income
    last_corner = 0.0 if households.has_kink else a_min  # the domain must reach past a kink
    plain = replace(households, a_max=last_corner + FIRST_SPAN * income)
    if not model.unknowns and (model.is_unbounded or not model.first_inputs.has_a_distribution):
        return Start(plain, None)  # there is no distribution, or it is all at one wealth

    slack = ADAPTED_SLACK if households.is_adapted else 1
    span = slack * FIRST_SPAN * income + (last_corner - a_min)
    widest, may_narrow, coarse = WIDEST_SPAN * income, not households.has_kink, None
    # A reward for reaching a distant threshold may be worth saving for.
    distances = (threshold - a_min for threshold in households.thresholds)
    span = max([span, *(MARGIN * one for one in distances if one < FARTHEST_THRESHOLD * income)])
    while True:
        try:
            coarse = _coarse_solution(replace(households, a_max=a_min + span), coarse)
        except DomainTooSmall:
            if span >= widest:
                raise
            span, may_narrow = 4 * span, False
            continue
        reach = _last_wealth(coarse.people) - a_min
        if reach <= last_corner - a_min:  # nobody is above it, or there is no distribution
            return _gathered(plain, coarse)
        if coarse.people.has_tail:
            reach = max(reach, min(_reach_of_a_tail(coarse.people), widest))

        is_crowded = reach > CROWDED * span and span < widest
        is_sparse = NARROWEST_SPAN * income < reach < SPARSE * span / slack
        if reach > CROWDED * widest and (why := why_no_grid_holds(coarse.inputs)):
            raise NotTheGrid(why)
        if is_crowded:
            span, may_narrow = max(4 * span, min(2 * reach, widest)), False
        elif is_sparse and may_narrow:
            span = 4 * reach
        else:
            return _gathered(replace(households, a_max=a_min + MARGIN * reach), coarse)


def _unplaced(model: Model, numerics: Numerics, a_max: float) -> OneAsset:
    """The grid before any solution is known."""
    thresholds = thresholds_in(model.first_inputs)
    return OneAsset(model, numerics, a_max, numerics.grid.points, thresholds=thresholds)


def bulk_of(solution: Solution | None) -> Bulk | None:
    """Where the nodes should gather, if this solution has a distribution."""
    if solution is None or solution.people.why_none:
        return None
    people = solution.people
    mean, spread = people.bulk
    # The floor keeps the nodes smooth, even where a coarse grid put everyone on one of its own.
    return Bulk(mean, max(spread, 0.05 * (mean - people.wealth[0]), 0.01 * people.problem.unit))


def _gathered(households: OneAsset, coarse: Solution) -> Start:
    return Start(placed_by(coarse, households), coarse)


def placed_by(near: Solution | None, households: OneAsset) -> OneAsset:
    """Return the block on the same domain, with its nodes where this solution needs them."""
    thresholds = thresholds_in(near.inputs) if near else households.thresholds
    return replace(households, bulk=bulk_of(near), thresholds=thresholds)


def _coarse_solution(households: OneAsset, near: Solution | None) -> Solution:
    """The economy on this domain, on as few points as show where its distribution lies."""
    households = households.with_numerics(households.numerics.with_default_solver())
    if households.is_adapted:
        return refine(_adapted_solutions(households, near), list, _is_settled, fewest=1)[-1]
    # Only a weak drift needs a wide domain, and a coarse grid's error would outweigh that drift.
    span = (households.a_max - households.a_min) / households.model.typical_income
    times_finer = min(max(span / (16 * FIRST_SPAN), 1) ** 0.5, 32)
    graded = households.numerics.grid.model_copy(update={"spacing": "power", "power": 2.0})
    households = households.with_grid(graded).on(round(FEWEST_POINTS * times_finer))
    return steady_state(households.model, households, near, ROUGHLY)


def _adapted_solutions(households: OneAsset, near: Solution | None) -> Iterator[Solution]:
    """Ever finer solutions, each on nodes that the one before has placed.

    A grid on which the second-order scheme fails is passed over, unless it is the last.
    """
    households = households.on(near.people.wealth.size // 2 + 1 if near else FEWEST_POINTS)
    while True:
        households = placed_by(near, households)
        points, is_last = households.points, households.points >= MOST_POINTS
        try:
            near = steady_state(households.model, households, near, ROUGHLY)
        except NotConverged as failure:
            is_sure = isinstance(failure, DomainTooSmall) and points > FEWEST_POINTS
            is_sure |= isinstance(failure, NotTheGrid) and points > 2 * FEWEST_POINTS
            if is_last or is_sure:
                raise
        else:
            people = near.people
            if is_last or people.why_none or not people.fell_back(households.numerics.solver):
                yield near
            if is_last:
                return
        households = households.finer()


def _is_settled(solutions: list[Solution]) -> bool:
    """Whether the last two agree roughly on the spread of wealth, or there is no distribution."""
    *earlier, latest = map(bulk_of, solutions[-2:])
    if latest is None:
        return True
    return any(one and abs(latest.spread / one.spread - 1) < SETTLED_SPREAD for one in earlier)


def _last_wealth(people: Population) -> float:
    """The wealth that has a mass of TAIL above it.

    It is interpolated between nodes, so that results move smoothly with the parameters.
    """
    mass = people.shares @ [abs(part.signed_mass).sum(axis=0) for part in people.parts]
    above = np.cumsum(mass[::-1])  # from the top down
    if people.why_none or above[-2] == 0:
        return float(people.wealth[0])
    # Only rounding carries so little one node on, and all past that node is rounding too.
    is_rounding = above[:-1] < 1e-13 * above[1:]
    above[: np.flatnonzero(is_rounding).max(initial=-1) + 1] = 0
    return float(np.interp(np.log(TAIL), np.log(above.clip(1e-300)), people.wealth[::-1]))


def _reach_of_a_tail(people: Population) -> float:
    """The wealth past which a Pareto tail adds little to the mass, the mean or the variance."""
    exponent, a = people.tail_exponent, people.wealth
    top_percent = np.interp(0.99, people.cdf, a) - a[0] + people.problem.unit
    log_factors = [np.log(0.01 / TAIL) / exponent]
    log_factors += [-np.log(TAIL_OF_A_MOMENT) / (exponent - k) for k in (1, 2) if k < exponent]
    return float(top_percent * np.exp(min(max(log_factors), 50)))
