"""Transitions, cycles and Jacobians as Datasets."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from simpol.artifacts.sampling import standard_errors_beside
from simpol.artifacts.settings import origin_attribute
from simpol.artifacts.variables import (
    Variables,
    check_variables,
    dataset,
    grid_coordinates,
    income_coordinates,
    reasons_by_name,
    variable,
    with_error,
)
from simpol.bars.richardson import WithBars
from simpol.config import dynamics
from simpol.config.dynamics import JacobianSettings
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.households.life_cycle.gains import births_on
from simpol.households.one_asset.groups import QUINTILES
from simpol.model.model import model_of
from simpol.numerics.dates import reporting_dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.cycle import Cycle
from simpol.studies.dynamics.jacobian import Jacobian
from simpol.studies.dynamics.outcomes import exactly
from simpol.studies.dynamics.own_checks import Verdict
from simpol.studies.dynamics.results import RESULTS, Of
from simpol.studies.dynamics.transition_answer import BALANCED, Transition

DOES_NOT_MOVE = "it does not move, to within its error, so it has no correlation"
ACCOUNTS = {"goods": "goods market", "budget": "budget", "pension": "pension's budget"}


def _reasons(undefined: Mapping[str, str], names: Sequence[str]) -> str:
    return reasons_by_name({name: undefined[name] for name in names if name in undefined})


def _times(section: dynamics.Dynamics, horizon: float, corners: Sequence[float] = ()) -> Array:
    if section.times:
        return np.array(section.times)
    return reporting_dates(horizon, corners, section.period)


def _by_group(
    name: str, label: str, result: WithBars, *first_dims: str, reason: str = ""
) -> Variables:
    """The groups are along the axis before time: the quintiles, and then the incomes."""
    variables: Variables = {}
    for dim, groups in (("quintile", slice(QUINTILES)), ("income", slice(QUINTILES, None))):
        part = WithBars(*(one[..., groups, :] for one in result))
        why = reason or ("nobody is in that state" if np.isnan(part.value).any() else "")
        words = f"{label}, by {dim} at time 0"
        variables |= with_error(
            f"{name}_by_{dim}", words, part, *first_dims, dim, "time", reason=why
        )
    return variables


def _outcome_variables(
    outcomes: Mapping[str, WithBars], section: dynamics.Dynamics, undefined: Mapping[str, str]
) -> Variables:
    """Each is labelled by its formula. A title is left to the report, and so reruns no solve."""
    variables: Variables = {}
    for name, text in section.settings().get("outcomes", {}).items():
        dims = ["shock"] * np.ndim(outcomes[name].value)
        variables |= with_error(name, text, outcomes[name], *dims, reason=undefined.get(name, ""))
    return variables


def _time_coordinates(times: Array, knots: Array, names: list[str]) -> Variables:
    return {
        "time": variable("Years since the news", times, "time"),
        "knot_time": variable("Years since the news; a corner is there twice", knots, "knot"),
        "statistic": variable("Statistic", names, "statistic"),
        "quintile": variable("Quintile, poorest first", np.arange(1, QUINTILES + 1), "quintile"),
    }


def transition_dataset(
    path: Transition, first: Scenario, final: Scenario, section: dynamics.Transition
) -> xr.Dataset:
    """Return a transition as a Dataset, with its path, welfare, outcomes and checks."""
    dates, finest, inputs = path.dates, path.levels[-1], path.experiment.models[0].given
    times = _times(section, dates.horizon, sorted(path.experiment.corners))
    variables = {
        **(_group_variables(path, times) if finest.groups else {}),
        **_path_variables(path, times),
        **_welfare_variables(path),
        **_outcome_variables(path.outcomes, section, path.undefined),
    }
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
        label = f"Relative change in {'illiquid' if final.illiquid else 'all'} wealth at the news"
        variables |= with_error("revaluation", label, path.revaluation)
    if path.sampling:
        effects = path.sampling.effects | path.effects_at(times)
        names = effects.keys() - {"curve", "welfare_by_state"}
        variables |= standard_errors_beside(variables, effects, sorted(names))
    if not inputs.type_names:
        variables = {
            name: one.isel(type=0, missing_dims="ignore")
            for name, one in variables.items()
            if one.dims != ("type",)
        }

    coordinates = _time_coordinates(times, dates.knots, path.names)
    coordinates |= grid_coordinates(inputs, finest.snapshots.wealth)
    coordinates["snapshot"] = variable("Years since the news", finest.snapshots.times, "snapshot")
    if life := final.life_cycle:
        births, label = births_on(life.years, dates.horizon), "Years from the news to the first age"
        coordinates["birth"] = variable(label, births, "birth")
    base, to = (one.settings(*MODEL_SECTIONS) for one in (first, final))
    settings = {"base": base, "to": to, "transition": section.settings()}
    data = dataset(
        variables,
        coordinates,
        settings,
        path.warnings,
        origin=origin_attribute(final.origin),
    )
    return data.assign_attrs(failures="\n".join(path.failures))


def _group_variables(path: Transition, times: Array) -> Variables:
    consumption, change = (WithBars(one.value.T, one.error.T) for one in path.groups_at(times))
    variables = _by_group("consumption", "Mean consumption", consumption)
    return variables | _by_group("consumption_change", "Its change from that with no news", change)


def _path_variables(path: Transition, times: Array) -> Variables:
    value, error = path.at(times)
    statistics = path.reported.statistics
    variables: Variables = {}
    for k, name in enumerate(path.names):
        series, why = WithBars(value[:, k], error[:, k]), path.undefined.get(name, "")
        variables |= with_error(name, statistics[name].label, series, "time", reason=why)
    why = _reasons(path.undefined, path.names)
    curves = WithBars(path.curves.value.T, path.curves.error.T)
    new = dict.fromkeys(path.reported.new, "only the final one has it")
    why_not_before = _reasons(new | path.undefined, path.names)
    label = "First steady state"
    variables |= with_error("before", label, path.before, "statistic", reason=why_not_before)
    variables |= with_error("after", "Final steady state", path.after, "statistic", reason=why)
    variables |= with_error("curve", "The whole path", curves, "statistic", "knot", reason=why)
    return variables


def _welfare_variables(path: Transition) -> Variables:
    variables: Variables = {}
    for name, result in RESULTS.items():
        is_of_no_government = result.of is Of.SPENDING and not path.experiment.final.government
        if is_of_no_government or name not in path.welfare:
            continue
        why = path.undefined.get(name, "")
        variables |= with_error(name, result.label, path.welfare[name], *result.dims, reason=why)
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


def cycle_dataset(cycle: Cycle, scenario: Scenario) -> xr.Dataset:
    """Return a cycle as a Dataset, with its responses, moments and outcomes."""
    names, moments, section = cycle.names, cycle.moments, cycle.section
    times = _times(section, cycle.dates.horizon)

    def by_time_last(curves: WithBars) -> WithBars:
        return WithBars(*(part.transpose(1, 2, 0) for part in curves))

    at_times, by_channel, by_group = (
        by_time_last(cycle.at(times, one))
        for one in (cycle.curves, cycle.parts["channel"], cycle.parts["group"])
    )
    at_knots = cycle.at(cycle.dates.knots, cycle.curves) if section.period else cycle.curves
    curves = by_time_last(at_knots)
    why = _reasons(cycle.undefined, names)
    pairs = zip(names, moments.autocorrelation.value, strict=True)
    still = {name: DOES_NOT_MOVE for name, correlation in pairs if np.isnan(correlation)}
    why_not_correlated = _reasons(still | cycle.undefined, names)
    by, label = ("shock", "statistic"), "Change in level after a jump of one standard deviation"
    variables = {
        **with_error("response", label, at_times, *by, "time", reason=why),
        **with_error("curve", "The whole response", curves, *by, "knot", reason=why),
        **with_error("volatility", "Standard deviation", moments.volatility, by[1], reason=why),
        **with_error(
            "autocorrelation",
            f"Correlation with itself a {'period' if section.period else 'year'} later",
            moments.autocorrelation,
            "statistic",
            reason=why_not_correlated,
        ),
        **with_error(
            "correlation",
            "Correlation at the same date",
            moments.correlation,
            *("statistic", "other"),
            reason=why_not_correlated,
        ),
        **with_error(
            "consumption_by_channel",
            "Response of mean consumption to one key's path, with the others held",
            by_channel,
            *("shock", "channel", "time"),
        ),
        **_by_group(
            "consumption",
            "Response of mean consumption",
            *(by_group, "shock"),
            reason=cycle.undefined.get("group", ""),
        ),
        **with_error("steady", "Steady state", cycle.steady, "statistic", reason=why),
        **_outcome_variables(cycle.outcomes, section, cycle.undefined),
        **_check_variables(cycle.checks),
        "horizon": variable("Years by which the responses have faded", cycle.dates.horizon),
    }
    if cycle.sampling:
        effects = dict(cycle.sampling.effects)
        by_source = (by_time_last(cycle.at(times, exactly(one))) for one in effects["response"])
        effects["response"] = np.array([one.value for one in by_source])
        variables |= standard_errors_beside(variables, effects, effects)
    coordinates = _time_coordinates(times, cycle.dates.knots, names)
    coordinates["shock"] = variable("Key that is shocked", list(section.shocks), "shock")
    coordinates |= income_coordinates(model_of(scenario).first_inputs)
    coordinates["other"] = variable("Statistic", names, "other")
    settings = {"base": scenario.settings(*MODEL_SECTIONS), "cycle": section.settings()}
    coordinates["channel"] = variable(
        "Key that households face", np.array(cycle.channels, str), "channel"
    )
    data = dataset(
        variables,
        coordinates,
        settings,
        cycle.warnings,
        points=np.int32(cycle.points),
        origin=origin_attribute(scenario.origin),
    )
    return data.assign_attrs(failures="\n".join(k.failure for k in cycle.checks if not k.passed))


def _check_variables(verdicts: Sequence[Verdict]) -> Variables:
    return check_variables({one.check.name: (one.gap, one.passed) for one in verdicts})


def jacobian_dataset(jacobian: Jacobian, scenario: Scenario, asked: JacobianSettings) -> xr.Dataset:
    """Return the Jacobians and their error bars as a Dataset, by (output, input, t, s)."""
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
    variables = with_error("jacobian", label, jacobian.entries, *coordinates)
    return dataset(
        variables, coordinates, settings, jacobian.warnings, points=np.int32(jacobian.points)
    )
