"""The Python interface. It writes no result file and imports no Snakemake."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.distribution import distribution_variables
from simpol.artifacts.household import hjb_variables, policy_variables
from simpol.artifacts.variables import dataset, grid_coordinates
from simpol.config.income import Income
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
from simpol.diagnostics.checked import solve_and_check
from simpol.diagnostics.conservation import conservation
from simpol.load import find_name, load_project
from simpol.model.market import market_of
from simpol.model.validity import checked_scenario
from simpol.solvers.settling import gap_of
from simpol.solvers.solution import statistics_of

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
    economy_model = market_of(scenario)
    found, messages = solve_and_check(economy_model, scenario.numerics)
    state, distribution = found.state, found.state.distribution
    variables = {
        **hjb_variables(state.hjb, found.prices),
        **policy_variables(distribution.policy, found.prices),  # after any post-processing
        **distribution_variables(
            distribution,
            statistics_of(found, economy_model),
            gap_of(distribution),
            conservation(distribution, economy_model, found.prices),
        ),
    }
    _warn(messages)
    coordinates, settings = grid_coordinates(state.problem), scenario.settings(*MODEL_SECTIONS)
    return dataset(variables, coordinates, settings, messages, a_max=state.wealth[-1])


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
    found = accuracy.refine(market_of(scenario), scenario.numerics)
    _warn([*found.warnings, *found.shortfall])
    return accuracy_dataset(found, scenario)


def load_scenario(path: str | PathLike[str], name: str) -> dict[str, dict[str, Any]]:
    """One scenario of a config file, with ``extends`` resolved, as keywords for ``solve``."""
    scenarios = load_project(Path(path)).scenarios
    return scenarios[find_name(name, scenarios)].model_dump(
        mode="json", exclude_unset=True, exclude_none=True
    )


def _scenario(sections: list[Any], checks: Keys) -> Scenario:
    return checked_scenario({**dict(zip(MODEL_SECTIONS, sections, strict=True)), **checks})


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
