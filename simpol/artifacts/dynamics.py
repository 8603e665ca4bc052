"""Transitions, cycles and Jacobians as Datasets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from simpol.artifacts.variables import (
    Variables,
    check_variables,
    dataset,
    grid_coordinates,
    reasons_by_name,
    variable,
)
from simpol.bars.richardson import WithBars
from simpol.config.dynamics import JacobianSettings
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.households.statistics import statistics_in
from simpol.numerics.dates import reporting_dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.cycle import Cycle
from simpol.studies.dynamics.jacobian import Jacobian
from simpol.studies.dynamics.own_checks import Verdict
from simpol.studies.dynamics.summary import new_in_the_final
from simpol.studies.dynamics.transition import BALANCED, Transition
from simpol.studies.dynamics.welfare import RESULTS, Of

DOES_NOT_MOVE = "it does not move, to within its error, so it has no correlation"
ACCOUNTS = {"goods": "goods market", "budget": "budget"}


def _with_error(name: str, label: str, result: WithBars, *dims: str, reason: str = "") -> Variables:
    return {
        name: variable(label, result.value, *dims, reason=reason),
        f"{name}_error": variable("Its estimated error", result.error, *dims, reason=reason),
    }


def _reasons(undefined: Mapping[str, str], names: Sequence[str]) -> str:
    return reasons_by_name({name: undefined[name] for name in names if name in undefined})


def _times(
    asked_for: Sequence[float] | None, horizon: float, corners: Sequence[float] = ()
) -> Array:
    return np.array(asked_for) if asked_for else reporting_dates(horizon, corners)


def _time_coordinates(times: Array, knots: Array, names: list[str]) -> Variables:
    return {
        "time": variable("Years since the news", times, "time"),
        "knot_time": variable("Years since the news; a corner is there twice", knots, "knot"),
        "statistic": variable("Statistic", names, "statistic"),
    }


def transition_dataset(
    path: Transition, first: Scenario, final: Scenario, section: Mapping[str, Any]
) -> xr.Dataset:
    """The path, its welfare and its checks. ``section`` has its paths and times, as plain data."""
    dates, finest, inputs = path.dates, path.levels[-1], path.experiment.models[0].given
    times = _times(section.get("times"), dates.horizon, sorted(path.experiment.corners))
    variables = _path_variables(path, times) | _welfare_variables(path)
    variables |= {
        "mass": variable(
            "Probability mass, on the finest grid; the nodes move with the borrowing limit",
            finest.snapshots.mass,
            *("snapshot", "type", "income", "wealth"),
        ),
        "borrowing_limit": variable("Borrowing limit", finest.snapshots.limits, "snapshot"),
        "horizon": variable("Years by which the path has arrived", dates.horizon),
    }
    for name, gap in finest.imbalances.items():
        label = f"Largest gap in the {ACCOUNTS[name]}, relative to income"
        variables[f"{name}_gap"] = variable(label, gap, tolerance=BALANCED)
    variables |= _check_variables(path.checks)
    if path.experiment.final.jumps_in_assets:
        label = "Relative change in all wealth at the news"
        variables |= _with_error("revaluation", label, path.revaluation)
    if not inputs.type_names:
        variables = {
            name: one.isel(type=0, missing_dims="ignore")
            for name, one in variables.items()
            if one.dims != ("type",)
        }

    coordinates = _time_coordinates(times, dates.knots, path.names)
    coordinates |= grid_coordinates(inputs, finest.snapshots.wealth)
    coordinates["snapshot"] = variable("Years since the news", finest.snapshots.times, "snapshot")
    coordinates["quintile"] = variable("Quintile, poorest first", np.arange(1, 6), "quintile")
    base, to = (one.settings(*MODEL_SECTIONS) for one in (first, final))
    settings = {"base": base, "to": to, "transition": dict(section)}
    data = dataset(variables, coordinates, settings, path.warnings)
    return data.assign_attrs(failures="\n".join(path.failures))


def _path_variables(path: Transition, times: Array) -> Variables:
    value, error = path.at(times)
    statistics = statistics_in(path.experiment.first, path.experiment.final)
    variables: Variables = {}
    for k, name in enumerate(path.names):
        series, why = WithBars(value[:, k], error[:, k]), path.undefined.get(name, "")
        variables |= _with_error(name, statistics[name].label, series, "time", reason=why)
    why = _reasons(path.undefined, path.names)
    curves = WithBars(path.curves.value.T, path.curves.error.T)
    new = dict.fromkeys(new_in_the_final(path.names, path.experiment), "only the final one has it")
    why_not_before = _reasons(new | path.undefined, path.names)
    label = "First steady state"
    variables |= _with_error("before", label, path.before, "statistic", reason=why_not_before)
    variables |= _with_error("after", "Final steady state", path.after, "statistic", reason=why)
    variables |= _with_error("curve", "The whole path", curves, "statistic", "knot", reason=why)
    return variables


def _welfare_variables(path: Transition) -> Variables:
    variables: Variables = {}
    for name, result in RESULTS.items():
        if result.of is Of.SPENDING and not path.experiment.final.government:
            continue
        why = path.undefined.get(name, "")
        variables |= _with_error(name, result.label, path.welfare[name], *result.dims, reason=why)
        if not result.beside:
            continue
        change, bar = path.welfare[result.beside]
        # Whoever prints the gain then sees what was given up for it.
        if abs(change) > bar and not path.experiment.final.values_spending:
            variables[name].attrs["beside_it"] = (
                f"government spending, which nobody values, changes by {float(change):+.2%} of "
                f"consumption; see {result.beside}"
            )
    return variables


def cycle_dataset(cycle: Cycle, scenario: Scenario, section: Mapping[str, Any]) -> xr.Dataset:
    """The responses and the moments. ``section`` has its shocks and times, as plain data."""
    names, moments = cycle.names, cycle.moments
    times = _times(section.get("times"), cycle.dates.horizon)
    at_times, curves, by_channel = (
        WithBars(*(part.transpose(1, 2, 0) for part in one))
        for one in (cycle.at(times, cycle.curves), cycle.curves, cycle.at(times, cycle.by_channel))
    )
    why = _reasons(cycle.undefined, names)
    pairs = zip(names, moments.autocorrelation.value, strict=True)
    still = {name: DOES_NOT_MOVE for name, correlation in pairs if np.isnan(correlation)}
    why_not_correlated = _reasons(still | cycle.undefined, names)
    by, label = ("shock", "statistic"), "Change in level after a jump of one standard deviation"
    variables = {
        **_with_error("response", label, at_times, *by, "time", reason=why),
        **_with_error("curve", "The whole response", curves, *by, "knot", reason=why),
        **_with_error("volatility", "Standard deviation", moments.volatility, by[1], reason=why),
        **_with_error(
            "autocorrelation",
            "Correlation with itself a year later",
            moments.autocorrelation,
            "statistic",
            reason=why_not_correlated,
        ),
        **_with_error(
            "correlation",
            "Correlation at the same date",
            moments.correlation,
            *("statistic", "other"),
            reason=why_not_correlated,
        ),
        **_with_error(
            "consumption_by_channel",
            "Response of mean consumption to one key's path, with the others held",
            WithBars(*by_channel),
            *("shock", "channel", "time"),
        ),
        **_check_variables(cycle.checks),
        "horizon": variable("Years by which the responses have faded", cycle.dates.horizon),
    }
    coordinates = _time_coordinates(times, cycle.dates.knots, names)
    coordinates["shock"] = variable("Key that is shocked", cycle.shocks, "shock")
    coordinates["other"] = variable("Statistic", names, "other")
    settings = {"base": scenario.settings(*MODEL_SECTIONS), "cycle": dict(section)}
    coordinates["channel"] = variable(
        "Key that households face", np.array(cycle.channels, str), "channel"
    )
    data = dataset(variables, coordinates, settings, cycle.warnings, points=np.int32(cycle.points))
    return data.assign_attrs(failures="\n".join(k.failure for k in cycle.checks if not k.passed))


def _check_variables(verdicts: Sequence[Verdict]) -> Variables:
    return check_variables({one.check.name: (one.gap, one.passed) for one in verdicts})


def jacobian_dataset(jacobian: Jacobian, scenario: Scenario, asked: JacobianSettings) -> xr.Dataset:
    """The entries and their bars, by output, input, t and s."""
    label = "Change in the output in period t, for a unit of the input throughout period s"
    coordinates = {
        "output": variable("Total of the households", asked.outputs, "output"),
        "input": variable("Key", asked.inputs, "input"),
        "t": variable("Period of the output", np.arange(asked.periods), "t"),
        "s": variable("Period of the input", np.arange(asked.periods), "s"),
    }
    settings = {
        "base": scenario.settings(*MODEL_SECTIONS),
        "jacobian": asked.model_dump(mode="json"),
    }
    variables = _with_error("jacobian", label, jacobian.entries, *coordinates)
    return dataset(
        variables, coordinates, settings, jacobian.warnings, points=np.int32(jacobian.points)
    )
