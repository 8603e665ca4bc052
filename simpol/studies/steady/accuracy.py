"""How far each statistic is from the economy's exact solution.

Three nested grids give the limit and its error. The limit is the economy's own: it leaves out
post-processing, and it moves a_max out if the configured one cuts into the distribution. So the
gap between a statistic as configured and its limit shows every numerical choice at once.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from simpol.bars.richardson import Estimate
from simpol.config.scenario import Numerics, Scenario, most_points
from simpol.equilibrium.solution import Equilibrium
from simpol.equilibrium.steady import equilibrium_on
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.households.one_asset.domain import choose_grid, wealth_nodes
from simpol.households.one_asset.estimates import FROM_PRICES, estimates_from
from simpol.households.statistics import Measured
from simpol.model.markets import Market, market_of
from simpol.studies.carried import carried_errors
from simpol.studies.steady.levels import COARSEST, FOR_A_TOLERANCE, ladder_grid, triples
from simpol.studies.steady.resolution import (
    USE_THE_DEFAULTS,
    Worst,
    default_numerics,
    is_a_replica,
    worst_headline,
)
from simpol.studies.steady.solution import statistics_of

TARGET = 1e-3  # finer grids are tried while a headline's relative bar is wider
OwnStatistics = Callable[[Equilibrium, Market], Measured]  # the user's


@dataclass(frozen=True)
class Accuracy:
    """An economy's limits, and the three solutions behind them."""

    estimates: dict[str, Estimate]
    undefined: dict[str, str]  # the reason for each limit that is NaN
    solutions: list[Equilibrium]  # the coarsest first
    measured: list[Measured]  # the statistics of each
    numerics: Numerics  # of those solutions
    pilot: Equilibrium | None  # the rough solution that placed the configured nodes
    configured_a_max: float
    shortfall: list[str] = field(default_factory=list)  # a warning, if the bars stay too wide

    @property
    def points(self) -> list[int]:
        """The size of each grid."""
        return [solution.wealth.size for solution in self.solutions]

    @property
    def a_max(self) -> float:
        """The top of those grids, which lies past a configured one that is too low."""
        return float(self.solutions[-1].wealth[-1])


def refine(market: Market, numerics: Numerics, own: OwnStatistics | None = None) -> Accuracy:
    """Extrapolate on the configured grids, and check unusual ones against the default grids.

    Three grids that are all too coarse can agree with each other, and be wrong.
    """
    found, grid = _extrapolated(market, numerics, own), numerics.grid
    fewest = FOR_A_TOLERANCE if grid.tolerance else COARSEST
    if not (numerics.has_default_kind and found.points[0] >= fewest):
        with suppress(NotConverged):
            by_default = _extrapolated(market, default_numerics(numerics), own)
            loses_order = numerics.solver.scheme == "upwind" and market.household.has_noise
            is_graded = grid.spacing == "adapted" or grid.power >= 2
            is_finer = is_graded and not loses_order and grid.points >= by_default.points[-1]
            estimates = {
                name: _widened_to_cover(estimate, by_default.estimates[name], is_finer)
                for name, estimate in found.estimates.items()
            }
            found = replace(found, estimates=estimates)
    return replace(found, shortfall=_shortfall(found, market, numerics))


def refine_scenario(scenario: Scenario, own: OwnStatistics | None = None) -> Accuracy:
    """The same, with bars that also carry the errors of its calibrated and inherited values."""
    accuracy = refine(market_of(scenario), scenario.numerics, own)
    coarsest = accuracy.solutions[0]

    def statistics_of_a_neighbour(nearby: Scenario) -> dict[str, float]:
        market = market_of(nearby)
        a_max = accuracy.a_max + max(market.household.a_min - coarsest.wealth[0], 0)
        grid = ladder_grid(market, accuracy.numerics.grid)
        wealth = wealth_nodes(market, grid, a_max, coarsest.wealth.size, accuracy.pilot)
        solution = equilibrium_on(wealth, market, accuracy.numerics, coarsest)
        return measured_on(solution, market, own).values

    carried = carried_errors([scenario], statistics_of_a_neighbour)
    estimates = {
        name: estimate._replace(error=estimate.error + float(carried.get(name, 0.0)))
        for name, estimate in accuracy.estimates.items()
    }
    return replace(accuracy, estimates=estimates)


def with_points(market: Market, numerics: Numerics) -> tuple[Numerics, list[str]]:
    """With the points that grid.tolerance asks for, if it is given; and a warning if none do."""
    if not numerics.grid.tolerance:
        return numerics, []
    found = refine(market, numerics)
    return numerics.on_points(found.points[-1]), found.shortfall


