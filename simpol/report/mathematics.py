"""The user's formulas as mathematics: LaTeX that needs no package, which the page turns to MathML.

It is built from a formula's tree, so nothing that the user typed can become a command.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from simpol.formulas.parsing import parsed
from simpol.formulas.tree import (
    BEFORE,
    COMPARISONS,
    EQUALS,
    NAME,
    NEGATIVE,
    NUMBER,
    RATE_OF_CHANGE,
    STEADY,
    Node,
)
from simpol.report.latex import escape

GREEK = {
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi"),
    *("omega", "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi"),
    "Omega",
}
SIGNS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq", "*": r"\cdot"}
# How tightly each operation binds. Any other is drawn with bounds of its own.
BINDING = {"+": 1, "-": 1, NEGATIVE: 2, "*": 2, "/": 3, "^": 3}
TIGHTEST = 4


class Maths(NamedTuple):
    """A cell of a table: the formula as it was typed, for the CSV, and as mathematics."""

    value: str
    latex: str
    for_the_page: str  # the same, but with any letter as it is

    @property
    def text(self) -> str:
        """What a reader sees where mathematics cannot be set."""
        return self.value


def maths(text: str, parser: Callable[[str], Node] = parsed) -> Maths:
    """Return a formula as a table's cell of mathematics. An equation needs its own ``parser``."""

    def typeset(as_text: Callable[[str], str]) -> str:
        return _Typesetter(as_text).of(parser(text))

    def for_the_page(word: str) -> str:
        return r"\mathit{" + word.replace("_", r"\_") + "}"

    def for_latex(word: str) -> str:
        return for_the_page(word) if word.isascii() else rf"\mbox{{\itshape {escape(word)}}}"

    return Maths(text, typeset(for_latex), typeset(for_the_page))


class _Typesetter:
    def __init__(self, as_text: Callable[[str], str]) -> None:
        self.as_text = as_text

    def of(self, node: Node, at_least: int = 0) -> str:
        """The node, in brackets unless it binds at least so tightly."""
        latex = self._bare(node)
        has_a_power_of_ten = node.kind == NUMBER and "^" in latex
        binding = 2 if has_a_power_of_ten else BINDING.get(node.kind, TIGHTEST)
        return latex if binding >= at_least else _between("(", latex, ")")

    def _bare(self, node: Node) -> str:
        kind, operands = node.kind, node.operands
        if kind == NUMBER:
            return _number(node.number)
        if kind == NAME:
            return self._name(node.name)
        first, last = operands[0], operands[-1]
        if kind == NEGATIVE:
            return "-" + self._operand(first, 2)
        if kind in ("+", "-", "*"):
            left = self.of(first, BINDING[kind])
            return f"{left} {SIGNS.get(kind, kind)} {self._operand(last, 2)}"
        if kind == "/":
            return rf"\frac{{{self.of(first)}}}{{{self.of(last)}}}"
        if kind == "^":
            return f"{{{self.of(first, TIGHTEST)}}}^{{{self.of(last)}}}"
        if kind in COMPARISONS:
            holds = f"{self.of(first)} {SIGNS.get(kind, kind)} {self.of(last)}"
            return r"\mathbf{1}" + _between("[", holds, "]")
        if kind == EQUALS:
            return f"{self.of(first)} = {self.of(last)}"
        if kind == RATE_OF_CHANGE:
            return rf"\frac{{d{self.of(first)}}}{{dt}}"
        if kind in (STEADY, BEFORE):
            return rf"\mathrm{{{kind}}}" + _between("(", self.of(first), ")")
        if kind == "sqrt":
            return rf"\sqrt{{{self.of(first)}}}"
        if kind == "abs":
            return rf"\left|{self.of(first)}\right|"
        return f"\\{kind}" + _between("(", ", ".join(map(self.of, operands)), ")")

    def _operand(self, node: Node, at_least: int) -> str:
        """After a sign, what starts with another needs brackets."""
        latex = self.of(node, at_least)
        return _between("(", latex, ")") if latex.startswith("-") else latex

    def _name(self, name: str) -> str:
        """A letter or its name, with any subscript, is a symbol. Any other name is a word."""
        head, _, subscript = name.partition("_")
        is_a_symbol = head in GREEK or re.fullmatch("[A-Za-z]", head)
        if not is_a_symbol or name.endswith("_") or "_" in subscript or "." in name:
            return self.as_text(name)
        symbol = f"\\{head} " if head in GREEK else head
        return f"{symbol}_{{{self._name(subscript)}}}" if subscript else symbol


def _between(opening: str, latex: str, closing: str) -> str:
    """Brackets that grow keep a line from breaking, so only a fraction gets them."""
    if r"\frac" in latex:
        return rf"\left{opening}{latex}\right{closing}"
    return f"{opening}{latex}{closing}"


def _number(number: float) -> str:
    digits, _, exponent = f"{number:.15g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
