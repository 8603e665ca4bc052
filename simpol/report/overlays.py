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
from simpol.config.figures import CHANGE, LEVEL, OF_WEALTH, PERCENT
from simpol.numerics.grid import Array, edges
from simpol.report.panels import Line, Panel
from simpol.report.sweep_tables import case_labels
from simpol.report.wealth_axis import pooled
from simpol.report.words import Term, term

YEARS = "Years since the news"
MOST_MARKERS = 25
MOST_TYPES = 4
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
        is_of_one_sign = abs(np.sign(self.value).mean()) == 1
        return bool(is_of_one_sign and np.all(np.abs(self.value) > 1000 * self.error + 1e-9))


def scaled(
    name: str, words: Term, x_label: str, lines: Sequence[tuple[Line, Base]], show: str, unit: str
) -> Panel:
    """The panel of these lines, whose values are levels. ``unit`` is that of a level."""
    if words.is_rate or not all(base.is_clearly_not_zero for _, base in lines):
        show = CHANGE if show == PERCENT else show
    y_label = {LEVEL: unit, CHANGE: "Change in level", PERCENT: "Change, percent"}[show]
    if words.is_rate:
        y_label = "Percent" if show == LEVEL else "Change, points"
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
        at_the_end = [np.interp(last, line.x, values)] if line.x[-1] > last else []
        return np.append(values[keep], at_the_end)

    error = None if line.error is None else cut(line.error)
    return replace(line, x=cut(line.x), y=cut(line.y), error=error)


def of_paths(results: Titled, names: Sequence[str], show: str, until: float | None) -> list[Panel]:
    """Transitions or cycles. A cycle has a line for each shock, and all are counted from time 0."""
    artifacts = [data for _, data in results]
    each = [one for title, data in results for one in _by_shock(title, data, len(results) == 1)]
    until = until or max(_year_settled(data, names) for _, data in each)
    panels = []
    for name in names:
        having_it = [(label, k.sel(statistic=name)) for label, k in each if name in k["statistic"]]
        lines = [_line_through_time(*one, until, show, len(each) == 1) for one in having_it]
        panel = scaled(name, term(name, *artifacts), YEARS, lines, show, "Level")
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


def _year_settled(data: xr.Dataset, names: Sequence[str]) -> float:
    data = data.sel(statistic=[name for name in names if name in data["statistic"]])
    if not data.sizes["statistic"]:
        return 0.0
    return until_settled(data["knot_time"].values, (data["curve"] - data.get("after", 0)).values)


def _line_through_time(
    label: str, one: xr.Dataset, until: float, show: str, is_alone: bool
) -> tuple[Line, Base]:
    times, curve, error = (one[k].values for k in ("knot_time", "curve", "curve_error"))
    if "steady" in one:  # of a cycle
        base = Base(float(one["steady"]), float(one["steady_error"]) / 100)
        return up_to(Line(label, times, base.value + curve, error), until), base
    before, after = (float(one[k]) for k in ("before", "after"))
    base = Base(after if math.isnan(before) else before, float(one["before_error"].fillna(0)))
    settings = stored_settings(one)
    if show != LEVEL and settings["base"] == settings["to"]:  # the steady state's error cancels
        error = (error - base.error).clip(min=0)
    line = Line(label, times, curve, error, start=before, end=after if is_alone else math.nan)
    return up_to(line, until), base


