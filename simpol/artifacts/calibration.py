"""A calibration as a Dataset."""

import numpy as np
import xarray as xr

from simpol.artifacts.sampling import sampling_variables
from simpol.artifacts.settings import origin_attribute
from simpol.artifacts.variables import Variables, dataset, variable
from simpol.config.calibrate import Calibrate
from simpol.config.scenario import MODEL_SECTIONS
from simpol.numerics.grid import Array
from simpol.studies.calibration.answer import Calibration
from simpol.studies.calibration.standard_errors import overidentification


def calibration_dataset(calibration: Calibration, section: Calibrate) -> xr.Dataset:
    """Return a Dataset of the values found and the statistics achieved, with their errors.

    Its settings have the values found, and the ``calibrate`` section that asked for them.
    """
    targets = section.targets.values()
    values, errors, *_ = zip(
        *(calibration.accuracy.estimates[k] for k in section.targets), strict=True
    )
    variables = {
        "value": variable("Value found", list(calibration.values.values()), "parameter"),
        "error": variable(
            "Estimated error of the value", list(calibration.errors.values()), "parameter"
        ),
        "target": variable("Target", [one.value for one in targets], "statistic"),
        "weight": variable("Weight of the squared relative gap", section.weights, "statistic"),
        "achieved": variable("Extrapolated, at the values found", values, "statistic"),
        "achieved_error": variable("Estimated error of that value", errors, "statistic"),
        "sensitivity": variable(
            "Derivative of the statistic in the parameter",
            calibration.sensitivity,
            "statistic",
            "parameter",
        ),
    }
    if calibration.scenario.origin.sampling:
        variables |= _sampling_variables(calibration, section, np.array(values))
    coordinates = {
        "parameter": variable("Key", list(calibration.values), "parameter"),
        "statistic": variable("Statistic", list(section.targets), "statistic"),
    }
    settings = calibration.scenario.settings(*MODEL_SECTIONS)
    settings["calibrate"] = section.model_dump(mode="json", exclude_none=True)
    origin = origin_attribute(calibration.scenario.origin)
    return dataset(variables, coordinates, settings, calibration.warnings, origin=origin)


def _sampling_variables(calibration: Calibration, section: Calibrate, achieved: Array) -> Variables:
    origin, found = calibration.scenario.origin, calibration.values
    effects = np.array([list(origin.effects_on(key, x).values()) for key, x in found.items()])
    is_held = np.isin(list(found), calibration.on_a_bound)
    effects[is_held] = np.nan
    why = "NaN for a value on a bound, which the others take as given" if is_held.any() else ""
    of_targets = [one.se or 0.0 for one in section.targets.values()]
    variables = {
        **sampling_variables(list(origin.sampling), effects, "parameter", reason=why),
        "covariance": variable(
            "Sampling covariance", effects @ effects.T, "parameter", "other", reason=why
        ),
        "other": variable("Key", list(found), "other"),
        "target_standard_error": variable("Of the target, if any", of_targets, "statistic"),
    }
    if test := overidentification(section, achieved):
        variables["j_statistic"] = variable("Sum of the squared gaps, in standard errors", test[0])
        variables["p_value"] = variable("Chance of so poor a fit, if the model holds", test[1])
    return variables
