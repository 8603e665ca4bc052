"""Tables of a transition or a cycle. Each is None where there is nothing to show."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from simpol.artifacts.settings import dynamics_in, logs_in, scenarios_in, stored_settings
from simpol.config.variables import Role
from simpol.households.statistics import having, in_a_papers_order
from simpol.model.illiquid import ILLIQUID_WEALTH
from simpol.model.means import CONSUMPTION, WEALTH
from simpol.report.numbers import Number, for_a_journal, number, with_error, with_standard_error
from simpol.report.path_words import of_moments, over_periods
from simpol.report.sampling import standard_errors_in, with_standard_errors
from simpol.report.side_by_side import SUPPORTED
from simpol.report.table import Cell, Columns, Label, Table, yes
from simpol.report.words import Term, statistics_of, term

DATES = (0, 0.25, 1, 2, 5, 10, 20, 50, 100)
MOST_ROWS = 25
MOST_COLUMNS = 7
# Where the first of a pair is shown, the second is not.
TELL_THE_SAME_STORY = (ILLIQUID_WEALTH, WEALTH), ("capital", WEALTH), ("capital", ILLIQUID_WEALTH)
VALUED = "The gains count what a term of utility makes of that."
NOT_VALUED = "Nobody values it, so no gain counts that change."


def headline_statistics(data: xr.Dataset, most: int = MOST_COLUMNS) -> list[str]:
    """The most telling of the statistics that move, in the order of a paper."""
    statistics = statistics_of(data)
    leading = having(Role.LEADING, statistics, two_assets=True)
    shown = having(Role.LEADING | Role.SUPPORTING, statistics, two_assets=True)
    names = [k for k in shown if k in data["statistic"] and _moves(data.sel(statistic=k))]
    moving = in_a_papers_order(names, statistics)
    for teller, told in TELL_THE_SAME_STORY:
        moving = [name for name in moving if name != told or teller not in moving]
    own = unknowns_in(data)
    leading_first = sorted(moving, key=lambda name: (name not in ("r", *own), name not in leading))
    return [name for name in moving if name in leading_first[:most]]


def unknowns_in(data: xr.Dataset) -> list[str]:
    """Return the names of the user's own unknowns, which are shown before any other statistic."""
    return list(scenarios_in(data)[-1].unknowns or ())


def _moves(one: xr.Dataset) -> bool:
    before = one["before"].fillna(one["after"]) if "before" in one else 0
    change, curve = abs(one["curve"] - before).values, one["curve"].values
    return bool(change.max() > one["curve_error"].values.max() + 1e-7 * abs(curve).max())


def in_percent(name: str, cycle: xr.Dataset) -> tuple[float, str]:
    """Return the factor that scales a change in a statistic for a reader, and the unit after it."""
    if term(name, cycle).is_rate:
        return 100.0, "points"
    steady, error = (float(cycle[k].sel(statistic=name)) for k in ("steady", "steady_error"))
    return (100 / abs(steady), "percent") if abs(steady) > 10 * error + 1e-9 else (1.0, "level")


def _dates_shown(data: xr.Dataset) -> xr.Dataset:
    """All of a short list, or else those nearest to some round ones and to the corners."""
    times = data["time"].values
    if times.size <= MOST_ROWS:
        return data
    knots = data["knot_time"].values
    corners = knots[1:][np.diff(knots) == 0][: MOST_ROWS - len(DATES)]
    return data.isel(time=np.unique([abs(times - date).argmin() for date in (*DATES, *corners)]))


def _add_series(
    columns: Columns, name: str, words: Term, values: Sequence[float], errors: Sequence[float]
) -> None:
    columns.add(name, words.heading, for_a_journal(values, errors, words.is_rate))
    columns.add(f"{name}_error", "", [Number(error, "") for error in errors])


def path(data: xr.Dataset) -> Table:
    data, columns = _dates_shown(data), Columns()
    years = [Label(time, f"{time:g}") for time in data["time"].values.tolist()]
    columns.add("time", "Year", [Label("before", "Before"), *years, Label("after", "After")])
    for name in headline_statistics(data) or ["r", "mean_wealth"]:
        ends = data.sel(statistic=name)
        values, errors = (
            [ends[f"before{k}"].item(), *data[name + k].values.tolist(), ends[f"after{k}"].item()]
            for k in ("", "_error")
        )
        _add_series(columns, name, term(name, data), values, errors)
    return columns.table(
        f"The path, between its two steady states. {over_periods(data)} {SUPPORTED} The CSV file "
        "beside the transition's artifact has every statistic at every date."
    )


def percentages(values: xr.DataArray, errors: xr.DataArray) -> list[tuple[Number, Number]]:
    """Return each value with its error, in percent for the reader and as fractions for the CSV."""
    cells = []
    for value, error in zip(np.ravel(values).tolist(), np.ravel(errors).tolist(), strict=True):
        shown, bound = with_error(100 * value, 100 * error)
        cells.append((shown._replace(value=value), bound._replace(value=error)))
    return cells


