"""The user's own unknowns and equations, as one more set of ``Equations``.

In a steady state every d() is zero, and steady(f) and before(f) are simply f. Through time those
two are constants, which ``anchored`` reads from the steady states of the grid in use.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from simpol.config.formula import Formula
from simpol.errors import ConfigError, NoValue
from simpol.formulas.tree import BEFORE, NUMBER, STEADY, Node, rate_of_change
from simpol.model.equations import Equations, Gap, Unknown
from simpol.model.inputs import Inputs
from simpol.model.means import Means, rough_means

LIKE_A_RATE = 0.05  # the typical size of a number that is zero in a steady state
NUDGE = 1e-6
AT_REST = 1e-6  # the relative gap that an equation may have in a steady state

# From the inputs and the means to every statistic that an equation may name.
Statistics = Callable[[Inputs, Means], Mapping[str, float]]


class Moment:
    """The economy at one date, as an equation reads it."""

    def __init__(self, inputs: Inputs, means: Means, statistics: Statistics) -> None:
        self.inputs, self.means, self._statistics = inputs, means, statistics
        self._worked_out: Mapping[str, float] = {}
        self._rates = {rate_of_change(name): rate for name, rate in inputs.growth.items()}

    def __getitem__(self, reference: str) -> float:
        """The other statistics are costly, so they are worked out only if one is named."""
        if reference in self.means:
            return self.means[reference]
        if "." in reference or reference in self.inputs.aggregates:
            return self.inputs[reference]
        self._worked_out = self._worked_out or self._statistics(self.inputs, self.means)
        return self._worked_out[reference]

    def values_for(self, tree: Node) -> dict[str, float]:
        """The number behind each name in the tree, and each rate of change."""
        return {name: self[name] for name in tree.names} | self._rates

    def gap_in(self, equation: Formula) -> float:
        """Return the equation's left side less its right, or raise NoValue."""
        return equation.number_at(self.values_for(equation.tree))

    def holds(self, equation: Formula) -> bool:
        """Whether the equation holds at this date, as closely as one can in a steady state."""
        return abs(self.gap_in(equation)) <= AT_REST * self.size_of(equation)

    def size_of(self, equation: Formula) -> float:
        """Return a size beside which a gap in this equation is small or large.

        It is the largest gap that a typical change in one of its names makes. The equation's two
        sides are no guide, since both may be zero.
        """
        values, effects = self.values_for(equation.tree), []
        gap = equation.number_at(values)
        for name in equation.tree.names:
            higher = values[name] + NUDGE * max(abs(values[name]), LIKE_A_RATE)
            effects.append(abs(float(equation.tree.value(values | {name: higher})) - gap) / NUDGE)
        return max(filter(math.isfinite, effects), default=0.0) or 1.0


@dataclass(frozen=True)
class OwnUnknown(Unknown):
    """One of the user's unknowns. Its key is its name.

    The solvers pair each unknown with one condition, though any equation may determine any unknown.
    """

    equation: Formula | None = None
    statistics: Statistics | None = None

    @property
    def condition(self) -> str:
        assert self.equation
        return f"the gap in the equation {self.equation.name}"

    def typical_step(self, steady: Inputs) -> float:
        return max(abs(steady[self.key]), abs(self.first_guess) or LIKE_A_RATE)

    def size_of_its_gap(self, steady: Inputs) -> float:
        assert self.equation
        assert self.statistics
        try:
            rough = Moment(steady, rough_means(steady.household), self.statistics)
            return rough.size_of(self.equation)
        except NoValue:  # only at those rough means, or else the search will say so
            return 1.0


@dataclass(frozen=True)
class OwnEquations(Equations):
    """The user's equations, in their forms for a steady state or else for a path."""

    formulas: tuple[Formula, ...]
    statistics: Statistics

    def unknowns(self, inputs: Inputs) -> tuple[OwnUnknown, ...]:
        declared = (inputs.keys.unknowns or {}).items()
        return tuple(
            OwnUnknown(
                name,
                first_guess=one.guess,
                kind=one.kind,
                equation=equation,
                statistics=self.statistics,
            )
            for (name, one), equation in zip(declared, self.formulas, strict=True)
        )

    def through_time(self, first: Moment, final: Moment) -> "OwnEquations":
        """Return the equations in their forms for a path between these steady states.

        Raises ConfigError if one of them does not hold in the final steady state.
        """
        written = final.inputs.keys.formulas.equations
        equations = anchored(written, first, final)
        for equation, as_written, steady in zip(equations, written, self.formulas, strict=True):
            is_the_same = steady == as_written and not as_written.tree.names_inside(BEFORE)
            if not is_the_same and not final.holds(equation):
                raise ConfigError(
                    f"{equation.place}: {equation.text!r} misses by {final.gap_in(equation):.3g} "
                    "in the final steady state, so no path can end there; make its steady form, "
                    "and each before() in it, agree with it there"
                )
        return replace(self, formulas=equations)

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        moment = Moment(inputs, means, self.statistics)
        pairs = zip(inputs.keys.unknowns or (), self.formulas, strict=True)
        return {name: Gap(moment.gap_in(equation), 0.0) for name, equation in pairs}


def anchored(formulas: Iterable[Formula], first: Moment, final: Moment) -> tuple[Formula, ...]:
    """Return the formulas with a number in place of each steady() and before().

    Those are read from the final steady state and from the first one.
    """

    def with_numbers(formula: Formula, node: Node) -> Node:
        if node.kind not in (STEADY, BEFORE):
            return replace(node, operands=tuple(with_numbers(formula, k) for k in node.operands))
        inside = replace(formula, tree=with_numbers(formula, node.operands[0]))
        moment = final if node.kind == STEADY else first
        return Node(NUMBER, number=moment.gap_in(inside), text=node.text)

    return tuple(replace(one, tree=with_numbers(one, one.tree)) for one in formulas)


def check_keys_rest(through_time: Inputs, final: Inputs) -> None:
    """Refuse a key whose before() would keep it from its value in the final steady state."""
    for formula in (one for one in final.formulas if one.tree.names_inside(BEFORE)):
        at_the_end, steady = through_time.with_keys({})[formula.name], final[formula.name]
        if not math.isclose(at_the_end, steady, rel_tol=AT_REST, abs_tol=AT_REST * LIKE_A_RATE):
            raise ConfigError(
                f"{formula.place}: the formula {formula.text!r} ends a path at {at_the_end:.6g}, "
                f"but is {steady:.6g} in the final steady state, where before(f) is f; write that "
                "first value as a number, or use steady()"
            )
