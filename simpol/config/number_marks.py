"""One number as a file writes it, and what the commas and points of a whole file mean."""

import re
from collections.abc import Iterable

from simpol.config.fields import shown

# The exponent may be Fortran's: 0.1D+01, or 0.1-100 where three digits leave no room for a letter.
NUMBER = re.compile(
    r"(?!\d+[-+])"  # 50-100 is a range
    r"(?P<digits>[-+]?(?:\d+(?:,\d+|\.\d*)?|\.\d+))"
    r"(?P<exponent>[eEdD][-+]?\d+|[-+]\d{3})?"
    r" ?(?P<percent>%?)"
)
LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

_DASHES = dict.fromkeys(map(ord, "−–—‐‑‒"), "-")
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}


def with_plain_signs(text: str) -> str:
    """Replace the dashes of a typeset minus, and the wide characters of East Asian keyboards."""
    return text.translate(_DASHES | _FULL_WIDTH)


def as_python_writes(cell: str) -> str:
    """Respell a number. It stays text, which keeps its rounding."""
    parts = NUMBER.fullmatch(cell)
    assert parts
    power = int((parts["exponent"] or "0").lstrip("eEdD")[:6]) - (2 if parts["percent"] else 0)
    return parts["digits"].replace(",", ".") + (f"e{power}" if power else "")


def check_marks(numbers: Iterable[tuple[int, str]], separator: str) -> None:
    """Refuse a file in which a mark may part thousands. Each number comes with its line.

    Semicolons between cells go with a decimal comma, and other separators with a decimal point.
    The other mark is taken for a decimal one if some number, such as 0,5, shows that it is.
    """
    numbers = list(numbers)
    commas = [(line, cell) for line, cell in numbers if "," in cell]
    points = [(line, cell) for line, cell in numbers if "." in cell]
    may_be_thousands = [(line, cell) for line, cell in numbers if LIKE_THOUSANDS.fullmatch(cell)]
    if commas and points and (may_be_thousands or separator == " "):
        line, cell = (may_be_thousands or commas)[0]
        other = (points if "," in cell else commas)[0][1]
        raise ValueError(
            f"line {line}: {shown(cell)} and {shown(other)} mix commas and points; write one kind "
            "of decimal mark, and no thousands separator"
        )
    unusual = points if separator == ";" else commas
    if unusual and all(LIKE_THOUSANDS.fullmatch(cell) for _, cell in unusual):
        line, cell = unusual[0]
        raise ValueError(
            f"line {line}: {shown(cell)} may have decimals or thousands; write {cell}0 for the "
            f"first, or {re.sub('[.,]', '', cell)} for the second"
        )


def is_a_number(cell: str) -> bool:
    """Whether the cell holds one number, with either decimal mark."""
    return bool(NUMBER.fullmatch(with_plain_signs(cell)))


def with_decimal_points(
    numbers: list[tuple[int, str]], separator: str, may_have_thousands: bool = True
) -> list[str]:
    """Return these numbers with plain signs and decimal points. Each comes with its line."""
    plain = [(line, with_plain_signs(cell)) for line, cell in numbers]
    if may_have_thousands:
        check_marks(plain, separator)
    return [cell.replace(",", ".") for _, cell in plain]
