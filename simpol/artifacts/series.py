"""A transition's, a cycle's or an estimate's numbers by date, as a CSV file."""

from pathlib import Path

import numpy as np
import xarray as xr

from simpol.artifacts.csv_file import write_rows


def write_series(data: xr.Dataset, path: Path) -> None:
    """A row for each date, and each shock; a column for each statistic, and one for its error."""
    names, times = data["statistic"].values.tolist(), data["time"].values
    header = ["time", *(name + suffix for name in names for suffix in ("", "_error"))]
    if "shock" not in data.dims:
        write_rows(path, header, np.transpose([data[name].values for name in header]).tolist())
        return
    pairs = np.stack([data["response"].values, data["response_error"].values], axis=2)
    rows = [
        [shock, *row]
        for shock, series in zip(data["shock"].values.tolist(), pairs, strict=True)
        for row in np.transpose([times, *series.reshape(-1, times.size)]).tolist()
    ]
    write_rows(path, ["shock", *header], rows)


def write_decomposition(data: xr.Dataset, path: Path) -> None:
    """A row for each series and date; a column for the datum, its mean, and each shock's part."""
    shocks, rows = data["shock"].values.tolist(), []
    for name in data["series"].values.tolist():
        one = data.sel(series=name)
        parts = np.stack([one["contribution"].values, one["contribution_error"].values], axis=1)
        each = zip(
            one["date"].values.tolist(),
            one["observed"].values.tolist(),
            parts.reshape(2 * len(shocks), -1).T.tolist(),
            strict=True,
        )
        rows += [
            [name, date, datum, float(one["series_mean"]), *rest] for date, datum, rest in each
        ]
    of_shocks = (key + suffix for key in shocks for suffix in ("", "_error"))
    write_rows(path, ["series", "date", "observed", "series_mean", *of_shocks], rows)
