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
_ACCENTS = {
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
_SECOND_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0303": "tilde", "\u0304": "bar"}

# Each character, and then the command for it that LaTeX has with no package.
_COMMANDS = """
    ß ss ø o Ø O æ ae Æ AE œ oe Œ OE ł l Ł L ı i ȷ j § S ¶ P † dag ‡ ddag … dots £ pounds
    € texteuro ¥ textyen ¢ textcent ₩ textwon ₦ textnaira ₱ textpeso ₫ textdong ฿ textbaht
    ₤ textlira ₡ textcolonmonetary ₲ textguarani ¤ textcurrency ƒ textflorin ° textdegree
    © textcopyright ® textregistered ™ texttrademark ‰ textperthousand ‱ textpertenthousand
    µ textmu ÷ textdiv ¬ textlnot ½ textonehalf ¼ textonequarter ¾ textthreequarters
    ¹ textonesuperior ² texttwosuperior ³ textthreesuperior ª textordfeminine º textordmasculine
    • textbullet № textnumero ¡ textexclamdown ¿ textquestiondown ‘ textquoteleft
    “ textquotedblleft ” textquotedblright ← textleftarrow → textrightarrow ↑ textuparrow
    ↓ textdownarrow
"""
_COMMANDS_IN_T1 = """
    đ dj Đ DJ ð dh Ð DH þ th Þ TH ŋ ng Ŋ NG « guillemotleft » guillemotright ‹ guilsinglleft
    › guilsinglright „ quotedblbase ‚ quotesinglbase
"""
_COMMANDS_IN_MATHS = """
    ≈ approx ≠ ne ≡ equiv ∼ sim ∞ infty ∈ in ∂ partial ∑ sum ∫ int √ surd ⇒ Rightarrow
    ↔ leftrightarrow ς varsigma ϕ phi ϵ epsilon ℓ ell ∆ Delta
"""
_IN_T1 = r"{\fontencoding{T1}\selectfont%s}"  # the default encoding lacks these
for _table, _form in (
    (_COMMANDS, "%s{}"),
    (_COMMANDS_IN_T1, _IN_T1),
    (_COMMANDS_IN_MATHS, "$%s$"),
):
    _SPECIAL |= {char: _form % f"\\{name}" for char, name in re.findall(r"(\S) (\w+)", _table)}
_SPECIAL |= {chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)}


def escape(text: str) -> str:
    """On one line, and with no run of hyphens turned into a dash."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return "-{}".join("".join(map(_character, part)) for part in re.split("-(?=-)", text))


def _character(char: str) -> str:
    if char in _SPECIAL or char.isascii():
        return _SPECIAL.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and (accented := _accented(letter, marks)):
        return accented
    # XeTeX and LuaTeX can set any character; pdfTeX shows its number instead of stopping.
    return rf"\ifdefined\Uchar\Uchar{ord(char)} \else{{[}}U+{ord(char):04X}{{]}}\fi{{}}"


def _accented(letter: str, marks: list[str]) -> str:
    """Empty if LaTeX has no command for one of the marks."""
    above = [mark for mark in marks if mark in _ACCENTS]
    text = f"\\{_ACCENTS[above[0]]}{{{letter}}}" if above else letter
    for mark in marks:
        if mark in _MARKS_BELOW:
            text = f"\\{_MARKS_BELOW[mark]}{{{text}}}"
        elif mark == _OGONEK:
            text = _IN_T1 % rf"\k{{{text}}}"
        elif mark in above[1:] and mark in _SECOND_ACCENTS:
            text = rf"$\{_SECOND_ACCENTS[mark]}{{\mbox{{{text}}}}}$"
        elif mark not in above[:1]:
            return ""
    return text
