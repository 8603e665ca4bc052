"""The Python interface. It writes no result file and imports no Snakemake."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.calibration import calibration_dataset
from simpol.artifacts.settings import value_found
from simpol.artifacts.solution import Function, check_functions, own_statistics, solution_dataset
from simpol.config.government import Government
from simpol.config.household import Economy, Labour
from simpol.config.income import Income
from simpol.config.keys import with_values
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


def load_scenario(path: str | PathLike[str], name: str) -> dict[str, Any]:
    """One scenario of a config file, with ``extends`` resolved, as keywords for ``solve``.

    Where it inherits a value that another scenario finds, that one is solved first.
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

    return whole(find_name(name, project.scenarios))


def _scenario(sections: list[Any], calibrate: Keys | None, checks: Keys) -> Scenario:
    named = dict(zip(MODEL_SECTIONS, sections, strict=True))
    return checked_scenario({**named, "calibrate": calibrate, **checks})


def _calibrated(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """At the values that meet its targets, if it has any; and the warnings."""
    if not scenario.calibrate:
        return scenario, []
    check_calibration(scenario)
    found = calibration.calibrate(scenario)
    return found.scenario, found.warnings


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
