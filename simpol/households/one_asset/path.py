"""The households along a path of inputs: their choices back from the final steady state, and then
their distribution forward from the first.

A step of length Δ has one set of inputs, and one policy with the generator A. Its value is that of
its start, and its mass that of its end:

    discount·Vₙ = u(c) + A·Vₙ + (Vₙ₊₁ − Vₙ)/Δ
    (mₙ − mₙ₋₁)/Δ = Aᵀ·mₙ + death·(births − mₙ).

With those, wealth grows by exactly what is saved, so every account closes. If the borrowing limit
moves, all the nodes move with it. In the brief steps of a limit that moves fast, most of the saving
is instead a ``direct_move``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simpol.config.numerics import Numerics, Solver
from simpol.equilibrium.failures import Infeasible
from simpol.errors import NotConverged
from simpol.households.one_asset.direct_move import DirectMove, direct_part_of
from simpol.households.one_asset.fpk import forward
from simpol.households.one_asset.hjb import HjbSolution, backward, fell_back
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.problem import Problem, problem_of
from simpol.households.one_asset.revaluation import read_at, revalued
from simpol.households.one_asset.steady import Steady
from simpol.households.one_asset.thresholds import Nodes, check_cliffs_stay
from simpol.model.household import BORROWING_LIMIT, Household
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.model.validity import starvation, tightening_too_fast
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

# A step's last improvement leaves an error of about the square of the change that it made.
STEP_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Path:
    """The households between two steady states."""

    dates: Dates
    first: Steady
    final: Steady
    people: list[Population]  # at the end of each step
    # At time 0, by type, and by the wealth before the news; in the final steady state's units.
    values: list[Array]
    solver: Solver
    revaluation: float = 1.0  # the factor on all wealth at time 0

    @property
    def means(self) -> list[Means]:
        """What they add up to at the end of each step."""
        return [people.means for people in self.people]

    @property
    def guess(self) -> list[Array]:
        """In each step and for each type: the drift, and then any part that is moved directly."""
        return [np.array([*map(_drifts, people.policies)]) for people in self.people]

    @property
    def fell_back(self) -> bool:
        """Whether the second-order scheme did not converge at some date."""
        return any(fell_back(one, self.solver) for people in self.people for one in people.policies)

    def distances_from_the_end(self) -> Array:
        """Return by step the Wasserstein distance W1 from the final distribution."""
        final_mass, gaps = self.final.signed_mass, np.diff(self.final.wealth)
        distances = []
        for people in self.people:
            between_the_cdfs = abs(np.cumsum(people.signed_mass - final_mass, axis=-1))
            in_the_tail = abs(people.beyond(1).amount - self.final.beyond(1).amount)
            distances.append((between_the_cdfs[..., :-1] @ gaps).sum() + in_the_tail)
        return np.array(distances)


def solve_path(
    inputs: Sequence[Inputs],
    dates: Dates,
    first: Steady,
    final: Steady,
    numerics: Numerics,
    guess: Sequence[Array] | None,
    tick: Callable[[], None],
    revaluation: float = 1.0,
) -> Path:
    """Return the households' path at these inputs, or raise NotConverged.

    Any ``guess`` has the drifts in each step of a path at nearby inputs.
    """
    solver = numerics.solver.model_copy(update={"tol_foc": STEP_TOLERANCE})
    numerics = replace(numerics, solver=solver)
    for household in first.inputs.households:
        check_cliffs_stay(household, first.problem.nodes)
    policies, values = [], []
    for k, at_the_end in enumerate(final.hjbs):
        drifts = [by_type[k] for by_type in guess] if guess else None
        by_step, value = _plans(k, inputs, dates, at_the_end, numerics, drifts, tick)
        policies.append(by_step)
        values.append(value)

    people, parts = [], first.parts
    if revaluation != 1:
        parts = tuple(revalued(revaluation, part) for part in parts)
        values = [read_at(revaluation, first.wealth, value) for value in values]
    for n, dt in enumerate(dates.lengths.tolist()):
        pairs = zip(parts, policies, strict=True)
        parts = tuple(forward(part, by_step[n], dt) for part, by_step in pairs)
        people.append(Population(parts, inputs[n]))
    return Path(dates, first, final, people, values, numerics.solver, revaluation)


def _plans(
    k: int,
    inputs: Sequence[Inputs],
    dates: Dates,
    later: HjbSolution,
    numerics: Numerics,
    earlier_drifts: list[Array] | None,
    tick: Callable[[], None],
) -> tuple[list[Policy], Array]:
    """The policy of type k in each step, and its value at time 0, back from the final solution."""
    final_nodes, policies = later.policy.problem.nodes, []
    later_drift_before = _whole_drift(later.policy)
    for n in reversed(range(dates.ends.size)):
        household, dt = inputs[n].households[k], float(dates.lengths[n])
        grid_speed, later_value = inputs[n].growth_of(BORROWING_LIMIT), later.value
        guess = later_drift = _whole_drift(later.policy)
        if earlier_drifts:  # since that guess, this step's policy has moved about as the next one's
            guess = earlier_drifts[n][0] + (later_drift - later_drift_before)
            later_drift_before = earlier_drifts[n][0]

        check_cliffs_stay(household, final_nodes)
        nodes, direct = final_nodes.shifted_to(household.a_min), None
        if dates.is_brief[n]:
            if earlier_drifts:  # a move that followed the prices would slow the search for them
                expected = earlier_drifts[n][1]
            else:
                relative = later_drift + (later.policy.problem.grid_speed - grid_speed)
                expected = direct_part_of(relative, nodes.wealth, dt, later.policy.problem.unit)
            direct = DirectMove.of(expected, nodes.wealth, dt)
            later_value, guess = direct.remapping.read(later_value), guess - direct.drift
        problem = _problem(household, nodes, grid_speed, later.policy.problem, dt, direct)
        if problem.cash_flow[:, 0].min() <= 0:
            raise Infeasible(_why_infeasible(household, grid_speed, dates.ends[n]))
        try:
            later = backward(problem, numerics, later_value, dt, guess)
        except NotConverged as failure:
            raise NotConverged(f"at year {dates.ends[n]:.3g}, {failure}") from None
        policies.append(later.policy)
        tick()
    return policies[::-1], later.value


def _drifts(policy: Policy) -> list[Array]:
    direct = policy.problem.direct
    return [_whole_drift(policy), direct.drift] if direct else [policy.drift]


def _whole_drift(policy: Policy) -> Array:
    """The drift relative to the nodes, with any part of it that is moved directly."""
    direct = policy.problem.direct
    return policy.drift + direct.drift if direct else policy.drift


def _problem(
    household: Household,
    nodes: Nodes,
    grid_speed: float,
    later: Problem,
    dt: float,
    direct: DirectMove | None,
) -> Problem:
    """The problem of one step, in the units of the final steady state."""
    # Without a tail nobody nears the top, so its boundary need not follow the prices.
    rich = household.rich.before(later.rich, dt) if household.may_have_tail else later.rich
    return problem_of(household, nodes, grid_speed, later, rich, direct)


def _why_infeasible(household: Household, grid_speed: float, year: float) -> str:
    when = f"by year {year:.3g}"
    if (left := household.least_cash_flow(household.a_min)) > 0:
        return tightening_too_fast(when, grid_speed, left)
    return f"{when}, with r at {household.r:.4g}, the poorest cannot live: {starvation(household)}"
