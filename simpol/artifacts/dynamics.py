"""Transitions, cycles and Jacobians as Datasets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from simpol.artifacts.variables import Variables, dataset, grid_coordinates, variable
from simpol.bars.richardson import Limits
from simpol.config.dynamics import JacobianSettings
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.households.statistics import STATISTICS
from simpol.numerics.dates import reporting_dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.cycle import DOES_NOT_MOVE, Cycle
from simpol.studies.dynamics.jacobian import Jacobian
from simpol.studies.dynamics.transition import Transition

WELFARE = {
    "welfare": ("Welfare gain of those alive at time 0, as a share of consumption", ()),
    "long_run_welfare": ("Welfare gain between the steady states, likewise", ()),
    "spending_change": ("Change in government spending, as a lasting share of consumption", ()),
    "long_run_spending_change": ("Change in it between the steady states, likewise", ()),
    "share_gaining": ("Share of households who gain", ()),
    "welfare_by_income": ("Welfare gain by income state at time 0", ("income",)),
    "welfare_by_quintile": ("Welfare gain by wealth quintile at time 0", ("quintile",)),
    "welfare_by_type": ("Welfare gain by type", ("type",)),
    "welfare_by_state": ("Welfare gain by state at time 0", ("type", "income", "wealth")),
}
SPENDING_BESIDE = {"welfare": "spending_change", "long_run_welfare": "long_run_spending_change"}


def _with_error(name: str, label: str, found: Limits, *dims: str, reason: str = "") -> Variables:
    return {
        name: variable(label, found.limit, *dims, reason=reason),
        f"{name}_error": variable("Its estimated error", found.error, *dims, reason=reason),
    }


def _reasons(undefined: Mapping[str, str], names: Sequence[str]) -> str:
    return "\n".join(f"{name}: {undefined[name]}" for name in names if name in undefined)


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
    found: Transition, first: Scenario, final: Scenario, section: Mapping[str, Any]
) -> xr.Dataset:
    """``section`` has its paths and times, as plain data."""
    names, dates, experiment = found.names, found.dates, found.experiment
    times = _times(section.get("times"), dates.horizon, sorted(experiment.corners))
    limit, error = found.at(times)
    variables: Variables = {}
    for k, name in enumerate(names):
        series, why = Limits(limit[:, k], error[:, k]), found.undefined.get(name, "")
        variables |= _with_error(name, STATISTICS[name].label, series, "time", reason=why)

    why, curves = _reasons(found.undefined, names), Limits(*(part.T for part in found.curves))
    variables |= _with_error("before", "First steady state", found.before, "statistic", reason=why)
    variables |= _with_error("after", "Final steady state", found.after, "statistic", reason=why)
    variables |= _with_error("curve", "The whole path", curves, "statistic", "knot", reason=why)
    for name, (label, dims) in WELFARE.items():
        why = found.undefined.get(name, "")
        variables |= _with_error(name, label, found.welfare[name], *dims, reason=why)

    for name, beside in SPENDING_BESIDE.items():
        change, bar = found.welfare[beside]
        if abs(change) > bar:  # whoever prints the gain then sees what was given up for it
            variables[name].attrs["beside_it"] = (
                f"government spending, which nobody values, changes by {float(change):+.2%} of "
                f"consumption; see {beside}"
            )
    if not experiment.ends[1].has_government:
        for name in SPENDING_BESIDE.values():
            del variables[name], variables[f"{name}_error"]

    snapshots, market = found.finest.snapshots, experiment.ends[0]
    variables |= {
        "mass": variable(
            "Probability mass, on the finest grid; the nodes move with the borrowing limit",
            snapshots.mass,
            *("snapshot", "type", "income", "wealth"),
        ),
        "borrowing_limit": variable("Borrowing limit", snapshots.limits, "snapshot"),
        "horizon": variable("Years by which the path has arrived", dates.horizon),
        **{
            f"{name}_gap": variable(f"Largest gap in the {words}, relative to income", gap)
            for (name, gap), words in zip(
                found.finest.imbalances.items(), ("goods market", "budget"), strict=True
            )
        },
    }
    coordinates = _time_coordinates(times, dates.knots, names)
    coordinates |= grid_coordinates(market, snapshots.wealth)
    coordinates["snapshot"] = variable("Years since the news", snapshots.times, "snapshot")
    coordinates["quintile"] = variable("Quintile, poorest first", np.arange(1, 6), "quintile")
    if not market.type_names:
        del variables["welfare_by_type"], variables["welfare_by_type_error"]
        variables = {k: one.isel(type=0, missing_dims="ignore") for k, one in variables.items()}
    base, to = (one.settings(*MODEL_SECTIONS) for one in (first, final))
    settings = {"base": base, "to": to, "transition": dict(section)}
    data = dataset(variables, coordinates, settings, found.warnings)
    return data.assign_attrs(failures="\n".join(found.failures))


def cycle_dataset(found: Cycle, scenario: Scenario, section: Mapping[str, Any]) -> xr.Dataset:
    """``section`` has its shocks and times, as plain data."""
    names, moments = found.names, found.moments
    times = _times(section.get("times"), found.dates.horizon)
    at_times, curves = (
        Limits(*(part.transpose(1, 2, 0) for part in one))
        for one in (found.at(times), found.curves)
    )
    why = _reasons(found.undefined, names)
    pairs = zip(names, moments.autocorrelation.limit, strict=True)
    still = {name: DOES_NOT_MOVE for name, correlation in pairs if np.isnan(correlation)}
    why_not_correlated = _reasons(still | found.undefined, names)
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
        "horizon": variable("Years by which the responses have faded", found.dates.horizon),
    }
    coordinates = _time_coordinates(times, found.dates.knots, names)
    coordinates["shock"] = variable("Key that is shocked", found.shocks, "shock")
    coordinates["other"] = variable("Statistic", names, "other")
    settings = {"base": scenario.settings(*MODEL_SECTIONS), "cycle": dict(section)}
    return dataset(variables, coordinates, settings, found.warnings, points=np.int32(found.points))


def jacobian_dataset(found: Jacobian, scenario: Scenario, asked: JacobianSettings) -> xr.Dataset:
    """By output, input, t and s."""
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
    variables = _with_error("jacobian", label, found.entries, *coordinates)
    return dataset(variables, coordinates, settings, found.warnings, points=np.int32(found.points))
