"""A sweep as a table for a paper: by its cases, or by rows and columns of its keys."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from simpol.artifacts.settings import (
    dynamics_in,
    scenario_in,
    scenarios_in,
    stored_settings,
    sweep_in,
)
from simpol.artifacts.sweep import has_an_experiment
from simpol.config.keys import key_named
from simpol.config.study_keys import FIELDS, TO, prefix_of
from simpol.config.sweep import label
from simpol.config.tables import TableSpec
from simpol.config.variables import Role, Topic, in_a_sentence
from simpol.households.statistics import STATISTICS, having
from simpol.model.means import WEALTH
from simpol.model.outcomes import name_as_a_statistic
from simpol.report.given import error_of_a_given, given_value
from simpol.report.numbers import NO_VALUE, Number, for_a_journal
from simpol.report.path_words import of_moments
from simpol.report.side_by_side import as_data, of_the_final_state, spending_beside
from simpol.report.table import Cell, Columns, Label, Table
from simpol.report.words import Term, term
from simpol.studies.dynamics.results import RESULTS

MOST_POINTS = 200  # for a table that nobody asked for
MOST_ROWS = 40  # that fit a page
MOST_COLUMNS = 10
MOST_OWN = 3  # of the user's statistics, in a table that nobody asked for


def quality(sweep: xr.Dataset) -> str:
    """A sentence on how far its values can be trusted."""
    if sweep_in(sweep).refine or has_an_experiment(stored_settings(sweep)):
        return "Values are extrapolated to no grid error."
    return "Values are on each point's own grid, with no error estimate; refine: true adds one."


def is_bond_supply(sweep: xr.Dataset) -> bool:
    """Whether mean wealth is only the supply of bonds, and so says nothing."""
    scenario = scenario_in(sweep)
    return bool(scenario.market and scenario.market.kind == "huggett" and not scenario.illiquid)


def prices_found(sweep: xr.Dataset, prices: list[str]) -> list[str]:
    """Return the names among ``prices`` that a market determines in this sweep."""
    found = [name_as_a_statistic(key) for key in scenario_in(sweep).determined_keys]
    return [name for name in prices if name in found]


def main_statistics(sweep: xr.Dataset) -> list[str]:
    """Return the names of the statistics that a sweep's table shows by default.

    They are those that say most in its kind of economy, the user's own, and the keys that it
    calibrates.
    """
    scenario, settings = scenario_in(sweep), stored_settings(sweep)
    calibrated = list(scenario.calibrate.parameters if scenario.calibrate else ())
    if has_an_experiment(settings):
        return [name for name in _of_an_experiment(sweep) if name in sweep] + calibrated
    names = having(Role.COMPARED, two_assets=bool(scenario.illiquid))
    if is_bond_supply(sweep):  # which may be zero, so that shares of it are undefined
        names = having(Role.COMPARED | Role.HEADLINE)
        names = [k for k in names if k != WEALTH and STATISTICS[k].topic is not Topic.INEQUALITY]
    prices = [name for name in names if STATISTICS[name].topic is Topic.PRICES]
    names = prices_found(sweep, prices) + [name for name in names if name not in prices]
    own = list(scenario.unknowns or ())
    own += [one.name for one in (*scenario.formulas.terms, *scenario.formulas.outcomes)]
    return names + own[:MOST_OWN] + calibrated


def _of_an_experiment(sweep: xr.Dataset) -> list[str]:
    settings = stored_settings(sweep)
    outcomes = dynamics_in(sweep).get("outcomes", {})
    own = [str(name) for name in sweep.data_vars if str(name).partition(".")[0] in outcomes]
    own = [name for name in own if not name.endswith("_error")][:MOST_OWN]
    if "optimum" in settings:
        return [*settings["optimum"]["choose"], "objective"]
    if "cycle" in settings:
        leading = [*(scenario_in(sweep).unknowns or ()), *having(Role.LEADING, two_assets=True)]
        moving = [k for k in (f"volatility_of_{name}" for name in leading) if _differs(sweep, k)]
        return own + moving[: 2 * MOST_OWN - len(own)]
    gains = [name for name, result in RESULTS.items() if result.heading]
    return own + [name for name in gains if name == "welfare" or _differs(sweep, name)]


def _differs(sweep: xr.Dataset, name: str) -> bool:
    """Whether it is clearly not zero at some point."""
    return name in sweep and bool((abs(sweep[name]) > 2 * sweep[f"{name}_error"] + 1e-9).any())


def robustness(sweep: xr.Dataset) -> Table | None:
    """Return the table of a sweep that changes one key at a time, or None for a product of keys."""
    if sweep_in(sweep).combine == "product" or not main_statistics(sweep):
        return None
    return laid_out(sweep, TableSpec(sweep="any", statistics=main_statistics(sweep)))


def overview(sweep: xr.Dataset) -> Table | None:
    """The table of any other sweep, unless it is large."""
    settings, names = sweep_in(sweep), main_statistics(sweep)
    if settings.combine != "product" or settings.size > MOST_POINTS or not names:
        return None
    across = [key for key, values in settings.axes.items() if 1 < len(values) <= MOST_COLUMNS]
    if settings.size <= MOST_ROWS or not across:
        return laid_out(sweep, TableSpec(sweep="any", statistics=names))
    longest = max(across, key=lambda key: len(settings.axes[key]))
    first = "r" if "r" in names else names[0]
    return laid_out(sweep, TableSpec(sweep="any", statistics=[first], columns=[longest]))


def laid_out(sweep: xr.Dataset, spec: TableSpec) -> Table:
    """Each statistic has a column for each combination of the keys in ``columns``."""
    settings, columns = sweep_in(sweep), Columns()
    rows, across = spec.layout(settings) if settings.is_product else (["case"], [])
    if settings.is_product:
        _add_keys(columns, sweep, rows)
    else:
        columns.add("case", "Case", case_labels(sweep))
    sweep = with_keys(sweep, spec.statistics)
    points = sweep.transpose(*rows, *across, ...)
    heads = list(itertools.product(*(settings.axes[key] for key in across)))
    for name in spec.statistics:
        cells, errors = _values(points, name, spec.digits_of(name))
        heading = term(name, sweep).heading
        if (
            name in STATISTICS
            and name not in spec.labels
            and name not in scenario_in(sweep).own_names
            and not (across or term(name, sweep).is_rate)
            and len(spec.statistics) > 3
        ):
            heading = STATISTICS[name].heading
        for k, head in enumerate(heads):
            pairs = list(zip(across, head, strict=True))
            where = ", ".join(f"{key} = {label(value)}" for key, value in pairs)
            where = f" at {where}" if where else ""
            title = ", ".join(term(key, sweep).setting(value) for key, value in pairs)
            group = heading if across else ""
            if len(across) == 1 and not (only := term(across[0], sweep)).symbol:
                title = only.value(head[0])  # the key's words are said once, over all its columns
                group += f", by {in_a_sentence(only.heading)}"
            columns.add(name + where, title or heading, cells[k :: len(heads)], group)
            if f"{name}_error" in sweep:
                columns.add(f"{name}_error{where}", "", errors[k :: len(heads)])

    solved = sweep["converged"].values
    undefined = {why for why in sweep["reason"].values[solved] if why}
    has_gaps = any((sweep[name].isnull() & sweep["converged"]).any() for name in spec.statistics)
    notes = "".join(f" Undefined: {why}." for why in sorted(undefined)[:3] if has_gaps)
    warned = "† marks a point with a warning." if (sweep["warnings"] != "").any() else ""
    foot = f"{what_numbers_are_of(sweep, spec.statistics)} {warned}".strip()
    table = columns.table(f"{subject_of(sweep)}, varied. {quality(sweep)}{notes}", foot)
    if not spec.data:
        return table
    title = spec.labels.get("data", "Data")
    row: dict[str, Cell] = {name: as_data(spec, name, term(name, sweep)) for name in spec.data}
    row[next(iter(table.columns))] = Label("data", title)
    return replace(table, rows=[*table.rows, [row.get(key, "") for key in table.columns]])


def subject_of(sweep: xr.Dataset) -> str:
    """Return the kind and name of a sweep's subject, as the start of a sentence."""
    kind, name = sweep_in(sweep).named
    return f"{kind.capitalize()} {name}"


