"""The settings that an artifact carries, as the typed sections that they came from."""

import json
from collections.abc import Mapping
from typing import Any

import xarray as xr

from simpol.config.fields import validated
from simpol.config.scenario import Scenario
from simpol.config.sweep import Sweep


def stored_settings(data: xr.Dataset) -> dict[str, Any]:
    """As plain data, just as they were written."""
    return json.loads(data.attrs["settings"])


def scenario_from(settings: Mapping[str, Any]) -> Scenario:
    """The scenario in a job's settings, or a study's base. Other sections have their defaults."""
    sections = settings.get("base", settings)
    return validated(Scenario, {k: v for k, v in sections.items() if k in Scenario.model_fields})


def scenario_in(data: xr.Dataset) -> Scenario:
    """The scenario that made an artifact."""
    return scenario_from(stored_settings(data))


def sweep_in(data: xr.Dataset) -> Sweep:
    """The sweep that made an artifact."""
    return validated(Sweep, stored_settings(data)["sweep"])


def value_found(data: xr.Dataset, key: str) -> float:
    """Of a key that was calibrated; or, from limits, of the one that balanced a budget."""
    if "parameter" in data.dims:
        return float(data["value"].sel(parameter=key))
    return float(data["limit"].sel(statistic=key.removeprefix("government.")))
