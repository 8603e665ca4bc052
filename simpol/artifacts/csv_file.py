"""CSV files that open rightly in a spreadsheet: text stays text, and no letter is garbled.

Excel takes a file for UTF-8 only if it starts with a byte-order mark, which some other programs
take for part of the first heading. So our own words are spelt in ASCII, and a file gets the mark
only if a name of the user's needs it.
"""

import codecs
import csv
import math
from collections.abc import Iterable
from pathlib import Path

GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "Δ": "Delta"}
GREEK |= {"κ": "kappa", "μ": "mu", "ρ": "rho", "σ": "sigma"}
SIGNS = {"−": "-", "–": "-", "—": "-", "·": "*", "×": "x", "±": "+/-", "≤": "<=", "≥": ">="}
SIGNS |= {"′": "'", "…": "...", "→": "->", "†": "*"}
SPELLINGS = str.maketrans(GREEK | SIGNS)


def in_ascii(words: str) -> str:
    """Spell out the symbols in our own words. Text that needs other letters is left as it is."""
    spelt = words.translate(SPELLINGS)
    return spelt if spelt.isascii() else words


def write_rows(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)
    with path.open("rb") as written:
        needs_a_mark = not all(line.isascii() for line in written)
    if needs_a_mark:
        path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())


def _cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would take it for a formula
    return "" if isinstance(value, float) and math.isnan(value) else value
