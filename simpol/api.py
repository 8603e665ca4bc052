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
from simpol.config.government import Government
from simpol.config.household import Economy, Labour
from simpol.config.income import Income
from simpol.config.keys import with_values
from simpol.config.project import Project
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
from simpol.diagnostics.conservation import conservation
from simpol.load import find_name, load_project
from simpol.model.market import market_of
from simpol.model.validity import checked_scenario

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
    **checks: Keys | None,
) -> xr.Dataset:
    """Solve one economy: its value, policy, stationary distribution and statistics.

    Each keyword is a section of a scenario, as in the config; only ``economy`` is required.
    ``monte_carlo`` and ``w2`` are accepted and not used, so a whole scenario can be passed.

    Raises ConfigError for bad input and NotConverged for a failed solve, and warns of a doubtful
    answer. An undefined statistic is NaN, with the cause in its ``reason`` attribute.
    """
    scenario = _scenario(
        [economy, income, labour, government, types, market, grid, solver, postprocess], checks
    )
    economy_model = market_of(scenario)
    found, messages = solve_and_check(economy_model, scenario.numerics)
    people, prices = found.people, found.prices
    checked = conservation(people, economy_model, prices)
    variables = {
        **hjb_variables([state.hjb for state in found.states], economy_model, prices),
        **policy_variables(people.policies, economy_model, prices),  # after any post-processing
        **distribution_variables(people, economy_model, prices, checked),
    }
    _warn(messages)
    coordinates = grid_coordinates(economy_model, found.wealth)
    settings = scenario.settings(*MODEL_SECTIONS)
    return dataset(variables, coordinates, settings, messages, a_max=found.wealth[-1])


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
    **checks: Keys | None,
) -> xr.Dataset:
    """Each statistic ``as_configured``, its ``limit`` on no grid, and that limit's ``error``.

    It takes the same keywords as ``solve``, and raises and warns in the same way.
    """
    scenario = _scenario(
        [economy, income, labour, government, types, market, grid, solver, postprocess], checks
    )
    found = accuracy.refine(market_of(scenario), scenario.numerics)
    _warn([*found.warnings, *found.shortfall])
    return accuracy_dataset(found, scenario)


def load_scenario(path: str | PathLike[str], name: str) -> dict[str, dict[str, Any]]:
    """One scenario of a config file, with ``extends`` resolved, as keywords for ``solve``.

    Where it inherits a value that another scenario finds, that one is solved first.
    """
    project = load_project(Path(path))
    return _whole(project, find_name(name, project.scenarios))


def _whole(project: Project, name: str) -> dict[str, Any]:
    values = {}
    for key, source in project.pending.get(name, {}).items():
        limits = refine(**_whole(project, source))["limit"]
        values[key] = float(limits.sel(statistic=key.removeprefix("government.")))
    written = project.scenarios[name].model_dump(mode="json", exclude_unset=True, exclude_none=True)
    return with_values(written, values)


def _scenario(sections: list[Any], checks: Keys) -> Scenario:
    return checked_scenario({**dict(zip(MODEL_SECTIONS, sections, strict=True)), **checks})


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
