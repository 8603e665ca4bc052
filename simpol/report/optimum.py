"""An optimum in the report: what was sought, the values found, and the objective around them."""

import numpy as np
import xarray as xr

from simpol.artifacts.settings import stored_settings
from simpol.config.variables import in_a_sentence
from simpol.report.chart import COLOURS, GREY, Chart, canvas
from simpol.report.numbers import with_error
from simpol.report.table import Cell, Label, Table
from simpol.report.words import term
from simpol.studies.dynamics.results import RESULTS

WHERE = {
    "inside": "It lies inside the bounds.",
    "bound": "It lies on a bound.",
    "edge": "It lies at the edge of where a solution exists.",
    "plateau": "It lies on a plateau, so other values do as well.",
    "unsettled": "The search did not settle, since the objective has a kink or a jump there.",
}


def description(data: xr.Dataset, subject: str) -> str:
    """The sentences that say what was sought, from the scenario with this title."""
    section = stored_settings(data)["optimum"]
    best = "highest" if "maximise" in section else "lowest"
    ranges = [f"{key} from {low:g} to {high:g}" for key, (low, high) in section["choose"].items()]
    return (
        f"The {best} {in_a_sentence(term('objective', data).words)}, from {subject}, with "
        f"{' and '.join(ranges)}. {WHERE[data.attrs['lies']]}"
    )


def table(data: xr.Dataset) -> Table:
    """Each key and the objective, and then any other gains and changes in spending."""
    section = stored_settings(data)["optimum"]
    keys, objective = (
        data["parameter"].values.tolist(),
        section.get("maximise") or section["minimise"],
    )
    numbers = dict(
        zip(keys, zip(data["value"].values, data["error"].values, strict=True), strict=True)
    )
    for name in (objective, *(name for name in RESULTS if name in data["statistic"])):
        value, error = (
            data[k].sel(statistic=name).item() for k in ("at_optimum", "at_optimum_error")
        )
        if name == objective or abs(value) > error:
            numbers[name] = value, error
    rows: list[list[Cell]] = []
    for name, (value, error) in numbers.items():
        words = term(name, data)
        shown, bound = with_error(*((100 if words.is_rate else 1) * k for k in (value, error)))
        rows.append(
            [Label(name, words.heading), shown._replace(value=value), bound._replace(value=error)]
        )
    caption = "The optimum. Each other bar allows for the error in where it lies."
    return Table(caption, {"name": "At the optimum", "value": "Value", "error": "Error"}, rows)


def chart(data: xr.Dataset) -> Chart:
    """Return a chart of each key's scan across its bounds, beside the fit around the optimum."""
    keys, objective = data["parameter"].values.tolist(), term("objective", data)
    figure, grid = canvas(len(keys), 2, wide=True, squeeze=False)
    up, is_a_maximum = (
        100 if objective.is_rate else 1,
        "maximise" in stored_settings(data)["optimum"],
    )
    for (whole, near), key in zip(grid, keys, strict=True):
        one, words = data.sel(parameter=key), term(key, data)
        along = 100 if words.is_rate else 1
        by_value = one["coarse_objective"].groupby(one["coarse_value"])
        profile = by_value.max() if is_a_maximum else by_value.min()
        x = along * profile["coarse_value"].values
        if len(keys) > 1:  # only the lattice has tried the other keys at each value
            is_scanned = by_value.count().values > 3
            x, profile = x[is_scanned], profile[is_scanned]
        whole.plot(x, up * profile.values, "o:", color=GREY, markerfacecolor="white", label="scan")
        x, curve, band = (
            along * one["curve_value"].values,
            up * one["curve"].values,
            up * one["curve_error"].values,
        )
        near.plot(x, curve, color=COLOURS[0], label="fit")
        near.fill_between(x, curve - band, curve + band, color=COLOURS[0], alpha=0.25, linewidth=0)
        if len(keys) == 1:
            is_near = abs(along * one["fine_value"].values - x.mean()) <= 1.5 * np.ptp(x)
            tried = one.isel(fine=is_near)
            solved = up * tried["fine_objective"].values, up * tried["fine_objective_error"].values
            near.errorbar(
                along * tried["fine_value"].values,
                *solved,
                fmt="s",
                color=COLOURS[0],
                label="solved",
            )
        for axes in (whole, near):
            bars = {"xerr": along * float(one["error"]), "yerr": up * float(one["objective_error"])}
            best = along * float(one["value"]), up * float(one["objective"])
            axes.errorbar(*best, **bars, fmt="D", color=COLOURS[1], label="optimum")
            axes.set(xlabel=words.heading, ylabel=objective.heading)
            axes.legend()
    others = " Each key is scanned with the others at their best, and fitted with them held."
    caption = (
        "The objective across the bounds, as it was first scanned, and near the optimum, where it "
        f"is extrapolated and has bars.{others * (len(keys) > 1)}"
    )
    return Chart(figure, caption)
