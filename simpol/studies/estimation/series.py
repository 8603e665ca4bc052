"""What each observed series is in the model, and whether its data can be that.

To first order, a formula f moves by Σ ∂f/∂x·δx, over the statistics x that it names. Its *size* is
the most that it would move if one of them moved by the whole of its own size. That is about 1 for a
log or a rate, and 100 for 100*log(Y). A first-order model is one of moves far below that size, so
data that move so much are in other units, or have a trend.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simpol.config.estimates import Series
from simpol.config.formula import Formula
from simpol.equilibrium.linear import derivative
from simpol.errors import ConfigError
from simpol.formulas.tree import BEFORE, NUMBER, STEADY, Node
from simpol.numerics.grid import Array
from simpol.studies.dynamics.response_levels import Level

# Each of these is a share of the series' size.
WIDEST_LEVEL, WIDEST_RATE = 0.25, 0.12  # standard deviations; the second is for differences too
DOUBTFUL = 0.4  # of those, above which the user is warned
NARROWEST = 1e-4  # a standard deviation under which the user is warned
LARGEST_RATE, LARGEST_LEVEL = 0.3, 10  # means
LARGEST_RISE = 0.25  # along a trend, over the whole sample
EXPLAINED = 0.7  # the share of the variance that an obvious trend explains
LIKE_A_RATE = 0.1  # the largest steady state of one of the user's own numbers that is taken for one
OVERRIDE = "If it is as you mean it, add checked: false"


class Linearised(NamedTuple):
    """A series' formula to first order, on one grid."""

    weights: Array  # by statistic
    steady: float
    size: float
    is_a_rate: bool
    is_in_logs: bool


def linearised(formulas: Iterable[Formula], level: Level) -> list[Linearised]:
    """Return each formula to first order; or a ConfigError, if one has no value there."""
    at_rest = dict(zip(level.reported.statistics, level.steady_values.tolist(), strict=True))
    return [_to_first_order(formula, level, at_rest) for formula in formulas]


def _to_first_order(formula: Formula, level: Level, at_rest: Mapping[str, float]) -> Linearised:
    statistics, people = level.reported.statistics, level.steady.people
    for name in (name for name in formula.tree.names if name in level.undefined):
        raise ConfigError(f"{formula.place}: {name} has no response, since {level.undefined[name]}")
    values = {k: at_rest[k] if k in at_rest else people.inputs[k] for k in formula.tree.names}
    steady, tree = formula.number_at(values), _anchored(formula.tree, values)

    weights, sizes, are_rates = np.zeros(len(statistics)), np.zeros(len(statistics)), []
    for k, (name, statistic) in enumerate(statistics.items()):
        if name not in tree.names:
            continue
        value, unit = values[name], people.unit if statistic.is_in_goods else 1.0

        def moved(amount: float, name: str = name) -> Array:
            return np.array(tree.value(values | {name: values[name] + amount}))

        sizes[k] = max(abs(value), unit)
        weights[k] = derivative(moved, max(abs(value), 1e-3 * unit) * 10)
        is_small = not statistic.is_in_goods and abs(value) < LIKE_A_RATE
        are_rates.append(statistic.is_in_percent or is_small)
    if not np.isfinite(weights).all():
        raise ConfigError(
            f"{formula.place}: the formula {formula.text!r} has no slope at the steady state, "
            f"where {formula.listed(values)}; observe the statistic itself"
        )
    is_in_logs = any(part.kind == "log" for part in tree.parts())
    size = float((abs(weights) * sizes).max())
    return Linearised(weights, steady, size, all(are_rates) and not is_in_logs, is_in_logs)


def _anchored(node: Node, values: Mapping[str, float]) -> Node:
    """The tree with a number in place of each steady()."""
    if node.kind in (STEADY, BEFORE):
        return Node(NUMBER, number=float(node.value(values)), text=node.text)
    return replace(node, operands=tuple(_anchored(one, values) for one in node.operands))


def why_not_its_data(series: Series, model: Linearised, column: Array) -> str:
    """Return why these numbers by period cannot be the model's series, or "" if they can."""
    if not series.checked:
        return ""
    periods = np.flatnonzero(np.isfinite(column))
    numbers, size = column[periods], model.size
    mean, sd = float(numbers.mean()), float(numbers.std())
    slope = float(np.polyfit(periods, numbers, 1)[0])
    rise, explained = slope * np.ptp(periods), (slope * periods.std() / sd) ** 2

    is_like_a_rate = model.is_a_rate or bool(series.difference)
    is_gross = abs(mean - size) < WIDEST_RATE * size and sd < DOUBTFUL * WIDEST_RATE * size
    if is_like_a_rate:  # 1 + r differs from r by a constant, which is estimated anyway
        is_far = abs(mean) > LARGEST_RATE * size + abs(model.steady) and not is_gross
    else:
        is_far = abs(mean) > LARGEST_LEVEL * (size + abs(model.steady)) and not model.is_in_logs
    is_too_wide = sd > _widest(series, model)

    has_a_trend = explained > EXPLAINED and abs(rise) > LARGEST_RISE * size
    is_only_scaled = is_far and abs(rise) < LARGEST_RISE * abs(mean) and not model.is_a_rate
    if has_a_trend and not is_only_scaled:
        return (
            f"has a trend: it {'rises' if rise > 0 else 'falls'} by {abs(rise):.3g} over the "
            f"sample, but the model's {series.model} returns to a steady state; "
            f"{_untrended(series, model)}. If it is only in percent, divide it by 100. {OVERRIDE}"
        )
    if is_far or is_too_wide:
        steady = round(model.steady, 9) + 0.0
        return (
            f"seems to be in percent, or in other units than the model's: it has a mean of "
            f"{mean:.3g} and a standard deviation of {sd:.3g}, where {series.model} is "
            f"{steady:.3g} and 1% is {size / 100:.2g}; {_in_its_units(series)}. {OVERRIDE}"
        )
    return ""


def doubts_of_its_data(series: Series, model: Linearised, column: Array) -> Iterator[str]:
    """A line for what may be a slip in the units, but is not sure to be."""
    sd = float(np.nanstd(column))
    one_percent = f"1% of {series.model} is {model.size / 100:.2g}"
    said = f"has a standard deviation of {sd:.2g}, where {one_percent}"
    if series.checked and sd > DOUBTFUL * _widest(series, model):
        yield f"{said}. That is a large move for a first-order model; {_in_its_units(series)}"
    if series.checked and sd < NARROWEST * model.size:
        yield f"{said}. That is a very small move; see that the two have the same units"


def _widest(series: Series, model: Linearised) -> float:
    return model.size * (WIDEST_RATE if model.is_a_rate or series.difference else WIDEST_LEVEL)


def _in_its_units(series: Series) -> str:
    return (
        f"for percent, give it data: {_on_its_own(series.data or 'COLUMN')}/100, and for other "
        "units, take the log of both sides"
    )


def _on_its_own(formula: str) -> str:
    return f"({formula})" if re.search(r"[-+]", formula) else formula


def _untrended(series: Series, model: Linearised) -> str:
    if series.difference:
        return "detrend it first"
    if model.is_a_rate:
        return (
            "if it is the log of an index, and the model has its growth, add difference: data, and "
            "otherwise detrend it first"
        )
    in_logs = series.model if model.is_in_logs else f"log({series.model})"
    return (
        f"observe its growth, as in {{model: {in_logs}, data: log(COLUMN), difference: true}}, or "
        "detrend it first"
    )
