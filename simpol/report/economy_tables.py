"""The government's accounts, and the types side by side."""

import xarray as xr

from simpol.artifacts.distribution import OF_EACH_TYPE
from simpol.artifacts.settings import scenario_in
from simpol.households.statistics import STATISTICS
from simpol.model.markets import market_of
from simpol.report.numbers import number
from simpol.report.table import Cell, Label, Table

ON_THE_GRID = "on the configured grid, so with no error estimate"
REVENUE = {"labour_taxes": "Taxes on earnings", "capital_taxes": "Taxes on interest"}
OUTLAYS = {
    "spending": "Spending",
    "interest": "Interest on the debt",
    "transfer": "Transfer",
    "benefits": "Benefits",
}


def accounts(fpk: xr.Dataset) -> Table | None:
    if "budget" not in fpk or "reason" in fpk.attrs:
        return None
    amounts: dict[str, float] = {}
    for total, items in (("Revenue", REVENUE), ("Outlays", OUTLAYS)):
        side = {title: float(fpk["budget"].sel(account=key)) for key, title in items.items()}
        amounts |= side | {f"{total}, in all": sum(side.values())}
    columns = {"item": "Item", "amount": "Goods a year"}
    rows: list[list[Cell]] = [[title, number(amount, "#.3g")] for title, amount in amounts.items()]
    if "output" in fpk:
        columns["percent_of_output"] = "% of output"
        for row, amount in zip(rows, amounts.values(), strict=True):
            row.append(number(100 * amount / fpk["output"], ".1f"))
    return Table(f"The government's accounts for each household, {ON_THE_GRID}.", columns, rows)


def types(fpk: xr.Dataset) -> Table | None:
    if "type" not in fpk.dims:
        return None
    columns = {"type": "Type", "share": "Share", "rho": "ρ", "gamma": "γ"}
    columns |= {name: STATISTICS[name].heading for name in OF_EACH_TYPE}
    rows: list[list[Cell]] = [
        [
            Label(household.name, household.name),
            *(number(x, ".4g") for x in (household.share, household.rho, household.economy.gamma)),
            *(number(fpk[f"{name}_by_type"][k], "#.3g") for name in OF_EACH_TYPE),
        ]
        for k, household in enumerate(market_of(scenario_in(fpk)).households)
    ]
    return Table(f"Each type of household, {ON_THE_GRID}.", columns, rows)
