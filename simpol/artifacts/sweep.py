"""A sweep's points as labelled variables, and as a table with one row for each."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from simpol.artifacts.csv_file import in_ascii, write_rows
from simpol.artifacts.variables import Variables, variable
from simpol.config.dotted import value_at
from simpol.config.scenario import Scenario
from simpol.config.sweep import Sweep, label
from simpol.errors import OF_ACCURACY
from simpol.households.statistics import statistic_names, statistics_in
from simpol.model.model import model_of
from simpol.numerics.grid import Array

WHY_NAN = (
    "see the variable `reason` at the same point; if it is empty, the statistic does not apply"
)


def sweep_variables(
    sweep: Sweep, points: Iterable[dict[str, Any]], scenario: Scenario
) -> tuple[Variables, Variables]:
    """The variables and coordinates of a sweep: its scenario's statistics, any that a point adds,
    and the parameters that are calibrated at each."""
    names, statistics = statistic_names(model_of(scenario)), statistics_in(scenario)
    parameters = list(scenario.calibrate.parameters) if scenario.calibrate else []
    values: dict[str, Array] = defaultdict(lambda: np.full(sweep.size, np.nan))
    errors: dict[str, Array] = defaultdict(lambda: np.full(sweep.size, np.nan))
    converged = np.zeros(sweep.size, dtype=bool)
    reasons, warnings = np.full((2, sweep.size), "", dtype=object)
    for k, point in zip(range(sweep.size), points, strict=True):
        converged[k] = bool(point["values"])
        for table, numbers in ((values, point["values"]), (errors, point["errors"])):
            for name, value in numbers.items():
                table[name][k] = value
        reasons[k], warnings[k] = sys.intern(point["reason"]), sys.intern(point["warnings"])
    names = [name for name in statistics if name in names or name in values]
    names += parameters

    coordinates = _coordinates(sweep)
    dims = list(sweep.axes) if sweep.is_product else ["case"]
    shape = [coordinates[dim].size for dim in dims]
    variables = {}
    for name in names:
        value, error = values[name].reshape(shape), errors[name].reshape(shape)
        title = f"Calibrated {name}" if name in parameters else statistics[name].label
        variables[name] = variable(title, value, *dims, reason=WHY_NAN)
        if sweep.refine or name in parameters:
            variables[f"{name}_error"] = variable(f"{title}: error estimate", error, *dims)
    variables |= {
        "converged": variable("Whether the point was solved", converged.reshape(shape), *dims),
        "reason": variable(
            "Why it failed, or has undefined statistics", reasons.reshape(shape), *dims
        ),
        "warnings": variable("Doubts about the point", warnings.reshape(shape), *dims),
    }
    return variables, coordinates


def _coordinates(sweep: Sweep) -> Variables:
    if sweep.is_product:
        return {
            key: variable(key, [_plain(value) for value in values], key)
            for key, values in sweep.axes.items()
        }
    title = "The case's name" if sweep.cases else "The key that differs from the scenario"
    return {"case": variable(title, [name for name, _ in sweep.named_changes()], "case")}


def _plain(value: object) -> object:
    return label(value) if isinstance(value, tuple | list) else value


def tally(variables: Variables) -> Iterator[str]:
    """How many points failed, and how many have warnings, each with the first as an example."""
    failed = ~variables["converged"].values
    warned = variables["warnings"].values != ""
    for marked, verb, column in (
        (failed, "failed", "reason"),
        (warned, "have warnings", "warnings"),
    ):
        if marked.any():
            first = variables[column].values[marked][0]
            yield f"{marked.sum():,} of {marked.size:,} points {verb}; the first: {first}"
    if count := inaccurate_points(variables["warnings"].values):
        yield f"{count:,} of {warned.size:,} points have a warning of {OF_ACCURACY}"


def inaccurate_points(warnings: Any) -> int:
    """How many of a sweep's warnings are about accuracy."""
    return sum(OF_ACCURACY in text for text in warnings.ravel())


def write_csv(sweep: Sweep, base: dict[str, Any], variables: Variables, path: Path) -> None:
    unchanged = {key: "" if (value := value_at(base, key)) is None else value for key in sweep.keys}
    columns = {name: one.values.ravel().tolist() for name, one in variables.items()}
    for name in ("reason", "warnings"):
        columns[name] = [in_ascii(words) for words in columns[name]]
    if not sweep.is_product:
        columns = {"case": _coordinates(sweep)["case"].values.tolist(), **columns}
    rows = (
        [*map(_plain, (unchanged | change).values()), *row]
        for change, *row in zip(sweep.changes(0, sweep.size), *columns.values(), strict=True)
    )
    write_rows(path, [*unchanged, *columns], rows)
