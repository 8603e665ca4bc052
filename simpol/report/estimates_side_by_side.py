"""Several estimates in one table, each with its standard errors under its values."""

from collections.abc import Mapping

import xarray as xr

from simpol.artifacts.settings import estimate_in, origin_in, scenario_in
from simpol.config.estimates import LOG_LIKELIHOOD, LOG_POSTERIOR, PERIODS
from simpol.config.followers import with_the_follower
from simpol.config.keys import is_real
from simpol.config.tables import TableSpec
from simpol.config.variables import in_a_sentence
from simpol.report.estimate_tables import term_of_a_value
from simpol.report.side_by_side import NONE, Column, Value, table_of_values
from simpol.report.table import Table
from simpol.report.words import Term, relabelled

OF_THE_FIT = {LOG_LIKELIHOOD: "Log likelihood", LOG_POSTERIOR: "Log posterior", PERIODS: "Periods"}


def estimates_side_by_side(columns: Mapping[str, Column], spec: TableSpec) -> Table:
    """A row for each value, and a column for each estimate."""
    artifacts = [column.data for column in columns.values()]
    terms = [
        relabelled(Term(OF_THE_FIT[name]), name, *artifacts)
        if name in OF_THE_FIT
        else term_of_a_value(name, *artifacts)
        for name in spec.statistics
    ]
    values = {name: [_value(k, one.data) for k in spec.statistics] for name, one in columns.items()}
    titles = {name: column.title for name, column in columns.items()}
    notes = ["A persistence is over a year, and ± is a numerical error."]
    for column in columns.values():
        notes += _remarks(column, dict(zip(spec.statistics, terms, strict=True)))
    caption = (
        "The estimates, by maximum likelihood, or the posterior's mode where there are priors."
    )
    return table_of_values(values, titles, terms, spec, caption, notes)


def _value(name: str, data: xr.Dataset) -> Value:
    """One that an estimate holds at a number has no error of either kind."""
    if name in data.indexes["parameter"]:
        one = data.sel(parameter=name)
        return Value(
            float(one["value"]), float(one["error"]), standard_error=float(one["standard_error"])
        )
    if name == PERIODS:
        return Value(data.sizes["date"], 0.0)
    if name in OF_THE_FIT:
        if name not in data:
            return NONE
        return Value(float(data[name]), float(data[f"{name}_error"]), shows_its_bar=True)
    held = estimate_in(data).stand_ins.get(name)
    if held is None and is_real(name):  # a key that only another of them estimates
        held = scenario_in(data).value_of(name)
    if held is None:
        return NONE
    origin = with_the_follower(name, scenario_in(data), origin_in(data))
    return Value(held, origin.error_of(name, held))


def _remarks(column: Column, terms: Mapping[str, Term]) -> list[str]:
    """Whoever reads a value must see why it has no standard error, and any rival peak."""
    data, sentences = column.data, []
    for name, remark in data["remark"].to_series().items():
        if remark and name in terms:
            sentences.append(
                f"Under {column.title}, {in_a_sentence(terms[name].words)} is {remark}."
            )
    of_others = (name for name in terms if name not in (*data.indexes["parameter"], *OF_THE_FIT))
    if any(_value(name, data) is not NONE for name in of_others):
        sentences.append(f"Under {column.title}, a value with no standard error is held.")
    if "peak_depth" in data:
        depth = float(data["peak_depth"].min())
        sentences.append(f"Under {column.title}, a second peak is only {depth:.2f} lower, in logs.")
    return sentences
