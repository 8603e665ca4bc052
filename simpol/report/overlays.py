"""The panels of a figure: transitions, cycles, a sweep, or functions of wealth.

Each is shown as a level, a change, or a change in percent. Rates are in percent, and their changes
in points.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from simpol.artifacts.settings import stored_settings, sweep_in
from simpol.config.figures import CHANGE, LEVEL, OF_WEALTH, PERCENT, key_along
from simpol.numerics.grid import Array, edges
from simpol.report.panels import WEIGHTS, Line, Panel
from simpol.report.sweep_tables import case_labels, with_keys
from simpol.report.wealth_axis import pooled
from simpol.report.words import Term, term
from simpol.studies.dynamics.outcomes import blend

YEARS = "Years since the news"
MOST_MARKERS = 25
MOST_TYPES = 4
CLEAR_OF_ZERO = 10  # error bars, for a level of which a change is given in percent
FUNCTIONS = {  # each one's variable, its words, and its unit
    "consumption": ("consumption", "Consumption", "Goods a year"),
    "saving": ("drift", "Saving", "Goods a year"),
    "drift": ("drift", "Saving", "Goods a year"),
    "hours": ("hours", "Hours", "Hours"),
    "value": ("value", "Value", "Utility"),
    "density": ("density", "Density of wealth", "Density"),
    "cdf": ("mass", "Distribution of wealth", "Share with no more wealth"),
}

Titled = Sequence[tuple[str, xr.Dataset]]


class Base(NamedTuple):
    """What a line's change is counted from."""

    value: Array | float
    error: float = 0.0

    @property
    def is_clearly_not_zero(self) -> bool:
        """Whether a change can be given in percent of it."""
        values = np.extract(np.isfinite(self.value), self.value)
        least = CLEAR_OF_ZERO * np.nan_to_num(self.error) + 1e-9
        return bool(np.all(values > least) or np.all(values < -least))


def scaled(
    name: str, words: Term, x_label: str, lines: Sequence[tuple[Line, Base]], show: str
) -> Panel:
    """Return the panel of these lines, whose values are levels. Its axis says what it shows.

    That is a plain change if a base may be zero, and a level if a line has no base at all.
    """
    bases = [base for line, base in lines if np.isfinite(line.y).any()]
    if any(np.isnan(base.value).all() for base in bases):
        show = LEVEL
    if show == PERCENT and (words.is_rate or not all(base.is_clearly_not_zero for base in bases)):
        show = CHANGE
    change = f"Change, {words.unit.lower()}" if words.unit else "Change in level"
    y_label = {LEVEL: words.unit or "Level", CHANGE: change, PERCENT: "Change, percent"}[show]
    if words.is_rate:
        y_label = "Percent" if show == LEVEL else "Change, % points"
    shown = []
    for line, base in lines:
        origin = 0.0 if show == LEVEL else base.value
        factor = 100 / np.abs(base.value) if show == PERCENT else 100.0 if words.is_rate else 1.0
        start, end = (float(np.mean(factor * (k - origin))) for k in (line.start, line.end))
        error = None if line.error is None else factor * line.error
        shown.append(replace(line, y=factor * (line.y - origin), error=error, start=start, end=end))
    return Panel(name, words.words, x_label, y_label, shown, has_zero=show != LEVEL)


def until_settled(times: Array, distances: Array) -> float:
    """The year by which the typical series has a twentieth of its largest distance left."""
    distances = np.nan_to_num(abs(distances))
    is_away = distances > 0.05 * distances.max(axis=-1, keepdims=True)
    last = np.median(np.where(is_away, times, 0).max(axis=-1))
    last_corner = times[:-1][np.diff(times) == 0].max(initial=0)
    return float(max(last, 1.5 * last_corner, 5))


def up_to(line: Line, last: float) -> Line:
    """The line, cut at this x, so that what lies beyond does not set the vertical scale."""
    keep = line.x <= last

    def cut(values: Array) -> Array:
        at_the_end = [np.interp(last, line.x, values)] if line.x[0] <= last < line.x[-1] else []
        return np.append(values[keep], at_the_end)

    error = None if line.error is None else cut(line.error)
    return replace(line, x=cut(line.x), y=cut(line.y), error=error)


def of_paths(
    results: Titled, names: Sequence[str], show: str, until: float | None, at_least: float = 0.0
) -> list[Panel]:
    """Return panels of transitions or of cycles, in which each shock has a line.

    With no ``until`` they end when the paths have settled, or ``at_least`` so many years on.
    """
    artifacts = [data for _, data in results]
    each = [one for title, data in results for one in _by_shock(title, data, len(results) == 1)]
    until = until or max(at_least, *(year_settled(data, names) for _, data in each))
    panels = []
    for name in names:
        having_it = [(label, k.sel(statistic=name)) for label, k in each if name in k["statistic"]]
        lines = [_line_through_time(*one, until, show, len(each) == 1) for one in having_it]
        panel = scaled(name, term(name, *artifacts), YEARS, lines, show)
        has_a_lead_in = any("before" in data for data in artifacts)
        panels.append(replace(panel, x_limits=(-until / 15 * has_a_lead_in, until)))
    return panels


