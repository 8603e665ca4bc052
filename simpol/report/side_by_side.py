"""Scenarios, transitions, cycles or optima side by side, with their changes from a baseline."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from simpol.artifacts.settings import effects_in, origin_in, scenarios_in, stored_settings
from simpol.config.followers import with_the_follower
from simpol.config.keys import key_named
from simpol.config.study_keys import FIELDS, TO, prefix_of
from simpol.config.tables import TableSpec
from simpol.model.household import WAGE
from simpol.model.outcomes import name_as_a_statistic
from simpol.report.given import given_value
from simpol.report.numbers import (
    NO_VALUE,
    Number,
    for_a_journal,
    in_brackets,
    number,
    plus_minus,
    with_standard_error,
)
from simpol.report.path_words import of_moments
from simpol.report.sampling import IN_BRACKETS
from simpol.report.table import Cell, Columns, Label, Table
from simpol.report.words import Term, statistics_of, term
from simpol.studies.dynamics.results import RESULTS, moments_of

SUPPORTED = "Each value is extrapolated, with no digit that its error bar does not support."
DASH = "A dash marks a value that is undefined, or does not apply."
CHANGES = "Changes are in percentage points for rates, and in percent for the rest."
AT_THE_OPTIMUM = "All is at the optimum, and allows for the error in where that is."


class Value(NamedTuple):
    limit: float
    error: float
    words: str = ""  # in place of a number, for a key that is a choice
    standard_error: float = math.nan  # if it rests on data that have some
    effects: Mapping[str, float] | None = None  # of each such datum, where those are known
    shows_its_bar: bool = False  # since only its last digits are of interest


NONE = Value(math.nan, math.nan)
Shown = tuple[Cell, Number]  # a value, and its standard error


class Column(NamedTuple):
    """One scenario's accuracy.nc; or the artifact of a transition, a cycle or an optimum."""

    title: str
    data: xr.Dataset
    calibration: xr.Dataset | None = None

    def value(self, name: str) -> Value:
        """Return the value of the result or the key of this name, with its errors.

        A key may be chosen, calibrated, inherited or given.
        """
        scenario = scenarios_in(self.data)[-1]
        key = name if prefix_of(name) in FIELDS else key_named(name.removeprefix(TO), scenario)
        if key and name.removeprefix(TO) in scenario.own_names.difference(scenario.parameter_names):
            key = ""
        names = [name, TO + key, key] if key else [name]
        if key in scenario.keys_found:
            names.append("wage" if key == WAGE else name_as_a_statistic(key))
        for data in filter(None, (self.data, self.calibration)):
            if value := next(filter(None, (_result(data, one) for one in names)), None):
                return value
        given = given_value(key, self.data) if key else None
        if given is None or isinstance(given, tuple):
            return NONE
        if isinstance(given, bool | str):
            return NONE._replace(words=Term("").value(given))
        origin = with_the_follower(key, scenario, origin_in(self.data))
        effects = origin.effects_on(key, given)
        spread = origin.standard_error_of(key, given) or math.nan
        return Value(given, origin.error_of(key, given), "", spread, effects)


def _result(data: xr.Dataset, name: str) -> Value | None:
    def one(variable: str, bar: str = "", **place: str) -> Value:
        bar = bar or f"{variable}_error"
        value = Value(float(data[variable].sel(place)), float(data[bar].sel(place)))
        if (spread := bar.removesuffix("error") + "standard_error") not in data:
            return value._replace(effects=None if origin_in(data).sampling else {})
        effects = effects_in(data.sel(place)) or None
        return value._replace(standard_error=float(data[spread].sel(place)), effects=effects)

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
    if shock and shock not in data.indexes.get("shock", ()):
        return None
    if f"{outcome}_error" in data and data[outcome].dims == (("shock",) if shock else ()):
        return one(outcome, **({"shock": shock} if shock else {}))
    if "volatility" in data and (moment := moments_of(data.indexes["statistic"]).get(name)):
        return one(moment[0], **dict(zip(("statistic", "other"), moment[1:], strict=False)))
    return None


