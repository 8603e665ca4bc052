"""Any text as LaTeX that prints it, and compiles with no package beyond booktabs."""

import re
import unicodedata

_SPECIAL = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ these would be read as its arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "`": r"\textasciigrave{}",
    '"': r'\texttt{"}',
    "−": "$-$",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "·": r"$\cdot$",
    "×": r"$\times$",
    "′": "$'$",
    "–": "--",
    "—": "---",
    "’": "'",
}
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ"
_SPECIAL |= {"λ": r"$\lambda$", "Λ": r"$\Lambda$"} | {
    char: f"$\\{name if char.islower() else name.title()}$"
    for char in _GREEK
    if (name := unicodedata.name(char).split()[-1].lower())
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SPECIAL |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "œ": r"\oe{}", "ł": r"\l{}"}


def escape(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return "-{}".join("".join(map(_character, part)) for part in re.split("-(?=-)", text))


def _character(char: str) -> str:
    if char in _SPECIAL or char.isascii():
        return _SPECIAL.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    # XeTeX and LuaTeX can set any character; pdfTeX shows its number instead of stopping.
    return rf"\ifdefined\Uchar\Uchar{ord(char)} \else{{[}}U+{ord(char):04X}{{]}}\fi{{}}"
