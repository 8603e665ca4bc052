"""From the text of a formula to its tree. From the loosest binding to the tightest:

    equation      r = i - pi      only as the whole of an equation
    comparison    a <= 1          0 < a < 1 means that both hold
    sum           a + b - c
    product       a*b/c
    sign          -a              so -a^2 is -(a^2)
    power         a^b, or a**b    a^b^c is a^(b^c)
    atom          a number, a name, a function such as max(a, 0), or a formula in brackets

A fault is a ValueError, whose message shows the formula and the place in it.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from simpol.formulas.tree import (
    COMPARISONS,
    EQUALS,
    NAME,
    NEGATIVE,
    NUMBER,
    OF_A_PATH,
    OF_ONE_NUMBER,
    OF_TIME,
    OF_TWO_NUMBERS,
    RATE_OF_CHANGE,
    Node,
)

MAX_LENGTH = 2000  # characters
MAX_DEPTH = 64  # brackets inside brackets, or operations on the results of operations

A_NAME = r"[^\W\d]\w*"
TOKEN = re.compile(
    r"(?P<number>([0-9]+(_[0-9]+)*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{A_NAME}(\.\w+|\[[0-9]+\])*)"
    r"|(?P<sign>\*\*|[<>=!]=|\S)"
)
# As a word processor or a paper has them.
OTHER_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="}
FUNCTIONS = [*OF_ONE_NUMBER, *OF_TWO_NUMBERS]
ADVICE = {
    "%": "write a fraction, 0.03 for 3%",
    ",": "use a decimal point (0.03) and no thousands separator",
    "=": "to compare two numbers, write ==",
    ")": "no bracket is open there; inside YAML's { } or [ ], put the formula in quotes",
    **dict.fromkeys("[]{}", "use round brackets"),
    **dict.fromkeys(("and", "&"), "multiply two conditions, as in (a < 1)*(z < 1)"),
    **dict.fromkeys(("or", "|"), "take the larger of two conditions, as in max(a < 1, z < 1)"),
    "if": "multiply by the condition, as in 0.1*(a < 1)",
}


class Token(NamedTuple):
    """One number, name or sign, and its place in the text."""

    kind: str  # NUMBER, NAME, the sign itself, or "" at the end of the text
    text: str
    start: int

    @property
    def end(self) -> int:
        """The place just after its last character."""
        return self.start + len(self.text)


@lru_cache(maxsize=4096)  # a calibration or a sweep reads the same formulas at each trial
def parsed(text: str) -> Node:
    """Return the tree of a formula, or raise ValueError."""
    return _parser_of(text).whole()


@lru_cache(maxsize=1024)
def parsed_equation(text: str) -> Node:
    """Return the tree of two formulas with = between them, or raise ValueError."""
    return _parser_of(text).equation()


@lru_cache(maxsize=1024)
def parsed_outcome(text: str) -> Node:
    """Return the tree of an outcome's formula, or raise ValueError.

    Unlike other formulas, it may use integral(f, years) and at(f, t).
    """
    return _parser_of(text, is_of_a_path=True).whole()


def _parser_of(text: str, is_of_a_path: bool = False) -> "_Parser":
    if len(text) > MAX_LENGTH:
        raise ValueError(
            f"the formula {text[:40]!r}… has {len(text):,} characters, above the limit of "
            f"{MAX_LENGTH:,}; split it, and give its parts names"
        )
    return _Parser(on_one_line(text), is_of_a_path)


def on_one_line(text: str) -> str:
    """The formula with single spaces, and with its letters composed in the usual way."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def in_standard_form(text: str) -> str:
    """A valid formula with the usual signs and spaces, so that a change in those reruns nothing."""
    words, before = [], ""
    for kind, word, _ in _tokens(on_one_line(text)):
        follows_a_value = before in (NUMBER, NAME, ")")
        if kind in (*COMPARISONS, EQUALS) or (kind in ("+", "-") and follows_a_value):
            words.append(f" {kind} ")
        else:
            words.append({NUMBER: word, NAME: word, ",": ", "}.get(kind, kind))
        before = kind
    return "".join(words)


def _tokens(text: str) -> Iterator[Token]:
    for match in TOKEN.finditer(text):
        word = match[0]
        kind = NUMBER if match["number"] else NAME if match["name"] else word
        yield Token(OTHER_SPELLINGS.get(kind, kind), word, match.start())


