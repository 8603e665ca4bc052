"""An estimate in the report: the values, the series, and each shock's share of their variances."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from simpol.artifacts.settings import estimate_in
from simpol.config.estimates import DATA, MODEL, NOISE
from simpol.config.priors import Prior
from simpol.config.study_keys import SHOCKS
from simpol.report.numbers import (
    NO_VALUE,
    Number,
    for_a_journal,
    in_brackets,
    number,
    plus_minus,
    with_error,
    with_standard_error,
)
from simpol.report.sampling import IN_BRACKETS, TWO_KINDS
from simpol.report.table import Columns, Label, Table
from simpol.report.words import Term, relabelled, term


def term_of_a_value(name: str, *artifacts: xr.Dataset) -> Term:
    """The words for an estimated value, such as ``parameters.eps.sd``."""
    sections = [estimate_in(one) for one in artifacts]
    if name.startswith(NOISE):
        plain = Term(f"S.d. of the noise in {name.removeprefix(NOISE)}")
    elif any(name.rpartition(".")[0] in one.shocks for one in sections):
        plain = term(SHOCKS + name, *artifacts)
    else:
        plain = term(name, *artifacts)
    return relabelled(plain, name, *artifacts)


def description(data: xr.Dataset, scenario: str) -> str:
    """The sentences that say what was estimated, from the scenario with this title."""
    section, dates = estimate_in(data), data["date"].values.tolist()
    method = "The posterior's mode" if section.priors else "Maximum likelihood"
    span = f", from {dates[0]} to {dates[-1]}" if isinstance(dates[0], str) else ""
    missing = int(data["observed"].isnull().sum())
    gaps = f" Missing numbers: {missing:,}." if missing else ""
    height = plus_minus(float(data["log_likelihood"]), float(data["log_likelihood_error"]))
    return (
        f"{method}, in {scenario}, from {len(section.observe)} series over {len(dates):,} periods "
        f"of {section.period:.3g} years{span}.{gaps} The log likelihood is {height.text}, where "
        "that bar is numerical."
    )


def values(data: xr.Dataset) -> Table | None:
    """Each estimated value with its two kinds of error, any prior, and any other peak."""
    if not (names := data["parameter"].values.tolist()):
        return None
    section, terms = estimate_in(data), [term_of_a_value(name, data) for name in names]
    shown, spreads, bars = [], [], []
    for name, words in zip(names, terms, strict=True):
        value, spread, error = (
            float(data[k].sel(parameter=name)) for k in ("value", "standard_error", "error")
        )
        one, its_spread = with_standard_error(value, error, spread, words.is_rate)
        shown.append(one)
        spreads.append(its_spread._replace(text=its_spread.text or NO_VALUE))
        bars.append(with_error(0.0, error * (100 if words.is_rate else 1))[1]._replace(value=error))
    columns = Columns()
    columns.add(
        "parameter",
        "Parameter",
        [Label(k, one.heading) for k, one in zip(names, terms, strict=True)],
    )
    if section.priors:
        priors = [
            _prior_in_words(section.priors.get(k), one) for k, one in zip(names, terms, strict=True)
        ]
        columns.add("prior", "Prior (mean, s.d.)", priors)
    columns.add("value", "Mode" if section.priors else "Estimate", shown)
    columns.add("standard_error", "Standard error", spreads)
    columns.add("error", "Numerical error", bars)
    for k in range(data.sizes.get("peak", 0)):
        pairs = zip(data["peak_value"].values[k].tolist(), terms, strict=True)
        cells = [for_a_journal([x], [math.nan], one.is_rate)[0] for x, one in pairs]
        columns.add(f"peak_{k + 2}", f"Peak {k + 2}", cells)
    remarks = data["remark"].values.tolist()
    columns.add("remark", "Remark" if any(remarks) else "", remarks)
    depths = ", ".join(f"{depth:.2f}" for depth in np.ravel(data.get("peak_depth", [])))
    note = f"The other peaks are lower by {depths}, in logs." if depths else ""
    return columns.table(f"The estimates. A persistence is over a year. {TWO_KINDS}", note)


def _prior_in_words(prior: Prior | None, words: Term) -> str:
    if prior is None:
        return "flat"
    return f"{prior.kind.replace('_', ' ')} ({words.value(prior.mean)}, {words.value(prior.sd)})"


def series(data: xr.Dataset) -> Table:
    """What each series is, and its size in the data and in the fitted model."""
    observe, columns = estimate_in(data).observe, Columns()

    def as_taken(text: str, is_differenced: bool) -> Label:
        words = f"change in {text}" if is_differenced else text
        return Label(words, words)

    columns.add("series", "Series", [Label(name, name) for name in observe])
    of_the_data = [as_taken(one.data or k, one.is_differenced(DATA)) for k, one in observe.items()]
    columns.add("data", "In the data", of_the_data)
    of_the_model = [as_taken(one.model, one.is_differenced(MODEL)) for one in observe.values()]
    columns.add("model", "In the model", of_the_model)
    columns.add("count", "", [number(k, ",d") for k in data["observed"].count("date").values])
    in_the_sample = data["observed"].std("date").values
    columns.add("sample_sd", "S.d., sample", [number(sd, "#.3g") for sd in in_the_sample])
    under = _add_with_standard_errors(columns, "series_sd", "S.d., model", data, ["series_sd"])
    table = columns.table(
        "The observed series, in their own units. The model's standard deviation is that of an "
        "endless series, with any noise. A sample of a persistent series tends to show less.",
        IN_BRACKETS,
    )
    return replace(table, under=under, widths={"data": 0.22, "model": 0.2})


def variance_shares(data: xr.Dataset) -> Table:
    """A row for each shock, and a column for each series."""
    shocks, columns = data["shock"].values.tolist(), Columns()
    has_noise = bool(data["noise_share"].any())
    rows = [Label(key, term(key, data).words) for key in shocks]
    columns.add("shock", "Shock to", rows + [Label("noise", "Noise")] * has_noise)
    parts = ["variance_share", *["noise_share"] * has_noise]
    under: dict[str, Sequence[Number]] = {}
    for name in data["series"].values.tolist():
        under |= _add_with_standard_errors(columns, name, name, data.sel(series=name), parts, 0)
    caption = "Each shock's share of the variance of each series in the model, in percent."
    of_noise = " The shocks' shares sum to 100, and that of the noise is of the variance with it."
    return replace(columns.table(caption, IN_BRACKETS + of_noise * has_noise), under=under)


def _add_with_standard_errors(
    columns: Columns,
    key: str,
    title: str,
    data: xr.Dataset,
    names: list[str],
    digits: int | None = None,
) -> dict[str, Sequence[Number]]:
    """Add a column of the entries of these variables, and return what goes under them.

    With ``digits``, they are shown in percent.
    """
    values, errors, spreads = (
        [x for name in names for x in np.ravel(data[name + suffix]).tolist()]
        for suffix in ("", "_error", "_standard_error")
    )
    each = zip(values, errors, spreads, strict=True)
    pairs = [with_standard_error(*one, digits is not None, digits) for one in each]
    key = columns.add(key, title, [value for value, _ in pairs])
    columns.add(f"{key}_error", "", [Number(error, "") for error in errors])
    columns.add(f"{key}_standard_error", "", [Number(spread, "") for spread in spreads])
    return {key: [in_brackets(spread) for _, spread in pairs]}