def welfare(data: xr.Dataset) -> Table | None:
    if "reason" in data["share_gaining"].attrs:
        return None
    levels = data["income_level"].values.tolist()
    groups = {
        "welfare": [Label("welfare", "Everyone alive at time 0")],
        "spending_change": [Label("spending_change", "Beside it, government spending")],
        "long_run_welfare": [Label("long_run_welfare", "Between the steady states alone")],
        "long_run_spending_change": [
            Label("long_run_spending_change", "Beside that, government spending")
        ],
        "welfare_by_type": [
            Label(f"type_{name}", f"Type {name}") for name in np.ravel(data.get("type", []))
        ],
        "welfare_by_quintile": [
            Label(f"quintile_{k}", f"Wealth quintile {k}") for k in range(1, 6)
        ],
        "welfare_by_income": [
            Label(f"income_{j}", f"Income level {level:.3g}") for j, level in enumerate(levels)
        ],
        "share_gaining": [Label("share_gaining", "Share of households who gain")],
    }
    if (settings := stored_settings(data))["base"] == settings["to"]:
        del groups["long_run_welfare"], groups["long_run_spending_change"]
    if not (about_spending := change_in_spending(data)):
        groups = {name: labels for name, labels in groups.items() if "spending" not in name}
    rows: list[list[Cell]] = []
    spreads = []
    for name, labels in groups.items():
        is_shown = name in data and "reason" not in data[name].attrs
        if is_shown and (name != "welfare_by_income" or 1 < len(levels) <= 12):
            cells = percentages(data[name], data[f"{name}_error"])
            rows += [[group, *pair] for group, pair in zip(labels, cells, strict=True)]
            spreads += standard_errors_in(data, name)
    span = _span_of_a_gain(data)
    caption = (
        f"Welfare: the rise in consumption, {span} and in the first steady state, that would be "
        "worth as much as the change. Groups are those of time 0. The last row counts households."
    )
    columns = {"group": "Group", "value": "Percent", "error": "Error"}
    table = Table(f"{caption} {about_spending}".strip(), columns, rows, note=about_spending)
    return with_standard_errors(table, spreads, [True] * len(rows))


def _span_of_a_gain(data: xr.Dataset) -> str:
    return "for the rest of life" if "birth" in data.dims else "for ever"


def change_in_spending(data: xr.Dataset) -> str:
    """A sentence to stand beside any welfare that is shown, if government spending changes."""
    names = [name for name in ("spending_change", "long_run_spending_change") if name in data]
    if not any(abs(data[name]) > data[f"{name}_error"] for name in names):
        return ""
    ((change, _),) = percentages(data["spending_change"], data["spending_change_error"])
    span = _span_of_a_gain(data)
    return f"Government spending changes by as much as {change.text}% of consumption {span}. " + (
        VALUED if scenarios_in(data)[-1].values_spending else NOT_VALUED
    )


def outcomes(data: xr.Dataset) -> Table | None:
    """The entry's own outcomes, each with its bar."""
    rows: list[list[Cell]] = []
    spreads, are_rates = [], []
    for name, text in dynamics_in(data).get("outcomes", {}).items():
        spreads += standard_errors_in(data, name)
        shocks = data["shock"].values.tolist() if data[name].dims else []
        parts = (np.ravel(data[name + k]).tolist() for k in ("", "_error"))
        for key, value, error in zip(
            [f"{name}.{k}" for k in shocks] or [name], *parts, strict=True
        ):
            words = term(key, data)
            shown, bound = with_error(*((100 if words.is_rate else 1) * k for k in (value, error)))
            cells = shown._replace(value=value), bound._replace(value=error)
            rows.append([Label(key, words.heading), Label(text, text), *cells])
            are_rates.append(words.is_rate)
    columns = {"outcome": "Outcome", "formula": "Formula", "value": "Value", "error": "Error"}
    table = Table("Your outcomes.", columns, rows, {"formula": 0.4})
    return with_standard_errors(table, spreads, are_rates) if rows else None


def why_no_welfare(data: xr.Dataset) -> str:
    if why := data["welfare"].attrs.get("reason"):
        return f"Overall welfare is undefined: {why}."
    why = data["long_run_welfare"].attrs.get("reason")
    return f"Welfare between the steady states is undefined: {why}." if why else ""


def checks(data: xr.Dataset, simulation: xr.Dataset | None) -> Table | None:
    rows: list[list[Cell]] = []
    for name in (name for name in ("goods_gap", "budget_gap", "pension_gap") if name in data):
        gap = data[name]
        passed = yes(gap <= gap.attrs["tolerance"])
        rows.append([Label(name, gap.attrs["long_name"]), number(gap, ".0e"), passed])
    caption = "The path's checks, over all dates."
    if "goods_gap" in data:
        caption += (
            " The solver does not aim at the goods market, which clears only if all is right."
        )
    if simulation is None:
        caption += " The simulation is skipped, as the first scenario asks."
    else:
        words = "Largest gap from the simulation, in standard errors beyond the grid's allowance"
        largest = number(simulation["largest_gap"], ".1f")
        rows.append([Label("simulation", words), largest, yes(simulation["passed"])])
    columns = {"check": "Check", "value": "Value", "passed": "Passed"}
    return Table(caption, columns, rows) if rows else None


