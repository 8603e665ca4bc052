"""Labelled variables, and the attributes that every artifact carries."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from simpol import __version__
from simpol.model.household import Household
from simpol.numerics.grid import Array

FORMAT_VERSION = 1
ON_GRID = ("income", "wealth")
STATISTICS = {
    "mean_wealth": "Mean wealth",
    "std_wealth": "Standard deviation of wealth",
    "median_wealth": "Median wealth",
    "gini": "Gini index of wealth",
    "top_10_share": "Wealth share of the top 10%",
    "mean_consumption": "Mean consumption",
    "mass_at_limit": "Mass at the borrowing limit",
    "mpc_quarter": "Mean MPC over a quarter",
    "mpc_year": "Mean MPC over a year",
    "r": "Interest rate",
    "wage": "Wage",
    "capital": "Capital",
    "output": "Output",
}
TRACE = {
    "hjb_residual": "HJB residual",
    "foc_error": "FOC error",
    "m_matrix_ok": "Whether ρI − A was an M-matrix",
}
Variables = dict[str, xr.Variable]


def variable(long_name: str, data: Any, *dims: str, reason: str = "", **attrs: Any) -> xr.Variable:
    """``reason`` says why the values are NaN."""
    attrs = {"long_name": long_name, **({"reason": reason} if reason else {}), **attrs}
    return xr.Variable(dims, np.asarray(data), attrs, fastpath=True)


def grid_coordinates(household: Household, wealth: Array) -> Variables:
    levels = household.chain.levels
    return {
        "wealth": variable("Wealth", wealth, "wealth"),
        "income": variable("Income state", np.arange(levels.size), "income"),
        "income_level": variable("Income level, as a multiple of y", levels, "income"),
    }


def statistic_variables(values: Mapping[str, float], undefined: Mapping[str, str]) -> Variables:
    return {k: variable(STATISTICS[k], v, reason=undefined.get(k, "")) for k, v in values.items()}


def dataset(
    variables: Variables,
    coordinates: Variables,
    settings: Mapping[str, Any],
    warnings: Iterable[str] = (),
    **attrs: Any,
) -> xr.Dataset:
    provenance = {
        "format_version": FORMAT_VERSION,
        "simpol_version": __version__,
        "settings": json.dumps(settings, sort_keys=True),
        "warnings": "\n".join(filter(None, warnings)),
    }
    return xr.Dataset(
        variables, coordinates, provenance | {k: v for k, v in attrs.items() if v != ""}
    )
