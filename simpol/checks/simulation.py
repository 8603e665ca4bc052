"""Steps of wealth under an interpolated policy. No generator is involved.

With noise they are Euler's steps. Without it, wealth follows an ordinary differential equation
between two changes of income. A step then follows that equation's own path, and a change of income
takes effect inside its step. Such steps can be several times longer for the same error.

Agents move in fixed blocks, each with its own random stream, so the number of threads changes
nothing. The draws do not depend on wealth, so two populations with the same stream get the same
shocks and the same income paths.

A shock is one of 65,536 equally likely quantiles of the normal, scaled to variance one. That
takes 16 random bits where an exact draw would be most of a step's cost, and the law of an Euler
path depends, to the scheme's order, only on the shocks' first three moments.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
from numpy import uint64 as index
from numpy.typing import NDArray
from scipy.special import ndtri

from simpol.households.one_asset.policy import Policy
from simpol.model.household import Household
from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array

# The agents in a block. They are part of the random streams, so a change changes every result.
# Without noise a run may have very few steps, and larger blocks then spare the cost of starting.
BLOCK_WITH_NOISE, BLOCK_WITHOUT_NOISE = 2048, 8192
STEPS_AT_ONCE = 128
LONGER_WITHOUT_NOISE = 5  # the factor on a default step
DOUBLINGS = 6  # a step without noise is made from Euler's steps that are 2⁶ times shorter
States = NDArray[np.uint8]


@cache
def _normal_quantiles() -> Array:
    z = ndtri((np.arange(2**16) + 0.5) / 2**16)
    return z / z.std()


def by_the_budget(policy: Policy, household: Household) -> Policy:
    """Return the policy with the drift that the model's budget gives, in place of the solver's."""
    drift = household.drift(policy.wealth, policy.choice)
    return replace(policy, drift=drift - policy.problem.grid_speed)


def _lines_through(x: Array, values: Array) -> tuple[Array, Array]:
    """The intercept and slope of the line between each node and the next."""
    slope = np.diff(values) / np.diff(x)
    return values[:, :-1] - slope * x[:-1], slope


def stretch_of(policy: Policy) -> float:
    """Return how many times longer than Euler's a step may be under this policy."""
    return 1.0 if policy.problem.has_noise else LONGER_WITHOUT_NOISE


def _moves_without_noise(x: Array, drift: Array, dt: float) -> Array:
    """Return how far the drift takes each node in dt years. Two moves make one twice as long."""
    moves = np.maximum(drift * dt / 2**DOUBLINGS, -x)
    for _ in range(DOUBLINGS):
        moves += [np.interp(x + row, x, row) for row in moves]
    return moves


class Simulator:
    """Agents who follow one policy, by steps of dt years.

    Wealth is mirrored at a_min if there is noise there, and clipped if not. At a_max it is mirrored
    too, as in the FPK, unless ``bounded`` is off. The drift of the last cell then goes straight on.
    """

    def __init__(self, policy: Policy, dt: float, bounded: bool = True) -> None:
        problem, self.dt = policy.problem, dt
        self.a_min = policy.wealth[0]
        x = policy.wealth - self.a_min
        self.has_noise = problem.has_noise
        # In cell i, one step of drift takes x to lines[i, 0] + lines[i, 1]·x.
        moves = dt * policy.drift if self.has_noise else _moves_without_noise(x, policy.drift, dt)
        intercept, slope = _lines_through(x, moves)
        self.lines = np.stack([intercept, 1 + slope], -1).reshape(-1, 2)
        # A shock is drawn at the largest volatility, and scaled by a line of the same kind.
        volatility = np.sqrt(problem.variance)
        largest = float(volatility.max())
        self.shocks = (largest * np.sqrt(dt) * _normal_quantiles()).astype(np.float32)
        self.shock_lines = None
        if volatility.min() < largest:
            self.shock_lines = np.stack(_lines_through(x, volatility / largest), -1).reshape(-1, 2)
        self.upper_edges = np.append(x[1:-1], np.inf)
        # A table on x^¼, where graded nodes are about evenly spaced, replaces a binary search.
        entries = max(2**14, 4 * x.size)
        self.scale = float(entries) ** 4 / x[-1]
        starts = np.arange(entries + 1.0) ** 4 / self.scale
        self.scale *= 1 - 1e-5  # so that a root in single precision never starts past the cell
        self.guide = np.searchsorted(self.upper_edges, starts).astype(np.uint32)
        self.mirror = 0.0 if problem.has_atom else -1.0
        self.top = float(x[-1]) if bounded else np.inf
        # Death is one more kind of jump: to a second set of states, which stand for the newborn.
        rates = problem.chain.jumps
        if problem.death:
            rates = np.hstack(
                [rates, np.tile(problem.death * problem.chain.newborn, (len(rates), 1))]
            )
        self.cumulative_rates = np.cumsum(rates, axis=1)

    def run(
        self, wealth: Array, income: States, steps: int, stream: Sequence[int], threads: int = 1
    ) -> tuple[Array, States]:
        """Everyone's wealth and income state after the steps."""
        x, state = wealth - self.a_min, income.copy()
        size = BLOCK_WITH_NOISE if self.has_noise else BLOCK_WITHOUT_NOISE

        def move(first: int) -> None:
            block = slice(first, first + size)
            self._move(x[block], state[block], steps, np.random.default_rng([*stream, first]))

        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(move, range(0, x.size, size)))
        return x + self.a_min, state

    def _move(self, x: Array, state: States, steps: int, rng: np.random.Generator) -> None:
        next_jump = np.full(x.size, np.inf)
        if self.cumulative_rates.shape[1] > 1:
            next_jump = rng.standard_exponential(x.size) / self.cumulative_rates[state, -1]
        for done in range(0, steps, STEPS_AT_ONCE):
            count = min(STEPS_AT_ONCE, steps - done)
            draws = None
            if self.has_noise:
                words = rng.bit_generator.random_raw(count * math.ceil(x.size / 4))  # 4 draws each
                draws = words.view(np.uint16).reshape(count, -1)
            _advance(
                x,
                state,
                next_jump,
                (done + 1 + np.arange(count)) * self.dt,
                self.dt,
                draws,
                rng,
                self.cumulative_rates,
                self.shocks,
                self.lines,
                self.shock_lines,
                self.upper_edges,
                self.guide,
                self.scale,
                self.mirror,
                self.top,
                -self.a_min,
            )