def of_a_sweep(
    sweep: xr.Dataset, names: Sequence[str], show: str, until: float | None = None
) -> list[Panel]:
    """Along the key with the most values, with a line for each value of the others.

    A change is counted from a line's first point, or from the first case.
    """
    settings = sweep_in(sweep)
    keys = sorted(settings.axes, key=lambda key: -len(settings.axes[key]))
    along, others = (keys[0], keys[1:]) if settings.is_product else ("case", [])
    words, cases = (
        term(along, sweep),
        [one.text for one in case_labels(sweep)] if along == "case" else [],
    )
    if not cases and sweep[along].dtype.kind in "fi":
        sweep = sweep.sortby(along)
        x = sweep[along].values * (100 if words.is_rate else 1)
    else:
        cases = cases or [words.setting(value) for value in settings.axes[along]]
        x = np.arange(len(cases))
    panels = []
    for name in names:
        lines = []
        for place in itertools.product(*(range(sweep.sizes[key]) for key in others)):
            one = sweep.isel(dict(zip(others, place, strict=True)))
            values = [settings.axes[key][k] for key, k in zip(others, place, strict=True)]
            label = ", ".join(map(Term.setting, (term(key, sweep) for key in others), values))
            y = one[name].values if name in one else np.full(x.size, np.nan)
            error = one[f"{name}_error"].values if f"{name}_error" in one else None
            base = Base(y[0], 0.0 if error is None else error[0])
            if error is not None and show != LEVEL:
                error = np.append(0.0, error[1:] + error[0])
            line = Line(label or "Model", x, y, error, has_markers=x.size <= MOST_MARKERS)
            last = until * (100 if words.is_rate else 1) if until is not None else None
            lines.append((line if cases or last is None else up_to(line, last), base))
        panel = scaled(name, term(name, sweep), words.heading, lines, show, "Level")
        panels.append(replace(panel, cases=cases))
    return panels


def of_functions(
    results: Sequence[tuple[str, Mapping[str, xr.Dataset]]],
    names: Sequence[str],
    show: str,
    until: float | None,
    labels: Mapping[str, str],
) -> list[Panel]:
    """From each scenario's title and its artifacts by stage. A change is from the first scenario.

    A function of the state is drawn for the lowest and highest incomes, in a panel for each type.
    """
    last = until if until is not None else max(_last_wealth(one["fpk"]) for _, one in results)
    kinds = [one["policy"].get("type", xr.DataArray([""])).values.tolist() for _, one in results]
    types = list(dict.fromkeys(itertools.chain(*kinds)))[:MOST_TYPES]
    panels = []
    for name in names:
        variable, words, unit = FUNCTIONS[name]
        for kind in [""] if name in OF_WEALTH else types:
            by_scenario = [
                [up_to(line, last) for line in _functions(title, stages, variable, kind)]
                for title, stages in results
            ]
            firsts: list[Line] = next(filter(None, by_scenario), [])
            lines: list[tuple[Line, Base]] = []
            for own in by_scenario[show != LEVEL and len(by_scenario) > 1 :]:
                for line, first in zip(own, itertools.cycle(firsts)):
                    base = Base(np.interp(line.x, first.x, first.y, left=np.nan, right=np.nan))
                    lines.append((line if len(lines) < len(own) else replace(line, note=""), base))
            title = ", ".join(filter(None, [labels.get(name, words), kind]))
            panel = scaled(name, Term(title), "Wealth", lines, show, unit)
            is_a_density = variable == "density" and show == LEVEL
            panels.append(replace(panel, top=_top_of(panel.lines) if is_a_density else None))
    return panels


def _last_wealth(fpk: xr.Dataset) -> float:
    """The 99th percentile, unless so far out a tail would hide the bulk."""
    wealth, cdf = fpk["wealth"].values, np.cumsum(pooled(fpk)["mass"].values.sum(axis=0))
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
    ends = {"lowest income": levels.argmin(), "highest income": levels.argmax()}
    return [Line(title, wealth, values[state], note=note) for note, state in ends.items()]


def _top_of(densities: Sequence[Line]) -> float | None:
    """A density is unbounded next to an atom, so nodes beside the limit do not set the scale."""
    away = [k.y[k.x > k.x[0] + 0.02 * (k.x[-1] - k.x[0])] for k in densities]
    peak, whole = (np.nan_to_num(np.concatenate(k)).max() for k in (away, [k.y for k in densities]))
    return min(1.4 * peak, 1.05 * whole) or None
