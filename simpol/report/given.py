"""The values that a config gives to its keys, as a table shows them beside results."""

from typing import Any

import xarray as xr

from simpol.artifacts.settings import dynamics_in, scenarios_in, stored_settings
from simpol.config.study_keys import FIELDS, TO, prefix_of
from simpol.config.tables import number_in_a_move


def given_value(key: str, data: xr.Dataset) -> Any:
    """Return the value that the artifact's final scenario, paths or shocks give to a key.

    It is None if the key is an outcome. So it is if the key has a formula, and that rests on one
    which a sweep or an optimum changes, since the artifact has only the value from before.
    """
    if prefix_of(key) in FIELDS:
        return number_in_a_move(key, dynamics_in(data))
    settings, scenario = stored_settings(data), scenarios_in(data)[-1]
    sweep = settings.get("sweep", {})
    changed = [*sweep.get("vary", ()), *(key for case in sweep.get("cases", ()) for key in case)]
    changed += settings.get("optimum", {}).get("choose", ())
    changed += scenario.calibrate.parameters if sweep and scenario.calibrate else ()
    changed = [one.removeprefix(TO) for one in changed]
    is_stale = key in scenario.formulas.moved_by(changed) - {*changed}
    return None if is_stale or key in scenario.keys_found else scenario.value_of(key)
