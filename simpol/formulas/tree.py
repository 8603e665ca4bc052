"""A formula as a tree, and its value when its names stand for numbers or arrays."""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

Value = Any  # a number, or an array of them
NUMBER, NAME, NEGATIVE = "number", "name", "negative"
# The operations that look through time. In a steady state the first is zero, and the others do
# nothing.
RATE_OF_CHANGE, STEADY, BEFORE = OF_TIME = "d", "steady", "before"
# These turn a path into one number, and so stand only in the outcomes of a transition or a cycle.
AT = "at"
OF_A_PATH = "integral", AT
EQUALS = "="  # the value of an equation is its left side less its right


def _compared(holds: Callable[[Value, Value], Value], left: Value, right: Value) -> Value:
    """One where the comparison holds, and zero where not. It must not hide a side with no value."""
    return np.where(np.isnan(left) | np.isnan(right), np.nan, holds(left, right))


COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
OF_ONE_NUMBER = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "abs": np.abs}
OF_TWO_NUMBERS = {"min": np.minimum, "max": np.maximum}
OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
    "^": np.power,
    NEGATIVE: operator.neg,
    **{sign: partial(_compared, holds) for sign, holds in COMPARISONS.items()},
    **OF_ONE_NUMBER,
    **OF_TWO_NUMBERS,
    STEADY: operator.pos,
    BEFORE: operator.pos,
    EQUALS: operator.sub,
}


def rate_of_change(name: str) -> str:
    """The name under which a formula looks for d(name). If that has no value, it is zero."""
    return f"d({name})"


@dataclass(frozen=True)
class Node:
    """A number, a name, or an operation on other nodes."""

    kind: str  # NUMBER, NAME, RATE_OF_CHANGE, one of OF_A_PATH, or a key of OPERATIONS
    operands: tuple["Node", ...] = ()
    number: float = 0.0
    name: str = ""
    text: str = field(default="", compare=False)  # as the user wrote this part

    def value(self, values: Mapping[str, Value]) -> Value:
        """The result, given a value for each name. It is NaN or infinite where there is none."""
        with np.errstate(all="ignore"):
            return self._value(values)

    def _value(self, values: Mapping[str, Value]) -> Value:
        if len(self.operands) == 2:
            left, right = self.operands
            return OPERATIONS[self.kind](left._value(values), right._value(values))
        if self.kind == NUMBER:
            return self.number
        if self.kind == NAME:
            return values[self.name]
        if self.kind == RATE_OF_CHANGE:
            return values.get(rate_of_change(self.operands[0].name), 0.0)
        return OPERATIONS[self.kind](self.operands[0]._value(values))

    def parts(self) -> Iterator["Node"]:
        """Every node of the tree. Each comes after its own operands."""
        for operand in self.operands:
            yield from operand.parts()
        yield self

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names in it, each once, from left to right."""
        return tuple(dict.fromkeys(part.name for part in self.parts() if part.kind == NAME))

    @cached_property
    def depth(self) -> int:
        """The most operations that lie between it and one of its numbers or names."""
        return max((1 + operand.depth for operand in self.operands), default=0)

    def names_inside(self, *kinds: str) -> list[str]:
        """The names that stand inside an operation of one of these kinds."""
        return [name for part in self.parts() if part.kind in kinds for name in part.names]

    def summands(self) -> list["Node"]:
        """The terms of a sum, or of both sides of an equation, without their signs."""
        if self.kind not in ("+", "-", NEGATIVE, EQUALS):
            return [self]
        return [term for operand in self.operands for term in operand.summands()]

    def renamed(self, meaning_of: Callable[[str], str]) -> "Node":
        """Return the tree with each name replaced. The text stays as it was written."""
        if self.kind == NAME:
            return replace(self, name=meaning_of(self.name))
        return replace(self, operands=tuple(one.renamed(meaning_of) for one in self.operands))

    def why_no_value(self, values: Mapping[str, float]) -> str:
        """In words, the first operation that has no finite result at these numbers."""
        part = next(part for part in self.parts() if not np.isfinite(part.value(values)))
        if part.kind == NAME:
            return f"{part.text} has no value"
        first, last = part.operands[0], part.operands[-1]
        argument = float(first.value(values))
        if part.kind == "/" and last.value(values) == 0:
            return f"{part.text} divides by zero"
        if part.kind == "^" and argument <= 0:
            return f"{part.text} raises {argument:.6g} to the power {float(last.value(values)):.6g}"
        if part.kind in ("log", "sqrt"):
            return f"{part.text} takes the {part.kind} of {argument:.6g}"
        return f"{part.text} is too large to compute"
