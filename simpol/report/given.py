"""The values that a config gives to its keys, as a table shows them beside results."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from simpol.artifacts.settings import dynamics_in, scenario_from, scenarios_in, stored_settings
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


def _after(change: Mapping[str, Any], key: str, settings: Mapping[str, Any]) -> Any:
    """The scenario is read again, since a key may follow another, or be an entry of its list."""
    own, final = under("", change), (settings.get("heirs") or [settings])[-1]
    own = {name: own[name] for name in own if name in final.get("follows", own)} | under(TO, change)
    sections = changed(settings.get("to") or settings["base"], own, final.get("implied", ()))
    try:
        return scenario_from(sections).value_of(key)
    except ValueError:  # that point has failed
        return None