@kernel
def _entry_of(x: float, scale: float, last: np.float32) -> np.int32:
    """Return the place of x in the guide, which has the first cell that x can be in."""
    root = np.sqrt(np.sqrt(np.float32(x * scale)))
    return np.int32(root if root < last else last)


@kernel
def _drifted(x: float, lines: Array, line: index) -> float:
    """Return how far the drift takes x in a whole step."""
    return float(lines[line, 0] + (lines[line, 1] - 1) * x)


@kernel
def _cell_of(x: float, at_least: int, upper_edges: Array) -> index:
    cell = index(at_least)
    while x > upper_edges[cell]:
        cell += index(1)
    return cell


@kernel
def _advance(
    x: Array,
    state: States,
    next_jump: Array,
    times: Array,
    dt: float,
    draws: NDArray[np.uint16] | None,  # None where there is no noise
    rng: np.random.Generator,
    cumulative_rates: Array,
    shocks: NDArray[np.float32],
    lines: Array,
    shock_lines: Array | None,  # None where the volatility is constant
    upper_edges: Array,
    guide: NDArray[np.uint32],
    scale: float,
    mirror: float,
    top: float,
    at_birth: float,
) -> None:
    cells, last = index(upper_edges.size), np.float32(guide.size - 1)
    entry = np.empty(x.size, np.uint32)
    for step in range(times.size):
        for n in range(x.size):  # apart from the loop below, so that it vectorises
            entry[n] = _entry_of(x[n], scale, last)
        for n in range(x.size):
            line = index(state[n]) * cells + _cell_of(x[n], guide[entry[n]], upper_edges)
            shock = 0.0
            if draws is not None:
                shock = shocks[draws[step, n]]
            if shock_lines is not None:
                shock *= shock_lines[line, 0] + shock_lines[line, 1] * x[n]
            x[n] = lines[line, 0] + lines[line, 1] * x[n] + shock
        for n in range(x.size):
            inside = min(x[n], 2 * top - x[n])
            x[n] = max(inside, mirror * inside)
        if cumulative_rates.shape[1] > 1:
            for n in range(x.size):
                while next_jump[n] <= times[step]:  # waiting times are exact, whatever the step
                    target, to = rng.random() * cumulative_rates[state[n], -1], 0
                    while cumulative_rates[state[n], to] <= target:
                        to += 1
                    is_born = to >= len(cumulative_rates)
                    if is_born:
                        to, x[n] = to - len(cumulative_rates), at_birth
                    if draws is None:
                        # The rest of the step belongs to the new state, and not to the old one.
                        cell = _cell_of(x[n], guide[_entry_of(x[n], scale, last)], upper_edges)
                        change = _drifted(x[n], lines, index(to) * cells + cell)
                        if not is_born:
                            change -= _drifted(x[n], lines, index(state[n]) * cells + cell)
                        rest = (times[step] - next_jump[n]) / dt
                        x[n] = min(max(x[n] + rest * change, 0.0), top)
                    state[n] = to
                    next_jump[n] += rng.standard_exponential() / cumulative_rates[to, -1]
