"""Numbers with no more digits than hold."""

import math
from typing import NamedTuple

UNDEFINED = "undefined"


class Number(NamedTuple):
    """A value in full for the CSV, and rounded for the page and LaTeX."""

    value: float
    text: str


def number(value: object, spec: str = ".4g", missing: str = UNDEFINED) -> Number:
    x = float(value)  # type: ignore[arg-type]
    if math.isnan(x):
        return Number(x, missing)
    x = round(x) if spec.endswith("d") else x
    return Number(x, _signed(format(x, spec)))


def to_place_of(value: float, error: float) -> Number:
    """Rounded at the first digit that the error reaches."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value, ".12g")
    places = -math.floor(math.log10(error))
    rounded = round(value, places) + 0.0
    return Number(value, _signed(f"{rounded:,.{max(places, 0)}f}"))


def with_error(value: float, error: float) -> tuple[Number, Number]:
    """The error is rounded up to one digit, after the value's own rounding is added to it."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value, ".12g"), number(error, "g", "") if error else Number(0.0, "exact")
    bound = _rounded_up(error)
    for _ in range(2):  # the second pass matters only if the first moved the decimal place
        shown = round(value, -math.floor(math.log10(bound)))
        bound = max(bound, _rounded_up(error + abs(shown - value)))
    text = to_place_of(bound, bound).text if bound >= 1e-4 else f"{bound:.0e}".replace("e-0", "e-")
    return to_place_of(value, bound), Number(error, text)


def plus_minus(value: float, error: float) -> Number:
    shown, bound = with_error(value, error)
    return Number(value, f"{shown.text} ± {bound.text}") if error > 0 else shown


def _rounded_up(x: float) -> float:
    place = math.floor(math.log10(x))
    return float(f"{math.ceil(x / 10.0**place - 1e-9)}e{place}")


def _signed(text: str) -> str:
    return "−" + text[1:] if text.startswith("-") else text
