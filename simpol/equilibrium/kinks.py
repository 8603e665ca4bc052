"""A linear model needs a slope, so no formula may have a kink or a step just at the steady state.

One such is max(0, steady(y) − y). A small rise in y then does nothing, while a small fall does
something. A central difference would report the mean of the two, which is neither.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from simpol.config.formula import Formula
from simpol.equilibrium.reduced import NUDGE
from simpol.errors import ConfigError
from simpol.formulas.tree import COMPARISONS, OF_TWO_NUMBERS, Node, Value, rate_of_change
from simpol.model.inputs import Inputs
from simpol.model.own_equations import LIKE_A_RATE, Moment
from simpol.model.terms import values_for

Moves = Callable[[str], bool]  # whether the number behind a name can move
HAS_A_KINK = "has a kink or a step just at the steady state"
SWITCHES = (*COMPARISONS, *OF_TWO_NUMBERS, "abs")
WIDE, NARROW = 1e-4, 1e-6  # two nudges, relative to the number that is nudged
# With no kink, a second difference shrinks as the square of the nudge: here by 1e-4, and not 1e-2.
LEAST_LEFT_AT_A_KINK = 1e-3
ROUNDING = 1e-13  # relative to the largest part of a formula
# A term is tried at the borrowing limit, and at these odd numbers of typical incomes above it. A
# kink that holds at only one wealth is no obstacle, and is unlikely to be at one of these.
WEALTHS = np.array([0, 0.013719, 0.371293, 1.930717, 11.70713, 213.3719])


def is_moved(name: str, nudged: Callable[[float], Inputs], size: float) -> bool:
    """Whether a key or an aggregate changes with an input, which has this typical size."""
    return nudged(NUDGE * size)[name] != nudged(-NUDGE * size)[name]


def check_for_kinks(formulas: Iterable[Formula], steady: Moment, moves: Moves) -> None:
    """Raise ConfigError if one of these formulas has no slope in a name that moves."""
    for formula in formulas:
        if has_a_kink(formula, steady, moves):
            raise ConfigError(
                f"{formula.place}: the formula {formula.text!r} {HAS_A_KINK}, so a small rise and "
                "a small fall have different effects, and there is no linear response; solve a "
                "transition for each, or keep only the side of the formula that you want"
            )


def has_a_kink(formula: Formula, steady: Moment, moves: Moves) -> bool:
    """Whether the formula lacks a slope in some name that moves, for anybody."""
    tree = formula.tree
    if not any(part.kind in SWITCHES for part in tree.parts()):
        return False
    if formula in steady.inputs.keys.formulas.terms:
        return any(_bends(tree, *case) for case in _cases_of_a_term(tree, steady, moves))
    values, moving = steady.values_for(tree), list(filter(moves, tree.names))
    return any(_bends(tree, values, name) for name in (*moving, *map(rate_of_change, moving)))


def _cases_of_a_term(
    tree: Node, steady: Moment, moves: Moves
) -> Iterator[tuple[Mapping[str, Value], str]]:
    """For each type and each name that moves: the values at some of its states, and that name."""
    for household in steady.inputs.households:
        above = household.typical_income * WEALTHS
        if household.illiquid:
            household = household.with_holdings(above)
        choice = 0.5 * household.typical_income + 0.05 * above[None, :]
        values = values_for(household, household.a_min + above, choice)
        for name in household.named.keys() & tree.names:
            is_a_shared_key = household.name and "." in name and not name.startswith("types.")
            if moves(f"types.{household.name}.{name}" if is_a_shared_key else name):
                yield values, name


def _bends(tree: Node, values: Mapping[str, Value], name: str) -> bool:
    at_rest = values.get(name, 0.0)

    def second_difference(nudge: float) -> Value:
        step = nudge * np.maximum(abs(at_rest), LIKE_A_RATE)
        lower, higher = (tree.value({**values, name: at_rest + side * step}) for side in (-1, 1))
        return abs(lower + higher - 2 * tree.value(values))

    with np.errstate(invalid="ignore"):  # where a term has no value, it has no kink
        rounding = ROUNDING * sum(abs(part.value(values)) for part in tree.parts())
        if_smooth = LEAST_LEFT_AT_A_KINK * second_difference(WIDE) + rounding
        return bool(np.any(second_difference(NARROW) > if_smooth))
