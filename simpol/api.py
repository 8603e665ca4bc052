"""The Python interface. It writes no result file and imports no Snakemake."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.distribution import distribution_variables
from simpol.artifacts.household import policy_variables, value_variables
from simpol.artifacts.variables import dataset, grid_coordinates
from simpol.config.fields import validated
from simpol.config.income import Income
from simpol.config.load import find_name, load_project
from simpol.config.scenario import (
    MODEL_SECTIONS,
    Economy,
    Grid,
    Market,
    Postprocess,
    Scenario,
    Solver,
)
from simpol.diagnostics import accuracy
from simpol.diagnostics.conservation import conservation
from simpol.solvers.solution import doubts, solve_scenario
from simpol.solvers.statistics import statistics
from simpol.solvers.transition import gap_of

Keys = Mapping[str, Any]


def solve(
    *,
    economy: Economy | Keys | None = None,
    income: Income | Keys | None = None,
    market: Market | Keys | None = None,
    grid: Grid | Keys | None = None,
    solver: Solver | Keys | None = None,
    postprocess: Postprocess | Keys | None = None,
    **checks: Keys | None,
) -> xr.Dataset:
    """Solve one economy: its value, policy, stationary distribution and statistics.

    Each keyword is a section of a scenario, as in the config; only ``economy`` is required.
    ``monte_carlo`` and ``w2`` are accepted and not used, so a whole scenario can be passed.

    Raises ConfigError for bad input and NotConverged for a failed solve, and warns of a doubtful
    answer. An undefined statistic is NaN, with the cause in its ``reason`` attribute.
    """
    scenario = _scenario([economy, income, market, grid, solver, postprocess], checks)
    state = solve_scenario(scenario).state
    distribution, policy = state.distribution, state.distribution.policy
    variables = {
        **value_variables(policy, state.hjb.value, state.hjb.trace),
        **policy_variables(policy),
        **distribution_variables(
            distribution,
            statistics(distribution, scenario),
            gap_of(distribution),
            conservation(distribution, scenario),
        ),
    }
    found = doubts(state, scenario)
    _warn(found)
    coordinates = grid_coordinates(policy.household, policy.wealth)
    settings = scenario.settings(*MODEL_SECTIONS)
    return dataset(variables, coordinates, settings, found, a_max=policy.wealth[-1])


def refine(
    *,
    economy: Economy | Keys | None = None,
    income: Income | Keys | None = None,
    market: Market | Keys | None = None,
    grid: Grid | Keys | None = None,
    solver: Solver | Keys | None = None,
    postprocess: Postprocess | Keys | None = None,
    **checks: Keys | None,
) -> xr.Dataset:
    """Each statistic ``as_configured``, its ``limit`` on no grid, and that limit's ``error``.

    It takes the same keywords as ``solve``, and raises and warns in the same way.
    """
    scenario = _scenario([economy, income, market, grid, solver, postprocess], checks)
    found = accuracy.refine(scenario)
    _warn(found.doubts)
    return accuracy_dataset(found, scenario)


def load_scenario(path: str | PathLike[str], name: str) -> dict[str, dict[str, Any]]:
    """One scenario of a config file, with ``extends`` resolved, as keywords for ``solve``."""
    scenarios = load_project(Path(path)).scenarios
    return scenarios[find_name(name, scenarios)].model_dump(
        mode="json", exclude_unset=True, exclude_none=True
    )


def _scenario(sections: list[Any], checks: Keys) -> Scenario:
    return validated(Scenario, {**dict(zip(MODEL_SECTIONS, sections, strict=True)), **checks})


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
