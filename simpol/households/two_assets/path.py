"""The households along a path of inputs: their choices back from the final steady state, and then
their distribution forward from the first.

Both are implicit steps, as with one asset. A step's value is that of its start, and its mass that
of its end. With those, each kind of wealth grows by exactly what is saved in it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from simpol.equilibrium.failures import Infeasible
from simpol.errors import NotConverged
from simpol.households.two_assets.choice import Choice
from simpol.households.two_assets.fpk import generator_of, mass_after_a_step
from simpol.households.two_assets.hjb import Bellman, Later, Utility, is_sound, solve_hjb
from simpol.households.two_assets.part import Part
from simpol.households.two_assets.population import Population
from simpol.households.two_assets.problem import Problem
from simpol.households.two_assets.revaluation import read_at, revalued
from simpol.households.two_assets.steady import Steady
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.model.validity import starvation
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

# The HJB's relative residual in a step: where nothing is searched for, and where prices are.
STEP_ALONE, STEP_IN_A_SEARCH = 1e-8, 1e-10


@dataclass(frozen=True)
class Path:
    """The households between two steady states."""

    dates: Dates
    first: Steady
    final: Steady
    people: list[Population]  # at the end of each step
    guess: list[Array]  # W by step, and then by type
    values: list[Array]  # at time 0, by type, and by the wealth before the news
    revaluation: float = 1.0  # the factor on illiquid wealth at time 0
    fell_back: bool = False

    @property
    def means(self) -> list[Means]:
        """What they add up to at the end of each step."""
        return [people.means for people in self.people]

    def distances_from_the_end(self) -> Array:
        """Return by step the distance W1 from the final distribution, in both kinds of wealth."""
        final, nodes, distances = self.final, self.final.nodes, []
        for people in self.people:
            in_illiquid = abs(np.cumsum(people.illiquid_mass - final.illiquid_mass))[:-1]
            in_liquid = abs(np.cumsum(people.liquid_mass - final.liquid_mass))[:-1]
            on_the_grid = in_illiquid @ np.diff(nodes.illiquid) + in_liquid @ np.diff(nodes.liquid)
            distances.append(on_the_grid + abs(people.beyond(1).amount - final.beyond(1).amount))
        return np.array(distances)


def solve_path(
    inputs: Sequence[Inputs],
    dates: Dates,
    first: Steady,
    final: Steady,
    guess: Sequence[Array] | None,
    revaluation: float,
    tolerance: float,
    tick: Callable[[], None],
) -> Path:
    """Return the households' path at these inputs, or raise NotConverged.

    Any ``guess`` has W in each step of a path at nearby inputs.
    """
    parts, equivalents, values = [], [], []
    for k, at_the_end in enumerate(final.bellmans):
        problems = [Problem.of(one.households[k], final.nodes, final.unit) for one in inputs]
        earlier = [by_type[k] for by_type in guess] if guess else None
        choices, by_step, value = _plans(problems, dates, at_the_end, earlier, tolerance, tick)
        parts.append(_masses(problems, choices, dates, first.parts[k], revaluation))
        equivalents.append(by_step)
        values.append(read_at(revaluation, final.nodes.illiquid, value))
    people = [*map(Population, zip(*parts, strict=True), inputs)]
    by_step = [np.array(by_type) for by_type in zip(*equivalents, strict=True)]
    return Path(dates, first, final, people, by_step, values, revaluation)


def _plans(
    problems: Sequence[Problem],
    dates: Dates,
    later: Bellman,
    earlier_pass: Sequence[Array] | None,
    tolerance: float,
    tick: Callable[[], None],
) -> tuple[list[Choice], list[Array], Array]:
    """One type's choice and W in each step, and its value at time 0."""
    choices, equivalents, later_before = [], [], later.equivalent
    for n in reversed(range(len(problems))):
        when, guess = f"year {dates.ends[n]:.3g}", later.equivalent
        if why := starvation(problems[n].household.with_no_holding):
            raise Infeasible(f"by {when} the poorest cannot live: {why}")
        if earlier_pass:  # since then, this step's W has moved about as the next one's
            moved = earlier_pass[n] + (later.equivalent - later_before)
            guess, later_before = moved if is_sound(moved) else guess, earlier_pass[n]
        start = Bellman(problems[n], later.utility, guess, Later(later.value, 1 / dates.lengths[n]))
        try:
            later = solve_hjb(start, tolerance)
        except NotConverged as failure:
            raise type(failure)(f"at {when}, {failure}") from None
        choices.append(later.choice)
        equivalents.append(later.equivalent)
        tick()
    return choices[::-1], equivalents[::-1], later.value + _left_out(problems, dates, later.utility)


def _left_out(problems: Sequence[Problem], dates: Dates, utility: Utility) -> float:
    """The constant that the solver takes off utility is worth this much more on the path than in
    the final steady state, since a change in growth moves the discount rate."""
    for_ever = years = 1 / utility.discount
    for problem, length in zip(problems[::-1], dates.lengths[::-1].tolist(), strict=True):
        years = (length + years) / (1 + length * problem.household.discount)
    return utility.offset * (years - for_ever)


def _masses(
    problems: Sequence[Problem], choices: Sequence[Choice], dates: Dates, first: Part, factor: float
) -> list[Part]:
    """One type at the end of each step."""
    mass, beyond = revalued(factor, first.problem.nodes.illiquid, first.mass), factor * first.beyond
    parts = []
    for problem, choice, length in zip(problems, choices, dates.lengths.tolist(), strict=True):
        mass = mass_after_a_step(problem, generator_of(problem, choice), mass, length)
        parts.append(Part(problem, choice, mass, beyond, 1 / length))
        beyond = parts[-1].beyond
    return parts