def what_numbers_are_of(sweep: xr.Dataset, names: Sequence[str]) -> str:
    """Return what a reader must be told beside these numbers from a sweep of an experiment."""
    sentences = [of_the_final_state(names, sweep)]
    if "cycle" in stored_settings(sweep):
        sentences.append(of_moments(sweep, "Moments"))
    if (spending := spending_beside(names, sweep)) and _differs(sweep, spending):
        most = 100 * float(abs(sweep[spending]).max())
        sentences.append(f"Government spending changes too, by up to {most:.2g}% of consumption.")
    return " ".join(filter(None, sentences))


def with_keys(sweep: xr.Dataset, names: Sequence[str]) -> xr.Dataset:
    """Return the sweep with a variable for each of these names that is a key."""
    for name in (name for name in names if name not in sweep):
        sweep = sweep.assign(_of_a_key(name, sweep))
    return sweep


def _of_a_key(name: str, sweep: xr.Dataset) -> dict[str, xr.DataArray]:
    """The value at each point, and its error, of a key that is no variable of the sweep.

    It is the one that is chosen or found there, or else the one that is given. It is NaN with none.
    """
    scenarios = scenarios_in(sweep)
    key = name if prefix_of(name) in FIELDS else key_named(name.removeprefix(TO), *scenarios)
    found = [name_as_a_statistic(key)] if key in scenarios[-1].keys_found else []
    for other in (other for other in (TO + key, key, *found) if key and other in sweep.data_vars):
        return {name + k: sweep[other + k] for k in ("", "_error") if other + k in sweep}
    like = sweep["converged"]
    changes = list(sweep_in(sweep).changes(0, like.size))
    values = [given_value(key, sweep, change) if key else None for change in changes]
    if any(isinstance(value, bool | str) for value in values):  # it is a choice
        words = [NO_VALUE if value is None else Term("").value(value) for value in values]
        return {name: like.copy(data=np.reshape(words, like.shape))}
    numbers = [value if isinstance(value, float | int) else np.nan for value in values]
    errors = [
        float(error_of_a_given(key, value, sweep, change))
        for value, change in zip(numbers, changes, strict=True)
    ]
    return {
        name: like.copy(data=np.reshape(numbers, like.shape)),
        f"{name}_error": like.copy(data=np.reshape(errors, like.shape)),
    }