def _by_shock(title: str, data: xr.Dataset, is_alone: bool) -> Titled:
    if "shock" not in data.dims:
        return [(title, data)]
    keys = data["shock"].values.tolist()
    words = [term(key, data).words for key in keys]
    labels = [title] if len(keys) == 1 else words if is_alone else [f"{title}: {k}" for k in words]
    return [(label, data.sel(shock=key)) for label, key in zip(labels, keys, strict=True)]


def year_settled(data: xr.Dataset, names: Sequence[str]) -> float:
    """Return the year by which these statistics of a transition or a cycle have settled."""
    data = data.sel(statistic=[name for name in names if name in data["statistic"]])
    if not data.sizes["statistic"]:
        return 0.0
    return until_settled(data["knot_time"].values, (data["curve"] - data.get("after", 0)).values)


def _line_through_time(
    label: str, one: xr.Dataset, until: float, show: str, is_alone: bool
) -> tuple[Line, Base]:
    times, curve, error = (one[k].values for k in ("knot_time", "curve", "curve_error"))
    if until > times[-1]:  # it has arrived, and stays
        times = np.append(times, until)
        curve, error = (np.append(values, values[-1]) for values in (curve, error))
    if "steady" in one:  # of a cycle
        base = Base(float(one["steady"]), float(one["steady_error"]))
        return up_to(Line(label, times, base.value + curve, error), until), base
    base, settings = Base(float(one["before"]), float(one["before_error"])), stored_settings(one)
    if show != LEVEL and not math.isnan(base.value):
        # The first steady state's error cancels in a change while the path is near that state,
        # and adds to the error of any other.
        late = -base.error if settings["base"] == settings["to"] else base.error
        weighted = blend(np.array([-base.error]), np.array([late]), times, float(one["horizon"]))
        error = (error + weighted[:, 0]).clip(min=0)
    start, end = float(one["before"]), float(one["after"]) if is_alone else math.nan
    return up_to(Line(label, times, curve, error, start=start, end=end), until), base


def of_a_sweep(
    sweep: xr.Dataset, names: Sequence[str], show: str, until: float | None = None
) -> list[Panel]:
    """Return panels along the key with the most values, with a line for each value of the others.

    A change is counted from a line's first point, or first case, that has a value.
    """
    settings, sweep = sweep_in(sweep), with_keys(sweep, names)
    along = key_along(settings) or "case"
    others = [key for key in settings.axes if key != along] if settings.is_product else []
    words, cases = term(along, sweep), []
    if along == "case":
        cases = [one.text for one in case_labels(sweep)]
    elif sweep[along].dtype.kind not in "fi":
        cases = [words.setting(value) for value in settings.axes[along]]
    if cases:
        x = np.arange(len(cases), dtype=float)
    else:
        sweep = sweep.sortby(along)
        sweep = sweep if until is None else sweep.isel({along: sweep[along].values <= until})
        x = sweep[along].values * (100 if words.is_rate else 1)
    panels = []
    for name in names:
        lines = []
        for place in itertools.product(*(range(sweep.sizes[key]) for key in others)):
            one = sweep.isel(dict(zip(others, place, strict=True)))
            values = [settings.axes[key][k] for key, k in zip(others, place, strict=True)]
            label = ", ".join(map(Term.setting, (term(key, sweep) for key in others), values))
            lines.append(_line_along(label or "Model", x, one, name, show))
        panels.append(
            replace(scaled(name, term(name, sweep), words.heading, lines, show), cases=cases)
        )
    return panels


def _line_along(label: str, x: Array, one: xr.Dataset, name: str, show: str) -> tuple[Line, Base]:
    y = np.broadcast_to(one[name].values, x.shape).astype(float)
    error = one[f"{name}_error"].values if f"{name}_error" in one else None
    first = int(np.isfinite(y).argmax())
    base = Base(y[first], 0.0 if error is None else error[first])
    if error is not None and show != LEVEL:
        error = np.where(np.arange(x.size) == first, 0.0, error + base.error)
    return Line(label, x, y, error, has_markers=x.size <= MOST_MARKERS), base


