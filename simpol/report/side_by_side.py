"""Scenarios side by side, with their changes from a baseline."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import xarray as xr

from simpol.artifacts.settings import origin_in, scenario_in
from simpol.config.tables import TableSpec
from simpol.model.outcomes import keys_reported, name_as_a_statistic
from simpol.report.numbers import NO_VALUE, Number, for_a_journal
from simpol.report.table import Columns, Label, Table
from simpol.report.words import term

SUPPORTED = "Each value is extrapolated, with no digit that its error bar does not support."
DASH = "A dash marks a value that is undefined, or does not apply."


class Value(NamedTuple):
    limit: float
    error: float


class Column(NamedTuple):
    title: str
    accuracy: xr.Dataset
    calibration: xr.Dataset | None

    def value(self, name: str) -> Value:
        """Of a statistic; or of a key, which may be calibrated, inherited or given."""
        scenario = scenario_in(self.accuracy)
        key = keys_reported(scenario).get(name, name)
        statistic = name_as_a_statistic(key) if key in scenario.keys_found else name
        if statistic in self.accuracy["statistic"]:
            one = self.accuracy.sel(statistic=statistic)
            return Value(float(one["limit"]), float(one["error"]))
        if self.calibration and key in self.calibration["parameter"]:
            one = self.calibration.sel(parameter=key)
            return Value(float(one["value"]), float(one["error"]))
        given = scenario.value_of(key) if "." in key else None
        if given is None or key in scenario.keys_found:
            return Value(math.nan, math.nan)
        return Value(given, origin_in(self.accuracy).error_of(key, given))


def side_by_side(scenarios: Mapping[str, Column], spec: TableSpec) -> Table:
    """A row for each statistic, and a column for each scenario and each change."""
    artifacts = [column.accuracy for column in scenarios.values()]
    names, terms = spec.scenarios or (), [term(name, *artifacts) for name in spec.statistics]
    values = {name: [one.value(k) for k in spec.statistics] for name, one in scenarios.items()}
    rows = []
    for k, one in enumerate(terms):
        limits, errors = zip(*(values[name][k] for name in names), strict=True)
        rows.append(for_a_journal(limits, errors, one.is_rate))
    columns = Columns()
    labels = [Label(name, one.heading) for name, one in zip(spec.statistics, terms, strict=True)]
    columns.add("statistic", "Statistic", labels)
    for k, name in enumerate(names):
        columns.add(name, scenarios[name].title, [row[k] for row in rows])
        columns.add(f"{name}_error", "", [Number(one.error, "") for one in values[name]])
    note = ""
    if base := spec.relative_to:
        columns.add("change_unit", "", ["points" if one.is_rate else "percent" for one in terms])
        for name in (name for name in names if name != base):
            pairs = zip(values[name], values[base], terms, strict=True)
            changes = [_change(new, old, one.is_rate) for new, old, one in pairs]
            shown = for_a_journal([k.limit for k in changes], [k.error for k in changes], most=2)
            group = f"Change from {scenarios[base].title}"
            columns.add(f"{name}_change", scenarios[name].title, [*map(_with_sign, shown)], group)
            columns.add(f"{name}_change_error", "", [Number(one.error, "") for one in changes])
        note = "Changes are in percentage points for rates, and in percent for the rest."
    has_dash = any(getattr(cell, "text", "") == NO_VALUE for one in columns.cells for cell in one)
    return columns.table(f"{SUPPORTED} {DASH}" if has_dash else SUPPORTED, note)


def _change(new: Value, old: Value, is_rate: bool) -> Value:
    """In points, or in percent of a baseline that is clearly not zero."""
    if is_rate:
        return Value(100 * (new.limit - old.limit), 100 * (new.error + old.error))
    if abs(old.limit) <= 2 * old.error or math.isnan(old.limit):
        return Value(math.nan, math.nan)
    error = (new.error + abs(new.limit / old.limit) * old.error) / (abs(old.limit) - old.error)
    return Value(100 * (new.limit - old.limit) / abs(old.limit), 100 * error)


def _with_sign(change: Number) -> Number:
    is_a_rise = change.value > 0 and change.text.strip("0.")
    return change._replace(text=f"+{change.text}") if is_a_rise else change
