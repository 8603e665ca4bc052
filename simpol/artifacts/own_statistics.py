"""The user's own statistics, each a function of the Dataset that ``solve`` returns.

A sum over the mass stops at the last node, and a Pareto tail does not. Among the very rich a
statistic depends on wealth as some power p, which is measured by adding a little mass at three
nodes near the top. What the tail adds to the mean of wealth^p is known. So the function is given
just so much more mass at the last node as adds the same.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from simpol.artifacts.solution import solution_dataset
from simpol.bars.allowances import FAR_OUT, OF_THE_LARGEST_HOLDINGS, OF_THE_TAILS_PART
from simpol.config.scenario import Scenario
from simpol.config.variables import Role
from simpol.errors import ConfigError
from simpol.households.one_asset.estimates import time_error
from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.steady import Steady
from simpol.households.statistics import STATISTICS, Measured, Statistic, Undefined, having
from simpol.model.model import Model
from simpol.model.outcomes import name_as_a_statistic
from simpol.numerics.grid import Array, edges
from simpol.numerics.roots import root_between

Function = Callable[[xr.Dataset], float]
WithMore = Callable[[Array], float]  # the statistic, with this mass added by (type, income, wealth)
LEAST_POWER, MOST_POWER = 0.05, 50  # the tail adds nothing to a statistic with a lower one


def check_functions(functions: object, scenario: Scenario) -> None:
    """Refuse anything but names, each with a function.

    One takes the place of a built-in statistic of its name, so a name that a later release adds
    breaks no program. The statistics on which others rest cannot be replaced.
    """
    ours = having(Role.HEADLINE, two_assets=bool(scenario.illiquid))
    needed = {*ours, *scenario.own_names, *scenario.formulas.names_in_all}
    needed |= {name_as_a_statistic(key) for key in scenario.keys_found}
    if not isinstance(functions, Mapping):
        raise ConfigError("statistics: write them as {'my_name': function}")
    for name, function in functions.items():
        if not isinstance(name, str) or name in needed or not name.isprintable():
            raise ConfigError(f"statistics: {name!r} is taken, or is not text; choose another name")
        if not callable(function):
            raise ConfigError(f"statistics.{name}: is not a function of the Dataset of `solve`")


def own_statistics(
    functions: Mapping[str, Function], scenario: Scenario, people: Any, model: Model
) -> Measured:
    """Each function's value on this solution, and the errors in it that no finer grid reveals."""
    data = solution_dataset(people, model, scenario)
    # An MPC's error in time is the same on every grid, so its effect is found by adding it.
    with_other_mpcs = [
        data.assign({name: data[name] * (1 + _time_error(one, people))})
        for name, one in STATISTICS.items()
        if one.time_error and name in data
    ]
    measured = Measured({}, {}, from_functions=set(functions))
    for name, function in functions.items():
        value = _value(name, function, data)
        try:
            if people.why_none or not math.isfinite(value):
                gave = f"the function gave {value} on {people.wealth.size:,} points"
                raise Undefined(people.why_none or gave)
            hidden = sum(abs(_value(name, function, one) - value) for one in with_other_mpcs)
            if hidden:
                measured.at_kink.add(name)
            if isinstance(people, Steady) and people.has_tail:
                with_more = partial(_value_with_more, name, function, data)
                value, error = _with_the_tail(with_more, value, people)
                hidden += error
            elif scenario.illiquid and people.has_tail:
                hidden += _reach_into_the_tail(name, function, data, value)
            measured.values[name], measured.hidden[name] = value, hidden
        except Undefined as reason:
            measured.values[name], measured.undefined[name] = math.nan, str(reason)
    return measured


def _reach_into_the_tail(name: str, function: Function, data: xr.Dataset, value: float) -> float:
    """With two assets the tail is not counted. Its part is taken to be no more than some times that
    of the largest holdings on the grid."""
    factor = 1 + (data["illiquid"] > data["illiquid"].max() / FAR_OUT)
    doubled = data.assign(mass=data["mass"] * factor, density=data["density"] * factor)
    return OF_THE_LARGEST_HOLDINGS * abs(_value(name, function, doubled) - value)


