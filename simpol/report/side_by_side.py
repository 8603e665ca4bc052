"""Scenarios, transitions, cycles or optima side by side, with their changes from a baseline."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import xarray as xr

from simpol.artifacts.settings import origin_in, scenarios_in
from simpol.config.keys import key_named
from simpol.config.study_keys import TO
from simpol.config.tables import TableSpec
from simpol.model.household import WAGE
from simpol.model.outcomes import name_as_a_statistic
from simpol.report.numbers import NO_VALUE, Number, for_a_journal, number
from simpol.report.table import Cell, Columns, Label, Table
from simpol.report.words import Term, term
from simpol.studies.dynamics.results import RESULTS, moments_of

SUPPORTED = "Each value is extrapolated, with no digit that its error bar does not support."
DASH = "A dash marks a value that is undefined, or does not apply."
OF_A_KIND = {
    "transition": "A statistic or a key is that of the final steady state.",
    "optimum": "All is at the optimum, and allows for the error in where that is.",
}


class Value(NamedTuple):
    limit: float
    error: float
    words: str = ""  # in place of a number, for a key that is a choice


NONE = Value(math.nan, math.nan)


class Column(NamedTuple):
    """One scenario's accuracy.nc; or the artifact of a transition, a cycle or an optimum."""

    title: str
    data: xr.Dataset
    calibration: xr.Dataset | None = None

    def value(self, name: str) -> Value:
        """Of a result; or of a key, which may be chosen, calibrated, inherited or given."""
        scenario = scenarios_in(self.data)[-1]
        key = key_named(name.removeprefix(TO), scenario)
        if key and name.removeprefix(TO) in scenario.own_names.difference(scenario.parameter_names):
            key = ""
        names = [name, TO + key, key] if key else [name]
        if key in scenario.keys_found:
            names.append("wage" if key == WAGE else name_as_a_statistic(key))
        for data in filter(None, (self.data, self.calibration)):
            if value := next(filter(None, (_result(data, one) for one in names)), None):
                return value
        given = scenario.value_of(key) if key and key not in scenario.keys_found else None
        if given is None or isinstance(given, tuple):
            return NONE
        if isinstance(given, bool | str):
            return NONE._replace(words=Term("").value(given))
        return Value(given, origin_in(self.data).error_of(key, given))


def _result(data: xr.Dataset, name: str) -> Value | None:
    def one(variable: str, bar: str = "", **place: str) -> Value:
        error = data[bar or f"{variable}_error"]
        return Value(float(data[variable].sel(place)), float(error.sel(place)))

    if name in data.indexes.get("parameter", ()):
        return one("value", "error", parameter=name)
    if "achieved" in data:  # a calibration has only its targets
        return None
    if name in data.indexes["statistic"]:
        if "limit" in data and "by_points" in data:
            return one("limit", "error", statistic=name)
        variable = next(k for k in ("at_optimum", "after", "steady") if k in data)
        return one(variable, statistic=name)
    outcome, _, shock = name.partition(".")
    if f"{outcome}_error" in data and data[outcome].dims == (("shock",) if shock else ()):
        return one(outcome, **({"shock": shock} if shock else {}))
    if "volatility" in data and (moment := moments_of(data.indexes["statistic"]).get(name)):
        return one(moment[0], **dict(zip(("statistic", "other"), moment[1:], strict=False)))
    return None


