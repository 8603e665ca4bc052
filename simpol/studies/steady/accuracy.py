"""Each statistic of a steady state, extrapolated to no grid error, with its error bar.

The extrapolated value is the economy's own. It leaves out post-processing, and it moves a_max out
if the configured one cuts into the distribution. So the gap between a statistic as configured and
its extrapolated value shows the effect of every numerical choice at once.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from simpol.bars import allowances
from simpol.bars.refinement import refine
from simpol.bars.richardson import Estimate, WithBars
from simpol.config.numerics import Numerics, most_points
from simpol.config.scenario import Scenario
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.life_cycle.estimates import profiles_of
from simpol.households.one_asset.domain import TAIL, choose_grid
from simpol.households.one_asset.estimates import estimates_from
from simpol.households.one_asset.steady import Steady
from simpol.model.model import Model, model_of
from simpol.progress import Progress
from simpol.studies.carried import Nearby, carried_errors
from simpol.studies.sampling import sampling_effects
from simpol.studies.steady.doubling import refine_by_doubling
from simpol.studies.steady.extrapolated import NO_FINER_GRID, Accuracy, OwnStatistics, measured_on
from simpol.studies.steady.levels import COARSEST, FOR_A_TOLERANCE, Level, levels
from simpol.studies.steady.resolution import USE_THE_DEFAULTS


def refine_scenario(
    scenario: Scenario, own: OwnStatistics | None = None, progress: Progress | None = None
) -> Accuracy:
    """Extrapolate a scenario. The bars carry the errors of its calibrated and inherited values."""
    accuracy = refine_model(model_of(scenario), scenario.numerics, own, progress)
    return with_carried_errors(accuracy, scenario, own)


def with_carried_errors(
    accuracy: Accuracy, scenario: Scenario, own: OwnStatistics | None = None
) -> Accuracy:
    """Add the errors of a scenario's values to an extrapolation that took them as exact."""

    def statistics_of_a_neighbour(level: int, nearby: Scenario) -> dict[str, Any]:
        model, block = model_of(nearby), accuracy.households.on(accuracy.points[level])
        people = steady_state(model, block.for_neighbour(model), accuracy.solutions[level]).people
        profiles = profiles_of(people) if accuracy.profiles else {}
        return measured_on(people, model, own).values | profiles

    # A bar needs only the rough size of a slope, but a standard error is printed to two digits.
    carried = carried_errors(Nearby([scenario], partial(statistics_of_a_neighbour, 0)))
    sampling = sampling_effects(Nearby([scenario], partial(statistics_of_a_neighbour, -1)))
    estimates = {
        name: estimate._replace(error=estimate.error + float(carried.get(name, 0.0)))
        for name, estimate in accuracy.estimates.items()
    }
    profiles = {
        name: WithBars(value, error + carried.get(name, 0.0))
        for name, (value, error) in accuracy.profiles.items()
    }
    return replace(accuracy, estimates=estimates, profiles=profiles, sampling=sampling)


def refine_model(
    model: Model,
    numerics: Numerics,
    own: OwnStatistics | None = None,
    progress: Progress | None = None,
) -> Accuracy:
    """Extrapolate an economy whose keys are all taken as exact.

    Three grids that are all too coarse can agree with each other, and be wrong. So the bars from
    unusual numerics are widened to cover the answer of the default ones.
    """
    if model.given.keys.has_own_method:
        return refine_by_doubling(model, numerics, own, progress or Progress())
    accuracy, grid = _extrapolated(model, numerics, own), numerics.grid
    fewest = FOR_A_TOLERANCE if grid.tolerance else COARSEST
    if not (numerics.has_default_kind and accuracy.points[0] >= fewest):
        with suppress(NotConverged):
            by_default = _extrapolated(model, numerics.defaults(), own)
            loses_order = numerics.solver.scheme == "upwind" and model.household.has_noise
            is_graded = grid.spacing == "adapted" or grid.power >= 2
            is_finer = is_graded and not loses_order and grid.points >= by_default.points[-1]
            estimates = {
                name: _widened_to_cover(estimate, by_default.estimates[name], is_finer)
                for name, estimate in accuracy.estimates.items()
            }
            accuracy = replace(accuracy, estimates=estimates)
    remedy = _remedy_for_wide_bars(accuracy, numerics)
    return replace(accuracy, shortfall=accuracy.shortfall_for(numerics, remedy))