def _time_error(statistic: Statistic, people: Any) -> float:
    """In another block, any trace of that error is enough to tell who rests on the MPC."""
    return time_error(statistic, people) if isinstance(people, Steady) else statistic.time_error


def _value(name: str, function: Function, data: xr.Dataset) -> float:
    result = np.asarray(function(data.copy(deep=True)))  # it may write into what it is given
    if result.size != 1 or result.dtype.kind not in "fiub":
        raise ConfigError(
            f"statistics.{name}: must return one number, not {result.size} of type {result.dtype}"
        )
    return float(result.item())


def _value_with_more(name: str, function: Function, data: xr.Dataset, more: Array) -> float:
    more = more.reshape(data["mass"].shape)
    widths = np.diff(edges(data["wealth"].values))
    changed = data.assign(mass=data["mass"] + more, density=data["density"] + more / widths)
    return _value(name, function, changed)


def _with_the_tail(with_more: WithMore, value: float, people: Steady) -> tuple[float, float]:
    """The statistic with the tail counted, and how far that may be off."""
    a = people.wealth
    # The nodes nearest to the top, a half of it, a quarter and an eighth.
    nodes = np.searchsorted(a, a[-1] / np.array([1, 2, 4, 8]))
    # One row is by the power at the top, and one by that a little lower and the formula's error.
    stand_ins = np.zeros((2, *people.joint_mass.shape))
    for k, part in enumerate(people.parts):
        at_the_top = people.joint_mass[k, :, nodes[1] :].sum(axis=1)  # by income
        if not (part.policy.problem.rich.has_tail and at_the_top.any() and a[nodes[-1]] > 0):
            continue
        effects = []
        for node in nodes:
            more = np.zeros_like(people.joint_mass)
            more[k, :, node] = at_the_top / 100
            effects.append(with_more(more) - value)
        for row, stand_in in enumerate(stand_ins):
            chosen = slice(row, row + 3)
            power = _power_of(effects[chosen], a[nodes[chosen]], rounding=1e-13 * abs(value))
            mass = _mass_standing_in(part, power, bars_away=row)
            stand_in[k, :, -1] = people.shares[k] * mass * at_the_top / at_the_top.sum()
    counted, otherwise = map(with_more, stand_ins)
    return counted, abs(otherwise - counted) + OF_THE_TAILS_PART * abs(counted - value)


def _power_of(effects: list[float], wealth: Array, rounding: float) -> float:
    """The p at which these are constant + slope·wealth^p; or 0 if they hardly grow with wealth."""
    upper, lower = effects[0] - effects[1], effects[1] - effects[2]
    if not (upper * lower > 0 and abs(lower) > rounding and wealth[0] > wealth[1] > wealth[2]):
        return 0.0

    def excess(power: float) -> float:
        high, middle, low = (wealth / wealth[0]) ** power
        return (high - middle) / (middle - low) - upper / lower

    if excess(LEAST_POWER) > 0:
        return 0.0
    return MOST_POWER if excess(MOST_POWER) < 0 else root_between(excess, LEAST_POWER, MOST_POWER)


def _mass_standing_in(part: Distribution, power: float, bars_away: int) -> float:
    """The mass at the last node that adds as much to wealth^power as the tail beyond it does."""
    if not power:
        return 0.0
    exponent = part.policy.problem.rich.tail_exponent
    if power >= exponent * (1 - 1e-6):
        raise Undefined(
            f"it is infinite: it grows as wealth to the power {power:.2g}, and the tail's "
            f"exponent is only {exponent:.3g}"
        )
    beyond = part.beyond(power)
    return (beyond.amount + bars_away * beyond.error) / float(part.policy.wealth[-1]) ** power