def _add_keys(columns: Columns, sweep: xr.Dataset, keys: Sequence[str]) -> None:
    """A value is shown where it changes."""
    settings = sweep_in(sweep)
    rows = list(itertools.product(*(settings.axes[key] for key in keys)))
    for k, key in enumerate(keys):
        cells = []
        for before, row in zip([(), *rows], rows, strict=False):
            is_new = before[: k + 1] != row[: k + 1]
            value = label(row[k]) if isinstance(row[k], tuple) else row[k]
            cells.append(Label(value, term(key, sweep).value(row[k]) if is_new else ""))
        columns.add(key, term(key, sweep).heading, cells)


def case_labels(sweep: xr.Dataset) -> list[Label]:
    """Return a label for each case of a sweep: its name for the CSV, and its words for a reader."""
    settings, labels = sweep_in(sweep), []
    for name, change in settings.named_changes():
        words = (
            "".join(term(key, sweep).setting(value) for key, value in change.items()) or "Baseline"
        )
        labels.append(Label(name, name if settings.cases else words))
    return labels


def _values(
    points: xr.Dataset, name: str, digits: int | None
) -> tuple[Sequence[Cell], list[Number]]:
    """Return a cell for each point in turn, and each one's error."""
    like = points["converged"]
    values = points[name].broadcast_like(like).transpose(*like.dims).values.ravel()
    if values.dtype.kind not in "fi":
        return [Label(value, Term("").value(value)) for value in values.tolist()], []
    if digits is None and values.dtype.kind == "i":  # it is a count
        digits = 0
    if name in points.coords:  # a key that is varied is exact
        errors = np.zeros(values.size)
    else:
        errors = points.get(f"{name}_error", points[name] * np.nan).values.ravel()
    cells = for_a_journal(values.tolist(), errors.tolist(), term(name, points).is_rate, digits)
    marks = (points[key].values.ravel() for key in ("converged", "warnings"))
    for k, (is_solved, warning) in enumerate(zip(*marks, strict=True)):
        if not is_solved:
            cells[k] = Number(np.nan, "failed")
        elif warning:
            cells[k] = cells[k]._replace(text=f"†{cells[k].text}")
    return cells, [Number(error, "") for error in errors.tolist()]
