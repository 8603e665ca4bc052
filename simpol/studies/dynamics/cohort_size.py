"""The first level of a life cycle's path, and the limit on its size. Nothing is solved here."""

import math
from dataclasses import dataclass

from simpol.config.numerics import POINTS_WITH_AGES, fewest_points_among
from simpol.model.life_size import first_steps_in_a_year, states_on
from simpol.numerics.dates import EvenDates
from simpol.studies.dynamics.experiment import Experiment

FIRST_POINTS = 31
LIVES = 1.75  # the first horizon, after the last corner, in the lengths of a life
FADED = 8  # times 1/rate: the years after which a change that fades has gone
FASTEST_FADING = 2  # in one step
MOST_STATES = 5e8  # types × incomes × steps of age × points × dates, of which each takes 8 bytes
MOST_UNKNOWNS = 12_000  # × dates, for Newton's matrix, which then takes 1.2 GB


@dataclass(frozen=True)
class FirstLevel:
    """The coarsest grid and dates of a life cycle's path. Each later level halves their steps."""

    experiment: Experiment
    points: int
    steps_in_a_year: int
    horizon: int

    @classmethod
    def of(cls, experiment: Experiment) -> "FirstLevel":
        """Return the first level for this experiment.

        A grid.points above the default halves its steps, as it does a steady state's.
        """
        scenarios, life = (experiment.first, experiment.final), experiment.final.life_cycle
        assert life
        asked_for = max(fewest_points_among(POINTS_WITH_AGES, one.numerics) for one in scenarios)
        factor = (asked_for - 1) // (POINTS_WITH_AGES[0] - 1)
        steps = max(first_steps_in_a_year(model.first_inputs) for model in experiment.models)
        while max(experiment.rates, default=0) > FASTEST_FADING * steps:
            steps *= 2
        last_corner = max(_corners_of(experiment))
        years = max([LIVES * life.years, *(life.years + FADED / rate for rate in experiment.rates)])
        points = factor * (FIRST_POINTS - 1) + 1
        return cls(experiment, points, factor * steps, math.ceil(last_corner + years))

    @property
    def dates(self) -> EvenDates:
        """Its dates, from the news to the horizon."""
        corners = {*_corners_of(self.experiment), float(self.horizon)}
        return EvenDates.between(corners, self.steps_in_a_year)

    def why_too_large(self, halvings: int = 2) -> str:
        """Return why the level with so many more halvings is too large, or "" if it is not."""
        model, factor = self.experiment.models[1], 2**halvings
        steps, points = factor * self.steps_in_a_year, factor * (self.points - 1) + 1
        if self.experiment.has_kink:
            points += points // 2
        dates = steps * self.horizon
        remedy = "use fewer income states, types or grid.points, slower jumps, or a shorter path"
        if (size := states_on(points, steps, model.first_inputs) * dates) > MOST_STATES:
            return (
                f"the path needs {size:.2g} types × incomes × steps of age × points × dates, above "
                f"the limit of {MOST_STATES:.0e}; {remedy}"
            )
        if (size := len(model.unknowns) * dates) > MOST_UNKNOWNS:
            return (
                f"the path needs {size:,} unknowns × dates, above the limit of {MOST_UNKNOWNS:,}; "
                f"{remedy}"
            )
        return ""


def _corners_of(experiment: Experiment) -> set[float]:
    """Time 0, the corners of the keys' paths, and the dates by which an age has been raised."""
    before, after = experiment.first.life_cycle, experiment.final.life_cycle
    assert before and after
    rises = (
        after.end_of_work - before.end_of_work,
        after.start_of_pensions - before.start_of_pensions,
    )
    return {0.0, *experiment.corners, *(float(years) for years in rises if years > 0)}
