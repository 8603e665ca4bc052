"""What the user wrote as formulas, and the parameters in them."""

import xarray as xr

from simpol.artifacts.settings import scenario_in, scenarios_in
from simpol.config.equations import JUMP, STOCK
from simpol.config.formula import Formula
from simpol.formulas.parsing import parsed_equation
from simpol.model.illiquid import ILLIQUID_WEALTH, LIQUID_WEALTH
from simpol.model.means import WEALTH
from simpol.report.mathematics import maths
from simpol.report.numbers import Number, number
from simpol.report.table import Cell, Label, Table, yes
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
    if scenario.household and scenario.illiquid:
        caption += " Its wealth is the sum of liquid and illiquid."
    columns = {"key": "Name", "role": "Role", "formula": "Formula"}
    return Table(caption, columns, rows, {"key": 0.24, "formula": 0.52})


def _role_of(formula: Formula) -> str:
    if formula.kind == "parameters":
        return "Parameter"
    return "Key" if formula.name == formula.place else ROLES[formula.kind]


def equations(data: xr.Dataset) -> Table | None:
    """The user's equations in both of their forms, any market of their own, and their checks."""
    scenario, rows = scenario_in(data), list[list[Cell]]()
    for role, section in (("Equation", scenario.equations), ("Check", scenario.checks)):
        for name, one in (section or {}).items():
            title = Label(name, one.title or name)
            rows.append([title, role, maths(one.formula, parsed_equation)])
            if steady := getattr(one, "steady", None):
                rows.append([title, "In a steady state", maths(steady, parsed_equation)])
    held = (LIQUID_WEALTH, ILLIQUID_WEALTH) if scenario.illiquid else (WEALTH,)
    for place, (wealth, assets) in enumerate(
        zip(held, scenario.formulas.of_the_market, strict=False)
    ):
        cleared = maths(f"{wealth} = {assets.text}", parsed_equation)
        rows.insert(place, [Label(assets.place, "assets"), "Market", cleared])
    if not rows:
        return None
    kinds = [
        f"{words}: {', '.join(names)}."
        for words, kind in (("Stocks, given at time 0", STOCK), ("Jumps", JUMP))
        if (names := scenario.unknowns_of_kind(kind))
    ]
    caption = " ".join(["The model's equations. A check is never imposed.", *kinds])
    columns = {"name": "Name", "role": "Role", "equation": "Equation"}
    return Table(caption, columns, rows, {"name": 0.16, "equation": 0.58})


def own_checks(data: xr.Dataset | None) -> Table | None:
    """The gap in each of the user's checks: in a steady state, on a path, or in a cycle."""
    if data is None or "check" not in data.dims:
        return None
    checks = scenarios_in(data)[-1].checks or {}
    rows: list[list[Cell]] = [
        [
            Label(name, checks[name].title or name),
            maths(checks[name].formula, parsed_equation),
            number(data["check_gap"].sel(check=name), ".0e"),
            yes(data["check_passed"].sel(check=name)),
        ]
        for name in data["check"].values.tolist()
    ]
    caption = "Your checks. The gap is the left side less the right, where that is largest."
    columns = {"check": "Check", "equation": "Equation", "gap": "Gap", "passed": "Passed"}
    return Table(caption, columns, rows, {"equation": 0.5})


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
