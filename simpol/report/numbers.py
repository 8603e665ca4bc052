"""Numbers with no more digits than hold."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

UNDEFINED = "undefined"
NO_VALUE = "–"


class Number(NamedTuple):
    """A value in full for the CSV, and rounded for the page and LaTeX."""

    value: float
    text: str


def parts_of_a_number(text: str) -> tuple[str, str]:
    """Split a number's text into the part before its decimal point, and the rest.

    Text that is no number is all in the first part.
    """
    match = re.fullmatch(r"([†(]?[−+]?[0-9,]+)((?:\.[0-9]+)?(?: ± \S+|\))?)", text)
    return (match[1], match[2]) if match else (text, "")


def number(value: object, spec: str = ".4g", missing: str = UNDEFINED) -> Number:
    x = float(value)  # type: ignore[arg-type]
    if math.isnan(x):
        return Number(x, missing)
    x = round(x) if spec.endswith("d") else x
    return Number(x, _signed(format(x, spec)))


def to_place_of(value: float, error: float) -> Number:
    """Return the value, rounded at the first digit that its error reaches."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value, ".12g")
    places = -math.floor(math.log10(error))
    rounded = round(value, places) + 0.0
    return Number(value, _signed(f"{rounded:,.{max(places, 0)}f}"))


def with_error(value: float, error: float) -> tuple[Number, Number]:
    """Return a value and its error, both rounded for a reader.

    The error is rounded up to one digit, after the value's own rounding is added to it.
    """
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


def _is_not_zero(value: float, error: float) -> bool:
    return abs(value) > (1e-9 if math.isnan(error) else error)


def _signed(text: str) -> str:
    return "−" + text[1:] if text.startswith("-") else text


def _would_mislead(value: float, places: int) -> bool:
    """Whether rounding at this place would put zeros for digits, or could move it by a tenth."""
    return places < 0 or 10.0**-places / 2 > abs(value) / 10


def for_a_journal(
    values: Sequence[float],
    errors: Sequence[float],
    in_percent: bool = False,
    most: int | None = None,
) -> list[Number]:
    """Round values of one kind to the same decimal place, but for any whose error reaches it.

    That place is the third of a percentage, or else gives the largest value four digits, unless
    ``most`` names it. A value with no error estimate keeps three digits.
    """
    scale = 100 if in_percent else 1
    if most is None:
        clear = [abs(x) for x, error in zip(values, errors, strict=True) if _is_not_zero(x, error)]
        most = 3 if in_percent or not clear else max(3 - math.floor(math.log10(max(clear))), 0)
    numbers = []
    for value, error in zip(values, errors, strict=True):
        if math.isnan(value):
            numbers.append(Number(value, NO_VALUE))
            continue
        places = most
        if math.isnan(error) and value:
            places = min(2 - math.floor(math.log10(abs(scale * value))), most)
        elif error > 0:  # it may be half a unit in the last place
            places = min(math.floor(-math.log10(2 * scale * error)), most)
        if places < most and error > 0 and _would_mislead(scale * value, places):
            numbers.append(Number(value, plus_minus(scale * value, scale * error).text))
            continue
        rounded = round(scale * value, places) + 0.0
        numbers.append(Number(value, _signed(f"{rounded:,.{max(places, 0)}f}")))
    return numbers


def with_standard_error(
    value: float,
    error: float,
    standard_error: float,
    in_percent: bool = False,
    most: int | None = None,
) -> tuple[Number, Number]:
    """Round a value and its standard error to the place at which the second has two digits.

    They have a place fewer if the numerical error reaches that one, and fewer still if it is over
    half the standard error. ``most`` names another place.
    """
    scale = 100 if in_percent else 1
    if not 0 < standard_error < math.inf:
        shown = for_a_journal([value], [error], in_percent, most)[0]
        if error == 0 and most is None:  # it is a bound, or is held
            shown = number(scale * value, ",.6g")._replace(value=value)
        return shown, Number(standard_error, "")
    first_digit = -math.floor(math.log10(scale * standard_error))
    places = first_digit + 1 if most is None else most
    if error > 0:
        supported = math.floor(-math.log10(2 * scale * error))
        supported += _would_mislead(scale * value, supported)  # the error's own first digit
        places = min(
            places, max(supported, first_digit) if error < standard_error / 2 else supported
        )

    def to_place(x: float, place: int) -> Number:
        return Number(x, _signed(f"{round(scale * x, place) + 0.0:,.{max(place, 0)}f}"))

    # A standard error is never printed as zero.
    return to_place(value, places), to_place(standard_error, max(places, first_digit))


def in_brackets(standard_error: Number) -> Number:
    """A standard error as a journal sets it, under its value."""
    return standard_error._replace(text=standard_error.text and f"({standard_error.text})")
