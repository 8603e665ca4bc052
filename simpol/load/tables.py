"""Read ``tables``, and check that the results will have the statistics that each one shows."""

from collections.abc import Iterator
from typing import Any

from simpol.config.fields import BLANK, validated
from simpol.config.government import Government
from simpol.config.own import statistic_as_defined
from simpol.config.project import Project
from simpol.config.tables import MAX_POINTS, TableSpec
from simpol.households.statistics import STATISTICS
from simpol.load.entries import Problems, find_name
from simpol.model.outcomes import keys_reported
from simpol.studies.calibration.targets import statistics_offered, why_not_offered


def read_tables(
    written: dict[str, Any], scenarios: dict[str, Any], sweeps: dict[str, Any], problems: Problems
) -> dict[str, TableSpec]:
    """Return the tables, with each scenario and sweep in them spelt as it is defined."""
    tables = {}
    for name, entry in written.items():
        with problems.noting():
            table = validated(TableSpec, {} if entry is BLANK else entry, f"tables.{name}")
            with problems.noting(f"tables.{name}"):
                tables[name] = _with_defined_names(table, scenarios, sweeps)
    return tables


def with_statistics_as_defined(table: TableSpec, project: Project) -> TableSpec:
    """Return the table with our statistics in lower case, and the user's own as they are."""
    read = [project.sweeps[table.sweep].scenario] if table.sweep else table.scenarios_read
    own = {name for one in read for name in project.scenarios[one].own_names}
    statistics = dict.fromkeys(statistic_as_defined(name, own) for name in table.statistics)
    return table.model_copy(update={"statistics": tuple(statistics)})


def problems_of_a_table(table: TableSpec, project: Project) -> Iterator[str]:
    """Yield a line for each statistic that no result offers, and for each fault of its layout."""
    sweep = project.sweeps[table.sweep] if table.sweep else None
    offered: list[str] = []
    for name in [sweep.scenario] if sweep else table.scenarios_read:
        scenario = project.scenarios[name]
        offered += statistics_offered(scenario)
        if scenario.calibrate and (not sweep or sweep.recalibrate):
            offered += scenario.calibrate.parameters
        if sweep and not set(table.statistics) <= set(offered):
            offered += statistics_offered(scenario, sweep.changes(0, MAX_POINTS))
        if not sweep:
            offered += project.pending.get(name, ())
            offered += [
                key for name, key in keys_reported(scenario).items() if name in scenario.own_names
            ]
            offered += scenario.parameters or ()
            if scenario.government:  # a given tax is shown beside one that is found
                offered += sorted(Government.model_fields.keys() & STATISTICS.keys())
    for name in table.statistics:
        if name not in offered:
            yield f".statistics: {why_not_offered(name, dict.fromkeys(offered))}"
    if sweep:
        yield from table.problems(sweep)


def _with_defined_names(
    table: TableSpec, scenarios: dict[str, Any], sweeps: dict[str, Any]
) -> TableSpec:
    names: dict[str, Any] = {}
    if table.sweep:
        names["sweep"] = find_name(table.sweep, sweeps, "sweep")
    if table.scenarios:
        names["scenarios"] = tuple(find_name(name, scenarios) for name in table.scenarios)
    if table.relative_to:
        names["relative_to"] = find_name(table.relative_to, scenarios)
    return table.model_copy(update=names)
