"""The data of an estimate, split by shock over time."""

import numpy as np
import xarray as xr

from simpol.report.chart import COLOURS, Chart, canvas
from simpol.report.words import term

HEIGHT = 1.7  # inches, of a panel
MOST_IN_A_ROW = 4  # entries of the legend
HATCHES = ["", "////"]  # once the colours run out
OF_SHOCKS = [colour for colour in COLOURS if colour != "#000000"]  # which the data have


def decomposition(data: xr.Dataset) -> Chart:
    """A panel for each series. The shocks' parts are stacked, up and down, under the data."""
    names, shocks = data["series"].values.tolist(), data["shock"].values.tolist()
    figure, grid = canvas(len(names), wide=True, squeeze=False, sharex=True)
    figure.set_figheight(0.8 + HEIGHT * len(names))
    times, heading = _times_of(data["date"].values)
    for (axes,), name in zip(grid, names, strict=True):
        one = data.sel(series=name)
        above, below = np.zeros((2, times.size))
        for k, (key, part) in enumerate(zip(shocks, one["contribution"].values, strict=True)):
            turn, place = divmod(k, len(OF_SHOCKS))
            style = {
                "facecolor": OF_SHOCKS[place],
                "hatch": HATCHES[turn % 2],
                "linewidth": 0,
                "step": "mid",
            }
            axes.fill_between(
                times,
                above,
                above := above + part.clip(min=0),
                label=term(key, data).words,
                **style,
            )
            axes.fill_between(times, below, below := below + part.clip(max=0), **style)
        datum = (one["observed"] - one["series_mean"]).values
        is_alone = np.isnan(np.append(np.nan, datum[:-1])) & np.isnan(np.append(datum[1:], np.nan))
        axes.plot(
            times,
            datum,
            ".-",
            markevery=is_alone.tolist(),
            color="black",
            linewidth=0.9,
            label="Data, less its mean",
        )
        axes.set(title=name, xlim=times[[0, -1]])
    axes.set(xlabel=heading)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside upper center", ncols=MOST_IN_A_ROW
    )
    rest = " What they leave of it is noise." if data["noise_share"].any() else ""
    return Chart(
        figure,
        "Each series less its mean, in its own units, and the part of it that each shock is "
        f"expected to have made, given all the data. Earlier shocks count too.{rest}",
    )


def _times_of(dates: np.ndarray) -> tuple[np.ndarray, str]:
    if dates.dtype.kind in "iuf":
        return dates.astype(float), "Period"
    return 1970 + dates.astype("M8[D]").astype(float) / 365.25, "Year"
