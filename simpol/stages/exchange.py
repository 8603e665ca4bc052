"""What every stage does at its two ends: read its settings and inputs, and save its artifact."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from simpol.artifacts import netcdf
from simpol.artifacts.settings import scenario_from, without_origin
from simpol.artifacts.variables import Variables, dataset
from simpol.config.dynamics import Transition
from simpol.config.fields import validated
from simpol.config.numerics import Numerics
from simpol.config.scenario import Scenario
from simpol.pipeline.job import Task


def scenario_of(task: Task) -> Scenario:
    """Return the job's scenario. Sections outside its settings are defaults, not to be used."""
    return scenario_from(task.settings)


def transition_of(task: Task) -> tuple[Scenario, Scenario, Transition]:
    """Return the first and final scenarios, which may be the same, and the paths and times."""
    settings, first = task.settings, scenario_of(task)
    final = scenario_from(settings["to"]) if "to" in settings else first
    return first, final, validated(Transition, {"scenario": "base", **settings["transition"]})


def numerics_of(task: Task) -> Numerics:
    """Return the numerics, with the number of points that was found for any grid.tolerance."""
    numerics = scenario_of(task).numerics
    if numerics.grid.tolerance:
        return numerics.on_points(int(Path(task.inputs["points"]).read_text()))
    return numerics


def read(task: Task, role: str) -> xr.Dataset:
    """Return the artifact that the rule names ``role`` among its inputs."""
    return netcdf.read(task.inputs[role])


def save(
    task: Task,
    variables: Variables,
    coordinates: Variables,
    warnings: Iterable[str] = (),
    failures: Iterable[str] = (),
    output: int = 0,
    **attrs: Any,
) -> None:
    """Write one of the job's artifacts. Its warnings and failed checks reach the terminal too."""
    warnings, failures = list(filter(None, warnings)), list(filter(None, failures))
    data = dataset(variables, coordinates, without_origin(task.settings), warnings, **attrs)
    netcdf.write(data.assign_attrs(failures="\n".join(failures)), task.output(output))
    task.warnings.extend(failures + warnings)
