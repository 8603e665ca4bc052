"""Any text as LaTeX that prints it, and compiles with no package beyond booktabs.

pylatexenc has the commands for symbols. Many of them need other packages, as those for Cyrillic do,
so it is asked only for the symbols listed here. Nor is it asked for accented letters: it lacks ș
and Vietnamese, and writes ű as ú. Those are built from their parts in Unicode.
"""

import re
import unicodedata

from pylatexenc.latexencode import UnicodeToLatexEncoder

_SYMBOLS = (
    "&%$#_{}\\~^<>–—‘’“”§¶†‡…•№©®™¡¿ªº°‰‱µ½¼¾¹²³₀₁₂₃₄₅₆₇₈₉£€¥¢₩₦₱₫฿₤₡¤ƒßøØæÆœŒłŁı"
    "±÷¬≤≥≈≠≡∼∞∈∂∑∫√∆ℓ←→↑↓↔⇒αβγδεϵζηθικλμνξπρσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ"
)
_SYMBOLS_IN_T1 = "đĐðÐþÞŋŊ«»‹›„‚"
_IN_T1 = r"{\fontencoding{T1}\selectfont%s}"  # for what LaTeX's default encoding lacks

_encode = UnicodeToLatexEncoder(replacement_latex_protection="braces-after-macro").unicode_to_latex
_COMMANDS = {
    **{char: _encode(char) for char in _SYMBOLS},
    **{char: _IN_T1 % _encode(char) for char in _SYMBOLS_IN_T1},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ these would be read as its arguments
    # The default encoding would print other characters for these three.
    **{"|": "$|$", "`": r"\textasciigrave{}", '"': r'\texttt{"}'},
    **{"ȷ": r"\j{}", "₲": r"\textguarani{}"},  # pylatexenc lacks these
    # These stand in numbers and formulas, and so are set as maths.
    **{"−": "$-$", "·": r"$\cdot$", "×": r"$\times$", "′": "$'$"},
}

_MARKS_ABOVE = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0304": "=",
    "\u0306": "u",
    "\u0307": ".",
    "\u0308": '"',
    "\u030a": "r",
    "\u030b": "H",
    "\u030c": "v",
}
_MARKS_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0331": "b"}
_OGONEK = "\u0328"
# Text accents do not stack, as in Vietnamese. Those of maths do.
_SECOND_MARKS = {"\u0300": "grave", "\u0301": "acute", "\u0303": "tilde", "\u0304": "bar"}


def escape(text: str) -> str:
    """Return the text as one line of LaTeX, in which no run of hyphens turns into a dash."""
    line = " ".join(unicodedata.normalize("NFC", text).split())
    latex = "".join(map(_character, line))
    return re.sub("-(?=-)", "-{}", latex)


def _character(char: str) -> str:
    if char in _COMMANDS or char.isascii():
        return _COMMANDS.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and (accented := _accented(letter, marks)):
        return accented
    # XeTeX and LuaTeX can set any character; pdfTeX shows its number instead of stopping.
    return rf"\ifdefined\Uchar\Uchar{ord(char)} \else{{[}}U+{ord(char):04X}{{]}}\fi{{}}"


def _accented(letter: str, marks: list[str]) -> str:
    """Return the letter with its marks, or nothing if LaTeX has no command for one of them."""
    above = [mark for mark in marks if mark in _MARKS_ABOVE]
    text = f"\\{_MARKS_ABOVE[above[0]]}{{{letter}}}" if above else letter
    for mark in marks:
        if mark in _MARKS_BELOW:
            text = f"\\{_MARKS_BELOW[mark]}{{{text}}}"
        elif mark == _OGONEK:
            text = _IN_T1 % rf"\k{{{text}}}"
        elif mark in above[1:] and mark in _SECOND_MARKS:
            text = rf"$\{_SECOND_MARKS[mark]}{{\mbox{{{text}}}}}$"
        elif mark not in above[:1]:
            return ""
    return text
