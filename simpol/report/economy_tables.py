"""The government's accounts, and the types side by side."""

import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.config.variables import Role
from simpol.households.statistics import STATISTICS, having
from simpol.model.model import model_of
from simpol.report.numbers import number
from simpol.report.table import Cell, Label, Table

ON_THE_GRID = "on the configured grid, so with no error estimate"


def accounts(fpk: xr.Dataset) -> Table | None:
    """Each tax and each outlay, if there is a government whose budget is the built-in one."""
    if "budget" not in fpk or "reason" in fpk.attrs:
        return None
    if not model_of(scenario_in(fpk)).knows_its_budget:
        return None
    amounts: list[tuple[str, float]] = []
    for total, is_revenue in (("Revenue", True), ("Outlays", False)):
        side = fpk[["account_label", "budget"]].isel(account=fpk["is_revenue"] == is_revenue)
        labels, items = side["account_label"].values.tolist(), side["budget"].values.tolist()
        amounts += [*zip(labels, items, strict=True), (f"{total}, in all", sum(items))]
    columns = {"item": "Item", "amount": "Goods a year"}
    rows: list[list[Cell]] = [[Label(title, title), number(x, "#.3g")] for title, x in amounts]
    if "output" in fpk and float(fpk["output"]) > 0:
        columns["percent_of_output"] = "% of output"
        for row, (_, amount) in zip(rows, amounts, strict=True):
            row.append(number(100 * amount / fpk["output"], ".1f"))
    return Table(f"The government's accounts for each household, {ON_THE_GRID}.", columns, rows)


def types(fpk: xr.Dataset) -> Table | None:
    """A row for each type of household, if there are types."""
    if "type" not in fpk.dims:
        return None
    columns = {"type": "Type", "share": "Share", "rho": "ρ", "gamma": "γ"}
    households = model_of(scenario_in(fpk)).first_inputs.households
    columns["ability"] = "Ability" if "type_ability" in fpk.coords else ""
    columns |= {name: STATISTICS[name].heading for name in having(Role.BY_TYPE)}
    rows: list[list[Cell]] = [
        [
            Label(household.name, household.name),
            *(
                number(x, ".4g")
                for x in (
                    household.share,
                    household.rho,
                    household.economy.gamma,
                    household.ability,
                )
            ),
            *(number(fpk[f"{name}_by_type"][k], "#.3g") for name in having(Role.BY_TYPE)),
        ]
        for k, household in enumerate(households)
    ]
    return Table(f"Each type of household, {ON_THE_GRID}.", columns, rows)
