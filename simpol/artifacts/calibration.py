"""A calibration as a Dataset."""

import xarray as xr

from simpol.artifacts.settings import origin_attribute
from simpol.artifacts.variables import dataset, variable
from simpol.config.calibrate import Calibrate
from simpol.config.scenario import MODEL_SECTIONS
from simpol.studies.calibration.answer import Calibration


def calibration_dataset(calibration: Calibration, section: Calibrate) -> xr.Dataset:
    """Its settings have the values found, and the section that asked for them."""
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
        "weight": variable(
            "Weight of the squared relative gap", [one.weight for one in targets], "statistic"
        ),
        "achieved": variable("Extrapolated, at the values found", values, "statistic"),
        "achieved_error": variable("Estimated error of that value", errors, "statistic"),
        "sensitivity": variable(
            "Derivative of the statistic in the parameter",
            calibration.sensitivity,
            "statistic",
            "parameter",
        ),
    }
    coordinates = {
        "parameter": variable("Key", list(calibration.values), "parameter"),
        "statistic": variable("Statistic", list(section.targets), "statistic"),
    }
    settings = calibration.scenario.settings(*MODEL_SECTIONS)
    settings["calibrate"] = section.model_dump(mode="json")
    origin = origin_attribute(calibration.scenario.origin.shifts)
    return dataset(variables, coordinates, settings, calibration.warnings, origin=origin)
