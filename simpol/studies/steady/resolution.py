"""Whether one grid is fine enough for its headline statistics, and a finer one if it is not."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from simpol.bars.refinement import ONE_GRID_TARGET, first_good_enough
from simpol.config.numerics import Grid, Numerics, most_points
from simpol.config.variables import Role, Unit
from simpol.equilibrium.steady import MOST_GAP_IN_A_STEADY_STATE, steady_state
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.households.one_asset.block import OneAsset, Solution
from simpol.households.one_asset.cautions import is_plainly_coarse
from simpol.households.one_asset.hjb import fell_back
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.steady import Steady
from simpol.households.statistics import STATISTICS, having, statistics_of
from simpol.model.model import Model
from simpol.numerics.grid import resampled

USE_THE_DEFAULTS = "leave out solver.scheme, grid.spacing and grid.power, for the default numerics"
DOUBTFUL = 0.005  # an estimated relative error that draws a warning, on points that the user chose
MOST_CHOSEN = 61_441  # points
CLOSE_ENOUGH = 1e-6  # relative excess supply, for a solution that is only compared


class Worst(NamedTuple):
    """The largest relative error, and what has it."""

    error: float
    name: str


class _Judged(NamedTuple):
    solution: Solution
    worst: Worst


def worst_headline(values: Mapping[str, float], errors: Mapping[str, float], model: Model) -> Worst:
    """The largest relative error of a headline statistic.

    That of a rate is relative to ρ. A statistic is left out if it is undefined, or all but zero, as
    mean wealth is with bonds in zero net supply.
    """
    names = having(Role.HEADLINE, two_assets=bool(model.given.keys.illiquid))
    headlines = {name: STATISTICS[name].unit for name in names if name in values}
    of_wealth = [abs(values[name]) for name, unit in headlines.items() if unit is Unit.WEALTH]
    next_to_no_wealth = 1e-6 * np.fmax.reduce([*of_wealth, -model.household.a_min])
    worst = Worst(0.0, "")
    for name, unit in headlines.items():
        size = model.given.rho if unit is Unit.RATE else abs(values[name])
        if unit is Unit.WEALTH and model.given.keys.illiquid:  # either kind may be all but unheld
            size = max(size, model.typical_income)
        is_zero = size == 0 or (unit is Unit.WEALTH and size < next_to_no_wealth)
        if not is_zero and errors[name] / size > worst.error:  # and so neither is NaN
            worst = Worst(errors[name] / size, name)
    return worst


def is_judged(numerics: Numerics) -> bool:
    """Whether a grid's error draws a warning. Post-processing departs from the truth on purpose."""
    return not numerics.copies_a_grid and numerics.postprocess.when == "never"


def on_enough_points(
    solution: Solution, households: OneAsset, known: Iterable[Solution] = ()
) -> tuple[Solution, list[str]]:
    """Return the solution to report, and a warning if its grid is too coarse.

    It starts from the ``solution`` on the configured grid. Its error is judged from the same
    economy on half as many points. Where the user has left the number to us, it is doubled until
    that error is small. ``known`` solutions are not found again.
    """
    numerics = households.numerics
    if not _needs_judging(solution.people, households):
        return solution, []

    def is_enough(one: _Judged) -> bool:
        people = one.solution.people
        is_sound = not (people.fell_back(numerics.solver) or is_plainly_coarse(people))
        return is_sound and one.worst.error <= ONE_GRID_TARGET

    solution, worst = first_good_enough(_judged(solution, households, known), is_enough)
    return solution, warnings_from(worst, solution.people.policies, numerics)


def _needs_judging(people: Steady, households: OneAsset) -> bool:
    numerics, is_unbounded = households.numerics, households.model.is_unbounded
    if not is_judged(numerics) or not (
        is_unbounded or people.faces_risk or people.problem.has_terms_in_wealth
    ):
        return False
    grid = numerics.grid
    is_default = numerics.has_default_kind and grid.a_max is None and grid.points >= Grid().points
    # With one income, the default grid is right to several digits more than is promised.
    is_surely_fine = is_default and people.is_papers_kind and not is_unbounded
    return not is_surely_fine or is_plainly_coarse(people)


