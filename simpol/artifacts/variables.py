"""Labelled variables, and the attributes that every artifact carries."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from simpol import __version__
from simpol.bars.richardson import WithBars
from simpol.checks.comparison import Comparison
from simpol.households.statistics import statistics_in
from simpol.model.inputs import Inputs
from simpol.numerics.grid import Array

FORMAT_VERSION = 1
ON_GRID = ("income", "wealth")
TRACE = {
    "hjb_residual": "HJB residual",
    "foc_error": "FOC error",
    "m_matrix_ok": "Whether ρI − A was an M-matrix",
}
Variables = dict[str, xr.Variable]


def variable(long_name: str, data: Any, *dims: str, reason: str = "", **attrs: Any) -> xr.Variable:
    """A labelled variable. ``reason`` says why its values are NaN, if any are."""
    attrs = {"long_name": long_name, **({"reason": reason} if reason else {}), **attrs}
    return xr.Variable(dims, np.asarray(data), attrs, fastpath=True)


def with_error(name: str, label: str, result: WithBars, *dims: str, reason: str = "") -> Variables:
    """A labelled variable, and beside it its error bar, as NAME_error."""
    return {
        name: variable(label, result.value, *dims, reason=reason),
        f"{name}_error": variable("Its estimated error", result.error, *dims, reason=reason),
    }


def by_type(inputs: Inputs, long_name: str, data: Any, *dims: str, **attrs: Any) -> xr.Variable:
    """Return a labelled variable from ``data`` that has one entry for each type.

    If the scenario has no types, the variable has no dimension ``type``.
    """
    if inputs.type_names:
        return variable(long_name, data, "type", *dims, **attrs)
    return variable(long_name, data[0], *dims, **attrs)


def for_each_type(data: xr.DataArray) -> list[Array]:
    """Return a variable's values as a list with one array for each type.

    It undoes ``by_type``. The arrays are writable copies, as the kernels expect.
    """
    values = data.values if "type" in data.dims else [data.values]
    return [np.array(one, order="C") for one in values]


def income_coordinates(inputs: Inputs) -> Variables:
    """The coordinates of a function of the income state."""
    levels = inputs.household.chain.levels
    return {
        "income": variable("Income state", np.arange(levels.size), "income"),
        "income_level": variable("Income level, as a multiple of y", levels, "income"),
    }


def grid_coordinates(inputs: Inputs, wealth: Array) -> Variables:
    """The coordinates of a function of the state."""
    coordinates = {"wealth": variable("Wealth", wealth, "wealth"), **income_coordinates(inputs)}
    if inputs.type_names:
        shares = [household.share for household in inputs.households]
        coordinates["type"] = variable("Type of household", inputs.type_names, "type")
        coordinates["type_share"] = variable("Share of the population", shares, "type")
        if any(one.ability != 1 for one in inputs.households):
            abilities = [one.ability for one in inputs.households]
            coordinates["type_ability"] = variable("Factor on the income levels", abilities, "type")
    return coordinates


def statistic_variables(
    values: Mapping[str, float], undefined: Mapping[str, str], inputs: Inputs
) -> Variables:
    """One scalar for each statistic, under the label that this economy gives it."""
    statistics = statistics_in(inputs.keys)
    return {
        name: variable(statistics[name].label, value, reason=undefined.get(name, ""))
        for name, value in values.items()
    }


def dataset(
    variables: Variables,
    coordinates: Variables | xr.Coordinates,
    settings: Mapping[str, Any],
    warnings: Iterable[str] = (),
    **attrs: Any,
) -> xr.Dataset:
    """A Dataset with the attributes of every artifact. An empty one of ``attrs`` is left out."""
    provenance = {
        "format_version": np.int32(FORMAT_VERSION),  # R has no 64-bit integers
        "simpol_version": __version__,
        "settings": json.dumps(settings, sort_keys=True),
        "warnings": "\n".join(filter(None, warnings)),
    }
    return xr.Dataset(
        variables, coordinates, provenance | {k: v for k, v in attrs.items() if v != ""}
    )


def reasons_by_name(undefined: Mapping[str, str]) -> str:
    """The ``reason`` of a variable that holds many statistics: a line for each that is NaN."""
    return "\n".join(f"{name}: {reason}" for name, reason in undefined.items())


def check_variables(checks: Mapping[str, tuple[float, bool]]) -> Variables:
    """Return the variables of the user's checks, given each one's gap and verdict by its name."""
    if not checks:
        return {}
    gaps, passed = zip(*checks.values(), strict=True)
    return {
        "check": variable("Name of the check", list(checks), "check"),
        "check_gap": variable("Its left side less its right, where that is largest", gaps, "check"),
        "check_passed": variable("Whether that is within its error", passed, "check"),
    }


def comparison_variables(check: Comparison, of_the_solution: str, *dims: str) -> Variables:
    """The means of a solution and of simulated agents, and the verdict on them."""
    allowance = "For the errors of the solution and of the simulation's steps"
    return {
        "expected": variable(of_the_solution, check.expected, *dims),
        "simulated": variable("The agents' mean", check.simulated, *dims),
        "standard_error": variable("Of the agents' mean", check.standard_error, *dims),
        "allowance": variable(allowance, check.allowance, *dims),
        "largest_gap": variable("Beyond the allowance, in standard errors", check.gaps.max()),
        "passed": variable("Whether the check held", check.has_passed),
    }