class _Parser:
    """Each method reads one of the forms that are listed at the head of this module."""

    def __init__(self, text: str, is_of_a_path: bool) -> None:
        self.text, self.is_of_a_path = text, is_of_a_path
        self.tokens = [*_tokens(text), Token("", "", len(text))]
        self.place = 0  # of the next token
        self.nesting = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.place]

    def take(self) -> Token:
        self.place += 1
        return self.tokens[self.place - 1]

    def whole(self) -> Node:
        tree = self.comparison()
        if self.next.kind:
            raise self.unexpected()
        return tree

    def equation(self) -> Node:
        start, left = self.next, self.comparison()
        if not self.next.kind:
            raise self.fault(self.next, "an equation needs one =, as in r = i - pi")
        if self.next.kind != EQUALS:
            raise self.unexpected()
        self.take()
        tree = self.node(EQUALS, start, left, self.comparison())
        if self.next.kind == EQUALS:
            raise self.fault(self.next, "an equation has only one =; write two equations")
        if self.next.kind:
            raise self.unexpected()
        return tree

    def comparison(self) -> Node:
        start = self.next
        tree = left = self.sum()
        is_first = True
        while self.next.kind in COMPARISONS:
            sign, right = self.take().kind, self.sum()
            link = self.node(sign, start, left, right)
            tree = link if is_first else self.node("*", start, tree, link)
            left, is_first = right, False
            # The middle of a chain is used twice, so chains inside chains would double the tree.
            if self.next.kind in COMPARISONS and right.depth > 3:
                raise self.fault(
                    self.next, "the middle of the chain is too long; write (x < y)*(y < z)"
                )
        return tree

    def sum(self) -> Node:
        return self.from_the_left(("+", "-"), self.product)

    def product(self) -> Node:
        return self.from_the_left(("*", "/"), self.sign)

    def from_the_left(self, signs: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        start, tree = self.next, operand()
        while self.next.kind in signs:
            sign = self.take().kind
            tree = self.node(sign, start, tree, operand())
        return tree

    def sign(self) -> Node:
        """Every form that can hold another of its own kind passes through here."""
        start = self.next
        self.nesting += 1
        if self.nesting > MAX_DEPTH:
            raise self.too_deep()
        if start.kind in ("+", "-"):
            self.take()
            tree = self.sign()
            tree = self.node(NEGATIVE, start, tree) if start.kind == "-" else tree
        else:
            tree = self.power()
        self.nesting -= 1
        return tree

    def power(self) -> Node:
        start, base = self.next, self.atom()
        if self.next.kind != "^":
            return base
        self.take()
        return self.node("^", start, base, self.sign())

    def atom(self) -> Node:
        if self.next.kind not in (NUMBER, NAME, "("):
            token = self.next
            advice = "" if token.kind in (")", ",") else ADVICE.get(token.kind, "")
            raise self.fault(token, "; ".join(filter(None, ["a number or name is due", advice])))
        token = self.take()
        if token.kind == NUMBER:
            if not math.isfinite(number := float(token.text)):
                raise self.fault(token, "the number is too large")
            return Node(NUMBER, number=number, text=token.text)
        if token.kind == "(":
            inside = self.comparison()
            self.close(token)
            return inside
        if self.next.kind == "(":
            return self.function(token)
        return Node(NAME, name=re.sub(r"\[([0-9]+)\]", r".\1", token.text), text=token.text)

    def function(self, name: Token) -> Node:
        function = name.text.lower()
        offered = [*FUNCTIONS, *OF_A_PATH] if self.is_of_a_path else FUNCTIONS
        if function in OF_A_PATH and not self.is_of_a_path:
            raise self.fault(
                name, f"{function} needs a path; put it under the outcomes of a transition or cycle"
            )
        if function not in (*offered, *OF_TIME):
            raise self.fault(
                name,
                f"there is no such function; use one of {', '.join(offered)}, or to multiply "
                f"write {name.text}*(…)",
            )
        bracket, arguments, commas = self.take(), [self.comparison()], []
        while self.next.kind == ",":
            commas.append(self.place)
            self.take()
            arguments.append(self.comparison())
        self.close(bracket)
        for place in commas:
            self.refuse_a_decimal_comma(place, is_needed=len(commas) == 1)

        if function == RATE_OF_CHANGE and arguments[0].kind != NAME:
            raise self.fault(name, "d takes one name; give the formula an unknown of its own")
        if function in (*OF_ONE_NUMBER, *OF_TIME):
            if commas:
                raise self.fault(name, f"{function} takes one number; {ADVICE[',']}")
            return self.node(function, name, *arguments)
        if function in OF_A_PATH and len(arguments) != 2:
            raise self.fault(name, f"{function} takes a formula and years, as in {function}(r, 5)")
        if not commas:
            raise self.fault(name, f"{function} takes two numbers or more, as in {function}(a, 0)")
        tree = arguments[0]
        for argument in arguments[1:]:
            tree = self.node(function, name, tree, argument)
        return tree

    def refuse_a_decimal_comma(self, place: int, is_needed: bool) -> None:
        """The comma in max(1,5) parts two numbers, but that in max(a, 1,5) may not."""
        before, comma, after = self.tokens[place - 1 : place + 2]
        is_between_digits = before.text.isdecimal() and after.kind == NUMBER
        is_tight = is_between_digits and before.end + 1 == after.start
        if is_tight and (not is_needed or re.match("0[0-9]", after.text)):
            raise self.fault(
                comma,
                f"{before.text},{after.text} may be one number or two; use a decimal point, or "
                "put a space after the comma",
            )

    def close(self, bracket: Token) -> None:
        if not self.next.kind:
            raise self.fault(
                bracket,
                "this bracket is never closed; inside YAML's { } or [ ] a comma splits a formula, "
                "so put it in quotes",
            )
        if self.next.kind != ")":
            raise self.unexpected()
        self.take()

    def node(self, kind: str, start: Token, *operands: Node) -> Node:
        """The operation that runs from this token to the last one taken."""
        tree = Node(kind, operands, text=self.text[start.start : self.tokens[self.place - 1].end])
        if tree.depth > MAX_DEPTH:
            raise self.too_deep()
        return tree

    def unexpected(self) -> ValueError:
        """The fault of a token that stands where a sign, or the end, is due."""
        token = self.next
        advice = "a formula has no such sign"
        if token.kind in (NUMBER, NAME, "("):
            advice = "a sign is missing before it; to multiply, write *"
        return self.fault(token, ADVICE.get(token.text, advice))

    def too_deep(self) -> ValueError:
        limit = f"it goes deeper than the limit of {MAX_DEPTH} operations or brackets"
        return self.fault(self.next, f"{limit}; split it, and give its parts names")

    def fault(self, token: Token, words: str) -> ValueError:
        place = f"character {token.start + 1}, {token.text[:20]!r}" if token.kind else "its end"
        return ValueError(f"in the formula {self.text!r}, at {place}: {words}")
