"""The values that a config gives to its keys, as a table shows them beside results."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from simpol.artifacts.settings import (
    dynamics_in,
    origin_in,
    scenario_from,
    scenarios_in,
    stored_settings,
)
from simpol.config.followers import with_the_follower
from simpol.config.scenario import Scenario
from simpol.config.study_keys import FIELDS, TO, number_in_a_move, prefix_of, under
from simpol.config.sweep import changed


def given_value(key: str, data: xr.Dataset, change: Mapping[str, Any] | None = None) -> Any:
    """Return a key's value in an artifact's final scenario, paths or shocks, after this change.

    It is None if the key is an outcome. So it is if the key follows one that is chosen, or is
    calibrated at each point of a sweep, since the settings have only its value from before.
    """
    change = dict(change or {})
    if prefix_of(key) in FIELDS:
        return change.get(key, number_in_a_move(key, dynamics_in(data)))
    settings, scenarios = stored_settings(data), scenarios_in(data)
    if key in scenarios[-1].keys_found:
        return None
    sought = dict(settings.get("optimum", {}).get("choose", {}))
    for prefix, scenario in zip(("", TO), scenarios if "sweep" in settings else (), strict=False):
        parameters = scenario.calibrate.parameters if scenario.calibrate else {}
        sought |= {prefix + name: bounds for name, bounds in parameters.items()}
    if not (change or sought):
        return scenarios[-1].value_of(key)
    trials = [
        {name: low + share * (high - low) for name, (low, high) in sought.items()}
        for share in ((0.4, 0.6) if sought else (0,))
    ]
    values = [_after(change | trial, key, settings) for trial in trials]
    return values[0] if values[0] == values[-1] else None


def error_of_a_given(key: str, value: float, sweep: xr.Dataset, change: Mapping[str, Any]) -> float:
    """Return the error bar on a key that has this value at one point of a sweep."""
    origin = origin_in(sweep)
    if origin.shifts and (scenario := _scenario_after(change, stored_settings(sweep))):
        origin = with_the_follower(key, scenario, origin)
    return origin.error_of(key, value)


def _after(change: Mapping[str, Any], key: str, settings: Mapping[str, Any]) -> Any:
    """The scenario is read again, since a key may follow another, or be an entry of its list."""
    scenario = _scenario_after(change, settings)
    return scenario.value_of(key) if scenario else None


def _scenario_after(change: Mapping[str, Any], settings: Mapping[str, Any]) -> Scenario | None:
    own, final = under("", change), (settings.get("heirs") or [settings])[-1]
    own = {name: own[name] for name in own if name in final.get("follows", own)} | under(TO, change)
    sections = changed(settings.get("to") or settings["base"], own, final.get("implied", ()))
    try:
        return scenario_from(sections)
    except ValueError:  # that point has failed
        return None
