"""Labelled variables, and the attributes that every artifact carries."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from simpol import __version__
from simpol.model.problem import Problem
from simpol.solvers.statistics import STATISTICS

FORMAT_VERSION = 1
ON_GRID = ("income", "wealth")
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


def grid_coordinates(problem: Problem) -> Variables:
    """The coordinates of a function of the state."""
    wealth, levels = problem.wealth, problem.chain.levels
    return {
        "wealth": variable("Wealth", wealth, "wealth"),
        "income": variable("Income state", np.arange(levels.size), "income"),
        "income_level": variable("Income level, as a multiple of y", levels, "income"),
    }


def statistic_variables(values: Mapping[str, float], undefined: Mapping[str, str]) -> Variables:
    """One scalar for each statistic, under its declared label."""
    return {
        name: variable(STATISTICS[name].label, value, reason=undefined.get(name, ""))
        for name, value in values.items()
    }


def dataset(
    variables: Variables,
    coordinates: Variables,
    settings: Mapping[str, Any],
    warnings: Iterable[str] = (),
    **attrs: Any,
) -> xr.Dataset:
    """With the attributes that every artifact has. An empty one of ``attrs`` is left out."""
    provenance = {
        "format_version": np.int32(FORMAT_VERSION),  # R has no 64-bit integers
        "simpol_version": __version__,
        "settings": json.dumps(settings, sort_keys=True),
        "warnings": "\n".join(filter(None, warnings)),
    }
    return xr.Dataset(
        variables, coordinates, provenance | {k: v for k, v in attrs.items() if v != ""}
    )
