"""The settings that an artifact carries, as the typed sections that they came from."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import xarray as xr

from simpol.config.fields import validated
from simpol.config.origin import SHIFTS, Origin, Shift
from simpol.config.reading import read_scenario
from simpol.config.scenario import Scenario
from simpol.config.sweep import Sweep
from simpol.model.outcomes import name_as_a_statistic


def stored_settings(data: xr.Dataset) -> dict[str, Any]:
    """An artifact's settings as plain data, just as they were written."""
    return json.loads(data.attrs["settings"])


def scenario_from(settings: Mapping[str, Any]) -> Scenario:
    """The scenario in a job's settings, or a study's base. Other sections have their defaults."""
    sections = settings.get("base", settings)
    return read_scenario({k: v for k, v in sections.items() if k in Scenario.model_fields})


def scenario_in(data: xr.Dataset) -> Scenario:
    """The scenario that made an artifact."""
    return scenario_from(stored_settings(data))


def scenarios_in(*artifacts: xr.Dataset) -> list[Scenario]:
    """The scenarios that made these artifacts. A transition has its first, and then its final."""
    return [one for data in artifacts for one in _scenarios_with(data.attrs["settings"])]


@lru_cache(maxsize=64)  # a report asks for the words of each cell
def _scenarios_with(text: str) -> list[Scenario]:
    settings = json.loads(text)
    return [scenario_from(one) for one in (settings, settings.get("to")) if one]


def sweep_in(data: xr.Dataset) -> Sweep:
    """The sweep that made an artifact."""
    return validated(Sweep, stored_settings(data)["sweep"])


def origin_attribute(shifts: Sequence[Shift]) -> str:
    """The errors of a scenario's calibrated and inherited values, as an artifact stores them."""
    return json.dumps({"shifts": shifts}, sort_keys=True) if shifts else ""


def origin_in(data: xr.Dataset) -> Origin:
    """The inverse of ``origin_attribute``."""
    return validated(Origin, json.loads(data.attrs.get("origin", "{}")))


def values_inherited(sources: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    """Each key's value in the artifact that found it, and their errors under ``origin.shifts``.

    A key was calibrated there, or else it balanced the budget, and its extrapolated value is taken.
    """
    values: dict[str, float] = {}
    shifts: list[Shift] = []
    for key, data in sources.items():
        if "parameter" in data.dims:
            values[key] = float(data["value"].sel(parameter=key))
            shifts += [shift for shift in origin_in(data).shifts if shift not in shifts]
        else:
            outcome = data.sel(statistic=name_as_a_statistic(key))
            values[key] = float(outcome["limit"])
            shifts.append({key: (values[key], values[key] + float(outcome["error"]))})
    return values | {SHIFTS: shifts} if values else {}
