"""What the user wrote as formulas, and the parameters in them."""

import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.config.formula import Formula
from simpol.report.mathematics import maths
from simpol.report.numbers import Number
from simpol.report.table import Cell, Label, Table
from simpol.report.words import term

ROLES = {
    "taxes": "Tax",
    "benefits": "Benefit",
    "gains": "Gain",
    "utility": "Utility",
    "means": "Mean",
    "outcomes": "Outcome",
}


def formulas(data: xr.Dataset) -> Table | None:
    """Each formula of the scenario that made this artifact, as mathematics."""
    scenario = scenario_in(data)
    rows: list[list[Cell]] = [
        [Label(one.place, term(one.name, data).words), _role_of(one), maths(one.text)]
        for one in scenario.formulas.as_written
    ]
    if not rows:
        return None
    caption = "The scenario's formulas."
    if scenario.household:
        caption += (
            " A household's term is in its wealth a and its income level z, and its mean is a "
            "statistic. 1[…] is one where the condition holds, and zero elsewhere."
        )
    columns = {"key": "Name", "role": "Role", "formula": "Formula"}
    return Table(caption, columns, rows, {"key": 0.24, "formula": 0.52})


def _role_of(formula: Formula) -> str:
    if formula.kind == "parameters":
        return "Parameter"
    return "Key" if formula.name == formula.place else ROLES[formula.kind]


def parameters(data: xr.Dataset) -> Table | None:
    """Each parameter that has a value before the economy is solved, with any type's own."""
    scenario = scenario_in(data)
    holders = ["", *(f"types.{name}." for name in scenario.types or ())]
    keys = [f"{holder}parameters.{name}" for name in scenario.parameter_names for holder in holders]
    rows: list[list[Cell]] = []
    for key in keys:
        value, words = scenario.value_of(key, own_only=True), term(key, data)
        if value is not None and key not in scenario.keys_found:
            symbol = maths(key.rpartition(".")[2])
            rows.append([Label(key, words.heading), symbol, Number(value, words.value(value))])
    caption = "The parameters. One that is found with the prices is among the statistics instead."
    columns = {"parameter": "Parameter", "symbol": "In formulas", "value": "Value"}
    return Table(caption, columns, rows) if rows else None