def side_by_side(columns_read: Mapping[str, Column], spec: TableSpec) -> Table:
    """A row for each statistic, and a column for each subject, for any data and for each change."""
    artifacts = [column.data for column in columns_read.values()]
    names, terms = spec.shown, [term(name, *artifacts) for name in spec.statistics]
    values = {name: [one.value(k) for k in spec.statistics] for name, one in columns_read.items()}
    rows = [
        _row([values[name][k] for name in names], one.is_rate, spec.digits_of(statistic))
        for k, (statistic, one) in enumerate(zip(spec.statistics, terms, strict=True))
    ]
    columns = Columns()
    labels = [Label(name, one.heading) for name, one in zip(spec.statistics, terms, strict=True)]
    columns.add("statistic", "Statistic", labels)
    for k, name in enumerate(names):
        columns.add(name, columns_read[name].title, [row[k] for row in rows])
        columns.add(f"{name}_error", "", [Number(one.error, "") for one in values[name]])
    if spec.data:
        cells = [as_data(spec, *pair) for pair in zip(spec.statistics, terms, strict=True)]
        columns.add("data", spec.labels.get("data", "Data"), cells)

    note = ""
    if base := spec.relative_to:
        columns.add("change_unit", "", ["points" if one.is_rate else "percent" for one in terms])
        for name in (name for name in names if name != base):
            pairs = zip(values[name], values[base], terms, strict=True)
            changes = [_change(new, old, one.is_rate) for new, old, one in pairs]
            shown = for_a_journal([k.limit for k in changes], [k.error for k in changes], most=2)
            title, group = columns_read[name].title, f"Change from {columns_read[base].title}"
            columns.add(f"{name}_change", title, [*map(_with_sign, shown)], group)
            columns.add(f"{name}_change_error", "", [Number(one.error, "") for one in changes])
        note = "Changes are in percentage points for rates, and in percent for the rest."
    has_dash = any(getattr(cell, "text", "") == NO_VALUE for one in columns.cells for cell in one)
    caption = [OF_A_KIND.get(spec.kind, ""), SUPPORTED, DASH * has_dash]
    return columns.table(" ".join(caption), f"{note} {_of_spending(columns_read, spec)}".strip())


def as_data(spec: TableSpec, statistic: str, words: Term) -> Number:
    """The user's own figure for a statistic, with its own digits unless others are asked for."""
    if statistic not in spec.data:
        return Number(math.nan, "")
    value, digits = spec.data[statistic], spec.digits_of(statistic)
    shown = number(
        value * (100 if words.is_rate else 1), ",.10g" if digits is None else f",.{digits}f"
    )
    return shown._replace(value=value)


def _row(values: list[Value], is_rate: bool, digits: int | None) -> list[Cell]:
    limits, errors, _ = zip(*values, strict=True)
    if digits is None and any(isinstance(one, int) for one in limits):  # it is a count
        digits = 0
    numbers = zip(values, for_a_journal(limits, errors, is_rate, digits), strict=True)
    return [Label(one.words, one.words) if one.words else cell for one, cell in numbers]


def _of_spending(columns: Mapping[str, Column], spec: TableSpec) -> str:
    """Whoever prints a gain must see what was given up for it."""
    besides = {RESULTS[name].beside for name in spec.statistics if name in RESULTS}
    if "objective" in spec.statistics:
        besides |= {result.beside for result in RESULTS.values()}
    for name in sorted(besides - {"", *spec.statistics}):
        changes = {one.title: one.value(name) for one in columns.values()}
        for title, (change, bar, _) in changes.items():
            if abs(change) > bar:
                return (
                    f"Under {title}, government spending changes by {change:+.1%} of consumption."
                )
    return ""


def _change(new: Value, old: Value, is_rate: bool) -> Value:
    """In points, or in percent of a baseline that is clearly not zero."""
    if is_rate:
        return Value(100 * (new.limit - old.limit), 100 * (new.error + old.error))
    if abs(old.limit) <= 2 * old.error or math.isnan(old.limit):
        return NONE
    error = (new.error + abs(new.limit / old.limit) * old.error) / (abs(old.limit) - old.error)
    return Value(100 * (new.limit - old.limit) / abs(old.limit), 100 * error)


def _with_sign(change: Number) -> Number:
    is_a_rise = change.value > 0 and change.text.strip("0.")
    return change._replace(text=f"+{change.text}") if is_a_rise else change