def _judged(
    solution: Solution, households: OneAsset, known: Iterable[Solution]
) -> Iterator[_Judged]:
    """This solution with its error; and then ever finer ones, if the points are ours to choose."""
    model, numerics = households.model, households.numerics

    def solved_on(other: OneAsset, tolerance: float) -> Solution:
        same = (one for one in known if np.array_equal(one.people.wealth, other.wealth))
        return next(same, None) or steady_state(model, other, solution, tolerance)

    try:
        plain = households.with_numerics(numerics.with_default_solver())
        worst = _error_of(solution.people, solved_on(plain.coarser(), CLOSE_ENOUGH).people, model)
    except NotConverged:
        worst = Worst(math.inf, "")
    yield _Judged(solution, worst)

    most = min(MOST_CHOSEN, most_points(numerics.grid, len(model.household.chain.levels)))
    while numerics.chooses_points and (households := households.finer()).points <= most:
        coarser = solution
        try:
            solution = solved_on(households, MOST_GAP_IN_A_STEADY_STATE)
        except NotConverged:
            return
        yield _Judged(solution, _error_of(solution.people, coarser.people, model))


def _error_of(people: Steady, coarser: Steady, model: Model) -> Worst:
    """The largest relative error of a headline statistic; or of the policy, if there are none."""
    if people.why_none:
        return _error_of_the_policy(people, coarser)
    names = having(Role.HEADLINE)
    own, other = (statistics_of(one, model, names).values for one in (people, coarser))
    # At second order a third of the last change is left. Hybrid can be of first order where it
    # counts, and the wide cells of a Pareto tail are slow to show any order.
    share_left = 1 / 3 if all(policy.is_second_order for policy in people.policies) else 1
    if people.has_tail:
        share_left = max(share_left, 2 / 3)
    errors = {name: share_left * abs(own[name] - other[name]) for name in names}
    return worst_headline(own, errors, model)


def _error_of_the_policy(people: Steady, coarser: Steady) -> Worst:
    """The whole change counts, since the slopes at both ends of the grid are of first order."""
    by_row = people.consumption.reshape(-1, people.wealth.size)
    own = resampled(by_row, people.wealth, coarser.wealth)
    change = abs(own - coarser.consumption.reshape(own.shape))
    # Those with no income consume nothing at a_min, so no relative error has a meaning there.
    size = np.maximum(own, 0.01 * people.problem.unit)
    return Worst(float((change / size).max()), "consumption")


def warnings_from(worst: Worst, policies: list[Policy], numerics: Numerics) -> list[str]:
    """A warning, if a grid with this error is too coarse. There is a policy for each type."""
    states, points = policies[0].consumption.shape
    # With no estimate of the error to go by: four times, and no coarser than the default.
    times_finer = max(4, (Grid().points - 1) / (points - 1))
    if any(fell_back(one, numerics.solver) for one in policies):
        cause = "the second-order scheme did not converge, so this is the first-order solution"
    elif worst.error == math.inf:
        cause = "the error is unknown, since half as many find no solution"
    elif worst.error > DOUBTFUL:
        cause = f"{worst.name} may be {worst.error:.1%} off"
        order = 2 if policies[0].is_second_order else 1
        times_finer = (4 * worst.error / DOUBTFUL) ** (1 / order)
    else:
        return []

    enough = (points - 1) * 2 ** math.ceil(math.log2(times_finer)) + 1
    if not numerics.has_default_kind:
        remedy = USE_THE_DEFAULTS
    elif enough > (most := most_points(numerics.grid, states)):
        remedy = f"that needs more than the {most:,} points allowed, so use refine and its bar"
    elif numerics.grid.tolerance:
        remedy = f"use refine's extrapolated value, or replace grid.tolerance by points: {enough}"
    else:
        remedy = f"raise grid.points to {enough}"
    return [f"{OF_ACCURACY}: on {points:,} points {cause}; {remedy}"]
