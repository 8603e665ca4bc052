"""The settings that an artifact carries, as the typed sections that they came from."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import xarray as xr

from simpol.config.estimates import Estimate
from simpol.config.fields import as_key, validated
from simpol.config.origin import Origin, Shift
from simpol.config.reading import read_scenario
from simpol.config.scenario import Scenario
from simpol.config.study_keys import TO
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
    return scenarios_from(json.loads(text))


def scenarios_from(settings: Mapping[str, Any]) -> list[Scenario]:
    """The first scenario in a study's settings, and then any final one."""
    return [scenario_from(one) for one in (settings, settings.get("to")) if one]


def logs_in(settings: Mapping[str, Any]) -> list[str]:
    """Return the statistics whose moments a cycle takes in logs, under every name they may have."""
    written = settings.get("cycle", {}).get("logs", ())
    return [k for name in written for k in (name, as_key(name), name_as_a_statistic(as_key(name)))]


def dynamics_in(data: xr.Dataset) -> dict[str, Any]:
    """The settings of the transition or cycle behind an artifact, if it has one."""
    settings = stored_settings(data)
    return settings.get("transition") or settings.get("cycle") or {}


def sweep_in(data: xr.Dataset) -> Sweep:
    """The sweep that made an artifact."""
    return validated(Sweep, stored_settings(data)["sweep"])


def estimate_in(data: xr.Dataset) -> Estimate:
    """The estimate that made an artifact. Its data are not among its settings."""
    return Estimate.from_settings(stored_settings(data)["estimate"])


def without_origin(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of the settings in which no scenario has an ``origin`` section.

    That section has the errors of the values that were found, which are results and not settings.
    """
    bare = {name: section for name, section in settings.items() if name != "origin"}
    if "between" in bare:
        bare["between"] = {name: without_origin(one) for name, one in bare["between"].items()}
    return bare | {name: without_origin(bare[name]) for name in ("base", "to") if name in bare}


def origin_attribute(origin: Origin) -> str:
    """The errors of a scenario's calibrated and inherited values, as an artifact stores them."""
    errors = origin.model_dump(mode="json", include={"shifts", "sampling"}, exclude_defaults=True)
    return json.dumps(errors, sort_keys=True) if errors else ""


def origin_in(data: xr.Dataset) -> Origin:
    """Read the errors of the calibrated and inherited values that an artifact stores.

    It undoes ``origin_attribute``.
    """
    return validated(Origin, json.loads(data.attrs.get("origin", "{}")))


def values_inherited(sources: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    """Each key's value in the artifact that found it, and their errors under ``origin``.

    A key was calibrated or chosen there. Or else it balanced the budget, and its extrapolated value
    is taken.
    """
    values: dict[str, float] = {}
    shifts: list[Shift] = []
    sampling: dict[str, Shift] = {}
    for key, data in sources.items():
        if "parameter" in data.dims:
            name, origin = TO + key if TO + key in data["parameter"] else key, origin_in(data)
            value = values[key] = float(data["value"].sel(parameter=name))
            shifts += [shift for shift in origin.shifts if shift not in shifts]
            effects = origin.effects_on(key, value)
        else:
            outcome = data.sel(statistic=name_as_a_statistic(key))
            value = values[key] = float(outcome["limit"])
            shifts.append({key: (value, value + float(outcome["error"]))})
            effects = effects_in(outcome)
        for source, effect in effects.items():
            sampling.setdefault(source, {})[key] = value, value + effect
    return values | Origin(shifts=shifts, sampling=sampling).errors() if values else {}


def effects_in(outcome: xr.Dataset) -> dict[str, float]:
    """Return by source how far its sampling error moves one statistic of an accuracy.nc."""
    return outcome["effect"].to_series().to_dict() if "effect" in outcome.data_vars else {}