def of_functions(
    results: Sequence[tuple[str, Mapping[str, xr.Dataset]]],
    names: Sequence[str],
    show: str,
    until: float | None,
    labels: Mapping[str, str],
) -> list[Panel]:
    """Return a panel for each of these functions of wealth, with lines for each scenario.

    ``results`` has each scenario's title and its artifacts by stage. A change is from the first
    scenario. A function of the state is drawn for the lowest and highest incomes, in a panel for
    each type.
    """
    last = until if until is not None else max(_last_wealth(one["fpk"]) for _, one in results)
    panels = []
    for name in names:
        variable, words, unit = FUNCTIONS[name]
        for kind in [""] if name in OF_WEALTH else types_in(results)[:MOST_TYPES] or [""]:
            by_scenario = [_functions(title, stages, variable, kind) for title, stages in results]
            if show == LEVEL:
                lines = [(up_to(line, last), Base(0.0)) for own in by_scenario for line in own]
            else:
                unit = "Share" if variable == "mass" else unit
                lines = [
                    _against(up_to(line, last), first, name in OF_WEALTH)
                    for own in by_scenario[1:]
                    for line, first in itertools.product(own, by_scenario[0])
                    if line.weight == first.weight or not (line.weight and first.weight)
                ]
            title = ", ".join(filter(None, [labels.get(name, words), kind]))
            panel = scaled(name, Term(title, unit=unit), "Wealth", lines, show)
            is_a_density = variable == "density" and show == LEVEL
            panels.append(replace(panel, top=_top_of(panel.lines) if is_a_density else None))
    return panels


def types_in(results: Sequence[tuple[str, Mapping[str, xr.Dataset]]]) -> list[str]:
    """Return the names of the types of household that any of these scenarios has."""
    typed = (stages["policy"] for _, stages in results if "type" in stages["policy"].dims)
    return list(dict.fromkeys(name for one in typed for name in one["type"].values.tolist()))


def _against(line: Line, first: Line, is_of_wealth: bool) -> tuple[Line, Base]:
    """Below the first scenario's borrowing limit there is nobody, and so no policy."""
    below = 0.0 if is_of_wealth else np.nan
    base = Base(np.interp(line.x, first.x, first.y, left=below, right=np.nan))
    return replace(line, weight=line.weight or first.weight), base


def _last_wealth(fpk: xr.Dataset) -> float:
    """The 99th percentile, unless so far out a tail would hide the bulk."""
    fpk = pooled(fpk)
    wealth, cdf = fpk["wealth"].values, np.cumsum(fpk["mass"].values.sum(axis=0))
    if not cdf[0] < 0.99:  # there is no distribution, or no spread in it
        return float(wealth[wealth.size // 2])
    bulk, most = wealth[np.searchsorted(cdf, [0.75, 0.99])] - wealth[0]
    return float(wealth[0] + min(most, max(10 * bulk, float(fpk["mean_consumption"]))))


def _functions(
    title: str, stages: Mapping[str, xr.Dataset], variable: str, kind: str
) -> list[Line]:
    fpk = pooled(stages["fpk"])
    wealth, mass = fpk["wealth"].values, fpk["mass"].values.sum(axis=0)
    if variable == "mass":
        return [Line(title, np.append(wealth[0], edges(wealth)[1:]), np.append(0, mass.cumsum()))]
    if variable == "density":  # an atom has none
        is_an_atom = (wealth == wealth[0]) & (float(fpk["mass_at_limit"]) > 0)
        is_an_atom |= (wealth == 0) & (float(fpk.get("mass_at_zero", 0)) > 1e-4)
        return [Line(title, wealth[~is_an_atom], fpk["density"].values.sum(axis=0)[~is_an_atom])]
    data = stages["hjb" if variable == "value" else "policy"]
    if variable not in data or ("type" in data.dims and kind not in data["type"]):
        return []
    constants = np.reshape(data[variable].attrs.get("constant_left_out", 0.0), (-1, 1, 1))
    by_type = data[variable].values + constants
    values = by_type[data["type"].values.tolist().index(kind) if "type" in data.dims else 0]
    levels, wealth = data["income_level"].values, data["wealth"].values
    if levels.size == 1:
        return [Line(title, wealth, values[0])]
    ends = zip(WEIGHTS, (levels.argmin(), levels.argmax()), strict=True)
    return [Line(title, wealth, values[state], weight=weight) for weight, state in ends]


def _top_of(densities: Sequence[Line]) -> float | None:
    """A density is unbounded next to an atom, so nodes beside the limit do not set the scale."""
    away = [k.y[k.x > k.x[0] + 0.02 * (k.x[-1] - k.x[0])] for k in densities if k.x.size]
    peak, whole = (
        np.nan_to_num(np.concatenate([[0], *k])).max() for k in (away, [k.y for k in densities])
    )
    return min(1.4 * peak, 1.05 * whole) or None