def side_by_side(columns_read: Mapping[str, Column], spec: TableSpec) -> Table:
    """A row for each statistic, and a column for each subject, for any data and for each change."""
    artifacts = [column.data for column in columns_read.values()]
    terms = [term(name, *artifacts) for name in spec.statistics]
    values = {name: [one.value(k) for k in spec.statistics] for name, one in columns_read.items()}
    titles = {name: column.title for name, column in columns_read.items()}
    at_the_end = dict.fromkeys(of_the_final_state(spec.statistics, one) for one in artifacts)
    notes = [*at_the_end, CHANGES * bool(spec.relative_to)]
    notes += [_of_moments(columns_read, spec), _of_spending(columns_read, spec)]
    caption = f"{AT_THE_OPTIMUM * bool(spec.optima)} {SUPPORTED}"
    return table_of_values(values, titles, terms, spec, caption, notes)


def table_of_values(
    values: Mapping[str, Sequence[Value]],
    titles: Mapping[str, str],
    terms: Sequence[Term],
    spec: TableSpec,
    caption: str,
    notes: Iterable[str],
) -> Table:
    """Return the table of these values, which are by subject and then by statistic.

    A standard error stands under its value for a reader, and has a column of its own in the CSV.
    """
    columns, under = Columns(), dict[str, Sequence[Number]]()

    def add(
        key: str, title: str, some: Sequence[Value], cells: Sequence[Shown], group: str = ""
    ) -> None:
        under[columns.add(key, title, [cell for cell, _ in cells], group)] = [k for _, k in cells]
        columns.add(f"{key}_error", "", [Number(one.error, "") for one in some])
        if any(one.standard_error >= 0 for one in some):
            columns.add(f"{key}_standard_error", "", [Number(k.standard_error, "") for k in some])

    each = list(zip(spec.statistics, terms, strict=True))
    heading = "Parameter" if spec.estimates else "Statistic"
    columns.add("statistic", heading, [Label(name, one.heading) for name, one in each])
    rows = [
        _row([values[name][k] for name in spec.shown], one.is_rate, spec.digits_of(statistic))
        for k, (statistic, one) in enumerate(each)
    ]
    for k, name in enumerate(spec.shown):
        add(name, titles[name], values[name], [row[k] for row in rows])
    if spec.data:
        columns.add("data", spec.labels.get("data", "Data"), [as_data(spec, *k) for k in each])
    if base := spec.relative_to:
        columns.add("change_unit", "", ["points" if one.is_rate else "percent" for one in terms])
        for name in (name for name in spec.shown if name != base):
            pairs = zip(values[name], values[base], terms, strict=True)
            changes = [_change(new, old, one.is_rate) for new, old, one in pairs]
            shown = [(_with_sign(cell), spread) for cell, spread in _numbers(changes, False, 2)]
            add(f"{name}_change", titles[name], changes, shown, f"Change from {titles[base]}")

    under = {key: [*map(in_brackets, spreads)] for key, spreads in under.items()}
    has_dash = any(getattr(cell, "text", "") == NO_VALUE for one in columns.cells for cell in one)
    has_brackets = any(cell.text for spreads in under.values() for cell in spreads)
    note = " ".join(filter(None, [IN_BRACKETS * has_brackets, *notes]))
    return replace(columns.table(f"{caption} {DASH * has_dash}", note), under=under)


def as_data(spec: TableSpec, statistic: str, words: Term) -> Number:
    """The user's own figure for a statistic, with its own digits unless others are asked for."""
    if statistic not in spec.data:
        return Number(math.nan, "")
    value, digits = spec.data[statistic], spec.digits_of(statistic)
    shown = number(
        value * (100 if words.is_rate else 1), ",.10g" if digits is None else f",.{digits}f"
    )
    return shown._replace(value=value)


