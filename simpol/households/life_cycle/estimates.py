"""The extrapolated value and the error bar of each statistic, from steady states on three grids.

The scheme is of second order in age and in wealth together. The bar is the truncation error, which
``bars/richardson`` gives, plus the errors that three grids may all hide. Those are:

    noise           round-off, and what the search for prices leaves
    one step        those who reach the limit or leave it all at one age, which falls inside a step
    one gap         a quantile, where the cohorts' wealths lie too far apart for a smooth density

The constants are in ``bars/allowances``.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from simpol.bars import allowances
from simpol.bars.allowances import WITH_AGES, WITH_AGES_AT_A_KINK
from simpol.bars.richardson import Estimate, WithBars, extrapolate, largest_within, steps_of
from simpol.config.life_cycle import PROFILES
from simpol.config.variables import Unit
from simpol.households.estimates import estimates_of, size_of, within_its_bounds
from simpol.households.life_cycle.steady import Steady
from simpol.households.outcomes import with_own_outcomes
from simpol.households.statistics import Measured, Statistic, std_wealth
from simpol.model.means import HOURS, amounts_of_the_choice
from simpol.model.model import Model
from simpol.numerics.grid import Array


def estimates_from(
    three: Sequence[Steady], measured: Sequence[Measured], model: Model
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """Return the estimate of each statistic, and the reason for each that is undefined.

    ``measured`` has the statistics of each of the ``three`` steady states, the coarsest first.
    """
    estimates, undefined = estimates_of(measured, model, _Finest(three[-1]).estimate_of)
    return with_own_outcomes(estimates, undefined, three[-1].inputs)


class _Finest:
    """What the finest solution says of the errors that all statistics share."""

    def __init__(self, people: Steady) -> None:
        self.people, self.spread = people, std_wealth(people)

    def estimate_of(
        self, statistic: Statistic, values: list[float], is_at_kink: bool, hidden: float
    ) -> Estimate:
        """Extrapolate a statistic. ``hidden`` is any further error that no grid would reveal."""
        people, a_min = self.people, self.people.wealth[0]
        if statistic.is_of_debts and a_min >= 0:
            return Estimate(0.0, 0.0, np.nan, False)
        size = size_of(statistic, values[-1], people.inputs.rho, people.nodes.unit, self.spread)
        allowance = hidden + allowances.NOISE_WITH_AGES * size
        if is_at_kink:
            allowance += allowances.OF_THOSE_HELD_IN_ONE_STEP * self.held_in_one_step
        if statistic.is_quantile:
            allowance += allowances.OF_A_RAGGED_GAP * self.ragged_gap_at(values[-1])
        is_of_a_rank = statistic.is_quantile or statistic.unit is Unit.WEALTH_SHARE
        expansion = WITH_AGES_AT_A_KINK if is_at_kink or is_of_a_rank else WITH_AGES
        estimate = extrapolate(values, expansion, allowance, is_smooth=not is_at_kink)
        return within_its_bounds(estimate, statistic, a_min)

    @cached_property
    def held_in_one_step(self) -> float:
        """The largest share of the population that is held in one step and not in the next."""
        held = np.sum(self.people.held_by_cohort, axis=0)
        return float((abs(np.diff(held)) * self.people.cohorts.weights[1:]).max())

    def ragged_gap_at(self, wealth: float) -> float:
        """The gap between the nodes at this wealth, times how uneven the mass on them is."""
        nodes, mass = self.people.wealth, self.people.mass
        node = int(np.clip(np.searchsorted(nodes, wealth), 3, nodes.size - 3))
        around = mass[node - 2 : node + 3]
        unevenness = abs(np.diff(around, 2)).max() / (abs(around).mean() + 1e-300)
        return float((nodes[node] - nodes[node - 1]) * min(unevenness, 1))


def profiles_of(people: Steady) -> dict[str, Array]:
    """Return each of ``PROFILES`` on one grid, by year of age."""
    policies, mean = people.policies, people.mean_by_cohort
    logs = [np.log(policy.consumption / people.nodes.unit) for policy in policies]
    hours = [amounts_of_the_choice(one.cells.household, one.choice)[HOURS] for one in policies]
    by_step = (
        mean([policy.wealth for policy in policies]),
        mean([policy.consumption for policy in policies]),
        mean(hours),
        mean([log**2 for log in logs]) - mean(logs) ** 2,
    )
    steps_in_a_year = people.cohorts.at_the_start.steps_in_a_year
    by_year = (values.reshape(-1, steps_in_a_year).mean(axis=1) for values in by_step)
    return dict(zip(PROFILES, by_year, strict=True))


def extrapolated_profiles(three: Sequence[Steady]) -> dict[str, WithBars]:
    """Return each of ``PROFILES`` by year of age, extrapolated from three grids, with its bars."""
    by_level, profiles = [*map(profiles_of, three)], {}
    for name, variable in PROFILES.items():
        first, last, value, _ = steps_of([level[name] for level in by_level], WITH_AGES.order)
        of_the_first, of_the_last = allowances.BY_AGE
        error = np.maximum(of_the_first * abs(first), of_the_last * abs(last))
        error = largest_within(allowances.NEARBY_AGES, error)
        error += allowances.OF_THE_WIDEST_AGE * error.max()
        error += allowances.NOISE_WITH_AGES * max(abs(value).max(), not variable.is_in_goods)
        profiles[name] = WithBars(value.clip(*variable.bounds), error)
    return profiles