def with_points(model: Model, numerics: Numerics) -> tuple[Numerics, list[str]]:
    """Return the numerics with the points that any grid.tolerance needs, and any warning.

    There is a warning if even the finest grid does not meet the tolerance.
    """
    if not numerics.grid.tolerance:
        return numerics, []
    accuracy = refine_model(model, numerics)
    return numerics.on_points(accuracy.points[-1]), accuracy.shortfall


def _extrapolated(model: Model, numerics: Numerics, own: OwnStatistics | None) -> Accuracy:
    """The estimates from the first three grids that give narrow bars, or else the finest three."""
    configured = choose_grid(model, numerics)
    plain = numerics.with_default_solver("upwind" if numerics.solver.scheme == "upwind" else None)
    measured_once = cache(lambda people: measured_on(people, model, own))

    def from_the_last_three(so_far: list[Level]) -> Accuracy:
        solutions = [level.solution for level in so_far[-3:]]
        three = [solution.people for solution in solutions]
        measured = [measured_once(people) for people in three]
        estimates, undefined = estimates_from(three, measured, model, plain)
        points, finest = [people.wealth.size for people in three], so_far[-1].households
        return Accuracy(estimates, undefined, solutions, measured, points, finest, configured)

    grids = levels(configured.households.with_numerics(plain), configured.coarse)
    accuracy = refine(grids, from_the_last_three, lambda one: one.is_enough_for(numerics))
    # The error from a watershed depends on where it lies between two nodes. Those may be the same
    # on all the nested grids.
    if _has_a_watershed(accuracy.solutions[-1].people):
        return _on_other_grids(partial(measured_on, own=own), accuracy)
    return _on_other_grids(own, accuracy) if own else accuracy


def _has_a_watershed(people: Steady) -> bool:
    """Whether some households are near a wealth below which they dissave, and above which save."""
    nodes = (one.below for policy in people.policies for one in policy.watersheds)
    return any(people.mass[node : node + 2].sum() > TAIL for node in nodes)


def _remedy_for_wide_bars(accuracy: Accuracy, numerics: Numerics) -> str:
    finer, states = 4 * accuracy.points[-1] - 3, accuracy.households.model.household.levels.size
    if not numerics.has_default_kind:
        return USE_THE_DEFAULTS
    if finer > most_points(numerics.grid, states):
        return NO_FINER_GRID
    in_place = " in place of grid.tolerance" if numerics.grid.tolerance else ""
    return f"set grid.points to {finer}{in_place}"


def _widened_to_cover(own: Estimate, other: Estimate, is_finer: bool) -> Estimate:
    """The estimate, with an error that reaches over the other's whole interval."""
    distance = abs(own.value - other.value)
    if math.isnan(distance):
        return own
    agree = distance <= own.error + other.error
    covering = distance + other.error
    if (is_finer and agree) or covering <= own.error:
        return own
    return own._replace(error=covering, erratic=own.erratic or not agree)


def _on_other_grids(measure: OwnStatistics, accuracy: Accuracy) -> Accuracy:
    """With wider bars for any of these statistics that differs on grids with other nodes."""
    households, finest = accuracy.households, accuracy.solutions[-1]
    model, gaps = households.model, accuracy.points[-1] - 1
    surprises: dict[str, float] = {}
    for relative_size in allowances.OTHER_GRIDS:
        other_gaps = round(relative_size * gaps) | 1
        elsewhere = steady_state(model, households.on(other_gaps + 1), finest)
        for name, value in measure(elsewhere.people, model).values.items():
            extrapolated, _, order, is_erratic = accuracy.estimates[name]
            trend = 1.0 if is_erratic or math.isnan(order) else (gaps / other_gaps) ** order
            expected = extrapolated + (accuracy.measured[-1].values[name] - extrapolated) * trend
            surprises[name] = max(surprises.get(name, 0.0), abs(value - expected))
    bars = {name: allowances.OF_A_SURPRISE * surprise for name, surprise in surprises.items()}
    wider = {
        name: accuracy.estimates[name]._replace(error=bar, erratic=True)
        for name, bar in bars.items()
        if bar > accuracy.estimates[name].error
    }
    return replace(accuracy, estimates=accuracy.estimates | wider)
