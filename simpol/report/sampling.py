"""A column of standard errors, for any table whose results rest on data that have some."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from simpol.report.numbers import Number, with_standard_error
from simpol.report.table import Table

IN_BRACKETS = "Standard errors, from sampling error in the data, are in brackets."
TWO_KINDS = (
    "A numerical error says how well a value is computed, and a standard error how well the data "
    "tell it."
)


def with_standard_errors(
    table: Table, standard_errors: Sequence[float], in_percent: Iterable[bool] = ()
) -> Table:
    """Return the table with a column of standard errors after that of its numerical errors.

    With no standard errors, the table is returned as it is. ``in_percent`` tells by row whether the
    reader sees it so. By default none is.
    """
    if not len(standard_errors):
        return table
    keys, scales = list(table.columns), list(in_percent) or [False] * len(table.rows)
    place, rows = keys.index("error") + 1, []
    for row, spread, is_a_rate in zip(table.rows, standard_errors, scales, strict=True):
        # One that is under the numerical error may be only rounding, around a true zero.
        is_clear = spread > getattr(row[place - 1], "value", 0.0)
        shown = with_standard_error(0.0, 0.0, spread, is_a_rate)[1]
        rows.append([*row[:place], shown if is_clear else Number(spread, ""), *row[place:]])
    columns = list(table.columns.items())
    columns[place - 1 : place] = [
        ("error", "Numerical error"),
        ("standard_error", "Standard error"),
    ]
    return replace(table, caption=f"{table.caption} {TWO_KINDS}", columns=dict(columns), rows=rows)


def standard_errors_in(data: xr.Dataset, name: str = "") -> list[float]:
    """Return the standard errors of a variable, or an empty list if it has none.

    With no name, they are those in the artifact's ``standard_error``.
    """
    return np.ravel(data.get(f"{name}_standard_error" if name else "standard_error", [])).tolist()