def moments(data: xr.Dataset) -> Table | None:
    names = data["statistic"].values[np.isfinite(data["autocorrelation"].values)].tolist()
    if not names:
        return None
    data, columns = data.sel(statistic=names, other=names), Columns()
    columns.add("statistic", "Statistic", [Label(name, term(name, data).words) for name in names])
    sds, errors = data["volatility"].values.tolist(), data["volatility_error"].values.tolist()
    in_logs = logs_in(stored_settings(data))
    each = ((100.0, "log points") if name in in_logs else in_percent(name, data) for name in names)
    scales, units = zip(*each, strict=True)
    columns.add("volatility", "", [Number(sd, "") for sd in sds])
    columns.add("volatility_error", "", [Number(error, "") for error in errors])
    scaled = zip(np.multiply(scales, sds), np.multiply(scales, errors), strict=True)
    columns.add("scaled", "S.d.", [for_a_journal([sd], [error])[0] for sd, error in scaled])
    if spreads := standard_errors_in(data, "volatility"):
        shown = [with_standard_error(0.0, 0.0, x)[1] for x in np.multiply(scales, spreads).tolist()]
        cells = [one._replace(value=x) for one, x in zip(shown, spreads, strict=True)]
        columns.add("volatility_standard_error", "Its standard error", cells)
    columns.add("unit", "Unit", units)
    others = {"autocorrelation": ("Autocorrelation", data)}
    if anchor := next((k for k in ("output", "mean_consumption") if k in names), None):
        title = f"Correlation with {term(anchor, data).words.lower()}"
        others["correlation"] = (title, data.sel(other=anchor))
    for key, (title, one) in others.items():
        values, bars = one[key].values.tolist(), one[f"{key}_error"].values.tolist()
        columns.add(key, title, for_a_journal(values, bars, most=3))
        columns.add(f"{key}_error", "", [Number(bar, "") for bar in bars])
    return columns.table(
        f"Standard deviations and correlations. {of_moments(data)} A percent is of the steady "
        f"state. {SUPPORTED}"
    )


def correlations(data: xr.Dataset) -> Table | None:
    names, columns = headline_statistics(data), Columns()
    if len(names) < 2:
        return None
    data = data.sel(statistic=names)
    columns.add("statistic", "Statistic", [Label(name, term(name, data).words) for name in names])
    for name in names:
        values, bars = (
            data[k].sel(other=name).values.tolist() for k in ("correlation", "correlation_error")
        )
        columns.add(name, term(name, data).words, for_a_journal(values, bars, most=2))
        columns.add(f"{name}_error", "", [Number(bar, "") for bar in bars])
    return columns.table("Correlations at the same date.")


def channels(data: xr.Dataset) -> Table | None:
    if data.sizes["channel"] < 2:
        return None
    data, columns, (scale, unit) = _dates_shown(data), Columns(), in_percent(CONSUMPTION, data)
    _add_shocks_and_times(columns, data)
    for name in data["channel"].values.tolist():
        one = data.sel(channel=name)
        parts = (one[f"consumption_by_channel{k}"] for k in ("", "_error"))
        _add_scaled(columns, name, term(name, data).words, scale, *parts)
    return columns.table(
        f"The response of mean consumption by channel, in {unit}. Each is that to the path of one "
        f"key, with the others held, and they sum to the whole. {SUPPORTED} In the CSV they are "
        "changes in level."
    )


def _add_shocks_and_times(columns: Columns, data: xr.Dataset) -> None:
    keys, times = data["shock"].values.tolist(), data["time"].values.tolist()
    title = "Shock" if len(keys) > 1 else ""
    columns.add("shock", title, [Label(key, term(key, data).words) for key in keys for _ in times])
    columns.add("time", "Year", [Label(time, f"{time:g}") for _ in keys for time in times])


def _add_scaled(
    columns: Columns, name: str, title: str, scale: float, level: xr.DataArray, bar: xr.DataArray
) -> None:
    """Scaled for the reader, and as changes in level in the CSV."""
    values, errors = level.values.ravel(), bar.values.ravel()
    shown = for_a_journal((scale * values).tolist(), (scale * errors).tolist())
    cells = [cell._replace(value=x) for cell, x in zip(shown, values.tolist(), strict=True)]
    columns.add(name, title, cells)
    columns.add(f"{name}_error", "", [Number(error, "") for error in errors.tolist()])


def responses(data: xr.Dataset) -> Table | None:
    data, columns = _dates_shown(data), Columns()
    if not (names := headline_statistics(data)):
        return None
    _add_shocks_and_times(columns, data)
    for name in names:
        (scale, unit), one = in_percent(name, data), data.sel(statistic=name)
        title = f"{term(name, data).words} ({unit})"
        _add_scaled(columns, name, title, scale, one["response"], one["response_error"])
    return columns.table(
        f"The responses to a rise of one standard deviation. {over_periods(data)} {SUPPORTED} In "
        "the CSV they are changes in level."
    )
