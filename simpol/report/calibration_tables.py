"""What a calibration found, how well it fits, and which parameter moves which target."""

import xarray as xr

from simpol.report.numbers import Number, number, with_error
from simpol.report.table import Columns, Label, Table
from simpol.report.words import term


def _labels(names: xr.DataArray) -> list[Label]:
    return [Label(name, term(name).heading) for name in names.values.tolist()]


def _add_with_errors(
    columns: Columns, key: str, title: str, values: xr.DataArray, errors: xr.DataArray
) -> None:
    shown, bounds = [], []
    for name, value, error in zip(
        values[values.dims[0]].values, values.values, errors.values, strict=True
    ):
        scale = 100 if term(name).is_rate else 1
        one, bound = with_error(scale * value, scale * error)
        shown.append(one._replace(value=value))
        bounds.append(bound._replace(value=error))
    columns.add(key, title, shown)
    columns.add("error", "Error", bounds)


def parameters(found: xr.Dataset | None) -> Table | None:
    if found is None:
        return None
    columns = Columns()
    columns.add("parameter", "Parameter", _labels(found["parameter"]))
    _add_with_errors(columns, "value", "Value", found["value"], found["error"])
    return columns.table(
        "The calibrated parameters, at which everything below is solved. Their errors come from "
        "those of the statistics, and take the targets as exact. Every later bar includes them."
    )


def targets(found: xr.Dataset | None) -> Table | None:
    if found is None:
        return None
    columns, names = Columns(), found["statistic"].values.tolist()
    columns.add("statistic", "Statistic", _labels(found["statistic"]))
    pairs = zip(names, found["target"].values.tolist(), strict=True)
    columns.add("target", "Target", [Number(x, term(name).value(x)) for name, x in pairs])
    if found.sizes["statistic"] > found.sizes["parameter"]:
        columns.add("weight", "Weight", [number(x, "g") for x in found["weight"]])
    _add_with_errors(columns, "achieved", "Achieved", found["achieved"], found["achieved_error"])
    return columns.table("The targets, and the extrapolated statistics at the values found.")


def sensitivity(found: xr.Dataset | None) -> Table | None:
    if found is None:
        return None
    columns = Columns()
    columns.add(
        "statistic",
        "Statistic",
        [Label(k, term(k).words) for k in found["statistic"].values.tolist()],
    )
    for key in found["parameter"].values.tolist():
        slopes = found["sensitivity"].sel(parameter=key)
        columns.add(key, term(key).words, [number(float(f"{float(x):.2g}"), "g") for x in slopes])
    return columns.table(
        "The derivative of each statistic in each parameter, with rates as fractions. It is "
        "measured on a coarse grid."
    )
