"""The fake-news matrix F of a life cycle, from which ``equilibrium/sequences`` makes Newton's step.

News at time 0 of a change in step s moves the choices of those who will live to see it. One pass
back through the ages finds that move for every s. What a move then does to the gaps t steps later
is found for every t, by one pass that takes expectations. F is the product of the two (after
Bardóczy and Velásquez-Giraldo).

It only guides the search, and so is measured on few nodes, and with the borrowing limits held.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from simpol.households.life_cycle.cells import Cells
from simpol.households.life_cycle.euler import Euler
from simpol.households.life_cycle.policy import Policy
from simpol.households.life_cycle.steady import Steady
from simpol.model.inputs import Inputs
from simpol.numerics.grid import Array

NUDGE = 1e-5  # of an unknown in its typical steps, and of the log of a choice


def fake_news(
    steady: Steady, nudged: Sequence[Callable[[float], Inputs]], by_means: Mapping[str, Array]
) -> Array:
    """Return the households' part of the fake-news matrix F, by (t, gap, s, unknown).

    ``nudged`` moves each unknown by an amount. ``by_means`` has the gaps' slopes in each mean.
    """
    steps, count = steady.cohorts.place.size, len(nudged)
    news = np.zeros((steps, count, steps, count))
    all_nudged = [replace(steady.cohorts, inputs=nudge(NUDGE)) for nudge in nudged]
    for k, (share, (policy, mass)) in enumerate(zip(steady.shares, steady.parts, strict=True)):
        later = steady.marginal_values[k][1:]
        at_once, moves = [], np.zeros((steps, count, *mass.shape), np.float32)
        for unknown, cohorts in enumerate(all_nudged):
            cells = replace(policy.cells, household=cohorts.households[k], cohorts=cohorts)
            choice, marginal_value = Euler(cells).step_back(later)
            at_once.append(Policy(cells, choice))
            _note_the_moves(moves[:, unknown], policy, marginal_value)
        direct, of_a_move = _effects(policy, at_once, share * mass, by_means)
        news[:, :, 0] += direct
        product = of_a_move.reshape(steps * count, -1) @ moves.reshape(steps * count, -1).T
        news += product.reshape(news.shape)
    return news


def _note_the_moves(moves: Array, policy: Policy, marginal_value: Array) -> None:
    """By s: the move in log x, given the marginal value at the start of the step that changes."""
    euler = Euler(policy.cells)
    for s in range(1, len(moves)):
        who_will_see_it = slice(0, len(moves) - s)
        choice, marginal_value = euler.step_back(marginal_value[1:], who_will_see_it)
        moves[s, who_will_see_it] = (choice / policy.choice[who_will_see_it] - 1) / NUDGE


def _effects(
    policy: Policy, at_once: Sequence[Policy], mass: Array, by_means: Mapping[str, Array]
) -> tuple[Array, Array]:
    """By (t, gap): the effect of each unknown in step 0, and that of log x at each state."""
    cells, steps, count = policy.cells, len(mass), len(at_once)
    # Less is chosen, and not more, since those who are held could not pay for more.
    policies = [policy, Policy(cells, policy.choice * (1 - NUDGE)), *at_once]
    direct = np.zeros((steps, count, count))
    of_a_move = np.zeros((steps, count, *mass.shape), np.float32)
    for gap in range(count):
        outcomes = [_added_to_a_gap(one, by_means, gap) for one in policies]
        for t in range(steps):
            alive = slice(0, steps - t)
            usual, with_less, *nudged = outcomes
            of_a_move[t, gap, alive] = mass[alive] * (usual - with_less) / NUDGE
            direct[t, gap] = [np.vdot(mass[alive], one - usual) / NUDGE for one in nudged]
            if t + 1 < steps:
                outcomes = _a_step_earlier(usual, policies, cells)
    return direct, of_a_move


def _added_to_a_gap(policy: Policy, by_means: Mapping[str, Array], gap: int) -> Array:
    """What a unit of each cohort's mass at each state adds to this gap."""
    total = np.zeros(policy.cells.shape)
    for name, weights, amount in policy.contributions():
        if slope := by_means[name][gap]:
            total += slope * weights[:, None, None] * amount
    return total


def _a_step_earlier(outcome: Array, policies: Sequence[Policy], cells: Cells) -> list[Array]:
    """Under each policy, the outcome that each cohort expects of its next step."""
    younger = slice(0, len(outcome) - 1)
    at_the_end = cells.expected(cells.expected(outcome)[1:], younger)
    return [policy.stencils.read(at_the_end, younger) for policy in policies]
