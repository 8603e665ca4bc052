"""The Python interface. It writes no result file and imports no Snakemake."""

import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.calibration import calibration_dataset
from simpol.artifacts.dynamics import cycle_dataset, jacobian_dataset, transition_dataset
from simpol.artifacts.settings import value_found
from simpol.artifacts.solution import Function, check_functions, own_statistics, solution_dataset
from simpol.config.dynamics import Cycle, JacobianSettings, Transition
from simpol.config.fields import shown, validated
from simpol.config.government import Government
from simpol.config.household import Economy, Labour
from simpol.config.income import Income
from simpol.config.keys import value_at, with_values, without_first_guesses
from simpol.config.scenario import (
    MODEL_SECTIONS,
    Grid,
    Market,
    Postprocess,
    Scenario,
    Solver,
)
from simpol.diagnostics import accuracy
from simpol.diagnostics.checked import solve_and_check
from simpol.diagnostics.estimates import UNDEFINED
from simpol.dynamics.cycle import solve_cycle
from simpol.dynamics.jacobian import solve_jacobian
from simpol.dynamics.progress import Progress
from simpol.dynamics.transition import solve_transition
from simpol.errors import ConfigError
from simpol.load import find_name, load_project
from simpol.model.market import market_of
from simpol.model.validity import checked_scenario
from simpol.studies import calibration
from simpol.studies.targets import check_calibration

Keys = Mapping[str, Any]


def solve(
    *,
    economy: Economy | Keys | None = None,
    income: Income | Keys | None = None,
    labour: Labour | Keys | None = None,
    government: Government | Keys | None = None,
    types: Mapping[str, Keys] | None = None,
    market: Market | Keys | None = None,
    grid: Grid | Keys | None = None,
    solver: Solver | Keys | None = None,
    postprocess: Postprocess | Keys | None = None,
    calibrate: Keys | None = None,
    **checks: Any,
) -> xr.Dataset:
    """Solve one economy: its value, policy, stationary distribution and statistics.

    Each keyword is a section of a scenario, as in the config; only ``economy`` is required.
    With ``calibrate``, its parameters are found first. ``title``, ``monte_carlo`` and ``w2`` are
    accepted and not used, so a whole scenario can be passed.

    Raises ConfigError for bad input and NotConverged for a failed solve, and warns of a doubtful
    answer. An undefined statistic is NaN, with the cause in its ``reason`` attribute.
    """
    given = [economy, income, labour, government, types, market, grid, solver, postprocess]
    scenario, notes = _calibrated(_scenario(given, calibrate, checks))
    economy_model = market_of(scenario)
    found, messages = solve_and_check(economy_model, scenario.numerics)
    _warn(notes + messages)
    return solution_dataset(found, economy_model, scenario, notes + messages)


def refine(
    *,
    economy: Economy | Keys | None = None,
    income: Income | Keys | None = None,
    labour: Labour | Keys | None = None,
    government: Government | Keys | None = None,
    types: Mapping[str, Keys] | None = None,
    market: Market | Keys | None = None,
    grid: Grid | Keys | None = None,
    solver: Solver | Keys | None = None,
    postprocess: Postprocess | Keys | None = None,
    calibrate: Keys | None = None,
    statistics: Mapping[str, Function] | None = None,
    **checks: Any,
) -> xr.Dataset:
    """Each statistic ``as_configured``, its ``limit`` on no grid, and that limit's ``error``.

    It takes the same keywords as ``solve``, and raises and warns in the same way. ``statistics``
    adds your own: each is a function from the Dataset of ``solve`` to a number.
    """
    given = [economy, income, labour, government, types, market, grid, solver, postprocess]
    check_functions(statistics or {})
    scenario, notes = _calibrated(_scenario(given, calibrate, checks))
    economy_model = market_of(scenario)
    own = partial(own_statistics, statistics, economy_model, scenario) if statistics else None
    found = accuracy.refine(economy_model, scenario.numerics, own)
    if own and found.estimates.get("tail_exponent", UNDEFINED).limit > 0:
        notes.append(
            f"wealth has a Pareto tail, and a sum over the mass stops at {found.a_max:g}; "
            "the bars on your own statistics leave out what lies beyond"
        )
    found = replace(found, warnings=notes + found.warnings)
    _warn([*found.warnings, *found.shortfall])
    return accuracy_dataset(found, scenario)


def calibrate(**sections: Any) -> xr.Dataset:
    """Each parameter's ``value`` and ``error``, and each statistic's ``target`` and ``achieved``.

    It takes the same keywords as ``solve``, of which ``calibrate`` is required. It raises
    NotConverged if a target is out of reach, or the targets cannot tell the parameters apart.
    """
    scenario = checked_scenario(sections)
    if not scenario.calibrate:
        raise ConfigError("calibrate: is missing; give its parameters and targets")
    check_calibration(scenario)
    found = calibration.calibrate(scenario)
    _warn(found.warnings)
    return calibration_dataset(found, scenario.calibrate)


