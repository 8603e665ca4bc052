"""A linear model needs a slope, so no formula may have a kink or a step just at the steady state.

One such is max(0, steady(y) − y). A small rise in y then does nothing, while a small fall does
something. A central difference would report the mean of the two, which is neither.
"""

from collections.abc import Callable, Iterator, Mapping

from simpol.config.formula import Formula
from simpol.errors import ConfigError
from simpol.formulas.tree import COMPARISONS, OF_TWO_NUMBERS, Node, rate_of_change
from simpol.model.own_equations import LIKE_A_RATE, Moment

SWITCHES = (*COMPARISONS, *OF_TWO_NUMBERS, "abs")
WIDE, NARROW = 1e-4, 1e-6  # two nudges, relative to the number that is nudged
# With no kink, a second difference shrinks as the square of the nudge: here by 1e-4, and not 1e-2.
LEAST_LEFT_AT_A_KINK = 1e-3
ROUNDING = 1e-4  # in a second difference, against the first


def check_for_kinks(formulas: list[Formula], steady: Moment, moves: Callable[[str], bool]) -> None:
    """Raise ConfigError if one of these formulas has no slope in a name that ``moves``."""
    for formula in formulas:
        for tree in _of_the_whole_economy(formula, steady):
            values = steady.values_for(tree)
            moving = list(filter(moves, tree.names))
            for name in (*moving, *map(rate_of_change, moving)):
                if _has_a_kink(tree, values, name):
                    raise ConfigError(
                        f"{formula.place}: the formula {formula.text!r} has a kink or a step just "
                        "at the steady state, so a small rise and a small fall have different "
                        "effects, and there is no linear response; solve a transition for each, "
                        "or keep only the side of the formula that you want"
                    )


def _of_the_whole_economy(formula: Formula, steady: Moment) -> Iterator[Node]:
    """The formula, if it has a switch. Of a term, each switch that is the same for everyone."""
    switches = [part for part in formula.tree.parts() if part.kind in SWITCHES]
    if formula not in steady.inputs.keys.formulas.terms:
        yield from [formula.tree] if switches else []
        return
    for switch in switches:
        if all("." in name or name in steady.inputs.aggregates for name in switch.names):
            yield switch


def _has_a_kink(tree: Node, values: Mapping[str, float], name: str) -> bool:
    at_rest = values.get(name, 0.0)

    def changes(nudge: float) -> list[float]:
        step = nudge * max(abs(at_rest), LIKE_A_RATE)
        either_side = ({**values, name: at_rest + side * step} for side in (-1, 1))
        return [float(tree.value(one) - tree.value(values)) for one in either_side]

    wide, narrow = changes(WIDE), changes(NARROW)
    bend = abs(sum(narrow))
    return bend > LEAST_LEFT_AT_A_KINK * abs(sum(wide)) + ROUNDING * sum(map(abs, narrow))
