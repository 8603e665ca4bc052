r"""Mathematics between dollar signs in a title, such as "Tax rate $\tau_\ell$".

Only the commands listed here are typeset, and the LaTeX is written afresh from what was read. All
else stays text, dollar signs and all: a price such as "$5 to $10", and any other command.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import NamedTuple

from simpol.report.latex import escape
from simpol.report.mathematics import GREEK

SYMBOLS = {
    *GREEK,
    *("varepsilon", "vartheta", "varphi", "varrho", "ell", "partial", "infty", "prime", "ast"),
    *("times", "cdot", "pm", "leq", "geq", "neq", "approx", "sim", "in", "to", "rightarrow"),
    *("uparrow", "downarrow", "star", "sum", "int", "ldots", "log", "ln", "exp", "max", "min"),
    *("%", ",", " ", "{", "}"),
}
ARGUMENTS = {
    **dict.fromkeys(("bar", "hat", "tilde", "dot", "overline", "sqrt"), 1),
    **dict.fromkeys(("mathrm", "mathbf", "mathit", "mathcal"), 1),
    "frac": 2,
}
OTHER_SPELLINGS = {
    r"\le": r"\leq",
    r"\ge": r"\geq",
    r"\ne": r"\neq",
    r"\text": r"\mathrm",
    "−": "-",
}
LONGEST, DEEPEST = 200, 6
# As in Pandoc: no space inside either sign, and no digit after the second. Nor does the second
# follow an opening bracket or precede a command, as it would in "$500 ($\tau$)".
BETWEEN_DOLLARS = re.compile(
    rf"(?<![\\$])\$(?=\S)([^$]{{1,{LONGEST}}})(?<=[^\s\\(\[])\$(?![\d$\\])"
)
WORDS = re.compile(r"\\text\s*\{[^{}\\]*\}")  # whose spaces are kept


class Piece(NamedTuple):
    """Some text, or the LaTeX of some mathematics."""

    text: str
    is_maths: bool


def pieces_of(title: str) -> Iterator[Piece]:
    """The title, cut into its text and its mathematics."""
    done = 0
    for match in BETWEEN_DOLLARS.finditer(title):
        spaced = WORDS.sub(lambda words: re.sub(r"(?<!\\text)\s+", r"\\ ", words[0]), match[1])
        tokens = re.findall(r"\\[A-Za-z]+|\\.|\S", spaced)
        try:
            latex = _row([OTHER_SPELLINGS.get(token, token) for token in reversed(tokens)], 0)
        except (ValueError, IndexError):
            continue
        yield from (Piece(title[done : match.start()], False), Piece(latex, True))
        done = match.end()
    yield Piece(title[done:], False)


def has_maths(title: str) -> bool:
    """Whether any of it is typeset."""
    return "$" in title and any(piece.is_maths for piece in pieces_of(title))


def words_in(title: str) -> list[str]:
    """The parts between which a line may break. A symbol stays with its value."""
    line = " ".join(title.split())
    held = [match.span() for match in BETWEEN_DOLLARS.finditer(line) if has_maths(match[0])]
    spaces = [match.start() for match in re.finditer(r"(?<! =) (?!= )", line)]
    breaks = [k for k in spaces if not any(start < k < end for start, end in held)]
    return [line[start + 1 : end] for start, end in pairwise([-1, *breaks, len(line)])]


def as_wide_as(title: str) -> str:
    """Plain text that takes about as much room."""
    pieces = pieces_of(title)
    return "".join(
        re.sub(r"[{}^_ ]", "", re.sub(r"\\\w+", "w", k)) if maths else k for k, maths in pieces
    )


def as_latex(title: str) -> str:
    """The title as one line of LaTeX."""
    if not has_maths(title):
        return escape(title)
    pieces = pieces_of(" ".join(title.split()))
    # The letters on either side keep the spaces at the ends of a piece.
    return "".join(f"${text}$" if maths else escape(f"x{text}x")[1:-1] for text, maths in pieces)


def for_matplotlib(title: str) -> str:
    """The title for a text whose mathematics is parsed."""
    pieces = pieces_of(title)
    return "".join(f"${text}$" if maths else text.replace("$", r"\$") for text, maths in pieces)


def _row(tokens: list[str], depth: int) -> str:
    """Read atoms with their scripts off the end of the list, up to any closing brace."""
    latex, scripts = "", set[str]()
    while tokens and tokens[-1] != "}":
        if tokens[-1] in ("^", "_"):
            if (sign := tokens.pop()) in scripts:
                raise ValueError("a second script")
            scripts.add(sign)
            latex = f"{latex or '{}'}{sign}{{{_atom(tokens, depth + 1)}}}"
        elif tokens[-1] == "'":
            primes = len(list(takewhile("'".__eq__, reversed(tokens))))
            tokens[-primes:] = ["}", *[r"\prime"] * primes, "{", "^"]
        else:
            latex, scripts = latex + _atom(tokens, depth), set()
    if not latex or bool(tokens) != bool(depth):
        raise ValueError("braces that are empty, or do not match")
    return latex


def _atom(tokens: list[str], depth: int) -> str:
    token = tokens.pop()
    if not token.isascii():  # a Greek letter or a sign, as itself
        token = escape(token).strip("$").removeprefix(r"\ensuremath{").removesuffix("}")
    if depth > DEEPEST:
        raise ValueError("too deep")
    if token == "{":
        inside = _row(tokens, depth + 1)
        tokens.pop()
        return f"{{{inside}}}"
    if re.fullmatch(r"[A-Za-z0-9+\-=<>()\[\],./|*:;!]", token):
        return token
    if token.startswith("\\") and token[1:] in SYMBOLS:
        return token + " " * token[1:].isalpha()
    if token.startswith("\\") and token[1:] in ARGUMENTS:
        latex = token + "".join(
            f"{{{_atom(tokens, depth + 1)}}}" for _ in range(ARGUMENTS[token[1:]])
        )
        # LaTeX has script letters only as capitals, and a root with an index is not on the list.
        if not re.match(r"\\mathcal(?!\{+[A-Z]+\}+$)|\\sqrt\{\[", latex):
            return latex
    raise ValueError("not in the list")
