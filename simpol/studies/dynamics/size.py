"""The horizon of a path, and the limit on its size."""

from collections.abc import Iterator, Mapping

import numpy as np

from simpol.config.dynamics import KeyPath
from simpol.config.scenario import Scenario
from simpol.errors import NotConverged
from simpol.numerics.dates import Dates
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.grids import coarsest_points, halvings_for

LONGEST_HORIZON = 1e6  # years
MOST_STATES = 3e7  # types × incomes × points × steps, each of which takes about 80 bytes


def first_horizon(rho: float, rates: list[float], last_corner: float = 0.0) -> float:
    """Long enough for most economies, and for changes that fade at these rates."""
    return float(np.ceil(last_corner + max([15 / rho, *(12 / rate for rate in rates)])))


def longer(horizon: float) -> float:
    """The next horizon to try, for a path that has not arrived; or NotConverged."""
    if horizon >= LONGEST_HORIZON:
        raise NotConverged(
            f"the economy has not reached its final steady state after {horizon:,.0f} years, as "
            "where r is next to rho, or a tail's exponent next to 1; add risk or economy.death"
        )
    return 4 * horizon


def coarsest_dates(experiment: Experiment, horizon: float, halvings: int) -> Dates:
    """The dates of a path's first level. Asking for more points halves its steps too."""
    dates = experiment.dates(horizon)
    for _ in range(halvings):
        dates = dates.halved()
    return dates


def why_too_large(states: int, dates: Dates) -> str:
    """Why a path whose first level has so many states, on these dates, is refused; or nothing."""
    size = 16 * states * dates.ends.size  # of its third level
    if size <= MOST_STATES:
        return ""
    return (
        f"the path needs {size:.2g} types × incomes × points × dates, above the limit of "
        f"{MOST_STATES:.0e}; use fewer income states, types, grid.points or corners in a path"
    )


def problems_of_size(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], has_its_values: bool
) -> Iterator[str]:
    """From the least that the path can need, so that nothing is solved before it is refused."""
    outcomes = {key.removeprefix("government."): 0.0 for key in first.outcomes}
    experiment = Experiment.of(first, final, paths, outcomes)
    # A discount rate that is still to be found may be as high as 1, which has the least horizon.
    rho = min(market.rho for market in experiment.ends) if has_its_values else 1.0
    horizon = first_horizon(rho, experiment.rates, max(experiment.corners, default=0))
    asked_for = max(first.grid.points, final.grid.points)
    states = len(first.types or [None]) * first.states * coarsest_points(asked_for / 16)
    if why := why_too_large(states, coarsest_dates(experiment, horizon, halvings_for(asked_for))):
        yield f": {why}"
