"""A sweep's points as labelled variables, and as a table with one row for each."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from simpol.artifacts.csv_file import in_ascii, write_rows
from simpol.artifacts.declarations import declared
from simpol.artifacts.settings import logs_in, scenarios_from
from simpol.artifacts.variables import Variables, variable
from simpol.config.dotted import value_at
from simpol.config.study_keys import FIELDS, SHOCKS, TARGETS, number_in_a_move, prefix_of
from simpol.config.subject import KINDS
from simpol.config.sweep import Sweep, label
from simpol.errors import OF_ACCURACY
from simpol.households.statistics import statistic_names, statistics_in
from simpol.model.model import model_of
from simpol.numerics.grid import Array

WHY_NAN = (
    "see the variable `reason` at the same point; if it is empty, the statistic does not apply"
)


def sweep_variables(
    sweep: Sweep, points: Iterable[dict[str, Any]], settings: Mapping[str, Any]
) -> tuple[Variables, Variables]:
    """Return the variables and the coordinates of a sweep whose subject has these settings.

    The variables are the subject's numbers, any further numbers that a point has, and the
    parameters that are calibrated at each point.
    """
    scenarios = scenarios_from(settings)
    scenario, is_of_an_experiment = scenarios[0], has_an_experiment(settings)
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
    if is_of_an_experiment:  # a cycle has too many correlations to keep
        names = [k for k in values if k not in parameters and not k.startswith("correlation_of_")]
    else:
        usual = statistic_names(model_of(scenario))
        names = [name for name in statistics_in(scenario) if name in usual or name in values]
    names += parameters

    coordinates = _coordinates(sweep)
    dims = list(sweep.axes) if sweep.is_product else ["case"]
    shape = [coordinates[dim].size for dim in dims]
    variables = {}
    for name in names:
        value, error = values[name].reshape(shape), errors[name].reshape(shape)
        title = declared(name, scenarios, logs_in(settings)).label
        title = f"Calibrated {name}" if name in parameters else title
        variables[name] = variable(title, value, *dims, reason=WHY_NAN)
        if sweep.refine or is_of_an_experiment or name in parameters:
            variables[f"{name}_error"] = variable(f"{title}: error estimate", error, *dims)
    variables |= {
        "converged": variable("Whether the point was solved", converged.reshape(shape), *dims),
        "reason": variable(
            "Why it failed, or has undefined statistics", reasons.reshape(shape), *dims
        ),
        "warnings": variable("Doubts about the point", warnings.reshape(shape), *dims),
    }
    return variables, coordinates


def has_an_experiment(settings: Mapping[str, Any]) -> bool:
    """Whether a sweep's subject is a transition, a cycle or an optimum."""
    return any(kind in settings for kind in KINDS[1:])


def value_in_the_subject(key: str, settings: Mapping[str, Any]) -> Any:
    """The value that one of a sweep's keys has where it is not changed, or None."""
    if (prefix := prefix_of(key)) in FIELDS:
        return number_in_a_move(key, settings["cycle" if prefix == SHOCKS else "transition"])
    if prefix == TARGETS:
        return value_at(settings["base"], f"{key}.value")
    sections = settings.get("to", settings["base"]) if prefix else settings["base"]
    return value_at(sections, key.removeprefix(prefix))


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


def write_csv(sweep: Sweep, settings: Mapping[str, Any], variables: Variables, path: Path) -> None:
    """A row for each point, with the value of each key that varies."""
    unchanged = {key: value_in_the_subject(key, settings) for key in sweep.keys}
    unchanged = {key: "" if value is None else value for key, value in unchanged.items()}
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
