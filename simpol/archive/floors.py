"""How much each kind of result may differ between two machines, which round differently.

A difference is |a − b| / max(|a|, |b|, floor), and must not exceed TOLERANCE. So a floor lets two
numbers differ by TOLERANCE times itself, however small they are. An error bar is a difference of
nearly equal numbers, so it may differ by a thousandth of itself.
"""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in, stored_settings
from simpol.artifacts.variables import TRACE
from simpol.checks.conservation import CHECKS
from simpol.households.statistics import STATISTICS

TOLERANCE = 1e-6
OF_A_BAR = 1e-3
FLOORS = {
    **dict.fromkeys(("hjb_residual", "foc_error"), 1.0),  # they end in round-off
    **dict.fromkeys(("l1", "simulated"), 100.0),  # an agent on the edge of a bin may change sides
    "sensitivity": 1e3,  # a difference quotient
    **dict.fromkeys(("goods_gap", "budget_gap"), 10.0),  # what a path's search has left
    "order": 5e4,  # the log of a ratio of differences near round-off
}
STATISTICS_IN_GOODS = [name for name, one in STATISTICS.items() if one.is_in_goods]
IN_GOODS = {
    *STATISTICS_IN_GOODS,
    *(f"{name}_error" for name in STATISTICS_IN_GOODS),
    *(
        "start_wealth",
        "reflection_inflow",
        "wealth_beyond",
        "excess_supply",
        "budget",
        "search_surplus",
    ),
    *("search_supply", "search_demand", "curve_supply", "curve_demand"),
}
OF_SAMPLING = ("effect", "covariance")  # they are as sure as the standard errors
BARS_OF_AN_OPTIMUM = {
    **dict.fromkeys(("value", "error", "curve_value"), "error"),
    "coarse_objective": "objective_error",
}


class Floors:
    """The floors of a steady state's results, which only keep round-off around zero from counting.

    A floor is a thousandth of the largest value for a function of wealth, of income for other
    amounts of goods, and of 1 for the rest but those in FLOORS.
    """

    def __init__(self, data: xr.Dataset) -> None:
        self.data = data

    def of_a_variable(self, name: str) -> Any:
        """Return one floor for the whole variable, or one for each of its entries."""
        variable, income = self.data[name], self._income
        if name in OF_SAMPLING:
            return _of_sampling(variable)
        if "statistic" in variable.dims and name not in FLOORS:
            names = self.data["statistic"]
            by_statistic = names.copy(data=[_plain(one, income) for one in names.values])
            return by_statistic.broadcast_like(variable).values
        if "wealth" in variable.dims and variable.dtype.kind == "f":
            return 1e-3 * np.nan_to_num(abs(variable.values)).max()
        return _plain(name, income)

    def of_a_column(self, name: str) -> float:
        """Return the floor of a column in the CSV file that goes with the artifact."""
        return _plain(name, self._income)

    @cached_property
    def _income(self) -> float:
        return max(1.0, scenario_in(self.data).economy.y)


class FloorsOfAPath(Floors):
    """The floors of a transition, a cycle or an optimum, or of a sweep of one.

    The search stops at a tolerance, which rounding may let it meet a pass sooner. So the numbers
    may differ by a hundredth of their widest bar, and the bars by a tenth.
    """

    def of_a_variable(self, name: str) -> Any:
        if name in OF_SAMPLING:
            return _of_sampling(self.data[name])
        return _along_a_path(name, self.data)

    def of_a_column(self, name: str) -> float:
        data, statistic = self.data, name.removesuffix("_error")
        if "statistic" in data.dims and statistic in data["statistic"]:
            name, data = name.replace(statistic, "curve"), data.sel(statistic=statistic)
        return float(np.max(_along_a_path(name, data)))


class FloorsOfAnEstimate(Floors):
    """The floors of an estimate from time series, whose search is longer still.

    Its numbers may differ by half their bars, and its errors of either kind by a tenth.
    """

    def of_a_variable(self, name: str) -> Any:
        return self._difference_allowed(name) / TOLERANCE + 1e-3

    def of_a_column(self, name: str) -> float:
        shock = name.removesuffix("_error")
        if shock in self.data["shock"]:
            name = "contribution" + name.removeprefix(shock)
        return float(np.max(self.of_a_variable(name)))

    def _difference_allowed(self, name: str) -> Any:
        """A value whose bar is unknown may have any difference."""
        data, values = self.data, self.data[name].values
        if name == "covariance":
            return 0.2 * np.outer(data["standard_error"], data["standard_error"])
        if name == "peak_value":  # a lower peak is located only roughly
            return np.fmax(data["standard_error"].values / 2, 0.1 * abs(values))
        if name == "peak_depth":
            return 0.1
        if is_a_bar(name):
            return 0.1 * np.nan_to_num(values)
        bars = data.get("error" if name == "value" else f"{name}_error")
        return 0.0 if bars is None else np.nan_to_num(bars.values / 2, nan=np.inf)


def floors_of(data: xr.Dataset) -> Floors:
    """Return the floors that suit this kind of artifact."""
    sections = stored_settings(data).keys()
    if "estimate" in sections:
        return FloorsOfAnEstimate(data)
    return FloorsOfAPath(data) if {"transition", "cycle", "optimum"} & sections else Floors(data)


def is_a_bar(name: str) -> bool:
    """Whether the variable of this name is an error bar. The error of a check is none."""
    return name == "error" or (name.endswith("_error") and name not in (*CHECKS, *TRACE))


def _plain(name: str, income: float) -> float:
    return FLOORS.get(name, 1e-3 * (income if name in IN_GOODS else 1))


def _of_sampling(variable: xr.DataArray) -> Any:
    largest = np.nan_to_num(abs(variable.values)).max(-1, keepdims=True)
    return OF_A_BAR / TOLERANCE * largest + 0.1


def _along_a_path(name: str, data: xr.Dataset) -> Any:
    if "simulated" in data:  # an agent may change sides of a node, and go its own way
        return (
            float(data["standard_error"].max()) / 10 / TOLERANCE if name != "largest_gap" else 1e5
        )
    if name == "mass":
        return 10.0
    bars = data.get(name.removesuffix("_error") + "_error")
    if "optimum" in stored_settings(data):
        bars = data.get(BARS_OF_AN_OPTIMUM.get(name), bars)
    if bars is None:
        return _plain(name, 1.0)
    widest = bars.fillna(0).max([dim for dim in ("time", "knot") if dim in bars.dims])
    floor = (0.1 if is_a_bar(name) else 0.01) * widest / TOLERANCE + 1e-3
    return floor.broadcast_like(data[name]).transpose(*data[name].dims).values
