"""Markov chains for income: those that stand for an AR(1), and the way to continuous time.

A chain with the probabilities P over a period Δ becomes one with the rates speed·(P − I)/Δ. That
keeps its jumps and its stationary shares π. Spells of random length add risk, and the speed takes
it away again: income summed over a long time has the same variance in both. With the levels z,

    d = z − π·z,    V = Σ π d²,    S = Σ π d f  where (I − P + 1πᵀ)f = d,    speed = 2S/(2S − V).
"""

import math
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]


def off_diagonal(matrix: Array) -> Array:
    return matrix - np.diag(np.diag(matrix))


def generator(jumps: Array) -> Array:
    """Return the generator matrix, whose rows sum to zero, given the rates between states."""
    return jumps - np.diag(jumps.sum(axis=1))


def stationary_shares(jumps: Array) -> Array:
    """Return a chain's stationary distribution, given its rates or its probabilities.

    States are removed one by one, as Grassmann, Taksar and Heyman do. Nothing is subtracted, so
    even the rarest share keeps its digits.
    """
    moves, shares = np.array(jumps, dtype=float), np.ones(len(jumps))
    for last in range(len(moves) - 1, 0, -1):
        moves[:last, last] /= moves[last, :last].sum()
        moves[:last, :last] += np.outer(moves[:last, last], moves[last, :last])
    for state in range(1, len(moves)):
        shares[state] = shares[:state] @ moves[:state, state]
        shares[: state + 1] /= shares[: state + 1].sum()
    return shares


def speed(levels: Array, probabilities: Array) -> float:
    """Return the factor on P − I that gives a chain the same lasting risk in continuous time.

    It is 2 with no persistence, near 1 with much, and infinite if income alternates.
    """
    moves = off_diagonal(probabilities)
    # A reducible chain has no lasting variance to match, and keeps the mean length of each spell.
    if levels.min() == levels.max() or why_reducible(moves):
        return 1.0
    shares = stationary_shares(moves)
    deviation = levels - shares @ levels
    ahead = np.linalg.solve(shares - generator(moves), deviation)
    variance, summed = shares @ deviation**2, shares @ (deviation * ahead)
    return float(2 * summed / (2 * summed - variance)) if 2 * summed > variance else math.inf


def even_logs(width: float, states: int) -> Array:
    """Log levels from −width to width."""
    return width * (2 * np.arange(states) - (states - 1)) / (states - 1)


def coin_flips(persistence: float, states: int) -> Array:
    """Return the rates between the states of Rouwenhorst's chain in continuous time.

    The state is the number of heads among coins that all flip at one rate.
    """
    rate, heads = -math.log(persistence) / 2, np.arange(1, states)
    return np.diag(rate * heads[::-1], 1) + np.diag(rate * heads, -1)


def rouwenhorst(persistence: float, states: int) -> Array:
    """Return the transition probabilities of Rouwenhorst's chain.

    The state is the number of heads among coins that each flip with the chance (1 − persistence)/2
    in a period.
    """
    flips = (1 - persistence) / 2
    head, tail = np.array([flips, 1 - flips]), np.array([1 - flips, flips])
    rows = ([head] * heads + [tail] * (states - 1 - heads) for heads in range(states))
    return np.array([reduce(np.convolve, coins) for coins in rows])


def tauchen(persistence: float, width: float, states: int) -> Array:
    """Each level takes the normal probability of the interval around it."""
    logs = even_logs(width, states)
    edges = np.concatenate([[-np.inf], (logs[1:] + logs[:-1]) / 2, [np.inf]])
    shocks = (edges - persistence * logs[:, None]) / math.sqrt(1 - persistence**2)
    normal_cdf = np.vectorize(lambda x: math.erfc(-x / math.sqrt(2)) / 2)
    below, above = np.diff(normal_cdf(shocks)), -np.diff(normal_cdf(-shocks))
    return np.where(shocks[:, 1:] <= 0, below, above)  # each keeps the digits of its own tail


def independent(first: tuple[Array, Array], second: tuple[Array, Array]) -> tuple[Array, Array]:
    """The levels and rates of the product of two chains. The second's state varies faster."""
    (levels, jumps), (other_levels, other_jumps) = first, second
    first_moves = np.kron(jumps, np.eye(other_levels.size))
    return np.kron(levels, other_levels), first_moves + np.kron(np.eye(levels.size), other_jumps)


def why_reducible(jumps: Array) -> str:
    """Return words that name a state which cannot reach another, or "" if there is none."""
    first = np.arange(len(jumps)) == 0
    for matrix, way in ((jumps, "be reached from"), (jumps.T, "reach")):
        if (state := unreachable(matrix, first)) is not None:
            return f"state {state} cannot {way} state 0"
    return ""


def unreachable(jumps: Array, starts: NDArray[np.bool_]) -> int | None:
    """A state that cannot be reached from any of these, if there is one."""
    seen = starts
    while (wider := seen | (jumps[seen] > 0).any(axis=0)).sum() > seen.sum():
        seen = wider
    return None if seen.all() else int(seen.argmin())