def transition(
    scenario: Keys,
    to: Keys | None = None,
    paths: Keys | None = None,
    times: Sequence[float] | None = None,
) -> xr.Dataset:
    """The path from the scenario's steady state to that of ``to``, or back to its own: each price
    and aggregate by ``time``, and welfare, each with a ``NAME_error``.

    A scenario is a dict of sections, as ``load_scenario`` gives. Keys that differ change at time 0,
    unless they are in ``paths``, as in ``{"market.tfp": {"change": -0.05, "persistence": 0.8}}``.
    It raises and warns as ``solve`` does.
    """
    section = validated(Transition, {"scenario": "scenario", "paths": paths, "times": times})
    given = _whole(scenario, "scenario")
    first, notes = _calibrated(given)
    final, more = (first, []) if to is None else _reformed(_whole(to, "to"), given, first)
    found = solve_transition(first, final, section.paths, _progress("transition"))
    found = replace(found, warnings=notes + more + found.warnings)
    _warn(found.failures + found.warnings)
    return transition_dataset(found, first, final, section.settings())


def cycle(scenario: Keys, shocks: Keys, times: Sequence[float] | None = None) -> xr.Dataset:
    """Aggregate shocks to first order: each statistic's ``response``, ``volatility``,
    ``autocorrelation`` and ``correlation``, each with a ``NAME_error``.

    ``shocks`` are as in ``{"market.tfp": {"persistence": 0.8, "sd": 0.02}}``.
    """
    section = validated(Cycle, {"scenario": "scenario", "shocks": shocks, "times": times})
    steady, notes = _calibrated(_whole(scenario, "scenario"))
    found = solve_cycle(steady, section.shocks, _progress("cycle"))
    found = replace(found, warnings=notes + found.warnings)
    _warn(found.warnings)
    return cycle_dataset(found, steady, section.settings())


def jacobian(
    scenario: Keys,
    inputs: Sequence[str] = ("economy.r", "economy.y"),
    outputs: Sequence[str] = ("mean_wealth", "mean_consumption"),
    periods: int = 300,
    period: float = 0.25,
) -> xr.Dataset:
    """The households' ``jacobian`` and ``jacobian_error`` by (output, input, t, s), at the
    scenario's steady state: the response in period t to an input that is changed throughout s.

    A period is in years. Wealth is that at the end of period t, and a flow is its yearly rate,
    averaged over period t.
    """
    given = {"inputs": inputs, "outputs": outputs, "periods": periods, "period": period}
    asked = validated(JacobianSettings, given)
    steady, notes = _calibrated(_whole(scenario, "scenario"))
    found = solve_jacobian(steady, asked)
    found = replace(found, warnings=notes + found.warnings)
    _warn(found.warnings)
    return jacobian_dataset(found, steady, asked)


def load_scenario(path: str | PathLike[str], name: str) -> dict[str, Any]:
    """One scenario of a config file, with ``extends`` resolved, as keywords for ``solve``.

    Where it inherits a value that another scenario finds, that one is solved first. A key that
    it calibrates itself is left out, unless the config gives a first guess.
    """
    project = load_project(Path(path))

    @cache
    def result(source: str, stage: str) -> xr.Dataset:
        return (calibrate if stage == "calibration" else refine)(**whole(source))

    def whole(name: str) -> dict[str, Any]:
        values = {
            key: value_found(result(source, project.stage_that_finds(source, key)), key)
            for key, source in project.pending.get(name, {}).items()
        }
        return with_values(project.scenarios[name].as_written(), values)

    return without_first_guesses(whole(find_name(name, project.scenarios)))


def _scenario(sections: list[Any], calibrate: Keys | None, checks: Keys) -> Scenario:
    named = dict(zip(MODEL_SECTIONS, sections, strict=True))
    return checked_scenario({**named, "calibrate": calibrate, **checks})


def _whole(sections: object, argument: str) -> Scenario:
    if not isinstance(sections, Mapping):
        raise ConfigError(
            f"{argument}: {shown(sections)} is not a dict of sections; for one in a config file, "
            "use simpol.load_scenario(path, name)"
        )
    return checked_scenario(sections, "to" if argument == "to" else "")


def _progress(subject: str) -> Progress:
    return Progress(lambda line: print(f"{subject}: {line}", file=sys.stderr, flush=True))


def _calibrated(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """At the values that meet its targets, if it has any; and the warnings."""
    if not scenario.calibrate:
        return scenario, []
    check_calibration(scenario)
    found = calibration.calibrate(scenario)
    return found.scenario, found.warnings


def _reformed(final: Scenario, given: Scenario, calibrated: Scenario) -> tuple[Scenario, list[str]]:
    """An edited copy of a scenario keeps the values found for it, as one that extends it does.
    To calibrate it again would undo the reform."""
    if not given.calibrate or final.calibrate != given.calibrate:
        return _calibrated(final)
    before, after, found = (one.settings() for one in (given, final, calibrated))
    kept = [k for k in given.calibrate.parameters if value_at(after, k) == value_at(before, k)]
    values = {key: value_at(found, key) for key in kept} | {"calibrate": None}
    note = (
        "to: has the first scenario's calibrate section, so it keeps the values found there; to "
        "calibrate it afresh, give it the values from simpol.calibrate in place of that section"
    )
    return checked_scenario(with_values(final.as_written(), values), "to"), [note]


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