def _row(values: list[Value], is_rate: bool, digits: int | None) -> list[Shown]:
    if digits is None and any(isinstance(one.limit, int) for one in values):  # it is a count
        digits = 0
    each = zip(values, _numbers(values, is_rate, digits), strict=True)
    return [(Label(k.words, k.words) if k.words else cell, spread) for k, (cell, spread) in each]


def _numbers(values: list[Value], is_rate: bool, digits: int | None) -> list[tuple[Number, Number]]:
    """Each value and its standard error. One under the numerical error is not shown."""
    plain = for_a_journal([k.limit for k in values], [k.error for k in values], is_rate, digits)
    plain = [
        plus_minus(k.limit, k.error) if k.shows_its_bar else cell
        for k, cell in zip(values, plain, strict=True)
    ]
    return [
        with_standard_error(one.limit, one.error, one.standard_error, is_rate, digits)
        if one.standard_error > np.fmax(one.error, 1e-9 * abs(one.limit))
        else (cell, Number(math.nan, ""))
        for one, cell in zip(values, plain, strict=True)
    ]


def of_the_final_state(statistics: Iterable[str], data: xr.Dataset) -> str:
    """Return a sentence that says so, if a statistic stands for its value after a transition."""
    has_one = any(name in statistics_of(data) for name in statistics)
    is_of_a_path = "transition" in stored_settings(data)
    return "Prices and quantities are those of the final steady state." * (has_one and is_of_a_path)


def _of_moments(columns: Mapping[str, Column], spec: TableSpec) -> str:
    """Say which period and filter a cycle's moments have, since neighbouring columns may differ."""
    if not spec.cycles:
        return ""
    sentences = {of_moments(one.data, "Moments") for one in columns.values()}
    if len(sentences) == 1:
        return sentences.pop()
    return " ".join(of_moments(k.data, f"Under {k.title}, moments") for k in columns.values())


def spending_beside(statistics: Iterable[str], data: xr.Dataset) -> str:
    """Return the change in spending that a reader of these gains must see, unless it is listed."""
    optimum = stored_settings(data).get("optimum", {})
    objective = optimum.get("maximise") or optimum.get("minimise")
    names = [objective if name == "objective" else name for name in statistics]
    besides = (RESULTS[name].beside for name in names if name in RESULTS)
    return next((name for name in besides if name and name not in names), "")


def _of_spending(columns: Mapping[str, Column], spec: TableSpec) -> str:
    """Whoever prints a gain must see what was given up for it."""
    sentences = []
    for column in columns.values():
        name = spending_beside(spec.statistics, column.data)
        change, bar, *_ = column.value(name) if name else NONE
        if abs(change) > bar:
            size = for_a_journal([100 * abs(change)], [100 * bar], most=2)[0].text
            sentences.append(
                f"Under {column.title}, government spending {'rises' if change > 0 else 'falls'} "
                f"by {size}% of consumption."
            )
    return " ".join(sentences)


def _change(new: Value, old: Value, is_rate: bool) -> Value:
    """In points, or in percent of a baseline that is clearly not zero."""
    if is_rate:
        change, error, of_new, of_old = new.limit - old.limit, new.error + old.error, 1.0, 1.0
    elif abs(old.limit) <= 2 * old.error or math.isnan(old.limit):
        return NONE
    else:
        size, ratio = abs(old.limit), new.limit / old.limit
        change, of_new, of_old = (new.limit - old.limit) / size, 1 / size, ratio / size
        error = (new.error + abs(ratio) * old.error) / (size - old.error)
    spread = math.nan
    # The two rest on the same data, so much of their sampling error cancels.
    if (
        new.effects is not None
        and old.effects is not None
        and (sources := {*new.effects, *old.effects})
    ):
        effects = (
            of_new * new.effects.get(k, 0) - of_old * old.effects.get(k, 0) for k in sorted(sources)
        )
        spread = math.hypot(*effects)
    return Value(100 * change, 100 * error, standard_error=100 * spread)


def _with_sign(change: Number) -> Number:
    is_a_rise = change.value > 0 and change.text.strip("0.")
    return change._replace(text=f"+{change.text}") if is_a_rise else change
