"""What a calibration found, how well it fits, and which parameter moves which target."""

import xarray as xr

from simpol.report.numbers import Number, number, with_error
from simpol.report.sampling import standard_errors_in, with_standard_errors
from simpol.report.table import Columns, Label, Table
from simpol.report.words import term


def _labels(calibration: xr.Dataset, dim: str) -> list[Label]:
    return [
        Label(name, term(name, calibration).heading) for name in calibration[dim].values.tolist()
    ]


def _add_with_errors(
    columns: Columns, key: str, title: str, calibration: xr.Dataset, bar: str
) -> None:
    values, errors = calibration[key], calibration[bar]
    shown, bounds = [], []
    for name, value, error in zip(
        values[values.dims[0]].values, values.values, errors.values, strict=True
    ):
        scale = 100 if term(name, calibration).is_rate else 1
        one, bound = with_error(scale * value, scale * error)
        shown.append(one._replace(value=value))
        bounds.append(bound._replace(value=error))
    columns.add(key, title, shown)
    columns.add("error", "Error", bounds)


def parameters(calibration: xr.Dataset | None) -> Table | None:
    if calibration is None:
        return None
    columns = Columns()
    columns.add("parameter", "Parameter", _labels(calibration, "parameter"))
    _add_with_errors(columns, "value", "Value", calibration, "error")
    table = columns.table(
        "The calibrated parameters, at which everything below is solved. Their errors come from "
        "those of the statistics, and take the targets as exact. Every later bar includes them."
    )
    are_rates = (term(key, calibration).is_rate for key in calibration["parameter"].values.tolist())
    return with_standard_errors(table, standard_errors_in(calibration), are_rates)


def targets(calibration: xr.Dataset | None) -> Table | None:
    if calibration is None:
        return None
    columns, names = Columns(), calibration["statistic"].values.tolist()
    columns.add("statistic", "Statistic", _labels(calibration, "statistic"))
    pairs = zip(names, calibration["target"].values.tolist(), strict=True)
    columns.add(
        "target", "Target", [Number(x, term(name, calibration).value(x)) for name, x in pairs]
    )
    if "target_standard_error" in calibration:
        given = zip(names, calibration["target_standard_error"].values.tolist(), strict=True)
        cells = [Number(x, term(name, calibration).value(x) if x else "") for name, x in given]
        columns.add("target_standard_error", "Standard error", cells)
    if calibration.sizes["statistic"] > calibration.sizes["parameter"]:
        columns.add("weight", "Weight", [number(x, "g") for x in calibration["weight"]])
    _add_with_errors(columns, "achieved", "Achieved", calibration, "achieved_error")
    test = ""
    if "j_statistic" in calibration:
        j, p = (float(calibration[name]) for name in ("j_statistic", "p_value"))
        test = f"Hansen's J is {j:.3g}, and its p-value {p:.2g}."
    return columns.table("The targets, and the extrapolated statistics at the values found.", test)


def sensitivity(calibration: xr.Dataset | None) -> Table | None:
    if calibration is None:
        return None
    columns = Columns()
    columns.add(
        "statistic",
        "Statistic",
        [Label(k, term(k, calibration).words) for k in calibration["statistic"].values.tolist()],
    )
    for key in calibration["parameter"].values.tolist():
        slopes = calibration["sensitivity"].sel(parameter=key)
        columns.add(
            key,
            term(key, calibration).words,
            [number(float(f"{float(x):.2g}"), "g") for x in slopes],
        )
    return columns.table(
        "The derivative of each statistic in each parameter, with rates as fractions. It is "
        "measured on a coarse grid."
    )
