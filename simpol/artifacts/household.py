"""The household's value and policy as variables, and a policy back from them."""

import numpy as np
import xarray as xr

from simpol.artifacts.variables import ON_GRID, STATISTICS, TRACE, Variables, variable
from simpol.config.scenario import Scenario
from simpol.model.market import household_at
from simpol.model.preferences import constant_left_out
from simpol.numerics.grid import Array
from simpol.solvers.policy import Policy


def value_variables(policy: Policy, value: Array, trace: dict[str, Array]) -> Variables:
    household = policy.household
    constant = constant_left_out(household.mean_income, household.gamma) / household.rho
    iterations = np.arange(1, len(trace["foc_error"]) + 1)
    return {
        "value": variable("Value", value, *ON_GRID, constant_left_out=constant),
        "iteration": variable("Iteration", iterations, "iteration"),
        **{name: variable(TRACE[name], trace[name], "iteration") for name in TRACE},
    }


def policy_variables(policy: Policy) -> Variables:
    return {
        "consumption": variable("Consumption", policy.consumption, *ON_GRID),
        "drift": variable("Drift of wealth", policy.drift, *ON_GRID),
        "r": variable(STATISTICS["r"], policy.household.r),
    }


def policy_from(data: xr.Dataset, scenario: Scenario) -> Policy:
    arrays = (np.array(data[name].values, order="C") for name in ("wealth", "consumption", "drift"))
    return Policy(household_at(scenario, float(data["r"])), *arrays)
