"""The vectors and matrices of income, typed out or in files, and the usual mistakes in them."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator

from simpol.config.fields import LIST, as_list, as_number, number, refuse
from simpol.config.named_files import as_one_list, cells_of, file_name, is_one_list, names_a_file
from simpol.config.number_file import matrix_in, vector_in

MAX_STATES = 200
Cells = Sequence[Sequence[Any]]  # as written, so that their rounding can be seen
AS_PROBABILITIES = "give them under probabilities, with period, the years in one step"


def as_a_vector(given: Any) -> list[Any]:
    """Return the entries of a list that is typed out or in a file, or raise a ValueError."""
    cells = as_one_list(cells_of(given, vector_in))
    if names_a_file(given) and not is_one_list(cells):
        raise ValueError(
            f"{file_name(given)}: holds {len(cells)} × {len(cells[0])} numbers; give one row or "
            "one column"
        )
    return cells


def _levels(given: Any) -> list[Any]:
    cells = as_a_vector(given)
    if negative := [x for x in _numbers([cells])[0] if x < 0]:
        raise ValueError(
            f"{negative[0]:g} is negative, so these look like logs; give them under log_levels"
        )
    return cells


def _numbers(cells: Cells) -> list[list[float]]:
    """Zeros, if some cell is no number: the schema then says which."""
    try:
        return [[as_number(cell) for cell in row] for row in cells]
    except ValueError:
        return [[0.0] * len(row) for row in cells]


def _square(given: Any, totals: Sequence[float]) -> list[list[Any]]:
    """Return the rows, each of which should sum to one of the totals."""
    cells = cells_of(given, matrix_in)
    if names_a_file(given) and is_one_list(flat := as_one_list(cells)):
        cells = _cut_into_rows(flat, totals, file_name(given))
    cells = [list(as_list(row)) for row in cells]
    if not 1 <= len(cells) <= MAX_STATES:
        raise ValueError(f"has {len(cells):,} rows; give 1 to {MAX_STATES}")
    for j, row in enumerate(cells):
        if len(row) != len(cells):
            raise ValueError(
                f"has {len(cells)} rows, and row {j} has {len(row)} numbers; it needs one row and "
                "one column for each level"
            )
    return cells


def _cut_into_rows(flat: list[Any], totals: Sequence[float], name: str) -> list[list[Any]]:
    """C lists a matrix row by row, and Fortran column by column. Only the sums can tell which."""
    size = math.isqrt(len(flat))
    if size**2 != len(flat):
        raise ValueError(f"{name}: holds a list of {len(flat):,} numbers; give a square matrix")
    by_rows = [flat[j * size : (j + 1) * size] for j in range(size)]
    by_columns = [flat[j::size] for j in range(size)]
    fitting = [
        rows for rows in (by_rows, by_columns) if any(not _misses(rows, total) for total in totals)
    ]
    if not fitting or _numbers(fitting[0]) != _numbers(fitting[-1]):
        raise ValueError(
            f"{name}: its {len(flat):,} numbers are not laid out in a square, and the rows sum to "
            f"{totals[0]:g} {'both' if fitting else 'neither'} if they are listed row by row "
            f"{'and' if fitting else 'nor'} if column by column; save it with a line for each row"
        )
    return fitting[0]


def _rounding(row: Sequence[Any]) -> float:
    """How far printing may have moved its sum, whether to so many decimals or so many digits.

    Numbers as short as 0.5 are taken to have two digits.
    """
    printed = [
        Decimal(cell.replace("−", "-")) if isinstance(cell, str) else Decimal(str(cell)).normalize()
        for cell in row
    ]
    sizes = [x.adjusted() for x in printed if x]  # the place of each first digit
    if not sizes:
        return 0.0
    last_place = min(max(sizes) - 1, *(int(x.as_tuple().exponent) for x in printed if x))
    digits = max(2, *(len(x.as_tuple().digits) for x in printed))
    places = (max(last_place, x.adjusted() + 1 - digits) if x else last_place for x in printed)
    return sum(0.5 * 10.0**place for place in places)


def _misses(cells: Cells, total: float) -> list[int]:
    """The rows whose sum is farther from the total than rounding explains."""
    return [
        j
        for j, row in enumerate(_numbers(cells))
        if (miss := abs(sum(row) - total)) > 1e-6 * max(map(abs, row))
        and miss > _rounding(cells[j]) * (1 - 1e-9)
    ]


def _check_orientation(cells: Cells, total: float) -> None:
    columns = list(zip(*cells, strict=True))
    of_rows, of_columns = (
        max(abs(sum(line) - total) for line in _numbers(lines)) for lines in (cells, columns)
    )
    size = max(abs(x) for row in _numbers(cells) for x in row)
    columns_are_better = of_rows > max(3 * of_columns, 1e-6 * size) or _misses(cells, total)
    if columns_are_better and not _misses(columns, total):
        raise ValueError(
            f"its columns sum to {total:g} and its rows do not, so it is transposed; give it with "
            "a row for each state that is left, and a column for each that is reached"
        )


def _rates(given: Any) -> Cells:
    cells = _square(given, totals=[0])
    rates = _numbers(cells)
    if any(map(any, rates)) and min(map(min, rates)) >= 0:
        total = sum(map(sum, rates)) / len(rates)
        if any(row[j] for j, row in enumerate(rates)) or abs(total - 1) < 0.02:
            kind = "probabilities in percent" if 90 < total < 110 else "probabilities"
            raise ValueError(f"none is negative, so these look like {kind}; {AS_PROBABILITIES}")
    _check_orientation(cells, 0)
    refuse(_problems_of_rates(rates, _misses(cells, 0)))
    return cells


def _problems_of_rates(rates: list[list[float]], misses: list[int]) -> Iterator[str]:
    for j, row in enumerate(rates):
        if any(rate < 0 for k, rate in enumerate(row) if k != j):
            yield (
                f"[{j}]: has a negative rate off the diagonal; if this is the logarithm of a "
                f"matrix of probabilities, {AS_PROBABILITIES}"
            )
            return
    for j in misses[:5]:
        yield (
            f"[{j}]: sums to {sum(rates[j]):.6g}, but each row must sum to zero; a row holds the "
            f"rates out of its state, so its diagonal is {rates[j][j] - sum(rates[j]):.10g}"
        )


def _probabilities(given: Any) -> Cells:
    cells = [[*map(_without_percent_sign, row)] for row in _square(given, totals=[1, 100])]
    values = _numbers(cells)
    if not any(map(any, values)):
        return cells
    if all(row[j] < 0 for j, row in enumerate(values)):
        raise ValueError(
            "its diagonal is negative, so these look like rates; give them under rates"
        )
    total = 100 if sum(map(sum, values)) > 10 * len(values) else 1
    _check_orientation(cells, total)
    refuse(
        f"[{j}]: sums to {sum(values[j]):.6g}, but each row must sum to {total}; mend it, or add "
        f"{total - sum(values[j]):.6g} to the chance of staying"
        for j in _misses(cells, total)[:5]
    )
    return cells


def _without_percent_sign(cell: Any) -> Any:
    return cell.rstrip(" %") if isinstance(cell, str) else cell


Level = Annotated[float, number(0, 1e12)]
LogLevel = Annotated[float, number(-27, 27, hint="levels that are not logs go under levels")]
Rate = Annotated[float, number(-1e6, 1e6)]
Probability = Annotated[float, number(0, 101)]
Levels = Annotated[tuple[Level, ...], BeforeValidator(_levels)]
LogLevels = Annotated[tuple[LogLevel, ...], BeforeValidator(as_a_vector)]
Rates = Annotated[tuple[Annotated[tuple[Rate, ...], LIST], ...], BeforeValidator(_rates)]
Probabilities = Annotated[
    tuple[Annotated[tuple[Probability, ...], LIST], ...], BeforeValidator(_probabilities)
]
VECTOR = BeforeValidator(as_a_vector)
