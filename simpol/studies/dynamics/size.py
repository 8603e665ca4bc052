"""The first level of a path, its horizon, and the limit on its size."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from simpol.config.dynamics import KeyPath
from simpol.config.numerics import POINTS_WITH_TWO_ASSETS
from simpol.config.scenario import Scenario
from simpol.errors import NotConverged
from simpol.model.illiquid_validity import FEWEST_GAPS, states_on
from simpol.numerics.dates import Dates
from simpol.studies.dynamics.cohort_size import FirstLevel
from simpol.studies.dynamics.experiment import Experiment

COARSEST = 61  # points
LONGEST_HORIZON = 1e6  # years
MOST_STATES = 3e7  # types × incomes × points × steps, each of which takes about 80 bytes
GROWTH, GROWTH_WITH_TWO_ASSETS = 4, 8  # the factor on that size, from one level to the next


def coarsest_points(least: float) -> int:
    """The size of the smallest grid that has at least about so many points."""
    return (COARSEST - 1) * 2 ** _halvings_to(least) + 1


def halvings_for(asked_for: int) -> int:
    """How many times a grid.points above the default halves the first level's steps."""
    return _halvings_to(asked_for / 16)


def halvings_with_two_assets(asked_for: int) -> int:
    """Return how many times grid.points halves the first level's steps, with two assets.

    The default grid.points is none of the sizes on offer, and halves nothing.
    """
    return POINTS_WITH_TWO_ASSETS.index(asked_for) if asked_for in POINTS_WITH_TWO_ASSETS else 0


def _halvings_to(points: float) -> int:
    return max(math.ceil(math.log2(points / COARSEST)), 0)


def first_horizon(rho: float, rates: list[float], last_corner: float = 0.0) -> float:
    """A horizon that suits most economies, and changes that fade at these rates."""
    return float(np.ceil(last_corner + max([15 / rho, *(12 / rate for rate in rates)])))


def longer(horizon: float) -> float:
    """Return the next horizon to try, for a path that has not arrived by this one.

    Raises NotConverged if this one is the longest allowed.
    """
    if horizon >= LONGEST_HORIZON:
        raise NotConverged(
            f"the economy has not reached its final steady state after {horizon:,.0f} years, as "
            "where r is next to rho, or a tail's exponent next to 1; add risk or economy.death"
        )
    return 4 * horizon


def why_too_large(states: int, dates: Dates, growth: int) -> str:
    """Return why a path is too large, if its first level has so many states and these dates.

    The result is "" if it is not too large.
    """
    size = growth**2 * states * dates.ends.size  # of its third level
    if size <= MOST_STATES:
        return ""
    return (
        f"the path needs {size:.2g} types × incomes × points × dates, above the limit of "
        f"{MOST_STATES:.0e}; use fewer income states, types, grid.points or corners in a path"
    )


def problems_of_size(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], has_its_values: bool
) -> Iterator[str]:
    """Yield a message if even the least that the path can need is too large. Nothing is solved."""
    experiment = Experiment.of(first, final, paths)
    if final.life_cycle:
        yield from (f": {why}" for why in [FirstLevel.of(experiment).why_too_large()] if why)
        return
    # A discount rate that is still to be found may be as high as 1, which has the least horizon.
    rho = min(model.given.rho for model in experiment.models) if has_its_values else 1.0
    horizon = first_horizon(rho, experiment.rates, max(experiment.corners, default=0))
    asked_for = experiment.points_asked_for
    if final.illiquid:
        halvings, growth = halvings_with_two_assets(asked_for), GROWTH_WITH_TWO_ASSETS
        states = states_on(FEWEST_GAPS * 2**halvings + 1, experiment.models[1].first_inputs)
    else:
        halvings, growth = halvings_for(asked_for), GROWTH
        states = len(first.types or [None]) * first.states * coarsest_points(asked_for / 16)
    if why := why_too_large(states, experiment.dates(horizon).halved(halvings), growth):
        yield f": {why}"