def _wanted(numerics: Numerics) -> float:
    """The widest relative bar that will do. A copy of a particular grid keeps to its own three."""
    return math.inf if is_a_replica(numerics) else numerics.grid.tolerance or TARGET


def _widest_bar(estimates: dict[str, Estimate], market: Market) -> Worst:
    limits = {name: one.limit for name, one in estimates.items()}
    return worst_headline(limits, {name: one.error for name, one in estimates.items()}, market)


def _shortfall(found: Accuracy, market: Market, numerics: Numerics) -> list[str]:
    grid, worst = numerics.grid, _widest_bar(found.estimates, market)
    if worst.error <= (wanted := _wanted(numerics)):
        return []
    finer = 4 * found.points[-1] - 3
    remedy = f"set grid.points to {finer}"
    if not numerics.has_default_kind:
        remedy = USE_THE_DEFAULTS
    elif finer > most_points(grid, len(market.household.chain.levels)):
        remedy = "no finer grid is allowed, so quote the limit with its bar"
    elif grid.tolerance:
        remedy += " in place of grid.tolerance"
    return [
        f"{OF_ACCURACY}: refining stopped at {found.points[-1]:,} points, where the bar on "
        f"{worst.name} is {worst.error:.2g} of its size, above {wanted:g}; {remedy}"
    ]


def _widened_to_cover(own: Estimate, other: Estimate, is_finer: bool) -> Estimate:
    """The estimate, with an error that reaches over the other's whole interval."""
    gap = abs(own.limit - other.limit)
    if math.isnan(gap):
        return own
    agree = gap <= own.error + other.error
    covering = gap + other.error
    if (is_finer and agree) or covering <= own.error:
        return own
    return own._replace(error=covering, erratic=own.erratic or not agree)


def measured_on(found: Equilibrium, market: Market, own: OwnStatistics | None) -> Measured:
    """Every statistic of one solution, the user's own among them."""
    measured = statistics_of(found.people, market, found.prices)
    return measured.joined(own(found, market)) if own else measured


def _extrapolated(market: Market, numerics: Numerics, own: OwnStatistics | None) -> Accuracy:
    """From the first three grids that give narrow enough bars, or else the finest three."""
    wealth, pilot = choose_grid(market, numerics)
    plain = numerics.with_default_solver("upwind" if numerics.solver.scheme == "upwind" else None)
    measured: dict[int, Measured] = {}  # by points
    for solutions in triples(market, plain, float(wealth[-1]), pilot):
        for solution in solutions:
            if solution.wealth.size not in measured:
                measured[solution.wealth.size] = measured_on(solution, market, own)
        three = [measured[solution.wealth.size] for solution in solutions]
        estimates, undefined = estimates_from(solutions, three, market, plain)
        # A coarse grid's verdict that a statistic is undefined must not stand against a fine one's.
        is_disputed = bool(undefined.keys() - three[-1].undefined.keys() - {FROM_PRICES})
        widest = _widest_bar(estimates, market).error
        if widest <= _wanted(numerics) and not (is_disputed and not is_a_replica(numerics)):
            break
    if own:
        estimates |= _off_the_ladder(own, estimates, solutions[-1], market, plain, pilot)
    return Accuracy(estimates, undefined, solutions, three, plain, pilot, float(wealth[-1]))


def _off_the_ladder(
    own: OwnStatistics,
    estimates: dict[str, Estimate],
    finest: Equilibrium,
    market: Market,
    numerics: Numerics,
    pilot: Equilibrium | None,
) -> dict[str, Estimate]:
    """The user's statistics, with bars that cover grids whose nodes lie elsewhere.

    Nested grids share their nodes, so a function that picks one can seem to have converged.
    """
    gaps, on_finest = finest.wealth.size - 1, own(finest, market).values
    grid, surprises = ladder_grid(market, numerics.grid), dict.fromkeys(on_finest, 0.0)
    for share in (0.83, 0.91, 1.07, 1.13):
        other = round(share * gaps) | 1
        wealth = wealth_nodes(market, grid, finest.wealth[-1], other + 1, pilot)
        elsewhere = equilibrium_on(wealth, market, numerics, finest)
        for name, value in own(elsewhere, market).values.items():
            limit, _, order, is_erratic = estimates[name]
            trend = 1.0 if is_erratic or math.isnan(order) else (gaps / other) ** order
            expected = limit + (on_finest[name] - limit) * trend
            surprises[name] = max(surprises[name], abs(value - expected))
    return {
        name: estimates[name]._replace(error=2 * surprise, erratic=True)
        for name, surprise in surprises.items()
        if 2 * surprise > estimates[name].error
    }
