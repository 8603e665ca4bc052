"""An estimate from time series as a Dataset."""

import numpy as np
import xarray as xr

from simpol.artifacts.sampling import FROM_THE_DATA, standard_errors_beside
from simpol.artifacts.settings import origin_attribute
from simpol.artifacts.variables import Variables, dataset, reasons_by_name, variable, with_error
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.studies.estimation.answer import VALUE, Estimated

# Each result, but for the values themselves: its label and its dimensions.
RESULTS = {
    "log_likelihood": ("Log likelihood, with its constant", ()),
    "log_posterior": ("The same, plus the log of each prior's density", ()),
    "series_mean": ("Mean of the series, by generalised least squares", ("series",)),
    "series_sd": ("Its standard deviation in the model, with any noise", ("series",)),
    "variance_share": ("Share of the variance that all the shocks make", ("series", "shock")),
    "noise_share": ("Share of the observed variance that is noise", ("series",)),
    "contribution": (
        "Expected part of the series, given all the data",
        ("series", "shock", "date"),
    ),
}


def estimate_dataset(estimated: Estimated, scenario: Scenario) -> xr.Dataset:
    """The values with their two kinds of error, and the data split by shock.

    Its settings have the scenario as it was given, and not at those values.
    """
    section, sample = estimated.section, estimated.sample
    variables = _parameter_variables(estimated)
    for name, (label, dims) in RESULTS.items():
        if section.priors or name != "log_posterior":
            variables |= with_error(name, label, estimated.results[name], *dims)
    shares = ("variance_share", "noise_share", "series_sd")
    variables |= standard_errors_beside(variables, estimated.sampling.effects, shares)
    missing = "NaN where it is missing" if np.isnan(sample.values).any() else ""
    label = "The data, after any formula and differences"
    variables["observed"] = variable(label, sample.values.T, "series", "date", reason=missing)
    if estimated.other_peaks:
        values, depths = zip(*estimated.other_peaks, strict=True)
        variables["peak_value"] = variable("Value at another peak", values, "peak", "parameter")
        variables["peak_depth"] = variable("How much lower that is, in logs", depths, "peak")

    names = np.array(estimated.names, dtype=str)
    coordinates = {
        "parameter": variable("What is estimated", names, "parameter"),
        "other": variable("What is estimated", names, "other"),
        "series": variable("Observed series", list(section.observe), "series"),
        "shock": variable("Key that is shocked", list(section.shocks), "shock"),
        "date": variable("First day of the period, or else its number", sample.dates, "date"),
    }
    data = dataset(
        variables,
        coordinates,
        {"base": scenario.settings(*MODEL_SECTIONS), "estimate": section.settings()},
        estimated.warnings,
        points=np.int32(estimated.points),
        origin=origin_attribute(scenario.origin),
    )
    return data.assign_attrs(failures="\n".join(estimated.failures))


def _parameter_variables(estimated: Estimated) -> Variables:
    (value, error), remarks = estimated.results[VALUE], np.array(estimated.remarks, dtype=str)
    effects = np.where(remarks == "", estimated.sampling.effects[VALUE], np.nan)
    covariance = np.where(np.logical_and.outer(*[remarks == ""] * 2), effects.T @ effects, np.nan)
    pairs = zip(estimated.names, estimated.remarks, strict=True)
    why, by = reasons_by_name({name: words for name, words in pairs if words}), "parameter"
    unidentified = "NaN for a value that is not identified" * bool(np.isnan(error).any())
    label = "Mode of the posterior" if estimated.section.priors else "Maximum likelihood estimate"
    return {
        "value": variable(label, value, by),
        "standard_error": variable(FROM_THE_DATA, np.sqrt(covariance.diagonal()), by, reason=why),
        "error": variable("Estimated numerical error of the value", error, by, reason=unidentified),
        "covariance": variable("Sampling covariance", covariance, by, "other", reason=why),
        "remark": variable("Why it has no standard error, if it has none", remarks, by),
    }
