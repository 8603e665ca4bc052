"""The prices, value and policy that were found, as variables and back."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.artifacts.variables import ON_GRID, TRACE, Variables, statistic_variables, variable
from simpol.model.household import Prices
from simpol.model.market import Market, market_of
from simpol.numerics.grid import Array
from simpol.solvers.hjb import HjbSolution, Iteration
from simpol.solvers.policy import Policy


class Stored(NamedTuple):
    """What a later stage takes from an earlier one, and never works out again."""

    market: Market
    prices: Prices
    policy: Policy


def policy_variables(policy: Policy, prices: Prices) -> Variables:
    """A policy, and the prices at which it was found."""
    nodes = np.int32(3 if policy.is_second_order else 2)  # the FPK must use the HJB's scheme
    return {
        "consumption": variable("Consumption", policy.consumption, *ON_GRID),
        "drift": variable("Drift of wealth", policy.drift, *ON_GRID, nodes_in_a_slope=nodes),
        **statistic_variables({"r": prices.r}, {}),
        "y": variable("Income, for each unit of the income level", prices.y),
    }


def hjb_variables(solution: HjbSolution, prices: Prices) -> Variables:
    """The value and the trace, with the policy and its prices."""
    problem, trace = solution.policy.problem, solution.trace
    constant = problem.preferences.constant_left_out(problem.unit) / problem.discount
    iterations = np.arange(1, len(solution.iterations) + 1)
    return {
        "value": variable("Value", solution.value, *ON_GRID, constant_left_out=constant),
        "iteration": variable("Iteration", iterations, "iteration"),
        **{name: variable(TRACE[name], trace[name], "iteration") for name in TRACE},
        **policy_variables(solution.policy, prices),
    }


def stored_in(data: xr.Dataset) -> Stored:
    """The economy, prices and policy of an artifact that has ``policy_variables``."""
    market = market_of(scenario_in(data))
    prices = Prices(*(float(data[name]) for name in Prices._fields))
    problem = market.household.problem(prices, _array(data, "wealth"))
    is_second_order = bool(data["drift"].attrs.get("nodes_in_a_slope") == 3)
    policy = Policy(problem, _array(data, "consumption"), _array(data, "drift"), is_second_order)
    return Stored(market, prices, policy)


def hjb_in(data: xr.Dataset) -> tuple[HjbSolution, Prices]:
    """The inverse of ``hjb_variables``."""
    stored = stored_in(data)
    columns = (data[name].values.tolist() for name in Iteration._fields)
    iterations = [Iteration(*row) for row in zip(*columns, strict=True)]
    return HjbSolution(stored.policy, _array(data, "value"), iterations, True), stored.prices


def _array(data: xr.Dataset, name: str) -> Array:
    return np.array(data[name].values, order="C")  # a writable copy, as the kernels expect
