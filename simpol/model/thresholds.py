"""The wealths at which one of the user's terms has a kink or a cliff.

They are read from its formula. A comparison can jump where its two sides cross, and ``min``,
``max`` and ``abs`` can bend there. Households may gather at such a threshold, so the grid puts a
node on it. The same search finds any wealth at which a term divides by zero, which no grid might
land on.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simpol.config.formula import Formula
from simpol.config.names import OF_THE_CHOICES
from simpol.errors import NoValue
from simpol.formulas.tree import COMPARISONS, OF_TWO_NUMBERS, Node, Value
from simpol.model.household import Household
from simpol.model.terms import amount_of, values_for
from simpol.numerics.grid import Array

DISTANCES = np.geomspace(1e-9, 1e15, 24 * 25 + 1)  # from the limit and from zero, to look between
BESIDE = 1e-10  # the relative distance from a threshold at which a term is read on either side
WEALTH, DIVISOR = "a", "divisor"


class Threshold(NamedTuple):
    """One wealth, at which one term may bend or jump in one income state."""

    wealth: float
    state: int
    term: Formula

    def on_either_side(self, household: Household, distance: float = BESIDE) -> Array:
        """The term just below this wealth, at it, and just above it."""
        step = distance * (abs(self.wealth) + household.typical_income)
        wealth = self.wealth + step * np.array([-1.0, 0.0, 1.0])
        amount = amount_of(self.term, household, wealth, np.full((1, 1), household.typical_income))
        return np.broadcast_to(amount, (household.levels.size, 3))[self.state]

    def is_a_cliff(self, household: Household) -> bool:
        """Whether the term jumps here. A mere slope would change far more over a wider distance."""
        near, wide = (np.ptp(self.on_either_side(household, k * BESIDE)) for k in (1, 1000))
        return bool(near > wide / 10)


class Switch(NamedTuple):
    """A part of a formula whose sign decides which of two forms the term takes."""

    difference: Node
    kind: str  # of the operation that it decides: a comparison, min, max, abs, or DIVISOR


def thresholds_of(household: Household, only_comparisons: bool = False) -> list[Threshold]:
    """Return each threshold of a household's terms that lies above the borrowing limit.

    A kink is left out where the term is zero on both sides, unless all income states share it.
    Raises NoValue if a term has a pole.
    """
    thresholds = []
    for term in household.own_terms:
        switches = _switches_in(term.tree, only_comparisons)
        if not switches:
            continue
        values = values_for(household, np.zeros(1))
        names = sorted({name for one in switches for name in one.difference.names} - {WEALTH})
        frozen = tuple((name, tuple(np.ravel(values[name]).tolist())) for name in names)
        differs_by_state = any(len(numbers) > 1 for _, numbers in frozen)
        for wealth, state, kind in _roots(switches, frozen, household.a_min):
            states = [state] if differs_by_state else range(household.levels.size)
            here = [Threshold(wealth, one, term) for one in states]
            if kind == DIVISOR:
                _refuse_a_pole(here, household)
            elif (
                kind in COMPARISONS
                or not differs_by_state
                or here[0].on_either_side(household, 1e-6).any()
            ):
                thresholds += here
    return thresholds


def _refuse_a_pole(thresholds: list[Threshold], household: Household) -> None:
    """Rounding may leave the divisor a hair from zero, so a term that explodes there is refused."""
    for one in thresholds:
        near, wide = (abs(one.on_either_side(household, k)[::2]).max() for k in (BESIDE, 1e-3))
        if near > 100 * wide:
            raise NoValue(
                f"{one.term.place}: the formula {one.term.text!r} divides by zero at a = "
                f"{one.wealth:.6g}; change it, or keep the divisor from zero with max"
            )


@lru_cache(maxsize=256)
def _switches_in(tree: Node, only_comparisons: bool) -> tuple[Switch, ...]:
    """Those that vary with wealth, and with no choice. An inner one comes before one around it."""
    switches = []
    for part in tree.parts():
        if part.kind in COMPARISONS or (part.kind in OF_TWO_NUMBERS and not only_comparisons):
            switches.append(Switch(Node("-", part.operands), part.kind))
        elif part.kind == "abs" and not only_comparisons:
            switches.append(Switch(part.operands[0], part.kind))
        elif part.kind in ("/", "^") and not only_comparisons:
            divisor = part.operands[1 if part.kind == "/" else 0]
            switches += [Switch(factor, DIVISOR) for factor in _factors_of(divisor)]
    return tuple(
        one
        for one in dict.fromkeys(switches)
        if WEALTH in one.difference.names and not set(OF_THE_CHOICES) & set(one.difference.names)
    )


def _factors_of(tree: Node) -> Iterator[Node]:
    """The parts at whose roots it is zero, though it may not change its own sign there."""
    if tree.kind == "*":
        for operand in tree.operands:
            yield from _factors_of(operand)
    elif tree.kind in ("^", "abs", "sqrt"):
        yield from _factors_of(tree.operands[0])
    else:
        yield tree


@lru_cache(maxsize=256)  # most thresholds are the same at every trial of a search
def _roots(
    switches: tuple[Switch, ...], frozen: tuple[tuple[str, tuple[float, ...]], ...], a_min: float
) -> list[tuple[float, int, str]]:
    """Each wealth at which a switch changes its sign; the state; and the switch's kind."""
    values = {name: np.array(numbers)[:, None] for name, numbers in frozen}
    states = max((len(column) for column in values.values()), default=1)
    tried = np.unique(np.concatenate([a_min + DISTANCES, -DISTANCES, [0.0], DISTANCES]))
    tried, roots = tried[tried > a_min], []
    for difference, kind in switches:
        signs = _signs(difference, values, np.broadcast_to(tried, (states, tried.size)))
        state, node = np.nonzero(signs[:, :-1] != signs[:, 1:])
        if state.size:
            of_each = {name: np.broadcast_to(k, (states, 1))[state] for name, k in values.items()}
            found = _closed_in_on(difference, of_each, tried[node], tried[node + 1])
            roots += [(one, j, kind) for one, j in zip(found, state.tolist(), strict=True)]
            tried = np.union1d(tried, found)  # a narrow band may lie around an inner root
    return list(dict.fromkeys(roots))


def _signs(difference: Node, values: Mapping[str, Value], wealth: Array) -> Array:
    """−1, 0 or 1, and 2 where it has no value."""
    return np.nan_to_num(np.sign(difference.value({**values, WEALTH: wealth})), nan=2.0)


def _closed_in_on(
    difference: Node, values: Mapping[str, Value], low: Array, high: Array
) -> list[float]:
    """In each bracket, the wealth at which the sign changes, to the last digit."""
    rows, shares = np.arange(low.size), np.linspace(0, 1, 129)
    for _ in range(9):
        wealth = low[:, None] + (high - low)[:, None] * shares
        wealth[:, -1] = high
        signs = _signs(difference, values, wealth)
        first_other = (signs != signs[:, :1]).argmax(axis=1)
        low, high = wealth[rows, first_other - 1], wealth[rows, first_other]
    return np.where(signs[:, 0] == 0, low, high).tolist()
